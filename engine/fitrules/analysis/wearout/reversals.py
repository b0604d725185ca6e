"""Samples picked from a series, such as its peaks and valleys."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Points:
    """Samples picked from a series; `sample` is the position of each in the whole series."""

    value: Floats
    time: Floats
    sample: Indices

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, which: slice | Indices) -> "Points":
        return Points(self.value[which], self.time[which], self.sample[which])

    def __setitem__(self, which: slice, points: "Points") -> None:
        self.value[which], self.time[which], self.sample[which] = points.value, points.time, points.sample

    @staticmethod
    def blank(size: int = 0) -> "Points":
        return Points(np.empty(size), np.empty(size), np.empty(size, np.intp))

    @staticmethod
    def join(parts: Iterable["Points"]) -> "Points":
        columns = zip(*((part.value, part.time, part.sample) for part in parts), strict=True)
        return Points(*map(np.concatenate, columns))
