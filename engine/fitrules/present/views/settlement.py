"""The conflicts of a rebased draft: those just settled, and those still open."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from fitrules.authoring.conflicts import Conflict
from fitrules.authoring.jsontext import one_line
from fitrules.authoring.maintenance.settling import Settlement
from fitrules.base.language import Message
from fitrules.present.document import Block, Code, Document, Paragraph, Row, Section, Table
from fitrules.present.parts.changes import value_text
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import of


def summary(found: Settlement) -> Document:
    key = "rebase.kept-base" if found.kept == "base" else "rebase.kept-overlay"
    kept = (Paragraph(Message(key, path=conflict.path)) for conflict in found.settled)
    done = Paragraph(Message("rebase.none-open", path=str(found.folder)))
    return Document(
        [
            Section("", "", [*kept, *([] if found.conflicts else [done])]),
            *conflict_blocks(found.folder, found.conflicts),
        ]
    )


def conflict_blocks(folder: Path, conflicts: Sequence[Conflict]) -> Iterator[Block]:
    for conflict in conflicts:
        title = of(Message("rebase.conflict", number=conflict.number), Code(conflict.path))
        yield Section("", title, [Paragraph(conflict.message), Table((), [*_versions(conflict)], "wp")])
    if conflicts:
        yield Paragraph(Message("rebase.settle-each", count=len(conflicts), path=str(folder)))


def _versions(conflict: Conflict) -> Iterator[Row]:
    """Only the fields in which the three differ."""
    sides = conflict.old_base, conflict.new_base, conflict.overlay
    names = Message("rebase.old-base"), Message("rebase.new-base"), Message("rebase.overlay")
    for name, side in zip(names, sides, strict=True):
        lines = [*_lines(side, sides)] if isinstance(side, dict) and "en" not in side else [value_text(side)]
        yield from (
            [name if not place else "", line] for place, line in enumerate(lines or [value_text(side)])
        )
    for reason in dict.fromkeys(entry.get("reason", "") for entry in conflict.changes):
        yield [Message("view.reason"), reason]


def _lines(side: dict[str, Any], sides: Sequence[Any]) -> Iterator[str]:
    others = [other for other in sides if isinstance(other, dict)]
    for field, part in side.items():
        if len(others) == 1 or any(other.get(field) != part for other in others):
            if isinstance(part, list) and all(isinstance(one, dict) for one in part):
                yield from (f"{field} {number}: {value_text(one)}" for number, one in enumerate(part, 1))
            else:
                yield of(field, value_text(part))


def sheets(found: Settlement, lang: str) -> Sheets:
    rows = (
        [one.number, one.path, one.cause, *map(one_line, (one.old_base, one.new_base, one.overlay))]
        for one in found.conflicts
    )
    return {"conflicts": frame(rows, ["number", "path", "cause", "old_base", "new_base", "overlay"])}
