"""The one reader behind every command that takes a table."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading, sha256_of
from fitrules.core.cases.rows import Origin, Rows
from fitrules.io.cells import BadNumber, CellFault, Faults, values_of, word_of
from fitrules.io.columnar import in_memory, open_matlab, open_parquet
from fitrules.io.delimited import open_delimited
from fitrules.io.fields import ReadOptions, WantedColumn, check_options
from fitrules.io.layout import FoundColumn, Layout, lay_out
from fitrules.io.numbers import NumberReader, as_array
from fitrules.io.request import TableRequest
from fitrules.io.source import RowBatch, TableFile, file_error
from fitrules.io.sum_row import SumRowCheck
from fitrules.io.times import TimeReader

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class ReadRows(Rows):
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that a column's header states, where it states one."""
    others: Sequence[str] = ()
    """The columns that `keep_others` has kept, as text under their own headers."""
    groups: Mapping[str, str] = field(default_factory=dict)
    """The text above the header of each column that could have been given for one phase."""


def read_table(
    source: Any,
    fields: Sequence[WantedColumn],
    *,
    keep_others: bool = False,
    is_sample: bool = False,
    **options: Unpack[ReadOptions],
) -> ReadRows:
    """Read the columns that give `fields` from a file, a DataFrame, an Arrow table or a matrix.

    Numbers come out in each field's unit. `InputError` names the place of each fault.
    """
    check_options(options)
    request = TableRequest(fields, options, keep_others=keep_others, is_sample=is_sample)
    return with_digest(read_source(open_source(source, request, options), request, options))


def with_digest(rows: ReadRows) -> ReadRows:
    file = rows.origin.file
    return replace(rows, origin=replace(rows.origin, sha256=sha256_of(file))) if file else rows


def read_pieces(
    source: Any,
    fields: Sequence[WantedColumn],
    *,
    piece_rows: int = 1_000_000,
    **options: Unpack[ReadOptions],
) -> Iterator[tuple[Rows, float]]:
    """Like `read_table`, but at most `piece_rows` rows at a time, each with the fraction read so far.

    A table without rows gives one empty piece.
    """
    check_options(options)
    request = TableRequest(fields, options)
    yield from source_pieces(open_source(source, request, options), request, options, piece_rows)


def source_pieces(
    table: TableFile, request: TableRequest, options: ReadOptions, piece_rows: int
) -> Iterator[tuple[Rows, float]]:
    """The pieces of a table that is open already."""
    if piece_rows < 1:
        raise InputError(Notice("bad-option.piece-rows"))
    layout = lay_out(request, table)
    converter = _Converter(table, layout, options.get("decimal"), request.for_binder)
    held: Rows | None = None
    before = done = 0.0
    for block in table.blocks(layout.first_row, layout.positions, piece_rows):
        count = len(block.row_numbers)
        converter.observe(block)
        for start in range(0, count, piece_rows):
            # One piece is held back, so that the last can carry the remarks on the rows after it.
            if held is not None:
                yield held, done
            held = converter.rows(_slice(block, start, start + piece_rows))
            done = before + (block.done - before) * min(1.0, (start + piece_rows) / count)
        before = block.done
    if held is None:
        held = converter.rows(_joined([], layout.positions))
    converter.sum_row.finish()
    yield replace(held, notices=(*held.notices, *table.take_remarks())), 1.0


def read_source(table: TableFile, request: TableRequest, options: ReadOptions) -> ReadRows:
    """The whole of a table that is open already."""
    layout = lay_out(request, table)
    block = _joined(list(table.blocks(layout.first_row, layout.positions, None)), layout.positions)
    converter = _Converter(table, layout, options.get("decimal"), request.for_binder)
    converter.observe(block)
    rows = converter.rows(block)
    converter.sum_row.finish()
    return rows


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def file_format(path: Path) -> str:
    """`xlsx`, `parquet`, `mat` or `text`, by what the file holds and not by what it is called."""
    if path.exists() and not path.is_file() and not path.is_dir():
        raise file_error(path, "unreadable-file.not-ordinary")
    with reading(path), path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise file_error(path, "empty-file")
    if start.startswith(_OLD_OFFICE):
        raise file_error(path, "unknown-format.old-workbook")
    if start.startswith(b"PK\x03\x04") or path.suffix.lower() in _WORKBOOK_SUFFIXES:
        return "xlsx"
    if start.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return "parquet"
    return (
        "mat"
        if (start[:7] == b"MATLAB " and start[7:].isdigit()) or path.suffix.lower() == ".mat"
        else "text"
    )


