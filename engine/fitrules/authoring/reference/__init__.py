"""The reference to a ruleset, generated from the ruleset itself."""
