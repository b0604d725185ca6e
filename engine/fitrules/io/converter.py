"""Stored cells as the values of their fields."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.rows import Origin, Rows
from fitrules.core.cases.table_read import TableRead
from fitrules.io import weights
from fitrules.io.cells import BadNumber, CellFault, Faults, values_of, word_of
from fitrules.io.layout import FoundColumn
from fitrules.io.numbers import NumberReader, as_array
from fitrules.io.request import CLOCK, TableRequest
from fitrules.io.source import RowBatch, TableFile
from fitrules.io.summary_rows import SumRowCheck
from fitrules.io.survey import Layout
from fitrules.io.times import TimeReader

_HOTTEST_AIR = 57.0  # °C, the highest that a weather station has recorded
_AT_LEAST = re.compile(r"\s*(?:>=?|[≥\uff1e])\s*(.+)|(.*\d)\s*[+\uff0b]\s*")
_WITH_WORD = re.compile(r"(.*\d\D*?)\s*[(\uff08](\D+)[)\uff09]\s*|(.*\d)\s*(\D+)")


def _bound(cell: object, is_bound: Callable[[str], bool | None]) -> tuple[str, bool] | None:
    """The number in a cell that also says whether it is only a lower bound, and what it says."""
    if not isinstance(cell, str):
        return None
    if found := _AT_LEAST.fullmatch(cell):
        return found[1] or found[2], True
    if (found := _WITH_WORD.fullmatch(cell)) and (says := is_bound(found[2] or found[4])) is not None:
        return found[1] or found[3], says
    return None


@dataclass(frozen=True)
class ReadRows(Rows):
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that a column's header states, where it states one."""
    others: Sequence[str] = ()
    """The columns that `keep_others` has kept, as text under their own headers."""
    groups: Mapping[str, str] = field(default_factory=dict)
    """The text above the header of each column that could have been given for one phase."""
    at_least: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    """Which rows give only a lower bound, for each column that has any."""


