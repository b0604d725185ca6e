"""A table as the user gave it, with enough about its origin to name a cell in a message."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.language import Joined, Message
from fitrules.core.cases.table_read import TableRead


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
    read: TableRead | None = None
    """What the reader made of it. For a table in pieces, this covers all of them so far."""

    def locate(self, row: int | None = None, column: str | None = None) -> str:
        """The place of the table, or of a cell by its row's position and its column's field."""
        numbers = () if self.row_numbers is None else self.row_numbers
        number = numbers[row] if row is not None and row < len(numbers) else None
        return self.place(number, self.headers.get(column or "", ""))

    def place(self, row_number: int | None = None, header: str = "") -> str:
        """A place by the row number and the column that the user's editor shows."""
        if row_number is None and not header and not self.sheet:
            return self.file
        sheet = self.sheet and Message("place.sheet", sheet=self.sheet)
        row = "" if row_number is None else Message("place.row", row=int(row_number))
        return Joined((self.file, sheet, row, header and Message("place.column", column=header)), "within")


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


def tables_read(*origins: Origin) -> tuple[TableRead, ...]:
    return tuple(dict.fromkeys(origin.read for origin in origins if origin.read))
