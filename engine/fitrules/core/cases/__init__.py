"""Cases: what the user gives, and how it is bound to a ruleset."""
