"""Exact rainflow counting (ASTM E1049, 5.4.4) with heating times, on a series that arrives in pieces."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from fitrules.analysis.wearout import compiled
from fitrules.analysis.wearout.loops import close_loops, find_pulses, find_reversals, mark_flanks
from fitrules.analysis.wearout.reversals import Floats, Indices, Points

HeatingTime = Literal["pulse", "valley-to-peak"]

BLOCK = 1 << 16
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
        parts = list(parts) or [Cycles(none, none, none, none, none, np.empty(0, np.intp))]
        if len(parts) == 1:
            return parts[0]
        return Cycles(
            *(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(Cycles))
        )


class RainflowCounter:
    """Counts a series piece by piece. The cycles do not depend on where the pieces are cut.

    Call `feed` for each piece, then `finish` once. With `repeat`, the series is one period of a profile
    that repeats, and every cycle closes; without, what stays open is counted as half cycles.
    Values that round to the same multiple of `resolution` tie, but swings and means are never rounded.

    It holds the open reversals, the flanks between them, and the samples of the current block.
    """

    def __init__(self, *, repeat: bool, resolution: float = 0.0, heating_time: HeatingTime = "pulse") -> None:
        self._repeat, self._resolution, self._heating_time = repeat, resolution, heating_time
        self._points, self._level = Points.blank(), np.empty(0)
        self._stack = self._partner = self._closer = np.empty(0, np.intp)
        self._samples = self._size = self._top = self._direction = 0
        self._tidy = 0
        """The flanks between so many of the open reversals hold no needless sample."""
        self._halves_counted = 0

    def feed(self, time: Floats, values: Floats) -> Cycles:
        """The cycles that these samples complete. They must be finite, and time must rise."""
        compiled.expect(len(values))
        return Cycles.join(self._feed(Points(values, time, self._samples + np.arange(len(values)))))

    def finish(self, period: float) -> Iterator[Cycles]:
        """The remaining cycles. `period` is the time from one start of a repeating profile to the next."""
        if not self._direction:
            return
        if self._repeat:
            yield from self._close_period(period)
        else:
            yield self._close(np.array([self._size - 1], np.intp))
            for at in range(self._halves_counted, self._top - 1, BLOCK):
                yield self._half_cycles(at, min(at + BLOCK, self._top - 1))

    def _feed(self, piece: Points) -> Iterator[Cycles]:
        """Samples are dropped only at whole blocks of the series, so that the pieces make no difference."""
        while len(piece):
            room = BLOCK - self._samples % BLOCK
            part, piece, begin = piece[:room], piece[room:], self._size
            self._append(part)
            found = np.empty(len(part) + 1, np.intp)
            count, self._direction = compiled.run(
                find_reversals, self._level[: self._size], begin, self._direction, found
            )
            yield self._close(found[:count])
            if len(part) == room:
                yield from () if self._repeat else self._settled_half_cycles()
                self._keep_flanks()

    def _append(self, part: Points) -> None:
        size = self._size + len(part)
        if size > len(self._level):
            held = (self._points.value, self._points.time, self._points.sample, self._level, self._stack)
            larger: list[Any] = [
                np.concatenate([one, np.empty(2 * size - len(one), one.dtype)]) for one in held
            ]
            self._points, (self._level, self._stack) = Points(*larger[:3]), larger[3:]
            self._partner, self._closer = np.zeros((2, 2 * size), np.intp)
        self._points[self._size : size] = part
        self._level[self._size : size] = (
            np.rint(part.value / self._resolution) if self._resolution else part.value
        )
        self._size, self._samples = size, self._samples + len(part)

    def _close(self, reversals: Indices) -> Cycles:
        by_pulse = self._heating_time == "pulse"
        # From valley to peak, the heating of a cycle of the period before may end at any record peak.
        rules = (self._repeat, self._repeat and not by_pulse)
        state = (self._stack, self._top, self._partner, self._closer)
        self._top, unchanged = compiled.run(close_loops, self._level, reversals, *state, *rules)
        self._tidy = min(self._tidy, unchanged)
        reach = self._stack[unchanged - 1] if unchanged else 0
        first = reach + np.flatnonzero(self._partner[reach : self._size] > 0)
        second = self._partner.take(first)
        self._partner[reach : self._size] = 0
        if by_pulse:
            return self._cycles(first, second, *self._pulses(first, second), 1.0)
        falling = self._level[first] > self._level[second]
        cold, hot = np.where(falling, second, first), np.where(falling, self._closer[first], second)
        return self._cycles(first, second, cold, hot, 1.0)

    def _pulses(self, first: Indices, second: Indices) -> tuple[Indices, Indices]:
        start, end = np.empty_like(first), np.empty_like(first)
        compiled.run(find_pulses, self._level[: self._size], first, second, start, end)
        return start, end

    def _cycles(self, first: Indices, second: Indices, cold: Indices, hot: Indices, count: float) -> Cycles:
        value, time, sample = self._points.value, self._points.time, self._points.sample
        one, other = value.take(first), value.take(second)
        return Cycles(
            swing=np.abs(one - other),
            mean=0.5 * (one + other),
            on_time=time.take(hot) - time.take(cold),
            count=np.full(len(first), count),
            start=time.take(first),
            steps=sample.take(hot) - sample.take(cold),
        )

    def _half_cycles(self, begin: int, end: int) -> Cycles:
        """Those that start at the open reversals from `begin` to before `end`."""
        stack = self._stack[: self._top]
        at = np.arange(begin, min(end + 1, len(stack) - 1))
        first, second = stack[at], stack[at + 1]
        if self._heating_time == "pulse":
            cold, hot = self._pulses(first, second)
            # A fall with no start takes the heating of the rise after it, else its own duration.
            lacking = np.flatnonzero(cold < 0)
            cold[lacking] = np.append(cold[1:], first[-1])[lacking]
            hot[lacking] = np.append(hot[1:], second[-1])[lacking]
        else:
            # A fall takes the heating of the rise before it, else of the one after, else its own duration.
            rise = at - (self._level[first] > self._level[second])
            rise[rise < 0] = 1 if len(stack) > 2 else 0
            cold, hot = stack[rise], stack[rise + 1]
        return self._cycles(first, second, cold, hot, 0.5)[: end - begin]

    def _settled_half_cycles(self) -> Iterator[Cycles]:
        """Ranges that widen can never close. Count and forget all but those that later ones refer to."""
        if self._widening(min(self._top, 6)) < 4:
            return
        end = self._widening(self._top) - 1
        yield self._half_cycles(self._halves_counted, end)
        self._top -= end - 1
        self._stack[: self._top] = self._stack[end - 1 : end - 1 + self._top]
        self._halves_counted, self._tidy = 1, 0

    def _widening(self, among: int) -> int:
        """How many ranges in a row, from the first, are no larger than the next."""
        level = self._level[self._stack[:among]]
        widens = np.where(level[1:-1] > level[:-2], level[2:] <= level[:-2], level[2:] >= level[:-2])
        return int(np.argmin(np.append(widens, False)))

    def _keep_flanks(self) -> None:
        """Drop the samples at which no heating can start or end any more."""
        since = max(self._tidy - 1, 0)
        corners = np.append(self._stack[since : self._top], self._size - 1)
        keep = np.ones(self._size - corners[0], np.intp)
        compiled.run(mark_flanks, self._level, corners, keep)
        kept, begin = corners[0] + np.flatnonzero(keep > 0), int(corners[0]) if since else 0
        self._size, self._tidy = begin + len(kept), self._top
        self._points[begin : self._size] = self._points[kept]
        self._level[begin : self._size] = self._level[kept]
        self._stack[since : self._top] = begin + np.searchsorted(kept, corners[:-1])

    def _close_period(self, period: float) -> Iterator[Cycles]:
        """Count what is open once round the period, from its lowest point to the same point again."""
        self._keep_flanks()
        points, level = self._points[: self._size], self._level[: self._size]
        value, corners = level * (self._resolution or 1), np.append(self._stack[: self._top], self._size - 1)
        value[corners] = points.value[corners]
        points = replace(points, value=value)
        lowest = int(np.argmin(level))
        head = points[: lowest + 1]
        again = Points(head.value, head.time + period, head.sample + self._samples)
        # Coming down from infinity, even the largest range has a larger one before it, and so closes.
        summit = replace(points[:1], value=np.array([np.inf]))
        counter = RainflowCounter(repeat=False, resolution=self._resolution, heating_time=self._heating_time)

        def batches() -> Iterator[Cycles]:
            for part in (summit, points[lowest:], again):
                yield from counter._feed(part)
            yield counter._close(np.array([counter._size - 1], np.intp))

        for cycles in batches():
            wrapped = np.flatnonzero(cycles.start > points.time[-1])
            cycles.start[wrapped] = head.time[np.searchsorted(again.time, cycles.start[wrapped])]
            yield cycles
