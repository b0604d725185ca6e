"""The peaks and valleys of a series that arrives in pieces."""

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


def levels(values: Floats, resolution: float) -> Floats:
    """What is compared in place of `values`: those that round to one multiple of `resolution` tie."""
    return np.rint(values / resolution) if resolution else values


class ReversalFinder:
    """Picks the samples at which a series turns. A flat stretch turns at its last sample."""

    def __init__(self, resolution: float) -> None:
        self._resolution = resolution
        self._latest = Points.blank()
        self._rising: bool | None = None

    def feed(self, piece: Points) -> Points:
        """The reversals that `piece` confirms. The start of the first move is one."""
        points = Points.join([self._latest, piece])
        self._latest = points[-1:]
        level = levels(points.value, self._resolution)
        rising, moving = level[1:] > level[:-1], level[1:] != level[:-1]
        moves = None if moving.all() else np.flatnonzero(moving)
        if moves is not None:
            rising = rising[moves]
        if not len(rising):
            return Points.blank()
        turns = np.empty(len(rising), bool)
        turns[0] = bool(rising[0]) is not self._rising
        np.not_equal(rising[1:], rising[:-1], out=turns[1:])
        self._rising = bool(rising[-1])
        found = np.flatnonzero(turns)
        return points[found if moves is None else moves[found]]

    def end(self) -> Points:
        """The last sample, which ends the last move; nothing if the series never moved."""
        return Points.blank() if self._rising is None else self._latest
