"""Callers of `evaluate`, and the algorithms that are not formulas."""
