"""A sensor that gives one reading for much of a series in which it otherwise never rests."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import Notice
from fitrules.core.cases.rows import Origin

_SHARE, _FEWEST_SAMPLES, _FEWEST_TURNS = 0.1, 30, 10
_RESTLESS = 0.2
"""The share of the other readings that may equal the one before."""
_APART_KELVIN = 5.0


@dataclass(frozen=True)
class _Run:
    length: int = 0
    value: float = np.nan
    entry: float = 0.0
    """The step that led to it."""
    place: str = ""


class Stuck:
    """Keeps the longest run of equal readings. One that is a pause, or that was settled into, is no fault."""

    def __init__(self, name: str) -> None:
        self._name, self._longest, self._open = name, _Run(), _Run()
        self._samples = self._moves = self._turns = 0
        self._finest, self._highest, self._two_lowest = np.inf, -np.inf, [np.inf, np.inf]

    def feed(self, values: Floats, origin: Origin) -> None:
        steps = np.diff(values, prepend=self._open.value if self._samples else values[0])
        starts = np.flatnonzero(steps)
        if not self._samples:
            self._open = _Run(0, float(values[0]), 0.0, origin.locate(0, self._name))
        runs = [
            replace(self._open, length=self._open.length + int(starts[0] if len(starts) else len(values)))
        ]
        if len(starts):
            lengths, moves = np.diff(starts, append=len(values)), steps[starts]
            for at in (int(lengths.argmax()), -1):
                place = origin.locate(int(starts[at]), self._name)
                runs.append(_Run(int(lengths[at]), float(values[starts[at]]), abs(float(moves[at])), place))
            self._finest = min(self._finest, float(np.abs(moves).min()))
            self._turns += int(np.count_nonzero(np.diff(moves > 0)))
        self._longest, self._open = max(self._longest, *runs, key=lambda run: run.length), runs[-1]
        self._samples, self._moves = self._samples + len(values), self._moves + len(starts)
        low = float(values.min())
        lowest = {low, float(values.min(where=values > low, initial=np.inf)), *self._two_lowest}
        self._highest, self._two_lowest = max(self._highest, float(values.max())), sorted(lowest)[:2]

    def warnings(self) -> Iterator[Notice]:
        run, others = self._longest, self._samples - self._longest.length
        if run.length < max(_FEWEST_SAMPLES, _SHARE * self._samples) or self._turns < _FEWEST_TURNS:
            return
        if self._moves < (1 - _RESTLESS) * others:
            return
        low, next_lowest = self._two_lowest
        is_pause = run.value - low < _SHARE * (self._highest - low)
        has_settled = run.entry <= max(1.5 * self._finest, 1e-4 * (self._highest - low))
        if next_lowest - run.value > _APART_KELVIN or not (is_pause or has_settled):
            share = 100 * run.length / self._samples
            yield Notice(
                "stuck-sensor", None, self._name, run.place, value=run.value, count=run.length, share=share
            )
