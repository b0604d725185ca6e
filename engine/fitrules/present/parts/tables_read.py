"""What was read from each table: which column became which input, and which rows were used."""

from collections.abc import Iterable
from pathlib import PurePath

from fitrules.base.language import Joined, Message
from fitrules.core.cases.table_read import ColumnRead, TableRead
from fitrules.present.document import Paragraph, Table, run
from fitrules.present.phrases import unit_name


def read_in_brief(tables: Iterable[TableRead]) -> list[Paragraph]:
    """For a screen: a few lines for each table."""
    return [
        Paragraph(
            Joined((_rows(table), Message("read.columns", columns=map(_brief, table.columns))), "sentences"),
            _title(table),
        )
        for table in tables
    ]


def read_in_full(tables: Iterable[TableRead]) -> list[Table]:
    """For a report: a line for each column."""
    headers = [Message(key) for key in ("read.column", "read.header", "read.input", "read.unit", "read.note")]
    return [
        Table(
            headers,
            [(one.column, one.header, one.input, _unit(one), one.note) for one in table.columns],
            "ttctt",
            _title(table),
            Joined(
                (
                    _rows(table),
                    Message("read.ignored", names=table.ignored_columns) if table.ignored_columns else "",
                ),
                "sentences",
            ),
        )
        for table in tables
    ]


def _title(table: TableRead) -> str:
    sheet = table.sheet and Message("place.sheet", sheet=table.sheet)
    place = Joined((PurePath(table.file).name, sheet), "within")
    return Message("read.title", place=place or table.table or Message("read.memory"))


def _rows(table: TableRead) -> str:
    parts = [Message("read.rows", count=table.rows_used)]
    if table.first_row != table.last_row:
        parts = [
            Message("read.rows-between", count=table.rows_used, first=table.first_row, last=table.last_row)
        ]
    if table.header_row:
        parts.append(Message("read.header-row", row=table.header_row))
    for passed in table.passed_over:
        rows = [*passed.rows[:5], *["…"] * (passed.count > 5)]
        parts.append(Message("read.passed", count=passed.count, reason=passed.reason, rows=rows))
    return Message("read.sentence", parts=parts)


def _unit(column: ColumnRead) -> str:
    unit = "" if column.unit == "1" else unit_name(column.unit)
    return (
        run(column.stated_unit, " → ", unit or "1") if column.stated_unit not in ("", column.unit) else unit
    )


def _brief(column: ColumnRead) -> str:
    source = column.header or Message("place.column", column=column.column)
    name = column.input if source.partition(" ")[0] == column.input else run(source, " → ", column.input)
    about = Joined((_unit(column), column.note))
    return Message("read.about", name=name, about=about) if about else name
