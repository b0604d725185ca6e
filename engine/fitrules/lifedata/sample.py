"""Observed lives as arrays, the form in which the estimators take them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Sample:
    """Each row stands for `count` units that failed at `life`, or were still running then."""

    life: Floats
    failed: Flags
    count: Floats

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    def take(self, rows: Indices | Flags) -> "Sample":
        return Sample(self.life[rows], self.failed[rows], self.count[rows])


@dataclass(frozen=True)
class Estimate:
    """A value with its two-sided confidence bounds. A bound is None where the data set none."""

    value: float
    lower: float | None
    upper: float | None

    def to_dict(self) -> dict[str, float | None]:
        return {"value": self.value, "lower": self.lower, "upper": self.upper}

    def columns(self, name: str) -> dict[str, float | None]:
        """The value and its bounds as three cells of a table's row."""
        return {name: self.value, f"{name}_lower": self.lower, f"{name}_upper": self.upper}


def exp_bound(log_bound: float | None) -> float | None:
    """A bound from its logarithm, or None if it is too far out for a float."""
    return float(np.exp(log_bound)) if log_bound is not None and abs(log_bound) < 700 else None
