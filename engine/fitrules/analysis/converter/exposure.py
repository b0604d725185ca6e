"""What a run puts a stage through, in bins narrow enough for each cause of failure to work from means."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from fitrules.analysis.converter.bins import Bins
from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.device import Columns, Device
from fitrules.analysis.converter.heating import Heat
from fitrules.analysis.converter.history import drawn
from fitrules.analysis.wearout.reversals import Floats

DAY = 86400.0
TEMP_BIN = 2.0
HUMIDITY_BIN = 4.0
_SINK_BIN = 3.0
_AIR = ("ambient_temp", "humidity")


class Exposure:
    """`highs` and `lows` are the sink's on each day of the run; a run of under a day has one of each."""

    def __init__(self, device: Device, duration: float, samples: int, in_step: Climate | None) -> None:
        """`in_step` is a climate that goes hour by hour with the run, and lends it its humidity."""
        self._in_step = in_step
        self._samples, self._random = samples, np.random.default_rng(0)
        self._duty = device.name_of("load_duty") if "load_duty" in device.roles else ""
        self._bins: dict[str, Bins] = defaultdict(Bins)
        days = max(round(duration / DAY), 1)
        self.highs, self.lows = np.full(days, -np.inf), np.full(days, np.inf)
        self.start: tuple[Floats, Floats] | None = None
        """The temperatures of cold starts, each with its share of them."""

    def add(self, heat: Heat) -> None:
        self._add_days(heat)
        some, weight = drawn(heat.steps.length, self._samples, self._random)
        given = dict(heat.block.surroundings)
        if self._duty in heat.block.loads:
            given["duty"] = heat.block.loads[self._duty]
        given = {name: of if len(of) == 1 else heat.steps.spread(of)[some] for name, of in given.items()}
        if self._in_step and "humidity" not in given:
            middle = (heat.steps.end - heat.steps.length / 2)[some]
            given["humidity"] = self._in_step.humidity[self._in_step.period_at(middle)]
        air = {name: given[name] for name in _AIR if name in given}
        sink, voltage = heat.sink[some], given["voltage"]
        temps = {name: chip.average[some] for name, chip in heat.chips.items()}
        loaded = np.any([chip.loss[some] > 0 for chip in heat.chips.values()], axis=0).astype(float)

        places = [loaded, sink / _SINK_BIN, *(temp / TEMP_BIN for temp in temps.values())]
        places += [values * (1 - loaded) / TEMP_BIN for values in air.values()]
        self._bins["heat"].add(places, weight, temps | air | {"sink_temp": sink, "loaded": loaded})

        # Corrosion falls steeply with the first kelvins of warming, and rises steeply with humidity.
        warming = 8 * np.log1p(np.abs(sink - air["ambient_temp"])) if "ambient_temp" in air else 2 * sink
        places = [warming, 5 * np.log1p(voltage), *air.values()]
        self._bins["damp"].add(places, weight, air | {"sink_temp": sink, "voltage": voltage})

        blocking = {name: given[name] for name in ("voltage", "duty") if name in given}
        places = [np.ceil(voltage / 2), 20 * given.get("duty", np.zeros(1))]
        for name, temp in temps.items():
            self._bins[f"blocking {name}"].add(
                [*places, temp / 5], weight, blocking | {"junction_temp": temp}
            )

    def _add_days(self, heat: Heat) -> None:
        day = ((heat.steps.end - heat.steps.length / 2) / DAY).astype(np.intp).clip(0, len(self.highs) - 1)
        starts = np.flatnonzero(np.diff(day, prepend=-1))
        np.maximum.at(self.highs, day[starts], np.maximum.reduceat(heat.sink, starts))
        np.minimum.at(self.lows, day[starts], np.minimum.reduceat(heat.sink, starts))

    def heat(self, hours: float) -> Columns:
        """Each chip's temperature under its name, `sink_temp`, whether it is `loaded`, and any air."""
        return self._means("heat", hours)

    def damp(self, hours: float) -> Columns:
        """`sink_temp`, `voltage`, and any `ambient_temp` and `humidity`."""
        return self._means("damp", hours)

    def blocking(self, chip: str, hours: float) -> Columns:
        """`junction_temp`, `voltage`, and a chopper's `duty`."""
        return self._means(f"blocking {chip}", hours)

    def _means(self, name: str, hours: float) -> Columns:
        time, means = self._bins[name].means()
        return {"hours": time * (hours / time.sum())} | means


def rebinned(columns: Columns, places: Sequence[Floats], weight: str = "hours") -> Columns:
    """Rows whose `places` have the same whole parts become one, with their weighted means."""
    bins = Bins()
    bins.add(places, columns[weight], {name: of for name, of in columns.items() if name != weight})
    total, means = bins.means()
    return {weight: total} | means


def rows_of(columns: Mapping[str, Floats], which: np.typing.NDArray[np.intp | np.bool]) -> Columns:
    return {name: values[which] for name, values in columns.items()}


def stacked(tables: Sequence[Columns]) -> Columns:
    """One table under another, with the columns that all have."""
    names = [name for name in tables[0] if all(name in table for table in tables)]
    return {name: np.concatenate([table[name] for table in tables]) for name in names}
