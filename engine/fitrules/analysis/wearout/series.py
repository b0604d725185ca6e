"""A mission profile as checked pieces of junction temperature, read or computed from power loss."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from typing import Any, Literal, Unpack, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fitrules.analysis.wearout.foster import FosterFilter, FosterNetwork
from fitrules.analysis.wearout.rainflow import BLOCK, HeatingTime
from fitrules.analysis.wearout.reversals import Floats
from fitrules.analysis.wearout.samples import Samples
from fitrules.analysis.wearout.strays import Strays
from fitrules.analysis.wearout.stuck import Stuck
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import sha256_of
from fitrules.base.language import Joined, Message
from fitrules.base.text import suggestion
from fitrules.base.unit_names import ICE_POINT
from fitrules.core.cases.rows import Origin
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions, WantedColumn

Residue = Literal["half", "repeat"]
Seconds = float | timedelta | np.timedelta64

_ABSOLUTE_ZERO = -ICE_POINT
_JUNCTION = WantedColumn(
    "junction_temp",
    "number",
    "°C",
    ("Tj", "Tvj"),
    {"en": "Junction temperature", "zh": "结温"},
    required=True,
)
_POWER = WantedColumn(
    "power",
    "number",
    "W",
    ("loss", "losses", "power dissipation", "Ploss", "损耗", "耗散功率", "损耗功率", "功耗"),
    {"en": "Power loss", "zh": "功率损耗"},
    required=True,
)
_COOLANT = WantedColumn(
    "coolant_temp",
    "number",
    "°C",
    ("coolant", "water temperature", "水温", "冷却水温度", "冷却水温"),
    {"en": "Coolant temperature", "zh": "冷却液温度"},
    required=True,
)
_WITHOUT_COLUMN = {
    "time": "series.without-time",
    "junction_temp": "series.without-junction",
    "coolant_temp": "series.without-coolant",
}
_TIME_INDEXES = (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex)
_LOWEST = {"power": 0.0, "coolant_temp": _ABSOLUTE_ZERO, "junction_temp": _ABSOLUTE_ZERO}


class SeriesOptions(ReadOptions, total=False):
    """How to read a series; `fitrules.count_cycles` describes each option."""

    heating_time: HeatingTime
    time: ArrayLike | None
    time_step: Seconds | None
    max_step: Seconds | None
    skip_start: Seconds | None
    foster: FosterNetwork | None
    coolant_temp: ArrayLike | None
    progress: Callable[[float], None] | None


class Series:
    """Iterating gives (time, junction temperature) in pieces; the attributes are complete after that."""

    def __init__(
        self, source: Any, residue: Residue, *, any_level: bool = False, **options: Unpack[SeriesOptions]
    ) -> None:
        """With `any_level`, a junction below absolute zero is only a warning: any signal can be counted."""
        self.heating_time = options.pop("heating_time", "pulse")
        _check_choice("residue", residue, get_args(Residue))
        _check_choice("heating_time", self.heating_time, get_args(HeatingTime))
        self.repeat, self._any_level = residue == "repeat", any_level
        self.path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        self.foster = options.pop("foster", None)
        if not isinstance(self.foster, FosterNetwork | None):
            raise InputError(Notice("bad-option.foster", where="foster"))
        self.notices: list[Notice] = []
        self._progress = options.pop("progress", None) or (lambda done: None)
        self.time_step = _seconds("time_step", options.pop("time_step", None))
        max_step = _seconds("max_step", options.pop("max_step", None), finite=False)
        self.skip_start = _seconds("skip_start", options.pop("skip_start", None) or None) or 0.0
        self.samples, self._start = 0, 0.0
        time, coolant = options.pop("time", None), options.pop("coolant_temp", None)
        if coolant is not None and self.foster is None:
            raise InputError(Notice("bad-option.coolant-unused", where="coolant_temp"))
        if time is not None and self.time_step:
            raise InputError(Notice("bad-option.times-and-step", where="time_step"))
        self.coolant_temp = None
        if np.ndim(coolant) == 0:  # type: ignore[arg-type]
            self.coolant_temp, coolant = _number_above(_ABSOLUTE_ZERO, "coolant_temp", coolant), None
        self._fields = [_POWER if self.foster else _JUNCTION]
        self._source = _as_table(source, self._fields[0].name, time, coolant, self.time_step)
        self._is_array = self._source is not source
        if self.foster:
            self._fields += [replace(_COOLANT, required=self.coolant_temp is None)]
        self._reading: Any = {**options, "time_step": self.time_step, "max_step": max_step}

    @property
    def duration(self) -> float:
        """From the first sample to the last, and one more step if the profile repeats; in s."""
        return self.span + (self._samples.timeline.last_step if self.repeat else 0.0)

    @property
    def span(self) -> float:
        return self._samples.timeline.end - self._start

    @property
    def tables_read(self) -> tuple[TableRead, ...]:
        return () if self._is_array else self._samples.tables_read

    @property
    def assumes_seconds(self) -> bool:
        return not self._is_array and self._samples.assumes_seconds

    def files(self) -> dict[str, str]:
        """The SHA-256 of the series' file, if it has one."""
        return {self.path: sha256_of(self.path)} if self.path else {}

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        for time, values in self._temperatures():
            first = np.searchsorted(time, self._samples.timeline.start + self.skip_start * (1 - 1e-9))
            if first < len(time):
                self._start = self._start if self.samples else float(time[first])
                self.samples += len(time) - int(first)
                yield time[first:], values[first:]
        if self.skip_start and self.samples < 2:
            timeline = self._samples.timeline
            span = timeline.end - timeline.start
            raise InputError(
                Notice("empty-series.all-skipped", None, "skip_start", self.path or "", span=span)
            )

    def _temperatures(self) -> Iterator[tuple[Floats, Floats]]:
        if self.foster is None:
            yield from ((piece["time"], piece["junction_temp"]) for piece in self._pieces(0, 1))
            return
        network = FosterFilter(self.foster)
        if self.repeat:
            network.settle((piece["time"], piece["power"]) for piece in self._pieces(0, 0.5))
        for piece in self._pieces(0.5 if self.repeat else 0, 1):
            coolant = piece["coolant_temp"] if self.coolant_temp is None else self.coolant_temp
            yield piece["time"], network.feed(piece["time"], piece["power"]) + coolant

    def _pieces(self, begin: float, end: float) -> Iterator[dict[str, Floats]]:
        """One pass over the source, which takes the progress from `begin` to `end`."""
        self._samples = samples = Samples(self._source, self._fields, **self._reading)
        self.notices = samples.notices
        measured = _COOLANT.name if self.foster else _JUNCTION.name
        strays, stuck, origin = Strays(measured), Stuck(measured), Origin()
        try:
            for columns, origin in samples:
                self._check_levels(columns, origin)
                if measured in columns:
                    strays.feed(columns[measured], origin)
                if not self.foster:
                    stuck.feed(columns[measured], origin)
                for at in range(0, len(columns["time"]), BLOCK):
                    yield {name: column[at : at + BLOCK] for name, column in columns.items()}
                self._progress(begin + (end - begin) * samples.done)
        except InputError as error:
            raise InputError(map(_with_alternative, error.problems)) from None
        if self.repeat and samples.timeline.samples == 1:
            raise InputError(Notice("empty-series.no-step", source=origin.locate()))
        self.notices += [*strays.warnings()] or stuck.warnings()

    def _check_levels(self, columns: Mapping[str, Floats], origin: Origin) -> None:
        if self.coolant_temp is not None and _COOLANT.name in columns:
            place = origin.locate(None, _COOLANT.name)
            raise InputError(Notice("bad-option.column-and-constant", source=place, name=_COOLANT.name))
        for name, limit in _LOWEST.items():
            if name in columns and (values := columns[name]).min() < limit:
                row = int(np.argmax(values < limit))
                place = origin.locate(row, name)
                notice = Notice("bad-sample.low", where=name, source=place, value=values[row], limit=limit)
                if not (self._any_level and name == _JUNCTION.name):
                    raise InputError(notice)
                self.notices += [] if any(told.code == notice.code for told in self.notices) else [notice]


