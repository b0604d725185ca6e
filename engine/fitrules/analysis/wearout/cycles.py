"""Counting the thermal cycles of a series."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.wearout.rainflow import Cycles, HeatingTime, RainflowCounter
from fitrules.analysis.wearout.reversals import Floats
from fitrules.analysis.wearout.series import Residue, Series, SeriesOptions
from fitrules.base.errors import Notice
from fitrules.base.serial import Stamped
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import check_options

ROUNDING_ERROR = 1e-7
"""In K. Left to decide which of two equal pulses is hotter, rounding error would stretch heating times."""

COLUMNS = {"swing": "swing", "mean_temp": "mean", "on_time": "on_time", "count": "count", "start": "start"}


@dataclass(frozen=True, eq=False)
class CycleCount(Stamped):
    """The cycles of a series.

    Attributes:
        residue: how the cycles that the series leaves open were counted.
        samples: the length of the series.
        duration: the time that the cycles stand for, in s.
        files: the SHA-256 of each file that was read.
        heating_time: the rule by which heating times were taken.
        assumes_seconds: whether the times stated no unit.
        skip_start: the time that was left out at the start, in s.
        tables_read: which column became which input, and the rows that were used.
    """

    residue: Residue
    samples: int
    duration: float
    files: Mapping[str, str]
    warnings: tuple[Notice, ...]
    _table: pd.DataFrame = field(repr=False)
    heating_time: HeatingTime = "pulse"
    assumes_seconds: bool = False
    skip_start: float = 0.0
    tables_read: tuple[TableRead, ...] = field(default=(), repr=False)

    def table(self) -> pd.DataFrame:
        """A row for each cycle, in order of `start`: `swing` (K), `mean_temp` (°C), `on_time` (the heating
        time, s), `count` (1 or 0.5) and `start` (the time of its first reversal, s)."""
        return self._table.copy()

    _json = (
        "files",
        "tables_read",
        "residue",
        "heating_time",
        "samples",
        "duration",
        "assumes_seconds",
        "skip_start",
        "cycles=_table",
        "warnings",
    )


def count_cycles(series: Any, *, residue: Residue = "half", **options: Unpack[SeriesOptions]) -> CycleCount:
    """Count the cycles of a junction temperature by the rainflow method (ASTM E1049), exact and unbinned.

    Args:
        series: a file (CSV, xlsx, Parquet, .mat), a DataFrame, an Arrow table or a dict of arrays, with
            `time` (s, or timestamps) and `junction_temp` (°C); or one array, with `time` or `time_step`.
        residue: "half" counts what stays open as half cycles; "repeat" closes it, as when the profile
            repeats one time step after its end.
        heating_time: "pulse" takes the width of each cycle's own pulse. "valley-to-peak" is the rule of
            release 0.1 and of many other programs, which the smallest drift can upset.
        time: the times of a bare array, in s or as timestamps.
        time_step: the time between samples in s or as a timedelta, for a series without times.
        max_step: the longest time step that is not a gap, in s.
        skip_start: leave out so many seconds at the start, such as the warming up.
        foster: a `FosterNetwork`. The series then holds `power` (W) and `coolant_temp` (°C).
        coolant_temp: in °C, in place of that column.
        progress: called with the share of the series read so far, from 0 to 1.
        columns, sheet, encoding, decimal, ignore, header_row, first_row, last_row, where: how to read
            the table, as in `columns={"time": 1, "junction_temp": "Tj [K]"}`.
    """
    check_options(options, SeriesOptions)
    source = Series(series, residue, any_level=True, **options)
    batches = list(stream_cycles(source, ROUNDING_ERROR if source.foster else 0.0))

    def column(name: str) -> Floats:
        return np.concatenate([np.empty(0), *(getattr(batch, name) for batch in batches)])

    order = np.argsort(column("start"), kind="stable")
    table = pd.DataFrame({header: column(name)[order] for header, name in COLUMNS.items()}, copy=False)
    return CycleCount(
        residue,
        source.samples,
        source.duration,
        source.files(),
        tuple(source.notices),
        table,
        source.heating_time,
        source.assumes_seconds,
        source.skip_start,
        source.tables_read,
    )


def stream_cycles(
    series: Series, resolution: float, *watchers: Callable[[Floats, Floats], None]
) -> Iterator[Cycles]:
    """The cycles of `series` in batches, none empty. Each watcher sees every piece of the series."""
    counter = RainflowCounter(repeat=series.repeat, resolution=resolution, heating_time=series.heating_time)
    for piece in series:
        for watcher in watchers:
            watcher(*piece)
        if cycles := counter.feed(*piece):
            yield cycles
    yield from filter(None, counter.finish(series.duration))
