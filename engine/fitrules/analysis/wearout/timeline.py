"""Checks on the time column of a series that arrives in pieces."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure

_GAP_STEPS = 5
_JITTER = 0.1
_EVEN_SHARE = 0.9
_STEPS_TO_A_GAP = 20
"""In uneven sampling, long steps that come more often than this may be part of the pattern."""
_FEWEST_STEPS = 6
_SHORT_STRETCH = 10
_BINS_TO_A_DOUBLING = 8


@dataclass
class _Steps:
    """Some of the steps: how many, their sum in s, and how many of them have a far shorter neighbour."""

    count: int = 0
    time: float = 0.0
    sudden: int = 0

    @property
    def are_sudden(self) -> bool:
        """Of a stretch at a slower rate, only the ends are."""
        return 2 * self.sudden > self.count


class Timeline:
    """Refuses time that does not rise, and gaps.

    With `max_step`, a gap is any longer step. Without, it is a step of over five times its neighbours in even
    sampling, or one of a few that are five times as long as any other. A change of rate is no gap.
    """

    def __init__(self, max_step: float | None) -> None:
        self.samples = 0
        self.start = self.end = 0.0
        self._max_step = max_step
        self._recent = np.empty(0)
        self._latest_place = ""
        self._even_pairs = 0
        self._holes = _Steps()
        self._by_length: dict[int, _Steps] = {}
        self._longest_hole = self._longest_step = (0.0, "")

    @property
    def last_step(self) -> float:
        return float(self._recent[-1]) if len(self._recent) else 0.0

    def feed(self, time: Floats, locate: Callable[[int], str]) -> None:
        """Take the next finite times; `locate` names the cell at a position among them."""
        if not self.samples:
            self.start = float(time[0])
        steps = np.diff(time, prepend=self.end) if self.samples else np.diff(time)
        skipped = len(time) - len(steps)
        self.samples += len(time)
        self.end = float(time[-1])
        if not len(steps):
            return
        if steps.min() <= 0:
            at = int(np.argmax(steps <= 0))
            key = "time-order.backwards" if steps[at] else "time-order.same"
            raise InputError(Notice(key, source=locate(at + skipped), step=-steps[at]))
        if self._max_step is None:
            self._watch(steps, lambda at: locate(at + skipped) if at >= 0 else self._latest_place)
        elif (long := steps > self._max_step * (1 + 1e-6)).any():
            at = int(np.argmax(long))
            raise InputError(
                Notice(
                    "time-gap.over-limit", source=locate(at + skipped), gap=steps[at], limit=self._max_step
                )
            )
        self._recent = np.concatenate([self._recent, steps[-2:]])[-2:]
        self._latest_place = locate(len(time) - 1)

    def finish(self) -> list[Notice]:
        """Refuse the longest gap, now that the whole series is known. If it is too short to tell, warn."""
        if self._max_step is not None or len(self._recent) < 2:
            return []
        steps, holes = self.samples - 1, self._holes
        self._watch(self._recent[:1], lambda _: self._latest_place)
        is_even = self._even_pairs >= max(_EVEN_SHARE * (steps - 1 - 2 * holes.count), 2 * holes.count)
        if holes.count and is_even and self._longest_hole[0] > _GAP_STEPS * self._usual(holes):
            raise InputError(self._gap(holes, *self._longest_hole))
        if steps < _FEWEST_STEPS or (apart := self._far_longer_steps()) is None:
            return []
        if steps >= _STEPS_TO_A_GAP * apart.count and apart.are_sudden:
            raise InputError(self._gap(apart, *self._longest_step))
        share, (gap, place) = apart.time / (self.end - self.start), self._longest_step
        if steps < _FEWEST_STEPS * apart.count or share < 0.5:
            return []
        return [Notice("possible-gap", source=place, gap=gap, share=100 * share)]

    def _usual(self, gaps: _Steps) -> float:
        return (self.end - self.start - gaps.time) / (self.samples - 1 - gaps.count)

    def _gap(self, gaps: _Steps, gap: float, place: str) -> Notice:
        key = "time-gap.several" if gaps.count > 1 else "time-gap.one"
        return Notice(key, source=place, gap=gap, count=gaps.count, usual=figure(self._usual(gaps), 3))

    def _far_longer_steps(self) -> _Steps | None:
        """The longest steps, if no step has a length between theirs and a fifth of it."""
        bins, longer, found = sorted(self._by_length, reverse=True), _Steps(), None
        for this, shorter in pairwise(bins):
            steps = self._by_length[this]
            longer = _Steps(
                longer.count + steps.count, longer.time + steps.time, longer.sudden + steps.sudden
            )
            if found and longer.count * _STEPS_TO_A_GAP >= self.samples:
                break
            is_apart = this - shorter > _BINS_TO_A_DOUBLING * np.log2(_GAP_STEPS)
            if is_apart and (longer.are_sudden or (longer.sudden > 1 and longer.count <= _SHORT_STRETCH)):
                found = longer
        return found

    def _watch(self, new: Floats, locate: Callable[[int], str]) -> None:
        """Judge each step that now has a step after it. The first step has its one neighbour twice."""
        steps = np.concatenate([self._recent, new])
        if len(steps) < 2:
            return
        if len(self._recent) < 2:
            steps = np.concatenate([steps[1:2], steps])
        before, step, after = steps[:-2], steps[1:-1], steps[2:]
        if steps.max() <= (1 + _JITTER) * steps.min():
            self._even_pairs += len(step)
            self._tally(int(_bins(step.max())), len(step), float(step.sum()), 0)
            return
        self._even_pairs += int(np.count_nonzero(_alike(step, after)))
        sudden = step > _GAP_STEPS * np.minimum(before, after)
        holes = (step > _GAP_STEPS * after) & _alike(before, after)
        self._holes.count += int(holes.sum())
        self._holes.time += float(step.sum(where=holes))
        bins = _bins(step)
        lowest = int(bins.min())
        counts, times, suddens = (np.bincount(bins - lowest, weight) for weight in (None, step, sudden))
        for at in np.flatnonzero(counts):
            self._tally(lowest + int(at), int(counts[at]), float(times[at]), int(suddens[at]))

        def longest(which: np.typing.NDArray[np.bool_], so_far: tuple[float, str]) -> tuple[float, str]:
            at = int(np.argmax(step * which))
            is_longer = which[at] and step[at] > so_far[0]
            return (float(step[at]), locate(at + len(new) - 1 - len(step))) if is_longer else so_far

        self._longest_hole = longest(holes, self._longest_hole)
        self._longest_step = longest(np.ones(len(step), bool), self._longest_step)

    def _tally(self, length: int, count: int, time: float, sudden: int) -> None:
        steps = self._by_length.setdefault(length, _Steps())
        steps.count, steps.time, steps.sudden = steps.count + count, steps.time + time, steps.sudden + sudden


def _bins(steps: Floats) -> Indices:
    return np.asarray(np.rint(_BINS_TO_A_DOUBLING * np.log2(steps)), np.intp)


def _alike(one: Floats, other: Floats) -> np.typing.NDArray[np.bool_]:
    return np.maximum(one, other) <= (1 + _JITTER) * np.minimum(one, other)
