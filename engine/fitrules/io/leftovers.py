"""Rows of a template's example that are still there when the workbook is evaluated.

The template keeps a fingerprint of each in a hidden column of its sheet of choices.
"""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.io.cells import some, text_of
from fitrules.io.columnar import ColumnsInMemory
from fitrules.io.sheet import Sheet
from fitrules.io.source import TableFile

EXAMPLE_COLUMN = 7
_MOST_ROWS = 5000


def fingerprint(entity: str, cells: Iterable[Any]) -> str:
    """The same wherever the columns stand, and to the digits that a spreadsheet keeps."""
    texts = (f"{cell:.12g}" if type(cell) in (int, float) else text_of(cell) for cell in cells)
    return (
        "example "
        + hashlib.sha256("\n".join([entity, *sorted(filter(None, texts))]).encode()).hexdigest()[:16]
    )


def leftovers(choices: Sheet, tables: Mapping[str | None, TableFile]) -> list[Notice]:
    marks = {row.get(EXAMPLE_COLUMN) for row in choices.cells.values()} - {None}
    found = []
    for entity, sheet in tables.items():
        if (
            isinstance(sheet, ColumnsInMemory)
            and fingerprint("", (cells[0] for cells in sheet.columns)) in marks
        ):
            found.append(Message("place.sheet", sheet=sheet.origin.sheet))
        if marks and entity and isinstance(sheet, Sheet):
            numbers = [
                number
                for number in sorted(sheet.cells)[:_MOST_ROWS]
                if not marks.isdisjoint(_fingerprints(entity, list(sheet.cells[number].values())))
            ]
            if numbers:
                found.append(
                    Message(
                        "template.rows-of", sheet=sheet.origin.sheet, count=len(numbers), rows=some(numbers)
                    )
                )
    return [Notice("example-left", source=choices.origin.file, places=found)] if found else []


def _fingerprints(entity: str, cells: list[Any]) -> list[str]:
    """Of a whole row, and of the row without its name, which is its first or second cell."""
    return [fingerprint(entity, cells[:at] + cells[at + 1 :]) for at in (len(cells), 0, 1)]
