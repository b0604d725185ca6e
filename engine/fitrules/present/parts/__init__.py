"""Blocks and tables that several views share."""
