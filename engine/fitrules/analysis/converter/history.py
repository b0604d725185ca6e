"""What is kept of a run: means and extremes, the time spent in each condition, and a thinned trace."""

from collections import defaultdict
from functools import partial

import numpy as np

from fitrules.analysis.converter.bins import Bins
from fitrules.analysis.converter.device import Columns
from fitrules.analysis.converter.heating import Heat
from fitrules.analysis.wearout.reversals import Floats, Indices

_TRACE_STRETCHES = 1000
_BIN_WIDTHS = {"junction_temp": 2.0, "ambient_temp": 2.0, "humidity": 2.0, "voltage": 10.0}
_MOST_BINNED = 8192
"""Of a block of a very long profile. So many steps, drawn at random, stand for it in the conditions."""
_VERY_LONG = 1_000_000


def drawn(length: Floats, samples: int, random: np.random.Generator) -> tuple[slice | Indices, Floats]:
    """The steps of a block that stand for it in a profile of so many `samples`, and the time of each."""
    if samples <= _VERY_LONG or len(length) <= _MOST_BINNED:
        return slice(None), length
    elapsed = np.cumsum(length)
    each = elapsed[-1] / _MOST_BINNED
    marks = (np.arange(_MOST_BINNED) + random.random(_MOST_BINNED)) * each
    return np.searchsorted(elapsed, marks).clip(max=len(length) - 1), np.full(_MOST_BINNED, each)


class History:
    def __init__(self, duration: float, samples: int) -> None:
        self._duration, self._samples = duration, samples
        self._start = np.inf
        self._random = np.random.default_rng(0)
        self._time = np.zeros(_TRACE_STRETCHES)
        self._sums: Columns = defaultdict(partial(np.zeros, _TRACE_STRETCHES))
        self._highs: Columns = defaultdict(partial(np.full, _TRACE_STRETCHES, -np.inf))
        self._lows: Columns = defaultdict(partial(np.full, _TRACE_STRETCHES, np.inf))
        self._conditions: dict[str, Bins] = defaultdict(Bins)

    def start_from(self, temp: float) -> None:
        self._start = temp

    def add(self, heat: Heat) -> None:
        self._add_to_trace(heat)
        steps = heat.steps
        some, weight = drawn(steps.length, self._samples, self._random)
        around = {
            name: values if len(values) == 1 else steps.spread(values)[some]
            for name, values in heat.block.surroundings.items()
        }
        for name, chip in heat.chips.items():
            values = {
                "junction_temp": chip.average[some],
                "sink_temp": heat.sink[some],
                "loss": chip.loss[some],
            } | around
            positions = [values[key] / width for key, width in _BIN_WIDTHS.items() if key in values]
            self._conditions[name].add([*positions, np.sign(values["loss"])], weight, values)

    def _add_to_trace(self, heat: Heat) -> None:
        steps, block = heat.steps, heat.block
        edges = np.arange(1, _TRACE_STRETCHES) * (self._duration / _TRACE_STRETCHES)
        starts = np.append(0, np.searchsorted(steps.end, edges * (1 + 1e-12)))
        stretches = np.flatnonzero(np.diff(starts, append=len(steps.end)))
        starts = starts[stretches]
        time = np.add.reduceat(steps.length, starts)
        self._time[stretches] += time

        def add(name: str, values: Floats) -> None:
            constant = len(values) == 1
            self._sums[name][stretches] += (
                values * time if constant else np.add.reduceat(values * steps.length, starts)
            )

        columns = block.piece.columns | block.loads | {"coolant_temp": block.surroundings["coolant_temp"]}
        for name, values in columns.items():
            add(name, values if len(values) == 1 else steps.spread(values))
        add("sink_temp", heat.sink)
        for name, chip in heat.chips.items():
            for quantity, values in (
                ("loss", chip.loss),
                ("conduction", chip.conduction),
                ("temp", chip.average),
            ):
                add(f"{name}_{quantity}", values)
            highs, lows = self._highs[f"{name}_max"], self._lows[f"{name}_min"]
            highs[stretches] = np.maximum(highs[stretches], np.maximum.reduceat(chip.crest, starts))
            lows[stretches] = np.minimum(lows[stretches], np.minimum.reduceat(chip.trough, starts))

    def mean(self, chip: str, quantity: str) -> float:
        return float(self._sums[f"{chip}_{quantity}"].sum() / self._time.sum())

    def peak(self, chip: str) -> float:
        return float(self._highs[f"{chip}_max"].max())

    def summary(self, chip: str) -> dict[str, float]:
        loss, conduction, temp = (self.mean(chip, name) for name in ("loss", "conduction", "temp"))
        return {
            "conduction_loss": conduction,
            "switching_loss": max(loss - conduction, 0.0),
            "mean_temp": temp,
            "max_temp": self.peak(chip),
            "min_temp": float(self._lows[f"{chip}_min"].min(initial=self._start)),
        }

    def trace(self) -> Columns:
        """Means and extremes in each stretch of the run, with the time at which it ends."""
        used = self._time > 0
        means = {name: sums[used] / self._time[used] for name, sums in self._sums.items()}
        extremes = {name: values[used] for name, values in (self._highs | self._lows).items()}
        return {"time": np.cumsum(self._time[used])} | means | extremes

    def conditions(self, chip: str) -> Columns:
        """For each bin, its `share` of the run, and its means."""
        time, means = self._conditions[chip].means()
        return {"share": time / time.sum()} | means