def open_source(
    source: Any, request: TableRequest, options: ReadOptions, likely_sheets: Sequence[str] = ()
) -> TableFile:
    if not is_path(source):
        return in_memory(source)
    with reading(source):
        return _open_file(Path(source), request, options, likely_sheets)


def _open_file(
    path: Path, request: TableRequest, options: ReadOptions, likely_sheets: Sequence[str]
) -> TableFile:
    sheet = options.get("sheet")
    match file_format(path):
        case "xlsx":
            from fitrules.io.workbook import open_workbook

            with open_workbook(path) as workbook:
                return (
                    workbook.sheet(sheet)
                    if sheet
                    else workbook.best_sheet(request.finder.score, likely_sheets)
                )
        case "parquet":
            return open_parquet(path)
        case "mat":
            return open_matlab(path, sheet)
    return open_delimited(path, request.finder.score, options.get("encoding"))


class _Converter:
    """Turns blocks of stored cells into rows, and tells the user each thing once."""

    def __init__(self, table: TableFile, layout: Layout, decimal: str | None, for_binder: bool) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(Notice("bad-option.decimal", mark=decimal))
        self._table, self._layout, self._for_binder = table, layout, for_binder
        self._numbers = NumberReader(decimal, table)
        self._times = {c.key: TimeReader(c, self._numbers) for c in layout.columns if c.field.type == "time"}
        self._untold = list(layout.notices)
        self._told: set[tuple[str, str]] = set()
        self._first = True
        self.sum_row = SumRowCheck(layout.columns, typed=table.typed)

    def observe(self, block: RowBatch) -> None:
        for column in self._layout.columns:
            if column.field.numeric:
                self._numbers.observe_start(block.columns[column.position])

    def rows(self, block: RowBatch) -> ReadRows:
        headers = {column.key: column.label for column in self._layout.columns}
        numbers = block.row_numbers if self._table.row_numbers_shown else None
        origin = replace(self._table.origin, row_numbers=numbers, headers=headers)
        faults = Faults(origin)
        columns = {column.key: self._convert(column, block, faults) for column in self._layout.columns}
        faults.raise_any()
        notices, self._untold = self._untold, []
        if self._first:
            notices += self._fractions(columns, origin)
        for (key, code), (row, message) in self._numbers.remarks.items():
            if (key, code) not in self._told:
                self._told.add((key, code))
                notices.append(Notice(code, message, key, origin.locate(row, key)))
        self._first = False
        notices += self._table.take_remarks()
        groups = {c.key: c.group for c in self._layout.columns if c.field.per_phase and "@" not in c.key}
        units = {column.key: column.unit for column in self._layout.columns if column.unit}
        rows = ReadRows(
            len(block.row_numbers), columns, origin, tuple(notices), units, self._layout.others, groups
        )
        self.sum_row.add(rows)
        return rows

    def _convert(self, column: FoundColumn, block: RowBatch, faults: Faults) -> Any:
        values = block.columns[column.position]
        if column.field.type == "time":
            dates = None if column.date_position is None else as_array(block.columns[column.date_position])
            return self._times[column.key].read(as_array(values), dates, faults)
        if column.field.numeric and self._for_binder:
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

    def _fractions(self, columns: dict[str, Any], origin: Origin) -> Iterator[Notice]:
        """Warn of percentages that look like fractions, where the header does not say which they are."""
        for column in self._layout.columns:
            if (
                isinstance(columns[column.key], np.ndarray)
                and column.field.numeric
                and column.field.unit == "%"
                and not column.unit
            ):
                largest = np.fmax.reduce(columns[column.key], initial=0.0)
                if 0 < largest < 1:
                    place = origin.locate(None, column.key)
                    yield Notice("looks-like-fraction", None, column.key, place, value=float(largest))


def _slice(block: RowBatch, start: int, stop: int) -> RowBatch:
    columns = {
        position: getattr(values, "iloc", values)[start:stop] for position, values in block.columns.items()
    }
    return RowBatch(columns, block.row_numbers[start:stop])


def _joined(blocks: Sequence[RowBatch], positions: Sequence[int]) -> RowBatch:
    """Blocks as one. Only text files give more than one, and theirs are Arrow arrays."""
    if len(blocks) == 1:
        return blocks[0]
    if not blocks:
        return RowBatch({position: [] for position in positions}, ())
    columns = {
        position: pa.concat_arrays([block.columns[position] for block in blocks]) for position in positions
    }
    return RowBatch(columns, list(chain.from_iterable(block.row_numbers for block in blocks)))
