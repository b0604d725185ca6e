"""The formula language: syntax, types and the binding of names."""
