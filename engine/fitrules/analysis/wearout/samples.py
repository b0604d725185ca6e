"""Reading columns against time, with the checks that every series gets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fitrules.analysis.wearout.rainflow import BLOCK
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.analysis.wearout.timeline import Timeline
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.rows import Origin, Rows
from fitrules.core.cases.table_read import RowsPassedOver, TableRead
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.reader import read_pieces

_TIME = WantedColumn("time", "time", "s", ("timestamp", "datetime"), {"en": "Time", "zh": "时间"}, "t")
_ONE_MISSING = 1.5
"""In usual steps. A longer step across an empty row means that the row stands for a sample."""


class Samples:
    """One pass over a table, in pieces: its columns with `time`, and their origin.

    No value is blank or infinite, and time rises without a gap. `done` is the share read so far.
    """

    def __init__(
        self,
        source: Any,
        fields: Sequence[WantedColumn],
        *,
        time_step: float | None = None,
        max_step: float | None = None,
        **options: Unpack[ReadOptions],
    ) -> None:
        self._source, self._options = source, options
        self._time_step, self._max_step = time_step, max_step
        self._fields = [*fields, replace(_TIME, required=not time_step)]
        self.timeline = Timeline(max_step)
        self.notices: list[Notice] = []
        self.done = 0.0
        self._read: TableRead | None = None
        self._latest: dict[str, float] = {}
        self._latest_row = 0
        self._repeats = RowsPassedOver("repeated", Message("series.repeated"), 0, ())

    @property
    def tables_read(self) -> tuple[TableRead, ...]:
        read, repeats = self._read, self._repeats
        if read and repeats.count:
            read = replace(
                read, rows_used=read.rows_used - repeats.count, passed_over=(*read.passed_over, repeats)
            )
        return (read,) if read else ()

    @property
    def assumes_seconds(self) -> bool:
        """Whether the times are bare numbers under a header that states no unit."""
        columns = self._read.columns if self._read else ()
        return any(one.input == "time" and not (one.stated_unit or one.note) for one in columns)

    def __iter__(self) -> Iterator[tuple[dict[str, Floats], Origin]]:
        origin = Origin()
        for rows, done in read_pieces(self._source, self._fields, piece_rows=8 * BLOCK, **self._options):
            self.notices += rows.notices
            self.done, origin, self._read = done, rows.origin, rows.origin.read
            if rows.count and (rows := self._without_repeats(self._finite(rows))).count:
                yield self._timed(rows), rows.origin
        if not self.timeline.samples:
            raise InputError(Notice("empty-series.no-samples", source=origin.locate()))
        if repeats := self._repeats.count:
            place = origin.place(next(iter(self._repeats.rows), None))
            self.notices.append(Notice("repeated-rows", source=place, count=repeats))
        self.notices += self.timeline.finish()

    def _finite(self, rows: Rows) -> Rows:
        locate = rows.origin.locate
        if self._time_step and "time" in rows.columns:
            place = locate(None, "time")
            raise InputError(Notice("bad-option.column-and-constant", source=place, name="time"))
        for name, values in rows.columns.items():
            if not (np.isfinite(values.min()) and np.isfinite(values.max())):
                row = int(np.argmin(np.isfinite(values)))
                key = "bad-sample.blank" if np.isnan(values[row]) else "bad-sample.infinite"
                raise InputError(Notice(key, where=name, source=locate(row, name)))
        self._refuse_empty_rows(rows)
        return rows

    def _without_repeats(self, rows: Rows) -> Rows:
        """A row that says again what the one before it said, time and all, adds nothing."""
        if self._time_step:
            return rows
        repeats = np.ones(rows.count, bool)
        for name, values in rows.columns.items():
            repeats[0] &= values[0] == self._latest.get(name)
            repeats[1:] &= values[1:] == values[:-1]
        self._latest = {name: values[-1] for name, values in rows.columns.items()}
        if not repeats.any():
            return rows
        numbers = None if rows.origin.row_numbers is None else np.asarray(rows.origin.row_numbers)
        listed = (*self._repeats.rows, *(() if numbers is None else numbers[repeats][:10].tolist()))
        self._repeats = replace(
            self._repeats, count=self._repeats.count + int(repeats.sum()), rows=listed[:10]
        )
        columns = {name: values[~repeats] for name, values in rows.columns.items()}
        origin = replace(rows.origin, row_numbers=None if numbers is None else numbers[~repeats].tolist())
        return Rows(len(columns["time"]), columns, origin)

    def _timed(self, rows: Rows) -> dict[str, Floats]:
        columns = dict(rows.columns)
        if self._time_step:
            columns["time"] = (self.timeline.samples + np.arange(rows.count)) * float(self._time_step)
        self.timeline.feed(columns["time"], lambda row: rows.origin.locate(row, "time"))
        return columns

    def _refuse_empty_rows(self, rows: Rows) -> None:
        """The reader passes over empty rows. One is a missing sample, unless the times show that none is."""
        numbers = rows.origin.row_numbers
        if numbers is None:
            return
        before, self._latest_row = self._latest_row or numbers[0] - 1, numbers[-1]
        passed = self._read.passed_over if self._read else ()
        is_explained = any(one.code != "unfilled" and one.rows[-1] > before for one in passed)
        if numbers[-1] - before == len(numbers) or self._options.get("where"):
            return
        strides: Indices = np.diff(numbers, prepend=before)
        if self._time_step:
            # Some programs end every line twice.
            is_double = len(numbers) > 2 and (strides[1:] == 2).all()
            missing = (strides > 1 + is_double) & (not is_explained)
        else:
            time = rows.columns["time"]
            steps = np.diff(time, prepend=self._latest.get("time", time[0]))
            short, usual, long = np.quantile([self.timeline.last_step, *steps], [0.25, 0.5, 0.75])
            is_even = self._max_step is None and 0 < long < _ONE_MISSING * short
            missing = (strides > 1) & (steps > _ONE_MISSING * usual) & (is_even and not is_explained)
        if missing.any():
            at = int(missing.argmax())
            place = rows.origin.place(numbers[at] - int(strides[at]) + 1)
            raise InputError(Notice("time-gap.empty-row", source=place))
