"""Loading a ruleset and evaluating a case: where the core meets files."""