def _with_alternative(fault: Notice) -> Notice:
    """To a missing column, add the option that does without it."""
    if fault.code != "missing-column":
        return fault
    sought = fault.message.partition(";")[0].split()
    ways = [Message(key) for name, key in _WITHOUT_COLUMN.items() if {name, f"{name},"} & set(sought)]
    return replace(fault, message=Joined([fault.message, *ways], "clauses"))


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(Notice("bad-option.series-choice", where=name, value=value, hint=hint))


def _seconds(name: str, value: Any, *, finite: bool = True) -> float | None:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        has_length = np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic")
        value = float(value / np.timedelta64(1, "s")) if has_length else str(value)
    return _number_above(0, name, value, finite=finite)


def _number_above(limit: float, name: str, value: Any, *, finite: bool = True) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not limit < float(value) or (finite and math.isinf(value)):
        raise InputError(Notice("bad-option.series-number", where=name, limit=limit, value=value))
    return float(value)


def _as_table(source: Any, name: str, time: Any, coolant: Any, time_step: float | None) -> Any:
    """Put a bare array beside its times."""
    if isinstance(source, pd.Series) and time is None and not time_step:
        time = (
            source.index.to_series()
            if isinstance(source.index, _TIME_INDEXES) or source.index.name == "time"
            else None
        )
    is_table = isinstance(source, str | os.PathLike | Mapping) or hasattr(source, "columns")
    if is_table or np.ndim(source) != 1:
        if time is not None or coolant is not None:
            raise InputError(
                Notice("bad-option.columns-of-table", where="time" if time is not None else "coolant_temp")
            )
        return source
    if time is None and not time_step:
        raise InputError(Notice("missing-time", where="time"))
    columns = {name: source, "time": time, "coolant_temp": coolant}
    for other, column in columns.items():
        if column is not None and (np.ndim(column) != 1 or len(column) != len(source)):
            raise InputError(
                Notice("bad-option.series-length", where=other, samples=len(source), count=np.size(column))
            )
    return {other: column for other, column in columns.items() if column is not None}


def junction_temperature(
    power: ArrayLike,
    *,
    time: ArrayLike,
    foster: FosterNetwork,
    coolant_temp: ArrayLike,
    periodic: bool = False,
) -> Floats:
    """The junction temperature in °C at each of `time`, exact for stepwise power and uneven steps.

    Args:
        power: the loss in W. Each value holds from its time until the next.
        time: rising times, in s or as timestamps.
        foster: the thermal impedance from junction to coolant.
        coolant_temp: in °C; one value, or one for each sample.
        periodic: give the steady state of a profile that repeats one time step after its end, where
            otherwise the junction starts at the coolant's temperature.
    """
    residue: Residue = "repeat" if periodic else "half"
    series = Series(power, residue, time=time, foster=foster, coolant_temp=coolant_temp, max_step=math.inf)
    return np.concatenate([temperature for _, temperature in series])
