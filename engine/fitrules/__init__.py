"""Failure rate and wear-out life of power semiconductors, from versioned rulesets."""
