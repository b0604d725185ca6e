"""The tables that say what a result rests on: warnings, validity, defaults, caps and readings."""

from collections.abc import Mapping, Sequence

from fitrules.base.errors import Notice
from fitrules.base.figures import percent
from fitrules.core.formula.types import NUMBER
from fitrules.core.results.records import Assumption, Validity
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.plan import Plan
from fitrules.present.assumed import assumed_where
from fitrules.present.reports.page import Block, Cell, Row, Section, Table, Text
from fitrules.present.reports.values import LISTED_ROWS, span, value_cell, with_unit
from fitrules.present.reports.wording import Words


def assumptions_section(warnings: Sequence[Notice], blocks: Sequence[Block], say: Words) -> Section:
    title = say("Warnings")
    first = notices_table(warnings, title, say) if warnings else Text(say("There are none."), title)
    return Section("assumptions", say("Warnings and assumptions"), [first, *blocks])


def assumed_by(result: Result, say: Words) -> list[Table]:
    plan = evaluation_of(result).plan
    return [
        notices_table(result.errors, say("Rows left out"), say),
        validity_table(plan, result.validity, say),
        *default_tables(plan, result.defaults, result.caps, say),
        readings_table(plan, result.readings(say.lang), say),
    ]


def notices_table(notices: Sequence[Notice], title: str, say: Words) -> Table:
    rows: list[Row] = [
        [notice.where, notice.translations.get(say.lang, notice.message), notice.source]
        for notice in notices[:LISTED_ROWS]
    ]
    headers = [say("Where"), say("Message"), say("Source")]
    return Table(headers, rows, "ctt", title, first_rows_note(len(rows), len(notices), say))


def first_rows_note(listed: int, count: int, say: Words) -> str:
    return say("The first {} of {} rows are listed.", listed, count) if listed < count else ""


def validity_table(plan: Plan, entries: Sequence[Validity], say: Words, prefix: str = "") -> Table:
    rows: list[Row] = []
    for entry in entries:
        item = plan.items[entry.name]
        rows.append(
            [
                Cell(item.label(say.lang), item.name),
                with_unit(entry.range_text().removesuffix(entry.unit).strip(), entry.unit, say),
                span(entry.lowest, entry.highest, entry.unit, say),
                say("{} of {}", entry.outside, entry.count),
                "" if entry.damage_share is None else percent(entry.damage_share),
                say.clause(entry.source),
            ]
        )
    headers = [
        say("Variable"),
        say("Valid for"),
        say("In this case"),
        say("Values outside"),
        say("Damage from outside"),
        say("Source"),
    ]
    return Table(headers, rows, "tnnnnt", prefix + say("Validity ranges"))


def default_tables(
    plan: Plan, defaults: Sequence[Assumption], caps: Sequence[Assumption], say: Words, prefix: str = ""
) -> list[Table]:
    def row(entry: Assumption) -> Row:
        item = plan.items[entry.name]
        value = value_cell(plan, NUMBER if entry.capped else item.type, entry.value, say)
        text = say("varies") if entry.value is None else with_unit(value.text, entry.unit, say)
        return [
            Cell(item.label(say.lang), item.name),
            Cell(say("{} held at {}", entry.capped, text) if entry.capped else text, value.code),
            say.clause(entry.source),
            assumed_where(entry, say.lang, 3),
        ]

    headers = [say("Item"), say("Value"), say("Source"), say("Where")]
    return [
        Table(headers, [*map(row, entries[:LISTED_ROWS])], "tttc", prefix + title, note)
        for title, entries in ((say("Defaults used"), defaults), (say("Caps that acted"), caps))
        for note in [first_rows_note(LISTED_ROWS, len(entries), say)]
    ]


def readings_table(plan: Plan, readings: Mapping[str, str], say: Words, prefix: str = "") -> Table:
    specs = plan.document["readings"]
    rows = [[say.clause(specs[name].get("source", "")), text] for name, text in readings.items()]
    note = say("How the ruleset reads its source where that is unclear, wrong or silent.")
    return Table([say("Clause"), say("Reading")], rows, "tt", prefix + say("Readings of the source"), note)


def settings_table(settings: Sequence[tuple[str, str, Cell]], say: Words, prefix: str = "") -> Table:
    """Each setting is an address, a label and a value."""
    return Table(
        [say("Item"), say("Value")],
        [[Cell(label, address), value] for address, label, value in settings],
        "tt",
        prefix + say("Set for this run"),
        say("These replace what the files and the ruleset say."),
    )
