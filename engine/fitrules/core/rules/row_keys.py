"""The keys of rows that are found by their cells: those of a curve, or of a table with two keys."""

import functools
from typing import Any

import rfc8785

from fitrules.core.rules.tables import is_number


@functools.lru_cache(maxsize=4096, typed=True)
def scalar_text(value: float | None) -> str:
    """A number in its shortest exact form, or true, false or null."""
    if type(value) is float and 1e-4 <= abs(value) < 1e16:  # Here Python spells as RFC 8785 does, and faster.
        return repr(value).removesuffix(".0")
    return rfc8785.dumps(float(value) if type(value) is int else value).decode()


def row_key(row: Any, columns: list[str]) -> str | None:
    """The row's cells in these columns, as in `100, 25`. None unless each is a text or a finite number."""
    if not isinstance(row, dict):
        return None
    words = []
    for column in columns:
        if is_number(cell := row.get(column)):
            words.append(scalar_text(cell))
        elif isinstance(cell, str) and cell:
            words.append(cell)
        else:
            return None
    return ", ".join(words)


def with_row_keys(table: dict[str, Any]) -> dict[str, Any]:
    """A table in which each row has a `key`, so that paths, addresses and the hash treat all tables alike."""
    columns, rows = table.get("keys"), table.get("rows")
    if not isinstance(columns, list) or not isinstance(rows, list):
        return table
    columns = list(map(str, columns))

    def keyed(row: Any) -> Any:
        key = isinstance(row, dict) and "key" not in row and row_key(row, columns)
        return {"key": key, **row} if key else row

    return table | {"rows": list(map(keyed, rows))}


def without_row_keys(table: dict[str, Any]) -> dict[str, Any]:
    """A table as it is stored."""
    if "keys" not in table:
        return table
    return table | {"rows": [{name: row[name] for name in row if name != "key"} for row in table["rows"]]}
