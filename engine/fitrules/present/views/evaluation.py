"""One evaluated case, shown from what its ruleset declares and nothing else."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice, in_full
from fitrules.base.figures import percent
from fitrules.base.language import Message, Translated, worded
from fitrules.base.version import __version__
from fitrules.core.arrays import Point
from fitrules.core.formula.types import NUMBER
from fitrules.core.results import columns
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.core.rules.plan import Item
from fitrules.present.document import Document, Headline, Metric, Notes, Section, Table, run
from fitrules.present.parts.along_axis import axis_tables
from fitrules.present.parts.assumptions import assumed_row, assumptions_section, closing, ruleset_line
from fitrules.present.parts.case import case_assumptions, case_trees, files_of, leading_items, listings_of
from fitrules.present.parts.cells import label_cell, metric, value_cell
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.parts.inputs import input_tables
from fitrules.present.parts.report import report_of
from fitrules.present.parts.rows import Listing, Strip, fitted_tables, row_weights
from fitrules.present.parts.shares import breakdown_blocks, damage_by_row
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.parts.tree import TreeBuilder
from fitrules.present.phrases import caveats, headed, number, status, typed, unit_name

_LISTED = 15
_DIGITS = 3


def summary(result: Result) -> Document:
    """The totals first, then what drives them and what was assumed."""
    evaluation = evaluation_of(result)
    plan, entities = evaluation.plan, columns.result_entities(evaluation)
    lone = [e for e in entities if not evaluation.case.tables[e].listed and not plan.entities.parent(e)]
    leading = (item for item in leading_items(evaluation) if item.entity in (*lone, None))
    totals = [
        (item.label(), typed(result.value(item.key), Message("view.unknown")), unit_name(item.unit))
        for item in leading
    ]
    ranked = {found.spec.get("over") for found in breakdowns_of(result)}
    return Document(
        [
            Table((), totals, "tnt"),
            Notes(
                [in_full(notice) for notice in result.warnings if notice.code == "rows-skipped"],
                is_alert=True,
            ),
            *(
                _shares(found)
                for found in breakdowns_of(result)
                if found.total and ("terms" not in found.spec or np.count_nonzero(found.values) > 1)
            ),
            *(table for entity in entities if entity in ranked for table in axis_tables(evaluation, entity)),
            *(_rows(result, entity) for entity in entities if entity not in ranked and entity not in lone),
            *read_in_brief(result.tables_read),
            *closing(result.defaults, result.caps, caveats(result)),
            ruleset_line(result.ruleset),
        ]
    )


def _shares(found: Breakdown) -> Table:
    places = [place for place in found.ranked() if found.values[place] or "terms" not in found.spec]
    amounts = [(found.share_label(at), found.values[at]) for at in places[:_LISTED]]
    if rest := places[_LISTED:]:
        amounts.append((Message("view.more", count=len(rest)), found.values[rest].sum()))
    unit = unit_name(found.whole.unit)
    rows = [[label, number(value), unit, percent(value / found.total)] for label, value in amounts]
    return Table((), rows, "tntn", Translated(found.spec["label"]))


def _rows(result: Result, entity: str) -> Table:
    evaluation = evaluation_of(result)
    case, plan = evaluation.case, evaluation.plan
    table, values = case.tables[entity], columns.value_columns(evaluation, entity)
    headers: list[str] = [Message("view.name-lower")]
    for name in values:
        item = plan.items[f"{entity}.{name.partition('@')[0]}"]
        headers.append(headed(run(item.label(), name.removeprefix(item.name)), item.unit))
    order = np.arange(table.count)
    if table.count > _LISTED and (weights := row_weights(result, entity)):
        order = np.argsort(-weights[1], kind="stable")
    rows = [
        [
            case.row_name(entity, row)
            if table.parents is None
            else case.address(Point(0, None, entity, row)),
            *(typed(column.item(0, table.positions[row])) for column in values.values()),
        ]
        for row in order[:_LISTED].tolist()
    ]
    more = Message("view.more", count=table.count - _LISTED) if table.count > _LISTED else ""
    return Table(
        headers, rows, "t" + "n" * len(values), Translated(plan.entities.specs[entity]["label"]), more
    )


def report(result: Result, command: Sequence[str]) -> Document:
    evaluation = evaluation_of(result)
    plan = evaluation.plan
    if evaluation.case.varied:
        raise InputError(Notice("no-report.variants"))
    if not evaluation.rows_kept:
        raise InputError(Notice("no-report.totals-only"))
    listings, leading, trees = listings_of(result), leading_items(evaluation), TreeBuilder()
    return report_of(
        command,
        kind=Message("view.assessment-report"),
        title=Translated(plan.document["title"]),
        subject=result.description,
        about=result.about,
        headlines=[Headline(_metrics(result, leading, listings))],
        notes=[Translated(plan.document.get("description")), *caveats(result)],
        alerts=[notice.message for notice in result.warnings if notice.code == "rows-skipped"],
        sections=[
            Section(
                "shares", Message("view.contributions"), [*breakdown_blocks(result), *damage_by_row(result)]
            ),
            Section(
                "results", Message("view.results-by-row"), [*_result_tables(evaluation, listings, leading)]
            ),
            Section(
                "inputs",
                Message("view.inputs"),
                [*read_in_full(result.tables_read), *input_tables(evaluation, listings)],
            ),
            assumptions_section(result.warnings, case_assumptions(result)),
            trees.section(*case_trees(result, trees)),
        ],
        rulesets=[(result.ruleset, plan)],
        files=files_of(result),
        warnings=result.warnings,
    )


def _metrics(result: Result, leading: Sequence[Item], listings: Mapping[str, Listing]) -> list[Metric]:
    evaluation = evaluation_of(result)
    if not leading:
        return [
            metric(
                entity,
                listings[entity].title,
                evaluation.case.tables[entity].size,
                Message("view.rows-lower"),
            )
            for entity in columns.result_entities(evaluation)
        ]
    values = (evaluation.decoded(item, *evaluation.arrays(item)).item(0) for item in leading)
    return [
        Metric(item.key, item.label(), value, text, unit_name(item.unit))
        for item, value in zip(leading, values, strict=True)
        if (text := value_cell(evaluation.plan, item.type, value, _DIGITS).text)
    ]


def _result_tables(
    evaluation: Evaluation, listings: Mapping[str, Listing], leading: Sequence[Item]
) -> Iterator[Table]:
    plan = evaluation.plan
    for entity in columns.result_entities(evaluation):
        listing, found = listings[entity], []
        positions = evaluation.case.tables[entity].position_array()[listing.rows]
        for name, array in columns.value_columns(evaluation, entity).items():
            item = plan.items[f"{entity}.{name.partition('@')[0]}"]
            if item not in leading:
                cells = [value_cell(plan, item.type, value) for value in array[0, positions].tolist()]
                found.append(
                    Strip(label_cell(item, name.removeprefix(item.name)), cells, item.type == NUMBER)
                )
        yield from fitted_tables(listing.names, found, listing.title, listing.note)


def sheets(result: Result, lang: str) -> Sheets:
    """English headers are the items' names; Chinese, their labels."""
    evaluation = evaluation_of(result)
    plan, found = evaluation.plan, {}

    def add(title: str, rows: Iterable[Any], *headers: str) -> None:
        found[worded(title, lang)] = frame(rows, headers, lang)

    for entity in columns.result_entities(evaluation):
        table = result.table(entity)
        if lang != "en":
            table = table.set_axis(_headers(evaluation, entity, list(table.columns), lang), axis="columns")
        found[entity if lang == "en" else worded(plan.entities.specs[entity]["label"], lang)] = table
    name, item, value, unit = (
        Message("view.name-lower"),
        Message("view.item-lower"),
        Message("view.value-lower"),
        Message("view.unit-lower"),
    )
    outputs = (
        [key, plan.items[key].label(), amount, unit_name(plan.items[key].unit)]
        for key, amount in result.outputs.items()
    )
    add(Message("view.summary"), outputs, name, item, value, unit)
    for parts in breakdowns_of(result):
        if total := parts.total:
            shares = (
                [
                    parts.share_label(at),
                    parts.values[at],
                    unit_name(parts.whole.unit),
                    parts.values[at] / total,
                ]
                for at in parts.ranked()
            )
            add(Translated(parts.spec["label"]), shares, name, value, unit, Message("view.share-lower"))
    for title, entries in (
        (Message("view.defaults-used"), result.defaults),
        (Message("view.caps-that-acted"), result.caps),
    ):
        rows = ([one.name, one.label, *assumed_row(None, one, 10)[1:]] for one in entries)
        add(title, rows, name, item, value, Message("view.source-lower"), Message("view.where-lower"))
    notices = ([notice.where, notice.message, notice.source] for notice in result.warnings)
    add(
        Message("view.warnings"),
        notices,
        Message("view.where-lower"),
        Message("view.message-lower"),
        Message("view.source-lower"),
    )
    about = [
        [Message("view.ruleset"), headed(str(result.ruleset), status(result.ruleset))],
        [Message("view.hash-lower"), result.ruleset.hash],
        [Message("view.engine-lower"), __version__],
        *([file, f"sha256:{digest}"] for file, digest in result.files.items()),
        *([Message("view.notes"), text] for text in caveats(result)),
    ]
    add(Message("view.ruleset"), about, item, value)
    return found


def _headers(evaluation: Evaluation, entity: str, keys: list[str], lang: str) -> list[str]:
    from fitrules.io.entities import name_header

    items = {item.name: item for item in columns.output_items(evaluation, entity)}
    headers = []
    for key in keys:
        name, at, axis_row = key.partition("@")
        if item := items.get(name):
            unit = "" if item.unit == "1" else item.unit
            headers.append(worded(headed(item.label(), unit), lang) + at + axis_row)
        else:
            headers.append(
                worded(Message("view.error"), lang)
                if key == columns.ERROR
                else name_header(evaluation.plan, entity, key, lang)
            )
    return [
        header if headers.count(header) == 1 else f"{header} {key}"
        for header, key in zip(headers, keys, strict=True)
    ]
