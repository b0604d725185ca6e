"""Tools for those who write, audit and fill in rulesets."""
