"""Converts and checks one column of a case at array speed, and says what is wrong with each bad cell."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.base.text import Deferred
from fitrules.core.arrays import NAN, Mask, settle
from fitrules.core.cases.bound import BoundTable, unknown_row
from fitrules.core.cases.columns import booleans, factorize, is_blank, numbers
from fitrules.core.formula.types import BOOLEAN
from fitrules.core.rules.fields import Field, cell_text
from fitrules.core.rules.plan import Plan

_DIRECT = 8
"""Up to this many cells, converting each beats looking for equal ones."""


@dataclass(frozen=True)
class Converted:
    """One-dimensional arrays, or scalars where all rows are alike."""

    data: Any
    absent: Mask = False
    faulty: Mask = False
    complaint: Callable[[int], str] = str


def converter(field: Field, plan: Plan, tables: dict[str, BoundTable]) -> Callable[[Any], Any]:
    """A function from one cell to its value, which raises ValueError with a message for the user."""
    if field.type.kind != "reference":
        return lambda cell: field.convert(cell, plan.tables)
    return row_finder(tables[field.type.domain])


def row_finder(table: BoundTable) -> Callable[[Any], Any]:
    """A function from a name to the position of the row that has it."""
    names = table.names

    def find(cell: Any) -> Any:
        if names is None or (code := names.code(cell_text(cell))) is None:
            raise ValueError(Deferred(unknown_row, table, cell_text(cell)))
        return names.first_positions[code]

    return find


def convert_column(column: Any, field: Field, convert: Callable[[Any], Any], threads: int = 1) -> Converted:
    short = isinstance(column, list) and len(column) <= _DIRECT
    if field.type == BOOLEAN and (flags := booleans(column)) is not None:
        return Converted(flags)
    if not short and field.type.kind == "number" and (data := numbers(column)) is not None:
        return _checked_numbers(data, field, convert)
    return convert_cells(column, field.type.blank, convert, threads)


def find_rows(column: Any, table: BoundTable) -> Converted:
    """For each cell, the position of the row that it names."""
    codes, cells = factorize(column)
    if table.names and (positions := table.names.exact_positions(cells)) is not None:
        return Converted(positions[codes])
    return _convert_distinct(codes, cells, np.intp(0), row_finder(table))


def blanks(column: Any) -> Mask:
    if (data := numbers(column)) is not None:
        return settle(np.isnan(data))
    return convert_cells(column, np.False_, lambda cell: np.True_).absent


def convert_cells(column: Any, blank: Any, convert: Callable[[Any], Any], threads: int = 1) -> Converted:
    short = isinstance(column, list) and len(column) <= _DIRECT
    codes, cells = (np.arange(len(column)), column) if short else factorize(column, threads)
    return _convert_distinct(codes, cells, blank, convert)


def _convert_distinct(codes: Any, cells: list[Any], blank: Any, convert: Callable[[Any], Any]) -> Converted:
    values, absent, faulty = [], [], []
    for cell in cells:
        value, empty, refused = blank, is_blank(cell), False
        if not empty:
            try:
                value = convert(cell)
            except ValueError:
                refused = True
        values.append(value)
        absent.append(empty)
        faulty.append(refused)

    def by_row(flags: list[bool]) -> Mask:
        return settle(np.array(flags).take(codes)) if any(flags) else False

    complaint = functools.cache(lambda code: _complaint(convert, cells[code]))
    data = values[0] if len(values) == 1 else np.array(values, dtype=blank.dtype).take(codes)
    return Converted(data, by_row(absent), by_row(faulty), lambda row: complaint(codes[row]))


def _complaint(convert: Callable[[Any], Any], cell: Any) -> str:
    try:
        convert(cell)
    except ValueError as error:
        return str(error)
    raise AssertionError("a refused cell was accepted")


def _checked_numbers(data: Any, field: Field, convert: Callable[[Any], Any]) -> Converted:
    if not len(data):
        return Converted(data, True)
    low, high, absent = data.min(), data.max(), False
    if np.isnan(low):
        if (absent := settle(np.isnan(data))) is True:
            return Converted(NAN, True)
        low, high = np.fmin.reduce(data), np.fmax.reduce(data)
    faulty = False
    if np.isinf(low) or np.isinf(high) or field.outside(low) or field.outside(high):
        data = field.snapped(data)
        faulty = field.outside(data) | np.isinf(data)
    if field.whole and (np.floor(data) < data).any():
        data = field.snapped(data)
        faulty = faulty | (np.floor(data) < data)
    if (faulty := settle(faulty)) is False:
        return Converted(data[0] if low == high and absent is False else data, absent)
    complaint = functools.cache(lambda number: _complaint(convert, number))
    return Converted(np.where(faulty, NAN, data), absent, faulty, lambda row: complaint(data[row]))
