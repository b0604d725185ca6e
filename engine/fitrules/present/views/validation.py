"""Whether a ruleset is sound."""

from collections.abc import Iterable, Sequence

from fitrules.authoring.validation import Validation
from fitrules.base.errors import Notice, in_full
from fitrules.base.language import Joined, Message
from fitrules.base.serial import plain
from fitrules.present.document import Document, Paragraph, apart
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import of, status

_KINDS = {"withdrawn": Message("view.withdrawn"), "restated": Message("view.restated")}


def summary(found: Validation, ref: str = "") -> Document:
    """`ref` names a ruleset that did not load."""
    lines = [of(Message("view.fault"), in_full(fault)) for fault in found.faults]
    lines += example_lines(found.withdrawn + found.restated)
    ruleset = found.ruleset
    if ruleset and found.ok:
        verdict = Message("view.is-valid", ruleset=str(ruleset), status=status(ruleset))
    else:
        verdict = Message("view.has-faults", ruleset=str(ruleset or ref), count=len(found.faults))
    lines.append(Joined((verdict, examples_passed(found.passed) if ruleset else ""), "clauses"))
    return Document([Paragraph(apart([*lines, ruleset.hash if ruleset and found.ok else ""], "\n"))])


def example_lines(notices: Iterable[Notice]) -> list[str]:
    return [Joined((_KINDS[notice.code], notice.where, notice.message), "places") for notice in notices]


def examples_passed(names: Sequence[str]) -> str:
    return Message("view.examples-pass", count=len(names))


def sheets(found: Validation, lang: str) -> Sheets:
    return {"faults": frame(plain(found.faults, lang), ["code", "source", "where", "message"])}
