"""The thermal cycles of one chip: slow ones from the lowest trough to the highest crest, and the ripple."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fitrules.analysis.converter.bins import Bins
from fitrules.analysis.converter.heating import Heat
from fitrules.analysis.wearout.cycles import ROUNDING_ERROR
from fitrules.analysis.wearout.rainflow import Cycles, RainflowCounter
from fitrules.analysis.wearout.reversals import Floats, Indices

KINDS = ("ripple", "load", "starts")
RIPPLE, LOAD, STARTS = range(3)

_TURN = 0.5
"""In K. A smaller wobble of the envelope stays on its crests or its troughs, and so keeps a pulse whole."""
_RIPPLE_HEATING = 0.75
"""In periods. A counted cycle that heats for less is one of the ripple."""
_LEAST_SWING = 0.02
"""In K. A smaller cycle may be no more than what is left of the iteration."""
_SWING_BINS, _TIME_BINS, _MEAN_BIN = 25, 10, 2.0
"""Bins of the ripple: so many for a factor of e, and in K. They change its damage by under 0.3 %."""
_FREQUENCIES_KEPT = 256


class _Rises:
    """Where a series rises through a multiple of `_TURN`, other than the last that it crossed."""

    def __init__(self) -> None:
        self._cell: float | None = None
        self._line = np.nan

    def within(self, values: Floats) -> NDArray[np.bool_]:
        cells = np.floor(values * (1 / _TURN))
        moves = np.diff(cells, prepend=cells[0] if self._cell is None else self._cell)
        self._cell, rises = float(cells[-1]), moves > 0
        if len(at := np.flatnonzero(moves != 0)):
            moves = moves.take(at)
            lines = cells.take(at) + (moves < 0)
            rises[at[(lines == np.append(self._line, lines[:-1])) & (moves == 1)]] = False
            self._line = float(lines[-1])
        return rises


def _real(cycles: Cycles) -> Cycles:
    small = cycles.swing < _LEAST_SWING
    return cycles[np.flatnonzero(~small)] if small.any() else cycles


class CycleFinder:
    """Counts the crests where the envelope rises and the troughs where it falls.

    That series has the slow cycles of the fully resolved one. The periods that it leaves out are each one
    cycle of the ripple, and are kept in bins. Each batch of cycles comes with its kind, a place in `KINDS`.
    """

    def __init__(self, chip: str) -> None:
        self._chip = chip
        self._counter = RainflowCounter(repeat=True, resolution=ROUNDING_ERROR)
        self._crests, self._troughs, self._high = _Rises(), _Rises(), False
        self._ripple = Bins()
        self._frequencies: list[Floats] = []
        self._latest = np.empty((2, 0))
        self._ambient: tuple[Floats, Floats] | None = None
        self._lowest = np.inf

    def lead_in(self, heat: Heat) -> None:
        """See how the run before ended."""
        self._states(heat.chips[self._chip].crest, heat.chips[self._chip].trough)

    def start_cold(self, time: float, temps: Floats, shares: Floats) -> None:
        """Begin from each of these ambient temperatures, in its share of the runs."""
        self._ambient, coldest = (temps, shares), temps.min(keepdims=True)
        self._states(coldest, coldest)
        self._counter.feed(np.array([time]), coldest)

    def _states(self, crest: Floats, trough: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each step counts with its crest, and whether with its trough before that."""
        rises, falls = self._crests.within(crest), self._troughs.within(-trough)
        turns = np.flatnonzero(rises | falls)
        high = np.repeat(
            np.append(self._high, rises.take(turns)), np.diff(turns, prepend=0, append=len(crest))
        )
        self._high = bool(high[-1])
        return high, rises & falls

    def feed(self, heat: Heat) -> tuple[Cycles, Indices]:
        chip, steps, frequency = heat.chips[self._chip], heat.steps, heat.frequency
        self._lowest = min(self._lowest, float(chip.trough.min()))
        swing, time, was_high = chip.crest - chip.trough, steps.end, self._high
        high, widens = self._states(chip.crest, chip.trough)
        values = chip.trough + swing * high
        rippling = swing > _LEAST_SWING
        both = np.flatnonzero(widens & rippling)
        counted = widens | (high > np.append(was_high, high[:-1]))
        if rippling.any():
            count = np.maximum(frequency * steps.length - counted, 0) * rippling
            self._add_ripple(heat, np.maximum(swing, _LEAST_SWING), count)
        if len(both):
            earlier = time[both] - np.minimum(1 / frequency[both], steps.length[both]) / 2
            time, values = np.insert(time, both, earlier), np.insert(values, both, chip.trough[both])
        cycles = _real(self._counter.feed(time, values))
        if not (len(both) or steps.followed.any()):
            return cycles, np.full(len(cycles), LOAD)
        if self._latest.size:
            self._frequencies.append(
                self._latest[:, :: -(-self._latest.shape[1] // _FREQUENCIES_KEPT)].copy()
            )
        self._latest = np.array([steps.end, frequency])
        return self._sorted(cycles)

    def _add_ripple(self, heat: Heat, swing: Floats, count: Floats) -> None:
        chip, frequency = heat.chips[self._chip], heat.frequency
        steady = len(heat.block.loads["frequency"]) == 1
        on_time = 0.5 / (frequency[:1] if steady else np.where(frequency > 0, frequency, frequency.max()))
        mean = chip.trough + 0.5 * swing + (chip.average - chip.mean)
        positions = [np.log(swing) * _SWING_BINS, mean * (1 / _MEAN_BIN), np.log(on_time) * _TIME_BINS]
        start = (
            heat.steps.end[:1] - heat.steps.length[:1]
            if len(swing) > 4096
            else heat.steps.end - heat.steps.length
        )
        self._ripple.add(positions, count, {"swing": swing, "mean": mean, "on_time": on_time, "start": start})

    def _sorted(self, cycles: Cycles) -> tuple[Cycles, Indices]:
        """Tell the ripple among counted cycles, and give it the heating time that it has in the bins."""
        if not (self._latest.size and len(cycles)):
            return cycles, np.full(len(cycles), LOAD)
        recent = cycles.start.min() >= self._latest[0, 0]
        times, frequencies = (
            self._latest if recent else np.concatenate([*self._frequencies, self._latest], axis=1)
        )
        frequency = frequencies[np.searchsorted(times, cycles.start).clip(max=len(times) - 1)]
        is_ripple = (frequency > 0) & (cycles.on_time * frequency < _RIPPLE_HEATING)
        on_time = np.divide(0.5, frequency, out=cycles.on_time.copy(), where=is_ripple)
        return replace(cycles, on_time=on_time), np.where(is_ripple, RIPPLE, LOAD)

    def finish(self, period: float) -> Iterator[tuple[Cycles, Indices]]:
        cycles, kinds = self._sorted(_real(Cycles.join(self._counter.finish(period))))
        if self._ambient and len(cycles):
            (temps, shares), largest = self._ambient, int(np.argmax(cycles.swing))
            starts = cycles[np.full(len(temps), largest)]
            peak, valley = starts.mean + starts.swing / 2, np.minimum(temps, self._lowest)
            yield (
                replace(starts, swing=peak - valley, mean=(peak + valley) / 2, count=shares),
                np.full(len(temps), STARTS),
            )
            rest = np.delete(np.arange(len(cycles)), largest)
            cycles, kinds = cycles[rest], kinds[rest]
        yield cycles, kinds
        count, ripple = self._ripple.means()
        if len(count):
            yield (
                Cycles(**ripple, count=count, steps=np.zeros(len(count), np.intp)),
                np.full(len(count), RIPPLE),
            )
