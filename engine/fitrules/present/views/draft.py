"""A ruleset that was started."""

from fitrules.authoring.maintenance.drafts import Draft
from fitrules.base.language import Message
from fitrules.core.rules.folder import CHANGES
from fitrules.present.document import Document, Paragraph, run
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.views.settlement import conflict_blocks


def summary(draft: Draft) -> Document:
    name, folder = str(draft.ruleset), str(draft.folder)
    started = Message("view.draft-started", ruleset=name, folder=folder)
    advice = Message("view.draft-edit", folder=folder)
    if draft.base:
        started = Message("view.overlay-started", ruleset=name, base=draft.base, folder=folder)
        advice = Message("view.overlay-edit", file=str(draft.folder / CHANGES), folder=folder)
    if draft.conflicts:
        return Document([Paragraph(started), *conflict_blocks(draft.folder, draft.conflicts)])
    return Document([Paragraph(run(started, "\n", advice))])


def sheets(draft: Draft, lang: str) -> Sheets:
    return {"draft": frame([draft.ruleset.to_dict() | {"folder": str(draft.folder), "base": draft.base}])}
