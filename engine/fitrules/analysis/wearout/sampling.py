"""Signs that a series does not show the temperatures that its user thinks it does."""

from collections.abc import Iterator

import numpy as np

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import Notice
from fitrules.base.figures import figure

FEWEST_STEPS = 3
"""A sine wave that rises in fewer time steps can lose 30 % and more of its swing between the samples."""

_COARSE_SHARE = 0.1
_FIRST_SAMPLE_SHARE = 0.1
_LOOKS_LIKE_KELVIN = 230.0


class Extremes:
    """The first sample of a series, and the range of all the others."""

    def __init__(self) -> None:
        self.first = np.nan
        self._low, self._high = np.inf, -np.inf

    def feed(self, time: Floats, values: Floats) -> None:
        if np.isnan(self.first):
            self.first, values = float(values[0]), values[1:]
        self._low = float(values.min(initial=self._low))
        self._high = float(values.max(initial=self._high))

    @property
    def lowest(self) -> float:
        return min(self.first, self._low)

    @property
    def highest(self) -> float:
        return max(self.first, self._high)

    def warnings(self, file: str) -> Iterator[Notice]:
        whole, rest = self.highest - self.lowest, self._high - self._low
        if rest < (1 - _FIRST_SAMPLE_SHARE) * whole:
            first, largest, without = figure(self.first, 4), figure(whole, 4), figure(rest, 4)
            yield Notice("first-sample", source=file, first=first, largest=largest, without=without)
        if self.lowest > _LOOKS_LIKE_KELVIN:
            yield Notice("looks-like-kelvin", source=file, lowest=figure(self.lowest, 4))


def coarse_warnings(share: float, file: str, *, from_power: bool) -> Iterator[Notice]:
    """`share` is that of the damage from cycles which heat up in fewer than `FEWEST_STEPS` steps."""
    if share > _COARSE_SHARE:
        key = "coarse-sampling.power" if from_power else "coarse-sampling.temperature"
        yield Notice(key, source=file, share=100 * share, steps=FEWEST_STEPS)
