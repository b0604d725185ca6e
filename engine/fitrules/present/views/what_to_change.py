"""What to change."""

from collections.abc import Sequence

from fitrules.analysis.studies.levers import KELVINS, SHARE
from fitrules.analysis.studies.what_to_change import WhatToChange
from fitrules.base.language import Message
from fitrules.present.document import Block, Document, Headline, Named, Notes, Table
from fitrules.present.parts.assumptions import ruleset_line
from fitrules.present.parts.cells import metric
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.studies import DIGITS, basis_sheet, relative, study_report
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import headed, rounded


def summary(result: WhatToChange) -> Document:
    blocks = [_headline(result, DIGITS), *_blocks(result), *read_in_brief(result.tables_read)]
    return Document([*blocks, *map(ruleset_line, result.basis.rulesets)])


def _headline(result: WhatToChange, digits: int) -> Headline:
    output = result.output
    return Headline([metric("value", output._label, result.value, output.unit, digits)])


def _blocks(result: WhatToChange, *, in_full: bool = False) -> list[Block]:
    rows = [
        (
            Named(lever.input._label, lever.input.address.rpartition("].")[2]),
            lever.step,
            rounded(lever.value, DIGITS),
            relative(lever.ratio),
            Message("study.a-default") if lever.is_default else "",
        )
        for lever in result.levers
    ]
    output = headed(result.output._label, result.output.unit)
    headers = ["", Message("study.step"), output, Message("study.change"), ""]
    notes = [Message("study.steps-taken", kelvins=KELVINS, share=100 * SHARE)]
    if any(lever.is_default for lever in result.levers):
        notes.append(Message("study.defaults-first"))
    if idle := [one._label for one in result.without_gain]:
        notes.append(
            Message("study.no-gain", names=idle)
            if in_full
            else Message("study.no-gain-count", count=len(idle))
        )
    return [
        Table(headers, rows, "ttnnt", Message("study.largest-gain-first")),
        Notes(notes, Message("view.notes")),
    ]


def sheets(result: WhatToChange, lang: str) -> Sheets:
    return {"ranking": result.table()} | basis_sheet(result, [result.basis], lang)


def report(result: WhatToChange, command: Sequence[str]) -> Document:
    title = Message("study.what-to-change")
    return study_report(
        result, command, title, _blocks(result, in_full=True), {"": result.basis}, [_headline(result, 3)]
    )
