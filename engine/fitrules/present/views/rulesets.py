"""The rulesets that can be loaded by name."""

from fitrules.base.language import Joined, Message
from fitrules.base.serial import plain
from fitrules.core.rules.registry import RulesetEntry
from fitrules.present.document import Document, Paragraph, Table
from fitrules.present.parts.frames import Sheets, frame


def summary(entries: list[RulesetEntry], older: int = 0) -> Document:
    rows = [
        [
            one.ref,
            Joined(
                (
                    Message("view.sealed") if one.sealed else Message("view.draft"),
                    Message("view.abstract") if one.abstract else "",
                )
            ),
            one.title,
        ]
        for one in entries
    ]
    table = Table([Message("view.ruleset"), Message("view.status"), Message("view.title")], rows, "ttt")
    return Document([table, Paragraph(Message("view.older-versions", count=older))] if older else [table])


def sheets(entries: list[RulesetEntry], lang: str) -> Sheets:
    return {"rulesets": frame(plain([vars(entry) for entry in entries], lang))}
