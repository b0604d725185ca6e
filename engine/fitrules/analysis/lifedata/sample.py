"""Observed lives as arrays, the form in which the estimators take them."""

from dataclasses import dataclass
from functools import cached_property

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
    last_good: Floats | None = None
    """For a failure found at a readout, the one before it, or 0. For any other row, its `life`."""

    @cached_property
    def log_widths(self) -> Floats:
        """ln(life / last_good) for the failures, and 0 for running units."""
        with np.errstate(divide="ignore"):
            return np.log(self.life / (self.life if self.last_good is None else self.last_good)) * self.failed

    @cached_property
    def between(self) -> Flags:
        """The failures that are known only to lie between two readouts."""
        return self.log_widths > 0

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    def take(self, rows: Indices | Flags) -> "Sample":
        last_good = None if self.last_good is None else self.last_good[rows]
        return Sample(self.life[rows], self.failed[rows], self.count[rows], last_good)

    def failing_only(self, rows: Indices) -> "Sample":
        """Every other unit counts as running for as long as it is known to have been sound."""
        failed = np.isin(np.arange(len(self.life)), rows)
        if self.last_good is None:
            return Sample(self.life, failed, self.count)
        sound = np.maximum(self.last_good, self.life * 1e-9)
        life = np.where(failed, self.life, sound)
        return Sample(life, failed, self.count, np.where(failed, self.last_good, sound))


def exp_bound(log_bound: float | None) -> float | None:
    """A bound from its logarithm, or None if it is too far out for a float."""
    return float(np.exp(log_bound)) if log_bound is not None and abs(log_bound) < 700 else None
