"""Rulesets on disk: reading, extending, hashing and planning them."""
