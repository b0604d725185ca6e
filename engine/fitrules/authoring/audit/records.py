"""The former name of findings.py."""

from fitrules.authoring.audit.findings import Change, Difference, Impact, OutputChange, rulesets_of

__all__ = ["Change", "Difference", "Impact", "OutputChange", "rulesets_of"]
