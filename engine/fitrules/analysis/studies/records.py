"""The former name of `basis`."""

from fitrules.analysis.studies.basis import OUTSIDE, Basis, Quantity, amount, with_unit

__all__ = ["OUTSIDE", "Basis", "Quantity", "amount", "with_unit"]
