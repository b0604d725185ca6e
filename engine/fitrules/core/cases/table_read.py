"""What the reader made of a table, so that whoever signs a result can check it."""

from dataclasses import dataclass

from fitrules.base.serial import Record


@dataclass(frozen=True)
class ColumnRead(Record):
    """A column that became an input."""

    input: str
    column: str
    """Its letter, or its position where the file has no letters."""
    header: str
    stated_unit: str
    """The unit in the header, if there is one."""
    unit: str
    """The unit in which the input is held."""
    note: str = ""
    """How the values were worked out, if they were not simply taken."""


@dataclass(frozen=True)
class RowsPassedOver(Record):
    """The rows that were passed over for one reason. `rows` has the numbers of the first ten."""

    code: str
    reason: str
    count: int
    rows: tuple[int, ...]


@dataclass(frozen=True)
class TableRead(Record):
    """Rows have the numbers that an editor shows. `table` is the entity, if the table is part of a case."""

    table: str
    file: str
    sheet: str
    header_row: int | None
    columns: tuple[ColumnRead, ...]
    ignored_columns: tuple[str, ...]
    rows_used: int = 0
    first_row: int | None = None
    last_row: int | None = None
    passed_over: tuple[RowsPassedOver, ...] = ()
