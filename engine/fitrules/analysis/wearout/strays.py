"""Readings that stand apart from all the others, as when a sensor drops out or spikes."""

from collections.abc import Iterator

import numpy as np

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.core.cases.rows import Origin

_MOST_STRAYS = 2000
_FEWEST_SAMPLES = 30
_STRAY_SHARE = 0.1
_APART_SHARE, _APART_KELVIN = 0.2, 5.0
_LONGEST_SPIKE = 3
"""In samples. A longer stay at a temperature that a chip can reach is an overload."""
_HOTTEST_CHIP = 250.0


class Strays:
    """Keeps the lowest and the highest readings of a temperature, and looks for an empty band among them.

    A real temperature passes through the values in between, or does the same thing at regular times.
    """

    def __init__(self, name: str) -> None:
        self._name, self._origin, self._samples = name, Origin(), 0
        self._ends = {sign: np.empty((3, 0)) for sign in (-1, 1)}
        """For each end: the value times the sign, the sample and the row number, from the outermost in."""

    def feed(self, values: Floats, origin: Origin) -> None:
        self._origin, numbers = origin, origin.row_numbers
        for sign, kept in self._ends.items():
            edge = kept[0, -1] if kept.shape[1] == _MOST_STRAYS else -np.inf
            at = np.flatnonzero(values > edge if sign > 0 else values < -edge)
            if len(at) > _MOST_STRAYS:
                at = at[np.argpartition(-sign * values[at], _MOST_STRAYS)[:_MOST_STRAYS]]
            rows = [numbers[one] for one in at.tolist()] if numbers else self._samples + at + 1
            both = np.hstack([kept, np.array([sign * values[at], self._samples + at, rows])])
            self._ends[sign] = both[:, np.argsort(-both[0], kind="stable")[:_MOST_STRAYS]]
        self._samples += len(values)

    def warnings(self) -> Iterator[Notice]:
        if self._samples < _FEWEST_SAMPLES:
            return
        most = min(int(_STRAY_SHARE * self._samples), _MOST_STRAYS - 1)
        for sign, (value, sample, row) in self._ends.items():
            inner = value[1 : most + 1]
            rest = inner + self._ends[-sign][0, most]
            is_apart = value[:most] - inner > np.maximum(_APART_SHARE * rest, _APART_KELVIN)
            for count in np.flatnonzero(is_apart)[::-1] + 1:
                if self._are_faults(np.sort(sample[:count]), sign > 0 and value[0] < _HOTTEST_CHIP):
                    first = int(np.argmin(sample[:count]))
                    yield Notice(
                        "stray-readings.one" if count == 1 else "stray-readings.several",
                        where=self._name,
                        source=self._origin.place(int(row[first]), self._origin.headers.get(self._name, "")),
                        value=figure(sign * value[first] + 0.0, 5),
                        nearest=figure(sign * value[count], 5),
                        added=figure(value[0] - value[count], 4),
                        count=int(count),
                    )
                    break

    def _are_faults(self, samples: Floats, may_be_overload: bool) -> bool:
        firsts = np.flatnonzero(np.diff(samples, prepend=-2) > 1)
        lengths, starts = np.diff(firsts, append=len(samples)), samples[firsts]
        is_regular = len(starts) > 2 and np.ptp(np.diff(starts)) <= lengths.max()
        is_regular = is_regular and (may_be_overload or lengths.min() > _LONGEST_SPIKE)
        is_start = len(starts) == 1 and starts[0] == 0
        return not (is_regular or is_start or (may_be_overload and lengths.max() > _LONGEST_SPIKE))
