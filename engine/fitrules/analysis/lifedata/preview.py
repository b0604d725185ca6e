"""A first look at a table whose headers are not ours, to learn from its values how to read it."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitrules.io.cells import text_of, values_of
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.reader import open_source
from fitrules.io.request import TableRequest

_ROWS = 1000


def preview(source: Any, fields: Sequence[WantedColumn], options: ReadOptions) -> list[tuple[str, list[str]]]:
    """The first cells under each header that the user has not ruled out."""
    request = TableRequest(fields, options)
    table = open_source(source, request, options)
    header = request.header_of(table)
    titles = {
        at: title.shown
        for at, title in enumerate(header.titles)
        if title.text and title.shown not in request.ignore
    }
    block = next(table.blocks(header.first_row, list(titles), _ROWS), None) if titles else None
    return [
        (name, [text_of(cell) for cell in values_of(block.columns[at])[:_ROWS]] if block else [])
        for at, name in titles.items()
    ]


def with_columns(options: ReadOptions, columns: Mapping[str, str]) -> ReadOptions:
    """The user's own choices stand."""
    return {**options, "columns": {**columns, **(options.get("columns") or {})}}
