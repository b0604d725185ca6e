"""Summaries of bounded size, gathered while a series of any length streams past."""

from itertools import pairwise

import numpy as np
import pandas as pd

from fitrules.analysis.wearout.rainflow import Cycles
from fitrules.analysis.wearout.reversals import Floats, Points

_TRACE_BUCKETS = 1024
_MATRIX_BINS = 32
_FINEST_BIN = 0.25


class ThinnedSeries:
    """The lowest and the highest sample of each stretch of a series: a plot of them loses no peak."""

    def __init__(self) -> None:
        self._kept = Points.blank()
        self._samples = 0
        self._width = 1
        self._ends = Points.blank()

    def feed(self, time: Floats, values: Floats) -> None:
        piece = Points(values, time, np.arange(self._samples, self._samples + len(values)))
        self._samples += len(values)
        self._ends = Points.join([self._ends[:1] if len(self._ends) else piece[:1], piece[-1:]])
        while self._samples > self._width * _TRACE_BUCKETS:
            self._width *= 2
        edges = [0, *range(self._width - piece.sample[0] % self._width, len(piece), self._width), len(piece)]
        picked = [
            start + int(pick(values[start:end]))
            for start, end in pairwise(edges)
            for pick in (np.argmin, np.argmax)
        ]
        points = Points.join([self._kept, piece[np.unique(picked)]])
        bucket = points.sample // self._width
        firsts = np.flatnonzero(np.diff(bucket, prepend=-1))
        extremes = [np.lexsort((sign * points.value, bucket))[firsts] for sign in (1, -1)]
        self._kept = points[np.union1d(*extremes)]

    def table(self) -> pd.DataFrame:
        points = Points.join([self._ends, self._kept])
        points = points[np.unique(points.sample, return_index=True)[1]]
        return pd.DataFrame({"time": points.time, "junction_temp": points.value})


class _Axis:
    """Bins that double in width until few enough cover every value seen."""

    def __init__(self) -> None:
        self.width = _FINEST_BIN
        self._low, self._high = np.inf, -np.inf

    def bins(self, values: Floats) -> Floats:
        self._low, self._high = min(self._low, values.min()), max(self._high, values.max())
        while self._high // self.width - self._low // self.width >= _MATRIX_BINS:
            self.width *= 2
        bins: Floats = np.floor(values / self.width) - self._low // self.width
        return bins

    def lower_edges(self, bins: Floats) -> Floats:
        edges: Floats = (bins + self._low // self.width) * self.width
        return edges


class Matrix:
    """Counts and damage by swing and mean. The bins are for display only; no damage is computed from them."""

    def __init__(self) -> None:
        self._axes = (_Axis(), _Axis())
        self._cells = np.empty((4, 0))

    def feed(self, cycles: Cycles, damage: Floats) -> None:
        swing, mean, *weights = np.hstack([self._cells, [cycles.swing, cycles.mean, cycles.count, damage]])
        cell = (self._axes[0].bins(swing) * _MATRIX_BINS + self._axes[1].bins(mean)).astype(np.intp)
        count, total = (np.bincount(cell, weight) for weight in weights)
        used = np.flatnonzero(count)
        bins = np.divmod(used.astype(float), _MATRIX_BINS)
        edges = [axis.lower_edges(one) for axis, one in zip(self._axes, bins, strict=True)]
        self._cells = np.array([*edges, count[used], total[used]])

    def table(self) -> pd.DataFrame:
        swing, mean, count, damage = self._cells
        return pd.DataFrame(
            {
                "swing_from": swing,
                "swing_to": swing + self._axes[0].width,
                "mean_temp_from": mean,
                "mean_temp_to": mean + self._axes[1].width,
                "count": count,
                "damage": damage,
            }
        )
