"""Exact rainflow counting (ASTM E1049, 5.4.4) with heating times, on a series that arrives in pieces."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from fitrules.analysis.wearout.loops import close_loops, first_reaching
from fitrules.analysis.wearout.reversals import Floats, Indices, Points, ReversalFinder, levels

BLOCK = 1 << 17
"""Samples handled at a time: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Cycles:
    """Counted cycles. `start` is the time of the earlier reversal; heating spans `steps` time steps."""

    swing: Floats
    mean: Floats
    on_time: Floats
    count: Floats
    start: Floats
    steps: Indices

    def __len__(self) -> int:
        return len(self.swing)

    def __getitem__(self, which: slice | Indices) -> "Cycles":
        return Cycles(*(getattr(self, column.name)[which] for column in fields(self)))

    @staticmethod
    def join(parts: Iterable["Cycles"]) -> "Cycles":
        none = np.empty(0)
        parts = [Cycles(none, none, none, none, none, np.empty(0, np.intp)), *parts]
        return Cycles(
            *(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(Cycles))
        )


def _cycles(
    points: Points, first: Indices, second: Indices, heating: tuple[Indices, Indices], count: float
) -> Cycles:
    one, other = points.value[first], points.value[second]
    cold, hot = heating
    return Cycles(
        swing=np.abs(one - other),
        mean=0.5 * (one + other),
        on_time=points.time[hot] - points.time[cold],
        count=np.full(len(first), count),
        start=points.time[first],
        steps=points.sample[hot] - points.sample[cold],
    )


class _Residue:
    """The reversals that no loop has taken: ranges that widen, then ranges that strictly narrow.

    Only the narrowing part can still close, and new reversals disturb it only as deep as they reach.
    Handing out no more than that keeps the work linear when the residue is as long as the series.
    """

    def __init__(self, resolution: float) -> None:
        self._resolution = resolution
        self._store = Points.blank()
        self._size = 0
        self._narrows_from = 0

    @property
    def points(self) -> Points:
        return self._store[: self._size]

    def take_within_reach(self, low: float, high: float) -> Points:
        """Remove and return the peaks up to level `high`, the valleys down to `low`, and one more."""
        value = self._store.value[self._narrows_from : self._size]
        keep = 0
        if len(value) > 1:
            peak = int(value[1] > value[0])
            peaks, valleys = value[peak::2], value[1 - peak :: 2]
            above = bisect_left(peaks, -high, key=lambda one: -float(levels(one, self._resolution)))
            below = bisect_left(valleys, low, key=lambda one: float(levels(one, self._resolution)))
            keep = max(min(peak + 2 * above, 1 - peak + 2 * below, len(value)) - 1, 0)
        taken = self._store[self._narrows_from + keep : self._size]
        self._size -= len(taken)
        return taken

    def put_back(self, points: Points, extent: Floats) -> None:
        widening = np.flatnonzero(extent[2:] >= extent[:-2])
        if len(widening):
            self._narrows_from = self._size + int(widening[-1]) + 1
        size = self._size + len(points)
        if size > len(self._store):
            larger = Points.blank(2 * size)
            larger[: self._size] = self.points
            self._store = larger
        self._store[self._size : size] = points
        self._size = size


