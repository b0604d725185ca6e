"""The steps in time that samples are cut into, where one step for each would lose a peak."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fitrules.analysis.wearout.reversals import Floats, Indices

_MOST_STEPS = 1 << 16
_FIRST_PERIODS, _FEW_PERIODS, _MANY_PERIODS = 2, 4, 24
_SLOW_OUTPUT = 25.0
"""In Hz. Above it, a junction under a steady load changes too little in a period for the angle to matter."""
_FAST_CHANGE = 1.5
"""In K for each period."""
_PERIODS_AFTER_CHANGE = 8
_SMALL_RIPPLE = 0.5
_LARGE_JUMP = 2.0
_PARTS = 8
"""Of a long sample after a jump. They grow in a fixed ratio, as the temperatures settle ever more slowly."""


@dataclass(frozen=True)
class TimeSteps:
    sample: slice | Indices
    """The sample to which each step belongs."""
    length: Floats
    end: Floats
    followed: NDArray[np.bool_]
    """Whether the step lies within one part of the output period, not over whole periods."""
    phase: Floats
    """At the end of the step, in periods."""

    def spread(self, values: Floats) -> Floats:
        """A column of the samples, for each step."""
        return np.broadcast_to(values, len(self.end)) if len(values) == 1 else values[self.sample]


class Stepper:
    """Cuts one block of samples after another, and keeps the angle of the output current between them."""

    def __init__(self, angles: int, slowest: float) -> None:
        self._angles, self._slowest = angles, slowest
        self.phase = 0.0
        self._since_change = np.inf

    def cut(
        self,
        time: Floats,
        length: Floats,
        frequency: Floats,
        jump: Floats,
        ripple: Floats,
        early: NDArray[np.bool_],
    ) -> Iterator[TimeSteps]:
        """`jump` is how far each sample's settled temperature is from that of the one before, in K.

        A sample that is `early` may peak in its first periods, through which the angle is then followed.
        """
        whole = early & (frequency * length < _FIRST_PERIODS + _FEW_PERIODS)
        jump = np.where(whole, np.inf, jump)
        if not (early := early & ~whole).any():
            yield from self._cut(time, length, frequency, jump, ripple)
            return
        owner = np.repeat(np.arange(len(time)), 1 + early)
        time, length, frequency, jump, ripple = (of[owner] for of in (time, length, frequency, jump, ripple))
        rest = np.flatnonzero(np.diff(owner) == 0) + 1
        length[rest - 1] = _FIRST_PERIODS / frequency[rest]
        time[rest] += length[rest - 1]
        length[rest] -= length[rest - 1]
        jump[rest - 1] = np.inf
        for steps in self._cut(time, length, frequency, jump, ripple):
            yield replace(steps, sample=owner[steps.sample])

    def _cut(
        self, time: Floats, length: Floats, frequency: Floats, jump: Floats, ripple: Floats
    ) -> Iterator[TimeSteps]:
        periods = frequency * length
        ends = self.phase + np.cumsum(periods)
        followed = self._to_follow(periods, ends, frequency, jump) & (ripple > _SMALL_RIPPLE)
        self.phase = float(ends[-1])
        divided = (jump > _LARGE_JUMP) & (length > self._slowest / 4) & ~followed & (self._slowest > 0)
        divided &= (periods == 0) | (periods >= _FEW_PERIODS) | (ripple <= _SMALL_RIPPLE)
        if not (followed.any() or divided.any()):
            yield TimeSteps(slice(None), length, time + length, followed, ends)
            return
        # A sample that ends within rounding error of the edge of a part must leave no sliver of a step.
        first = np.floor((ends - periods) * self._angles + 1e-4)
        crossed = np.maximum(np.ceil(ends * self._angles - 1e-4) - first, 1)
        counts = np.where(followed, crossed, np.where(divided, _PARTS, 1)).astype(np.intp)
        cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _MOST_STEPS)) + 1
        for samples in np.split(np.arange(len(time)), cuts):
            sample = np.repeat(samples, counts[samples])
            starts = np.cumsum(counts[samples]) - counts[samples]
            number = np.arange(1, len(sample) + 1) - np.repeat(starts, counts[samples])
            turns, whole = periods[sample], length[sample]
            with np.errstate(divide="ignore", invalid="ignore"):
                by_angle = 1 + ((first[sample] + number) / self._angles - ends[sample]) / turns
                # The ripple takes some periods to build up, so no part may be shorter.
                least = np.where((turns > 0) & (ripple[sample] > _SMALL_RIPPLE), 2 / turns, 0)
            least = np.maximum(least, self._slowest / 50 / whole).clip(1e-6, 0.5)
            done = np.where(followed[sample], by_angle, least ** ((_PARTS - number) / (_PARTS - 1)))
            done[starts + counts[samples] - 1] = 1
            share = np.diff(done, prepend=0.0)
            share[starts] = done[starts]
            end, phase = time[sample] + done * whole, ends[sample] - (1 - done) * turns
            yield TimeSteps(sample, share * whole, end, followed[sample], phase)

    def _to_follow(self, periods: Floats, ends: Floats, frequency: Floats, jump: Floats) -> NDArray[np.bool_]:
        if not (few := (periods < _MANY_PERIODS) & (periods > 0)).any():
            self._since_change = np.inf
            return few
        starts, fast = ends - periods, jump > _FAST_CHANGE * periods
        changed = np.maximum.accumulate(np.where(fast, starts, self.phase - self._since_change))
        self._since_change = float(ends[-1] - changed[-1])
        unsettled = (frequency < _SLOW_OUTPUT) | (starts - changed < _PERIODS_AFTER_CHANGE)
        followed: NDArray[np.bool_] = few & (fast | (unsettled & (periods < _FEW_PERIODS)))
        return followed
