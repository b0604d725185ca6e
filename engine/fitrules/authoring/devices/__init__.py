"""Turns a maker's PLECS files, or curves read off a datasheet, into a ruleset for `assess`."""