class Converter:
    """Turns blocks of stored cells into rows, and tells the user each thing once."""

    def __init__(self, table: TableFile, request: TableRequest, layout: Layout, decimal: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(Notice("bad-option.decimal", mark=decimal))
        self._table, self._request, self._layout, self._decimal = table, request, layout, decimal
        self._record = layout.record
        self._numbers = NumberReader(decimal, table)
        self._times = {
            c.key: TimeReader(c, self._numbers, in_workbook=bool(table.origin.sheet))
            for c in layout.columns
            if c.field.type == "time"
        }
        self._untold = list(layout.notices)
        self._told: set[tuple[str, str]] = set()
        self._first = True
        self.sum_row = SumRowCheck(layout.columns, typed=table.typed)

    @property
    def record(self) -> TableRead:
        stamped = {key for key, reader in self._times.items() if reader.has_stamps}
        columns = tuple(
            replace(one, note=one.note or Message("series.timestamps")) if one.input in stamped else one
            for one in self._record.columns
        )
        return replace(self._record, columns=columns, passed_over=tuple(self._table.passed.values()))

    def observe(self, block: RowBatch) -> None:
        for column in self._layout.columns:
            if column.field.numeric:
                self._numbers.observe_start(block.columns[column.position])

    def rows(self, block: RowBatch) -> ReadRows:
        numbers = block.row_numbers if self._table.row_numbers_shown else None
        self._record = replace(self._record, rows_used=self._record.rows_used + len(block.row_numbers))
        if numbers:
            self._record = replace(
                self._record, first_row=self._record.first_row or numbers[0], last_row=numbers[-1]
            )
        origin = replace(self._table.origin, row_numbers=numbers, headers=self._layout.labels)
        faults = Faults(origin)
        block, at_least = self._without_bounds(block)
        columns = {column.key: self._convert(column, block, faults) for column in self._layout.columns}
        faults.raise_any()
        origin = replace(origin, read=self.record)
        notices, self._untold = self._untold, []
        if self._layout.weighs:
            notices += self._weigh(columns, block, origin)
        if self._first:
            notices += self._unstated_units(columns, origin)
        for (key, code), (row, message) in self._numbers.remarks.items():
            if (key, code) not in self._told:
                self._told.add((key, code))
                notices.append(Notice(code, message, key, origin.locate(row, key)))
        self._first = False
        notices += self._table.take_remarks()
        groups = {c.key: c.group for c in self._layout.columns if c.field.per_phase and "@" not in c.key}
        units = {column.key: column.unit for column in self._layout.columns if column.unit}
        rows = ReadRows(
            len(block.row_numbers),
            columns,
            origin,
            tuple(notices),
            units,
            self._layout.others,
            groups,
            at_least,
        )
        self.sum_row.add(rows)
        return rows

    def _without_bounds(self, block: RowBatch) -> tuple[RowBatch, dict[str, NDArray[np.bool_]]]:
        at_least = {}
        for column in self._layout.columns:
            if column.field.at_least:
                cells = values_of(block.columns[column.position])
                found = [_bound(cell, column.field.at_least) for cell in cells]
                if any(found):
                    bare = [one[0] if one else cell for one, cell in zip(found, cells, strict=True)]
                    block = replace(block, columns={**block.columns, column.position: bare})
                    at_least[column.key] = np.array([bool(one and one[1]) for one in found])
        return block, at_least

    def _weigh(self, columns: dict[str, Any], block: RowBatch, origin: Origin) -> list[Notice]:
        """Add the weights that the times or the names give."""
        weight, clock, names = self._request.weight, self._layout.clock, self._layout.designators
        assert weight is not None
        given = columns.get(weight.name)
        if names is None:
            seconds = (
                clock.seconds(self._table, block.columns, self._decimal) if clock else columns.pop(CLOCK.name)
            )
            if given is not None:
                return []
            found, notices = weights.from_times(seconds, weight, origin)
        elif isinstance(given, list):  # It has faults, which the binder reports.
            return []
        else:
            found, notices = weights.from_names(values_of(block.columns[names]), given, weight, origin)
        if found is not None:
            columns[weight.name] = found
        notices = [notice for notice in notices if ("", notice.code) not in self._told]
        self._told |= {("", notice.code) for notice in notices}
        return notices

    def _convert(self, column: FoundColumn, block: RowBatch, faults: Faults) -> Any:
        values = block.columns[column.position]
        if column.field.type == "time":
            dates = None if column.date_position is None else as_array(block.columns[column.date_position])
            return self._times[column.key].read(as_array(values), dates, faults)
        if column.field.numeric and self._request.for_binder:
            return self._numbers_or_faults(as_array(values), column)
        if column.field.numeric:
            return self._numbers.read(as_array(values), column, faults.add)
        if self._table.typed:
            return values
        words: list[object] = []
        known: dict[str, object] = {}
        word = partial(word_of, as_text=column.field.type == "text", from_csv=bool(self._table.delimiter))
        for row, cell in enumerate(values_of(values)):
            try:
                if isinstance(cell, str) and cell not in known:
                    known[cell] = word(cell)
                words.append(known[cell] if isinstance(cell, str) else word(cell))
            except CellFault as fault:
                faults.add(row, column.key, fault)
        return words

    def _numbers_or_faults(self, values: Any, column: FoundColumn) -> Any:
        bad: dict[int, BadNumber] = {}
        numbers = self._numbers.read(
            values, column, lambda row, _, fault: bad.update({row: BadNumber(fault)})
        )
        return [bad.get(row, number) for row, number in enumerate(numbers.tolist())] if bad else numbers

    def _unstated_units(self, columns: dict[str, Any], origin: Origin) -> Iterator[Notice]:
        """Warn of numbers that look as if they were in another unit, where the header states none."""
        for column in self._layout.columns:
            values, unit = columns.get(column.key), column.field.unit
            if not isinstance(values, np.ndarray) or not column.field.numeric or column.unit:
                continue
            place, largest = origin.locate(None, column.key), float(np.fmax.reduce(values, initial=0.0))
            if unit == "%" and 0 < largest < 1:
                yield Notice("looks-like-fraction", None, column.key, place, value=largest)
            # One value throughout is the setting of a test chamber.
            is_air = (
                unit == "°C" and self._request.is_log and np.fmin.reduce(values, initial=np.inf) < largest
            )
            if is_air and _HOTTEST_AIR < largest <= _HOTTEST_AIR * 1.8 + 32:
                yield Notice(
                    "looks-like-fahrenheit",
                    None,
                    column.key,
                    place,
                    value=largest,
                    celsius=(largest - 32) / 1.8,
                )
