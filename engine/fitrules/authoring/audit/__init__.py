"""The auditor's tools: what differs between two rulesets, and what that does to a case."""
