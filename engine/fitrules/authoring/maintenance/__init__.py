"""The maintainer's tools: start, format, fill and release a ruleset."""
