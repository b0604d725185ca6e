"""A ruleset that was carried into format 2, and what is left to mend in it."""

from fitrules.authoring.maintenance.upgrade import Upgrade
from fitrules.base.errors import in_full
from fitrules.base.language import Message
from fitrules.base.serial import plain
from fitrules.present.document import Document, Paragraph, apart
from fitrules.present.parts.frames import Sheets, frame


def summary(draft: Upgrade) -> Document:
    folder, count = str(draft.folder), len(draft.faults)
    lines: list[str] = [Message("upgrade.written", ruleset=str(draft.ruleset), folder=folder)]
    if draft.rewritten:
        lines.append(Message("upgrade.rewritten", count=draft.rewritten))
    lines.append(
        Message("upgrade.faults", count=count, folder=folder)
        if count
        else Message("upgrade.sound", folder=folder)
    )
    return Document([Paragraph(apart(lines, "\n")), *(Paragraph(in_full(fault)) for fault in draft.faults)])


def sheets(draft: Upgrade, lang: str) -> Sheets:
    return {"faults": frame(plain(draft.faults, lang), ["code", "source", "where", "message"])}
