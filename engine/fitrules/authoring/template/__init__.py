"""A case to fill in, made from any ruleset."""
