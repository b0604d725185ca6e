"""The former name of `basis`."""

from fitrules.core.results.basis import Assumption, Identity, Validity

__all__ = ["Assumption", "Identity", "Validity"]
