"""The former name of `casefile`."""

from fitrules.core.cases.casefile import CaseFile, CaseLike, flatten

__all__ = ["CaseFile", "CaseLike", "flatten"]
