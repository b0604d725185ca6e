"""A column of time: seconds, timestamps, or times of day with their dates in another column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fitrules.base.language import Message
from fitrules.io.bare_times import date_digits, other_than_seconds, packed_dates
from fitrules.io.cells import CellFault, Faults, check_readable, is_blank, quoted, text_of, values_of
from fitrules.io.layout import FoundColumn
from fitrules.io.numbers import Floats, NumberReader, is_text
from fitrules.io.units import is_unit

Integers = NDArray[np.int64]

_SECOND = 10**9
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": _SECOND}
_LOOKS_LIKE_STAMP = re.compile(
    r"\d:\d|^\d{8}[T _-]\d{4}|\d分[\d.]+秒|"
    r"\d[-/.年]\d+[-/.月]\d|\d[ -][a-z]{3,9}\.?[ -]\d|[a-z]{3} \d+,? \d{4}",
    re.I,
)
_STAMP = (
    r"(?i)^(?P<date>.*?)(?:(?:^|[T _]|, )(?P<h>1?\d{1,6}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d))?"
    r"(?:[.,](?P<fraction>\d+))?\s*(?P<half>[ap]m)?\s*(?:(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_m>\d\d)?)?))?$"
)
_RESPELLINGS = (
    (r"^(\d{8})[T _:-](\d\d)(\d\d)(\d\d)\b", r"\1 \2:\3:\4"),
    (r"^(\d{8})[T _:-](\d\d)(\d\d)\b", r"\1 \2:\3"),
    (r"(\d:\d\d:\d\d)[: ](\d{3})\b", r"\1.\2"),
    (r"(\d+)[时時点](\d+)分([\d.]+)秒", r"\1:\2:\3"),
    (r"日(\d|上午|下午)", r"日 \1"),
    (r"上午 ?([\d:.]+)", r"\1 AM"),
    (r"下午 ?([\d:.]+)", r"\1 PM"),
)
_JUDGED = 1000
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


class TimeReader:
    """Reads one column of time, piece by piece. Timestamps count from the first of them."""

    def __init__(self, column: FoundColumn, numbers: NumberReader, *, in_workbook: bool = False) -> None:
        self._in_workbook = in_workbook
        self._column = column
        self._numbers = numbers
        self._stamps: bool | None = None
        self._checked, self._digits = False, 0
        self._form: tuple[bool, bool] | None = None
        """Whether the first timestamp has a date, and whether it has a time zone."""
        self._starts: dict[str, int | None] = {"day first": None, "month first": None}
        """The first timestamp, under each order of day and month that the dates have not ruled out."""

    @property
    def has_stamps(self) -> bool:
        """Whether the cells read so far were dates or times of day, and so need no unit."""
        return any(start is not None for start in self._starts.values())

    def read(self, values: Any, dates: Any, faults: Faults) -> Floats:
        kind = getattr(values, "type", None)
        if getattr(kind, "extension_name", "") == "pandas.period":
            values = pa.array(values.to_pandas().dt.start_time, from_pandas=True)
            kind = values.type
        if kind is not None and pa.types.is_date(kind):
            values, kind = values.cast(pa.timestamp("ms")), pa.timestamp("ms")
        if kind is not None and (pa.types.is_timestamp(kind) or pa.types.is_duration(kind)):
            return self._since_start(_integers(values), _present(values), "day first", _PER_SECOND[kind.unit])
        if self._stamps is None and not isinstance(values, np.ndarray):
            first = next((cell for cell in values_of(values[:1000]) if not is_blank(cell)), None)
            self._stamps = None if first is None else _LOOKS_LIKE_STAMP.search(_stamp_text(first)) is not None
        if not self._stamps:
            return self._from_numbers(self._numbers.read(values, self._column, faults.add), faults)
        texts = self._texts(values, faults)
        if (
            dates is not None
            and not pc.any(pc.match_substring_regex(texts, r"^\d+[-/.年]|^[A-Za-z]")).as_py()
        ):
            days = pc.replace_substring_regex(self._texts(dates, faults), r"[T ]00:00(:00)?$", "")
            texts = pc.binary_join_element_wise(days, texts, " ")
        return self._from_text(texts, faults)

    def _from_numbers(self, numbers: Floats, faults: Faults) -> Floats:
        """Seconds, unless the first numbers show that they are dates, or raise a doubt."""
        first = numbers[np.isfinite(numbers)][:_JUDGED]
        if not self._checked and len(first) and not is_unit(self._column.unit):
            self._checked, self._digits = True, date_digits(first)
            if not self._digits and (doubt := other_than_seconds(first)):
                self._doubt(*doubt, float(first[0]), faults)
        if not self._digits:
            return numbers
        seconds = packed_dates(numbers, self._digits)
        for row in np.flatnonzero(np.isnan(seconds) & ~np.isnan(numbers)):
            message = Message("cell.unlike-times", cell=quoted(f"{numbers[row]:.15g}"))
            faults.add(int(row), self._column.key, CellFault(message, "bad-time"))
        return self._since_start(np.nan_to_num(seconds).astype(np.int64), ~np.isnan(seconds), "day first", 1)

    def _doubt(self, key: str, units: Sequence[str], is_strong: bool, value: float, faults: Faults) -> None:
        name, place = self._column.key, self._column.position + 1
        options = [Message("option.column-quoted", input=f"{name}[{u}]", header=place) for u in units]
        message = Message(key, value=value, options=options)
        # In a workbook, day numbers are dates that have lost their format.
        if is_strong or self._in_workbook:
            faults.add(0, name, CellFault(message, "ambiguous-time"))
        else:
            self._numbers.remarks[name, "ambiguous-time"] = (
                0,
                Message("series.taken-as-seconds", doubt=message),
            )

    def _texts(self, values: Any, faults: Faults) -> pa.Array:
        if not is_text(values):
            cells = values_of(values)
            for row, cell in enumerate(cells):
                try:
                    check_readable(cell)
                except CellFault as fault:
                    faults.add(row, self._column.key, fault)
            values = pa.array([_stamp_text(cell) for cell in cells], pa.string())
        texts = pc.utf8_trim_whitespace(values.cast(pa.string()))
        return pc.if_else(pc.equal(texts, ""), None, texts)

    def _from_text(self, texts: pa.Array, faults: Faults) -> Floats:
        present = _present(texts)
        for zone in (None, "UTC"):
            if self._form in (None, (True, zone is not None)) and present.any():
                with suppress(pa.ArrowInvalid):
                    ticks = _integers(texts.cast(pa.timestamp("ns", zone)))
                    self._form = (True, zone is not None)
                    return next(iter([self._since_start(ticks, present, order) for order in self._starts]))
        usual = pc.utf8_normalize(texts, "NFKC")
        for pattern, replacement in _RESPELLINGS:
            usual = pc.replace_substring_regex(usual, pattern, replacement)
        parts = pc.extract_regex(usual, _STAMP)
        part = {item.name: pc.struct_field(parts, item.name).fill_null("") for item in parts.type}
        clock, bad = self._clock(part, present, faults)
        days = pc.utf8_trim_whitespace(part["date"]).dictionary_encode()
        readings, failures = {}, {}
        for order in self._starts:
            numbers = [_day_number(text, order) for text in days.dictionary.to_pylist()]
            index = days.indices.to_numpy()
            failures[order] = present & (bad | np.array([number is None for number in numbers], bool)[index])
            readings[order] = np.array([number or 0 for number in numbers], np.int64)[index] * 86400 * _SECOND
        fewest = min(failures.values(), key=np.count_nonzero)
        for row in np.flatnonzero(fewest):
            message = Message("cell.unlike-times", cell=quoted(texts[int(row)].as_py()))
            faults.add(int(row), self._column.key, CellFault(message, "bad-time"))
        if fewest.any():
            return np.full(len(texts), np.nan)
        self._starts = {order: start for order, start in self._starts.items() if not failures[order].any()}
        first, *others = (
            self._since_start(readings[order] + clock, present, order) for order in self._starts
        )
        for row in np.flatnonzero(present & (first != others[0]))[:1] if others else ():
            message = Message("cell.day-or-month", cell=quoted(texts[int(row)].as_py()))
            faults.add(int(row), self._column.key, CellFault(message, "ambiguous-time"))
        return first

    def _clock(
        self, part: dict[str, pa.Array], present: NDArray[np.bool_], faults: Faults
    ) -> tuple[Integers, NDArray[np.bool_]]:
        """Nanoseconds since midnight UTC, and which rows are malformed."""
        has = {name: pc.not_equal(texts, "").to_numpy(zero_copy_only=False) for name, texts in part.items()}
        hours, minutes, seconds, zone_h, zone_m = (
            _integers(pc.utf8_lpad(part[name], 1, "0")) for name in ("h", "m", "s", "zone_h", "zone_m")
        )
        fraction = _integers(pc.utf8_slice_codeunits(pc.utf8_rpad(part["fraction"], 9, "0"), 0, 9))
        afternoon = pc.equal(pc.utf8_lower(part["half"]), "pm").to_numpy(zero_copy_only=False)
        total = np.where(has["half"], hours % 12 + 12 * afternoon, hours) * 3600 + minutes * 60 + seconds
        short = present & ~has["date"] & ~has["s"] & ~has["half"]
        stated = self._column.unit.casefold()
        total = np.where(short & (has["fraction"] | (stated == "mm:ss")), total // 60, total)
        if stated not in ("mm:ss", "hh:mm"):
            for row in np.flatnonzero(short & has["h"] & ~has["fraction"])[:1]:
                key = self._column.key
                faults.add(
                    int(row), key, CellFault(Message("cell.hours-or-minutes", input=key), "ambiguous-time")
                )
        west = pc.equal(part["sign"], "-").to_numpy(zero_copy_only=False)
        total = total - np.where(west, -1, 1) * (zone_h * 3600 + zone_m * 60)
        zoned = has["utc"] | has["sign"]
        if self._form is None and present.any():
            self._form = (bool(has["date"][present][0]), bool(zoned[present][0]))
        dated, with_zone = self._form or (False, False)
        bad = (has["date"] != dated) | (zoned != with_zone) | ~(has["date"] | has["h"])
        return total * _SECOND + fraction, bad | (
            has["date"] & ((hours > 24) | (has["fraction"] & ~has["s"]))
        )

    def _since_start(
        self, ticks: Integers, present: NDArray[np.bool_], order: str, rate: int = _SECOND
    ) -> Floats:
        if self._starts[order] is None and present.any():
            self._starts[order] = int(ticks[present.argmax()])
        seconds = (ticks - (self._starts[order] or 0)) / rate
        seconds[~present] = np.nan
        return seconds


def _integers(values: pa.Array) -> Integers:
    integers: Integers = values.cast(pa.int64()).fill_null(0).to_numpy()
    return integers


def _present(values: pa.Array) -> NDArray[np.bool_]:
    present: NDArray[np.bool_] = values.is_valid().to_numpy(zero_copy_only=False)
    return present


def _stamp_text(cell: Any) -> str:
    if isinstance(cell, timedelta) and cell >= timedelta(0):
        minutes, seconds = divmod(cell.days * 86400 + cell.seconds, 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}.{cell.microseconds:06}"
    return cell.isoformat() if isinstance(cell, date | time) else text_of(cell)


def _day_number(text: str, order: str) -> int | None:
    """Days since 1970, or None if `text` is no date. A time without a date is on day 0."""
    if not text:
        return 0
    day = None
    with suppress(ValueError):
        if found := re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", text) or re.fullmatch(
            r"(\d{4})(\d\d)(\d\d)", text
        ):
            day = date(*map(int, found.groups()))
        elif found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", text):
            first, second, year = int(found[1]), int(found[3]), int(found[4])
            month_first = order == "month first" and found[2] != "."
            # With a year of two digits, 24-01-31 could as well be in 2031.
            if year > 99 or found[2] != "-":
                day = date(year + 2000 * (year < 100), *((first, second) if month_first else (second, first)))
    for pattern in () if day else _NAMED_MONTHS:
        with suppress(ValueError):
            day = datetime.strptime(" ".join(re.split(r"[-,. ]+", text)), pattern).date()
    return (day - date(1970, 1, 1)).days if day and 1700 < day.year < 2200 else None
