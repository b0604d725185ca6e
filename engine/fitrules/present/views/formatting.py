"""The files of one ruleset, or of several, that were not in canonical form."""

from fitrules.authoring.maintenance.formatting import Formatting
from fitrules.base.language import Message
from fitrules.present.document import Document, Paragraph, apart
from fitrules.present.parts.frames import Sheets, frame


def _each(results: Formatting | list[Formatting]) -> list[Formatting]:
    return results if isinstance(results, list) else [results]


def summary(results: Formatting | list[Formatting]) -> Document:
    lines: list[str] = []
    for found in _each(results):
        key = "view.rewrote" if found.written else "view.would-rewrite"
        changed = [Message(key, file=str(found.folder / file)) for file in found.changed]
        lines += changed or [Message("view.canonical", folder=str(found.folder))]
    return Document([Paragraph(apart(lines, "\n"))])


def sheets(results: Formatting | list[Formatting], lang: str) -> Sheets:
    rows = [(str(found.folder), file, found.written) for found in _each(results) for file in found.changed]
    return {"changed": frame(rows, ["folder", "file", "written"])}
