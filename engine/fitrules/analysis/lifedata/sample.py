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


def exp_bound(log_bound: float | None) -> float | None:
    """A bound from its logarithm, or None if it is too far out for a float."""
    return float(np.exp(log_bound)) if log_bound is not None and abs(log_bound) < 700 else None
