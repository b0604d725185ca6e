"""What `show` prints of a ruleset."""
