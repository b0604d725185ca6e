"""Checks on the time column of a series that arrives in pieces."""

from collections.abc import Callable

import numpy as np

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure

_GAP_STEPS = 5
_JITTER = 0.1
_EVEN_SHARE = 0.9


class Timeline:
    """Refuses time that does not rise, and gaps.

    With `max_step`, a gap is any longer step. Without, it is a single step of more than five times its
    neighbours in a series that is otherwise evenly sampled: uneven steps and changes of rate are not gaps.
    """

    def __init__(self, max_step: float | None) -> None:
        self.samples = 0
        self.start = self.end = 0.0
        self._max_step = max_step
        self._recent = np.empty(0)
        self._latest_place = ""
        self._even_pairs = self._gaps = 0
        self._gap_time = 0.0
        self._longest_gap = (0.0, "")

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

    def finish(self) -> None:
        """Refuse the longest gap, now that it is known how the whole series is sampled."""
        if self._max_step is not None or len(self._recent) < 2:
            return
        if self._recent[1] > _GAP_STEPS * self._recent[0]:
            self._note_gaps(self._recent[1:], lambda _: self._latest_place)
        comparable = self.samples - 2 - 2 * self._gaps
        if not self._gaps or self._even_pairs < max(_EVEN_SHARE * comparable, 2 * self._gaps):
            return
        usual = (self.end - self.start - self._gap_time) / (self.samples - 1 - self._gaps)
        gap, place = self._longest_gap
        if gap > _GAP_STEPS * usual:
            key = "time-gap.several" if self._gaps > 1 else "time-gap.one"
            raise InputError(Notice(key, source=place, gap=gap, count=self._gaps, usual=figure(usual, 3)))

    def _watch(self, new: Floats, locate: Callable[[int], str]) -> None:
        """Judge each step that now has a step after it. The first step has its one neighbour twice."""
        steps = np.concatenate([self._recent, new])
        if len(steps) < 2:
            return
        if len(self._recent) < 2:
            steps = np.concatenate([steps[1:2], steps])
        step, after = steps[1:-1], steps[2:]
        if steps.max() <= (1 + _JITTER) * steps.min():
            self._even_pairs += len(step)
            return
        self._even_pairs += int(np.count_nonzero(_alike(step, after)))
        gaps = np.flatnonzero((step > _GAP_STEPS * after) & _alike(steps[:-2], after))
        offset = len(new) - 1 - len(step)
        self._note_gaps(step[gaps], lambda which: locate(int(gaps[which]) + offset))

    def _note_gaps(self, gaps: Floats, locate: Callable[[int], str]) -> None:
        self._gaps += len(gaps)
        self._gap_time += float(gaps.sum())
        if len(gaps) and gaps.max() > self._longest_gap[0]:
            self._longest_gap = (float(gaps.max()), locate(int(np.argmax(gaps))))


def _alike(one: Floats, other: Floats) -> np.typing.NDArray[np.bool_]:
    return np.maximum(one, other) <= (1 + _JITTER) * np.minimum(one, other)
