"""Reading columns against time, with the checks that every series gets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fitrules.analysis.wearout.rainflow import BLOCK
from fitrules.analysis.wearout.reversals import Floats
from fitrules.analysis.wearout.timeline import Timeline
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import Origin, Rows
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.reader import read_pieces

_TIME = WantedColumn("time", "time", "s", ("timestamp", "datetime"), {"en": "Time", "zh": "时间"}, "t")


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
        self._source, self._options, self._time_step = source, options, time_step
        self._fields = [*fields, replace(_TIME, required=not time_step)]
        self.timeline = Timeline(max_step)
        self.notices: list[Notice] = []
        self.done = 0.0
        self._next_row = 0

    def __iter__(self) -> Iterator[tuple[dict[str, Floats], Origin]]:
        origin = Origin()
        for rows, done in read_pieces(self._source, self._fields, piece_rows=4 * BLOCK, **self._options):
            self.notices += rows.notices
            self.done, origin = done, rows.origin
            if rows.count:
                yield self._checked(rows), origin
        if not self.timeline.samples:
            raise InputError(Notice("empty-series.no-samples", source=origin.locate()))
        self.timeline.finish()

    def _checked(self, rows: Rows) -> dict[str, Floats]:
        locate, columns = rows.origin.locate, dict(rows.columns)
        if self._time_step and "time" in columns:
            raise InputError(
                Notice("bad-option.column-and-constant", source=locate(None, "time"), name="time")
            )
        for name, values in columns.items():
            if not (np.isfinite(values.min()) and np.isfinite(values.max())):
                row = int(np.argmin(np.isfinite(values)))
                key = "bad-sample.blank" if np.isnan(values[row]) else "bad-sample.infinite"
                raise InputError(Notice(key, where=name, source=locate(row, name)))
        self._refuse_empty_rows(rows)
        if self._time_step:
            columns["time"] = (self.timeline.samples + np.arange(rows.count)) * float(self._time_step)
        self.timeline.feed(columns["time"], lambda row: locate(row, "time"))
        return columns

    def _refuse_empty_rows(self, rows: Rows) -> None:
        """The reader passes over empty rows. Between two samples, one is a sample that is missing."""
        numbers = rows.origin.row_numbers
        if numbers is None:
            return
        first = self._next_row or numbers[0]
        self._next_row = numbers[-1] + 1
        if self._next_row - first != len(numbers):
            empty = next(row for row, number in enumerate(numbers, first) if row != number)
            raise InputError(Notice("time-gap.empty-row", source=rows.origin.place(empty)))