class RainflowCounter:
    """Counts a series piece by piece. The cycles do not depend on where the pieces are cut.

    Call `feed` for each piece, then `finish` once. With `repeat`, the series is one period of a profile
    that repeats, and every cycle closes; without, what stays open is counted as half cycles.
    Values that round to the same multiple of `resolution` tie, but swings and means are never rounded.
    """

    def __init__(self, *, repeat: bool, resolution: float = 0.0) -> None:
        self._repeat = repeat
        self._resolution = resolution
        self._reversals = ReversalFinder(resolution)
        self._residue = _Residue(resolution)
        self._samples = 0
        self._highest = -np.inf
        self._held: list[Points] = []

    def feed(self, time: Floats, values: Floats) -> Cycles:
        """The cycles that these samples close. They must be finite, and time must rise."""
        sample = np.arange(self._samples, self._samples + len(values))
        self._samples += len(values)
        return self._feed(Points(values, time, sample))

    def finish(self, period: float) -> Iterator[Cycles]:
        """The remaining cycles. `period` is the time from one start of a repeating profile to the next."""
        if self._repeat:
            yield from self._close_period(period)
        else:
            yield self._close(self._reversals.end())
            yield from _half_cycles(self._residue.points)

    def _feed(self, piece: Points) -> Cycles:
        return self._close(self._reversals.feed(piece))

    def _close(self, new: Points) -> Cycles:
        if not len(new):
            return Cycles.join([])
        low, high = levels(np.array([new.value.min(), new.value.max()]), self._resolution)
        points = Points.join([self._residue.take_within_reach(low, high), new])
        extent = levels(points.value, self._resolution).copy()
        first_peak = int(len(points) > 1 and extent[1] > extent[0])
        extent[1 - first_peak :: 2] *= -1
        first, second, left = close_loops(extent)
        self._residue.put_back(points[left], extent[left])
        peaks = extent[first_peak::2]
        if self._repeat:
            first, second = self._hold_records(points, peaks, first_peak, first, second)

        # Heating runs from the valley to the peak or, if the peak came first, until it is reached again.
        cold, hot = first.copy(), second.copy()
        falling = np.flatnonzero(first & 1 == first_peak)
        cold[falling] = valley = second[falling]
        hot[falling] = first_peak + 2 * first_reaching(peaks, (valley + 1) // 2, extent[first[falling]])
        return _cycles(points, first, second, (cold, hot), 1.0)

    def _hold_records(
        self, points: Points, peaks: Floats, first_peak: int, first: Indices, second: Indices
    ) -> tuple[Indices, Indices]:
        """Set aside the loops whose peak was the highest so far, and return the others.

        Such a peak may be where the heating of a cycle from the previous period ends.
        """
        record = np.zeros(len(points), bool)
        highest = np.maximum.accumulate(np.maximum(peaks, self._highest))
        self._highest = highest[-1]
        record[first_peak::2] = peaks >= highest
        held = record[first]
        if held.any():
            self._held.append(points[np.concatenate([first[held], second[held]])])
        return first[~held], second[~held]

    def _close_period(self, period: float) -> Iterator[Cycles]:
        """Count what is open once round the period, from its lowest point to the same point again."""
        points = Points.join([self._residue.points, *self._held, self._reversals.end()])
        if not len(points):
            return
        self._residue, self._held = _Residue(self._resolution), []
        points = points[np.argsort(points.sample, kind="stable")]
        lowest = int(np.argmin(levels(points.value, self._resolution)))
        head = points[: lowest + 1]
        again = Points(head.value, head.time + period, head.sample + self._samples)
        # Coming down from infinity, even the largest range has a larger one before it, and so closes.
        summit = replace(points[:1], value=np.array([np.inf]))
        counter = RainflowCounter(repeat=False, resolution=self._resolution)

        def batches() -> Iterator[Cycles]:
            for part in (summit, points[lowest:], again):
                for at in range(0, len(part), BLOCK):
                    yield counter._feed(part[at : at + BLOCK])
            yield counter._close(counter._reversals.end())

        for cycles in batches():
            wrapped = np.flatnonzero(cycles.start > points.time[-1])
            cycles.start[wrapped] = head.time[np.searchsorted(again.time, cycles.start[wrapped])]
            yield cycles


def _half_cycles(points: Points) -> Iterator[Cycles]:
    """A falling half cycle takes the heating of the rise before it, else of the one after, else its own."""
    for at in range(0, len(points) - 1, BLOCK):
        first = np.arange(at, min(at + BLOCK, len(points) - 1))
        cold = first - (points.value[first] > points.value[first + 1])
        cold[cold < 0] = 1 if len(points) > 2 else 0
        yield _cycles(points, first, first + 1, (cold, cold + 1), 0.5)
