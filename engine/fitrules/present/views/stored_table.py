"""One table of a ruleset."""

from pathlib import Path
from typing import Any

from fitrules.authoring.jsontext import one_line
from fitrules.authoring.maintenance.storage import column_types
from fitrules.authoring.maintenance.stored_table import StoredTable
from fitrules.authoring.maintenance.table_export import export_table, joined
from fitrules.base.language import Message
from fitrules.present.document import Document, Paragraph, Table
from fitrules.present.parts.frames import Sheets

_ROWS_OF_A_SAVED_TABLE = 10


def summary(found: StoredTable, saved_to: Path | None = None) -> Document:
    types, rows = column_types(found.spec), found.rows
    shown = rows[:_ROWS_OF_A_SAVED_TABLE] if saved_to else rows
    align = "".join("n" if kind == "number" else "t" for kind in types.values())
    table = Table(list(types), [[_text(row.get(name, "")) for name in types] for row in shown], align)
    saved = Message("done.rows-written", count=len(rows), file=saved_to) if saved_to else ""
    return Document([table, Paragraph(saved)])


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else joined(cell) or "" if isinstance(cell, list) else one_line(cell)


def sheets(found: StoredTable, lang: str) -> Sheets:
    return {found.table: export_table(found.ruleset, found.table)}
