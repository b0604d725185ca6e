"""What a result rests on: its ruleset, warnings, validity, defaults, caps and readings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.figures import percent
from fitrules.base.language import Joined, Message
from fitrules.core.results.basis import Assumption, Identity, Validity
from fitrules.core.rules.plan import Plan
from fitrules.present.document import Block, Named, Notes, Paragraph, Row, Section, Table, run
from fitrules.present.parts.cells import LISTED_ROWS, value_cell
from fitrules.present.phrases import clause, of, phrases_of, some, span, typed, with_unit


def ruleset_line(ruleset: Identity) -> Paragraph:
    state = Message("view.draft-loud") if ruleset.draft else Message("view.sealed")
    line = Message("view.ruleset-line", ruleset=str(ruleset), status=state)
    return Paragraph(run(line, "\n", ruleset.hash))


def closing(
    defaults: Sequence[Assumption], caps: Sequence[Assumption], notes: Sequence[str], owner: str = ""
) -> list[Block]:
    """What a screen says under its numbers."""
    tables = (replace(table, headers=()) for table in default_tables(None, defaults, caps, owner, 2))
    return [*tables, Notes(notes, of(owner, Message("view.notes")))]


def assumptions_section(warnings: Sequence[Notice], blocks: Iterable[Block]) -> Section:
    title = Message("view.warnings")
    first = notices_table(warnings, title) or Paragraph(Message("view.there-are-none"), title)
    return Section("assumptions", Message("view.warnings-and-assumptions"), [first, *blocks])


def assumed_by(plan: Plan, result: Any, owner: str = "") -> list[Table]:
    """For any result that has `validity`, `defaults`, `caps` and `readings`."""
    return [
        validity_table(plan, result.validity, owner),
        *default_tables(plan, result.defaults, result.caps, owner),
        readings_table(plan, phrases_of(result.readings), owner),
    ]


def notices_table(notices: Sequence[Notice], title: str) -> Table:
    rows = [[notice.where, notice.message, notice.source] for notice in notices[:LISTED_ROWS]]
    return Table(
        [Message("view.where"), Message("view.message"), Message("view.source")],
        rows,
        "ctt",
        title,
        first_rows_note(len(rows), len(notices)),
    )


def first_rows_note(listed: int, count: int) -> str:
    return Message("view.first-rows", listed=listed, count=count) if listed < count else ""


def valid_range(entry: Validity) -> str:
    return with_unit(entry.range_text().removesuffix(entry.unit).strip(), entry.unit)


def validity_table(plan: Plan, entries: Sequence[Validity], owner: str = "") -> Table:
    rows = [
        [
            Named(plan.items[entry.name].label(), plan.items[entry.name].name),
            valid_range(entry),
            span(entry.lowest, entry.highest, entry.unit),
            Message("view.part-of", part=entry.outside, count=entry.count),
            "" if entry.damage_share is None else percent(entry.damage_share),
            clause(entry.source),
        ]
        for entry in entries
    ]
    headers = [
        Message("view.variable"),
        Message("view.valid-for"),
        Message("view.in-this-case"),
        Message("view.values-outside"),
    ]
    headers += [Message("view.damage-from-outside"), Message("view.source")]
    return Table(headers, rows, "tnnnnt", of(owner, Message("view.validity-ranges")))


def assumed_row(plan: Plan | None, entry: Assumption, places: int) -> Row:
    """With the plan, a choice goes by its label and a cap quotes its expression. `places` rows are named."""
    value, capped = Named(typed(entry.value)), entry.capped if plan or entry.capped.isidentifier() else ""
    if plan and not entry.capped:
        value = value_cell(plan, plan.items[entry.name].type, entry.value)
    text = with_unit(value.text, entry.unit) or Message("view.varies")
    if not plan and isinstance(entry.value, str | list):
        text = entry._value_text
    if entry.capped:
        text = Joined((capped, Message("view.held-at", value=text)), "words")
    item = Named(entry.label, entry.name.rpartition(".")[2])
    return [item, Named(text, value.code), clause(entry.source), some(entry.where, places, entry.count)]


def default_tables(
    plan: Plan | None,
    defaults: Sequence[Assumption],
    caps: Sequence[Assumption],
    owner: str = "",
    places: int = 3,
) -> list[Table]:
    headers = [Message("view.item"), Message("view.value"), Message("view.source"), Message("view.where")]
    return [
        Table(
            headers,
            [assumed_row(plan, one, places) for one in entries[:LISTED_ROWS]],
            "tttc",
            of(owner, title),
            note,
        )
        for title, entries in (
            (Message("view.defaults-used"), defaults),
            (Message("view.caps-that-acted"), caps),
        )
        for note in [first_rows_note(LISTED_ROWS, len(entries))]
    ]


def readings_table(plan: Plan, readings: Mapping[str, str], owner: str = "") -> Table:
    specs = plan.document["readings"]
    rows = [[clause(specs[name].get("source", "")), text] for name, text in readings.items()]
    note = Message("view.how-ruleset-reads-source")
    return Table(
        [Message("view.clause"), Message("view.reading")],
        rows,
        "tt",
        of(owner, Message("view.readings-of-the-source")),
        note,
    )


def settings_table(settings: Iterable[tuple[str, str, str]], owner: str = "") -> Table:
    """Each setting is an address, a label and a value."""
    rows = [[Named(label, address), value] for address, label, value in settings]
    note = Message("view.these-replace-what-files")
    return Table(
        [Message("view.item"), Message("view.value")],
        rows,
        "tt",
        of(owner, Message("view.set-for-this-run")),
        note,
    )


def more_rows(count: int, listed: int) -> str:
    return Message("view.more-rows-saved", count=count - listed) if count > listed else ""
