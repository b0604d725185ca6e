"""A table as the user gave it, with enough about its origin to name a cell in a message."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import Notice


@dataclass(frozen=True)
class Origin:
    """Where a table came from."""

    file: str = ""
    sheet: str = ""
    row_numbers: Sequence[int] | None = None
    """The number that the user's editor shows for each row, where it shows one."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """How the user knows each column, such as `D "Qty"`."""
    sha256: str = ""

    def locate(self, row: int | None = None, column: str | None = None) -> str:
        parts = [self.file, f"sheet {self.sheet}" if self.sheet else ""]
        if row is not None and self.row_numbers is not None and row < len(self.row_numbers):
            parts.append(f"row {self.row_numbers[row]}")
        if column is not None and column in self.headers:
            parts.append(f"column {self.headers[column]}")
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Rows:
    """Columns by field name (`power`, or `power@on` for one phase), each of length `count`.

    A column is a list, a NumPy array, a pandas Series or an Arrow array. None is a blank cell, as is NaN
    in an array. Numbers are already in the field's unit.
    """

    count: int
    columns: Mapping[str, Any]
    origin: Origin = field(default_factory=Origin)
    notices: tuple[Notice, ...] = ()
    """What the reader wants the user to know: ignored columns, converted units."""
