"""The times of a log's rows, found by their values, and how long each row holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fitrules.base.errors import InputError
from fitrules.base.text import plain_number
from fitrules.io.cells import Faults, is_blank, text_of, values_of
from fitrules.io.fields import UnreadColumn
from fitrules.io.layout import FoundColumn
from fitrules.io.names import name_key, without_brackets
from fitrules.io.numbers import Floats, NumberReader, as_array
from fitrules.io.request import CLOCK
from fitrules.io.source import TableFile
from fitrules.io.times import TimeReader
from fitrules.io.units import conversion

_DAY = 86400.0
_DATE = re.compile(
    r"\d{1,4}([-/.]|年)\d\d?(\1|月)\d{1,4}|\d\d?[ -][a-z]{3,9}[ -]\d\d|[a-z]{3,9} \d\d?,? \d{4}", re.I
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([:T_ ]?(\d\d){1,3})?")
_CALENDAR = {
    "year": ("year yr yyyy jahr 年 年份", 2200),
    "month": ("month mo mon monat 月 月份", 12),
    "day": ("day dy doy tag 日", 366),
    "hour": ("hour hr hh stunde 时 小时", 24),
    "minute": ("minute 分 分钟", 60),
}
_SECONDS = {"day": _DAY, "hour": 3600.0, "minute": 60.0}


@dataclass(frozen=True)
class Clock:
    """Columns whose times add up, by what each holds: `stamp`, `time of day`, `compact`, a part of the
    calendar, or `elapsed` time in `unit`."""

    parts: Mapping[str, int]
    unit: str = ""

    def seconds(self, table: TableFile, columns: Mapping[int, Any], decimal: str | None) -> Floats | None:
        """The time of each row from any start, or None if some cannot be read."""
        total: Any = 0.0
        numbers, faults = NumberReader(decimal, table), Faults(table.origin)
        for part, position in self.parts.items():
            values = as_array(columns[position])
            column = FoundColumn(
                part, CLOCK, position, "", "hh:mm" if part == "time of day" else self.unit or "s"
            )
            if part in ("stamp", "time of day"):
                total = total + TimeReader(column, numbers).read(values, None, faults)
            elif part == "compact":
                digits = [re.sub(r"\D", "", text_of(cell)).ljust(14, "0") for cell in values_of(values)]
                days = pd.to_datetime([text[:8] for text in digits], format="%Y%m%d", errors="coerce")
                total = total + np.asarray((days - pd.Timestamp(0)).total_seconds())
                total += [
                    int(text[8:10]) * 3600 + int(text[10:12]) * 60 + int(text[12:14]) for text in digits
                ]
            elif part != "year":
                read = numbers.read(values, column, faults.add)
                if part == "month":
                    at = self.parts.get("year")
                    years = 2001 if at is None else numbers.read(as_array(columns[at]), column, faults.add)
                    months = (years - 1970) * 12 + read - 1
                    starts = np.nan_to_num(months).astype("M8[M]").astype("M8[s]").astype(np.float64)
                    read = np.where(np.isnan(months), np.nan, starts)
                total = total + read * _SECONDS.get(part, 1.0)
        try:
            faults.raise_any()
        except InputError:
            return None
        if np.ndim(total) == 0 or np.isnan(total).any():
            return None
        if self.parts.keys() <= {"time of day", "hour", "minute"}:
            total = total + _DAY * np.cumsum(np.diff(total, prepend=total[:1]) < -_DAY / 2)
        return np.asarray(total)


def likely_clocks(columns: Sequence[UnreadColumn]) -> list[Clock]:
    """The ways in which some of `columns` may give the times, the fullest first."""
    parts: dict[str, int] = {}
    alone, unknown = [], []
    for column in columns:
        cells = [
            cell for cell in values_of(getattr(column.cells, "iloc", column.cells)[:3]) if not is_blank(cell)
        ]
        text = text_of(cells[0]) if cells else ""
        if not text:
            continue
        if isinstance(cells[0], date) or _DATE.match(text):
            # Midnight is written as a date, so it takes several cells to tell.
            if any(
                re.search(r"\d:\d", text) and not text.endswith(" 00:00:00") for text in column.texts[:50]
            ):
                alone.append(Clock({"stamp": column.position}))
            else:
                parts.setdefault("stamp", column.position)
        elif isinstance(cells[0], time | timedelta) or _TIME_OF_DAY.match(text):
            parts.setdefault("time of day", column.position)
        elif _COMPACT.fullmatch(text) and all(map(_COMPACT.fullmatch, column.texts)):
            if len(text) > 8:
                alone.append(Clock({"compact": column.position}))
            else:
                parts.setdefault("compact", column.position)
        elif part := _calendar_part(column):
            parts.setdefault(part, column.position)
        elif (unit := _elapsed_unit(column, plain_number(text) or 0)) and (
            is_rising(column.numbers) or not column.unit
        ):
            alone.append(Clock({"elapsed": column.position}, unit))
        elif _counts_on(column, text):
            unknown.append(Clock({"stamp": column.position}))
    if parts.keys() & {"stamp", "compact"}:
        parts = {part: at for part, at in parts.items() if part not in ("year", "month", "day")}
    if "time of day" in parts:
        parts = {part: at for part, at in parts.items() if part not in ("hour", "minute")}
    if len(parts) == 1 and parts.keys() <= _CALENDAR.keys():
        (lone,) = (column.numbers for column in columns if column.position in parts.values())
        parts = parts if len(lone) > 7 or is_rising(lone) else {}
    return [*alone, *([Clock(parts)] if parts else []), *unknown]


def _counts_on(column: UnreadColumn, first: str) -> bool:
    """Whether texts of several numbers rise from row to row, as times do in any notation."""
    if len(re.findall(r"\d+", first)) < 2 or not re.search(r"[^\d\s.,eE+-]|\d-\d", first):
        return False
    figures = [[*map(int, re.findall(r"\d{1,18}", text))] for text in column.texts[:100]]
    return len(figures) > 7 and sum(a < b for a, b in pairwise(figures)) > 0.8 * len(figures)


def is_rising(values: Floats) -> bool:
    """Whether numbers rise as times do, and as amounts would only by a rare chance."""
    steps = np.diff(values)
    if len(steps) < 2 or not (steps > 0).all():
        return False
    return bool(values[0] == 0 or len(values) > 7 or np.allclose(steps, steps[0]))


def _calendar_part(column: UnreadColumn) -> str:
    key = name_key(without_brackets(column.header)[0])
    for part, (names, most) in _CALENDAR.items():
        if key in names.split() and ((column.numbers >= 0) & (column.numbers <= most)).all():
            return part
    return ""


def _elapsed_unit(column: UnreadColumn, first: float) -> str:
    """The unit that the header states, or that the size of a count from 1970 or 1900 shows."""
    if column.unit:
        return column.unit if conversion(column.unit, CLOCK) else ""
    if first < 36526 or not (np.diff(column.numbers) > 0).all():
        return ""
    if first < 58440 and (column.numbers % 1).any():
        return "d"
    return "s" if 6e8 < first < 3e9 else "ms" if 6e11 < first < 3e12 else ""


def durations(seconds: Floats) -> tuple[Floats, list[int]] | None:
    """How long each row holds, and the rows after which time goes back; None if the rows are in no order.

    Rows of one time share its interval, and the last holds as long as the one before it.
    """
    starts = np.flatnonzero(np.diff(seconds, prepend=np.nan) != 0)
    steps = np.diff(seconds[starts])
    if not len(steps):
        return None
    if np.median(steps) < 0:
        backwards = durations(seconds[::-1])
        return backwards and (backwards[0][::-1], [len(seconds) - 2 - row for row in backwards[1]])
    usual = float(np.median(steps[steps > 0]))
    # A typical year takes each month from another year.
    years = steps / (365.25 * _DAY)
    new_year = (np.abs(years) > 0.9) & (np.abs(years - np.round(years)) < 0.01) & (usual < 32 * _DAY)
    back = (steps < 0) & ~new_year
    if 10 * back.sum() > len(steps):
        return None
    steps = np.where(back | new_year, usual, steps)
    shared = np.diff(starts, append=len(seconds))
    return np.repeat(np.append(steps, steps[-1]) / shared, shared), (starts[1:][back] - 1).tolist()
