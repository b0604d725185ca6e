"""What the import of a table changed."""

from fitrules.authoring.maintenance.table_import import TableImport
from fitrules.base.language import Message
from fitrules.present.document import Document, Paragraph, apart
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import some


def summary(found: TableImport) -> Document:
    edits = {
        "view.cells-changed": [f"{found.table}[{key}].{name}" for key, name in found.changed],
        "view.rows-added": [*found.added],
        "view.rows-removed": [*found.removed],
    }
    lines = [Message(key, count=len(names), names=some(names, 10)) for key, names in edits.items() if names]
    lines = lines or [Message("view.no-cell-changed", table=found.table)]
    lines += [Message("view.wrote", file=str(path)) for path in found.written_files]
    return Document([Paragraph(apart(lines, "\n"))])


def sheets(found: TableImport, lang: str) -> Sheets:
    rows = [("changed", key, name) for key, name in found.changed]
    rows += [("added", key, "") for key in found.added] + [("removed", key, "") for key in found.removed]
    return {"edits": frame(rows, ["action", "key", "column"])}
