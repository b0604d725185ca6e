"""The first rows of a table file, and what the reader makes of them under some options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, cast

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading
from fitrules.core.cases.table_read import TableRead
from fitrules.io.cells import text_of, values_of
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.reader import file_format, open_source
from fitrules.io.request import TableRequest
from fitrules.io.selection import sliced
from fitrules.io.source import HEAD_ROWS, TableFile
from fitrules.io.workbook import open_workbook

Options = dict[str, Any]
MOST_COLUMNS = 60


@dataclass(frozen=True)
class Reading:
    """What a page's own reading gave: anything it wants back, and the reader's record and notices."""

    value: Any
    record: TableRead | None = None
    notices: Sequence[Notice] = ()
    is_whole: bool = True
    """False if only the start of a long file was tried."""


@dataclass
class Preview:
    sheets: Sequence[str] = ()
    sheet: str = ""
    rows: Sequence[Sequence[str]] = ()
    """From the file's first row on. A format that stores its headers apart has them here as row 1."""
    is_numbered: bool = True
    header_row: int = 0
    places: Sequence[str] = ()
    headers: Sequence[str] = ()
    inputs: dict[int, str] = field(default_factory=dict)
    """By position, the input that a column gives."""
    units: dict[int, str] = field(default_factory=dict)
    reading: Reading | None = None
    faults: Sequence[Notice] = ()

    def name_of(self, position: int) -> str:
        """A column by its header if that is unique, so that a kept mapping finds it when it has moved."""
        header = self.headers[position]
        return header if header and self.headers.count(header) == 1 else self.places[position]


def preview(
    file: str, fields: Sequence[WantedColumn], options: Options, read: Callable[[Options], Reading]
) -> Preview:
    shown = Preview()
    try:
        if file_format(Path(file)) == "xlsx":
            with reading(file), open_workbook(Path(file)) as workbook:
                shown.sheets = workbook.visible
        _lay_out(shown, file, fields, options)
        shown.reading = read(options)
    except InputError as error:
        shown.faults = error.problems
    if record := shown.reading and shown.reading.record:
        columns = {
            shown.places.index(one.column): one for one in record.columns if one.column in shown.places
        }
        shown.inputs = {position: column.input for position, column in columns.items()}
        shown.units = {position: column.stated_unit for position, column in columns.items()}
    for key, name in options.get("columns", {}).items():
        for position in range(len(shown.places)):
            if shown.name_of(position) == name:
                shown.inputs[position], _, unit = key.removesuffix("]").partition("[")
                shown.units[position] = unit or shown.units.get(position, "")
    return shown


def _lay_out(shown: Preview, file: str, fields: Sequence[WantedColumn], options: Options) -> None:
    request = TableRequest(fields, cast(ReadOptions, options))
    source = open_source(file, request, cast(ReadOptions, options))
    shown.sheet, shown.rows, shown.is_numbered = (
        source.origin.sheet,
        _first_rows(source),
        source.names is None,
    )
    header = request.header_of(source)
    shown.header_row = 1 if source.names is not None else 0 if header.row is None else header.row + 1
    titles = header.titles[:MOST_COLUMNS]
    shown.places, shown.headers = [*map(source.place, range(len(titles)))], [title.shown for title in titles]
    shown.inputs = {
        position: title.heading.field.name
        for position, title in enumerate(titles)
        if title.heading and title.shown not in options.get("ignore", ())
    }


def _first_rows(source: TableFile) -> list[list[str]]:
    if source.names is None:
        return [[text_of(cell) for cell in row[:MOST_COLUMNS]] for row in source.head]
    positions = range(min(len(source.names), MOST_COLUMNS))
    blocks = [sliced(block, 0, HEAD_ROWS) for block in islice(source.blocks(0, positions, HEAD_ROWS), 1)]
    columns = [values_of(block.columns[position]) for block in blocks for position in positions]
    return [list(source.names[:MOST_COLUMNS]), *([*map(text_of, row)] for row in zip(*columns, strict=False))]


def recognised(file: str, candidates: Sequence[Sequence[WantedColumn]]) -> list[int]:
    """For each list of fields, how many of them the file's best header names."""
    everything = TableRequest([*{one.name: one for fields in candidates for one in fields}.values()], {})
    rows = _first_rows(open_source(file, everything, {}))[:30]
    return [TableRequest(fields, {}).finder.score(rows) for fields in candidates]
