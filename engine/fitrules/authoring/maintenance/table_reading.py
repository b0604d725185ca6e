"""Reads an edited table back, and tells edits from what a spreadsheet does to cells on its own."""

import decimal
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fitrules.authoring.maintenance.storage import column_types
from fitrules.authoring.maintenance.table_export import ALIAS_SEPARATOR, joined
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import Rows
from fitrules.core.rules.folder import MAX_TABLE_ROWS
from fitrules.core.rules.row_keys import row_key
from fitrules.io.cells import MAX_FAULTS, CellFault, booleans, text_of, values_of, word_of
from fitrules.io.fields import FieldType, ReadOptions, WantedColumn
from fitrules.io.reader import read_table

Row = dict[str, Any]

SPREADSHEET_DIGITS = 15
_FIELD_TYPES: dict[str, FieldType] = {"number": "number", "boolean": "boolean"}
_ROUNDINGS = [
    decimal.Context(SPREADSHEET_DIGITS, rounding) for rounding in (decimal.ROUND_HALF_UP, decimal.ROUND_DOWN)
]


def read_rows(source: Any, table: Mapping[str, Any], options: ReadOptions) -> tuple[list[Row], Rows]:
    """The rows that `source` gives for `table`, and what was read, which knows each row's place.

    A column of labels or notes that `source` lacks keeps its cells, as does a cell that was not edited.
    """
    types, declared = column_types(table), table.get("columns", {})
    fields = [
        WantedColumn(
            name,
            _FIELD_TYPES.get(kind, "text"),
            unit=declared.get(name, {}).get("unit", ""),
            required=name == "key" or (name in declared and not declared[name].get("optional")),
        )
        for name, kind in types.items()
    ]
    read = read_table(source, fields, **options)
    if read.count > MAX_TABLE_ROWS:
        raise InputError(
            Notice("too-large.import", source=read.origin.locate(), count=read.count, limit=MAX_TABLE_ROWS)
        )
    columns = {name: _cells(read, name, kind) for name, kind in types.items() if name in read.columns}
    given = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    finding = table.get("keys", ["key"])
    keys = [row_key(row, finding) for row in given]
    _check_keys(read, keys, finding[0])
    spellings: list[Callable[[Any], Any]] = [_as_read, *(partial(_rounded, way) for way in _ROUNDINGS)]
    before = {
        row_key({name: spell(row.get(name)) for name in finding}, finding): row
        for spell in spellings
        for row in table["rows"]
    }
    before |= {row["key"]: row for row in table["rows"]}
    merged = []
    for key, cells in zip(keys, given, strict=True):
        row = dict(before.get(key, {"key": key}))
        for name, cell in cells.items():
            if not _is_unedited(row.get(name), cell):
                row[name] = _aliases(cell) if name == "aliases" else cell
        merged.append({name: cell for name, cell in row.items() if cell is not None})
    return merged, read


def _cells(read: Rows, name: str, kind: str) -> list[Any]:
    if kind == "boolean":
        return [None if flag is None else bool(flag) for flag in values_of(booleans(read, name))]
    cells = values_of(read.columns[name])
    if kind == "number":
        return cells
    return [joined(list(cell)) if _is_list(cell) else text_of(cell) or None for cell in cells]


def _is_list(cell: Any) -> bool:
    return isinstance(cell, list | tuple) or getattr(cell, "ndim", 0) == 1


def _check_keys(read: Rows, keys: list[str | None], column: str) -> None:
    first: dict[str, int] = {}
    faults = [] if keys else [Notice("table.nothing-to-import", source=read.origin.locate())]
    for place, key in enumerate(keys):
        if key is None or first.setdefault(key, place) != place:
            code = "table.import-needs-key" if key is None else "table.import-repeats-key"
            faults.append(Notice(code, source=read.origin.locate(place, column), row=key))
    if faults:
        raise InputError(faults[:MAX_FAULTS])


def _aliases(cell: str | None) -> list[str]:
    parts = (cell or "").replace("；", ALIAS_SEPARATOR).split(ALIAS_SEPARATOR)
    return [part.strip() for part in parts if part.strip()]


def _rounded(context: decimal.Context, cell: Any) -> Any:
    return float(context.plus(decimal.Decimal(repr(cell)))) if isinstance(cell, float) else cell


def _as_read(text: Any) -> Any:
    """What the reader makes of a text that was exported: it trims, for one, and takes a dash for a blank."""
    try:
        return word_of(text, as_text=True, from_csv=False) if isinstance(text, str) else text
    except CellFault:
        return text


def _is_unedited(old: Any, new: Any) -> bool:
    if isinstance(old, list):
        old = joined(list(map(str, old)))
    if isinstance(old, bool) != isinstance(new, bool):
        return False
    if old == new:
        return True
    if isinstance(old, int | float) and isinstance(new, float):
        exact = (decimal.Decimal(old), decimal.Decimal(repr(old)))
        return any(float(context.plus(number)) == new for context in _ROUNDINGS for number in exact)
    return isinstance(old, str) and _as_read(old) == new
