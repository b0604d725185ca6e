"""The report of one evaluated case, built from what its ruleset declares and nothing else."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fitrules.base.errors import InputError
from fitrules.base.figures import percent
from fitrules.base.language import worded
from fitrules.core.arrays import Point
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.results import columns
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.core.rules.plan import Item
from fitrules.present.charts.failure_rate import pareto_chart, running_total_chart
from fitrules.present.charts.figure import inline_svg
from fitrules.present.reports.assumptions import assumed_by, assumptions_section
from fitrules.present.reports.inputs import input_tables
from fitrules.present.reports.page import (
    IN_MEMORY,
    Block,
    Chart,
    Headline,
    Metric,
    Page,
    Row,
    Section,
    Source,
    Table,
    Tree,
)
from fitrules.present.reports.rows import (
    Column,
    Listing,
    damage_item,
    fitted_tables,
    full_name,
    listing_of,
    row_weights,
)
from fitrules.present.reports.tree import TreeBuilder
from fitrules.present.reports.values import label_cell, metric, shown, value_cell, with_power
from fitrules.present.reports.wording import Words

LISTED_SHARES = 12
_LARGEST_DRAWN_REST = 0.5
"""A longer bar for all the other shares would leave the named ones too short to see."""
_MOST_BARS_BY_ROW = 60
_MOST_SEPARATE_TREES = 50


def evaluation_page(result: Result, say: Words) -> Page:
    evaluation = evaluation_of(result)
    plan = evaluation.plan
    if evaluation.case.varied:
        raise InputError("a report shows one variant; use set in place of vary")
    if not evaluation.rows_kept:
        raise InputError("a report needs the rows, and of a table in pieces only the totals were kept")
    listings, leading, trees = listings_of(result, say), _leading_items(evaluation), TreeBuilder(say)
    return Page(
        kind=say("Assessment report"),
        title=worded(plan.document["title"], say.lang),
        subject=result.description,
        headlines=[Headline(_metrics(result, leading, listings, say))],
        notes=[worded(plan.document.get("description"), say.lang), *result.caveats(say.lang).values()],
        alerts=[
            notice.translations.get(say.lang, notice.message)
            for notice in result.warnings
            if notice.code == "rows-skipped"
        ],
        sections=[
            Section(
                "shares", say("Contributions"), [*_breakdowns(result, say), *_damage_by_row(result, say)]
            ),
            Section("results", say("Results by row"), [*_result_tables(evaluation, listings, leading, say)]),
            Section("inputs", say("Inputs"), input_tables(evaluation, listings, say)),
            assumptions_section(result.warnings, assumed_by(result, say), say),
            trees.section(*case_trees(result, trees, say)),
        ],
        rulesets=[Source(result.ruleset, plan)],
        files=files_of(result),
        warnings=result.warnings,
    )


def files_of(result: Result) -> dict[str, str]:
    tables = evaluation_of(result).case.tables.values()
    return result.files | (IN_MEMORY if any(t.listed and not t.origin.sha256 for t in tables) else {})


def listings_of(result: Result, say: Words) -> dict[str, Listing]:
    evaluation = evaluation_of(result)
    entities = evaluation.plan.entities.specs
    return {
        entity: listing_of(result, entity, say) for entity in entities if evaluation.case.tables[entity].count
    }


def _leading_items(evaluation: Evaluation) -> list[Item]:
    """The outputs of the whole case, after those of one operating point, which has no table of its own."""
    tables, entities = evaluation.case.tables, evaluation.plan.entities
    tops = [entity for entity in columns.result_entities(evaluation) if not entities.parent(entity)]

    def outputs(*homes: str | None) -> list[Item]:
        items = (item for home in homes for item in columns.output_items(evaluation, home))
        return [item for item in items if item.key in evaluation.outcome.pieces and not item.space.by_axis]

    implied = (entity for entity in tops if not tables[entity].listed)
    return outputs(*implied, None) or outputs(*(entity for entity in tops if tables[entity].size == 1))


def _metrics(
    result: Result, leading: Sequence[Item], listings: Mapping[str, Listing], say: Words
) -> list[Metric]:
    evaluation = evaluation_of(result)
    if not leading:
        return [
            metric(entity, listings[entity].title, evaluation.case.tables[entity].size, say("rows"), say)
            for entity in columns.result_entities(evaluation)
        ]
    values = (evaluation.decoded(item, *evaluation.arrays(item)).item(0) for item in leading)
    return [
        Metric(
            item.key,
            item.label(say.lang),
            value,
            with_power(text) if item.type == NUMBER else text,
            say.unit(item.unit),
        )
        for item, value in zip(leading, values, strict=True)
        if (text := value_cell(evaluation.plan, item.type, value, say).text)
    ]


def _breakdowns(result: Result, say: Words) -> Iterator[Block]:
    for found in breakdowns_of(result):
        places = [place for place in found.ranked() if found.values[place] or "terms" not in found.spec]
        if found.total and (len(places) > 1 or "terms" not in found.spec):
            names = [_share_name(found, place, say) for place in places[: LISTED_SHARES + 1]]
            title = worded(found.spec["label"], say.lang)
            yield _pareto(title, found.whole, names, found.values[places], say)


def _share_name(found: Breakdown, place: int, say: Words) -> str:
    if "terms" in found.spec:
        return found.share_label(place, say.lang)
    return full_name(found.evaluation.case, found.spec["over"], place)


def _pareto(title: str, whole: Item, names: Sequence[str], values: np.ndarray, say: Words) -> Block:
    """`values` are all the shares, largest first, and `names` are those of the first of them."""
    total, amounts, note = float(values.sum()), values.tolist(), ""
    if len(values) > LISTED_SHARES + 1:
        names = [*names[:LISTED_SHARES], say("The other {}", len(values) - LISTED_SHARES)]
        amounts = [*amounts[:LISTED_SHARES], float(values[LISTED_SHARES:].sum())]
        note = say("The {} largest of {} are shown, and the others as one sum.", LISTED_SHARES, len(values))
    rows: list[Row] = [
        [name, shown(amount, say), percent(amount / total)]
        for name, amount in zip(names, amounts, strict=True)
    ]
    footer = [say("Total"), shown(total, say), ""] if len(rows) > 1 else []
    headers = [say("Name"), say.unit(whole.unit) or say("Value"), say("Share")]
    # A running total means nothing where some shares take away from the whole.
    if len(amounts) == 1 or values.min() < 0 or not np.isfinite(total):
        return Table(headers, rows, "tnn", title, note, footer)
    shares = [amount / total for amount in amounts]
    if note and shares[-1] > _LARGEST_DRAWN_REST:
        chart = pareto_chart(names[:-1], shares[:-1], lang=say.lang)
    else:
        chart = pareto_chart(names, shares, last_is_rest=bool(note), lang=say.lang)
    return Chart(inline_svg(chart), title, title, note, Table(headers, rows, "tnn", footer=footer))


def _damage_by_row(result: Result, say: Words) -> Iterator[Block]:
    """For a ruleset that declares no breakdown of its damage: by row, or as it builds up over many."""
    item, case = damage_item(result), evaluation_of(result).case
    if item is None or item.entity is None or case.tables[item.entity].count < 2:
        return
    weights = row_weights(result, item.entity)
    if weights is None or any(found.spec.get("over") == item.entity for found in breakdowns_of(result)):
        return
    values, title = np.nan_to_num(weights[1]), item.label(say.lang)
    if not values.sum():
        return
    if len(values) > _MOST_BARS_BY_ROW:
        in_order = values[np.argsort(case.tables[item.entity].position_array())]
        rows = worded(case.entities.specs[item.entity]["label"], say.lang)
        title = say("How the damage builds up")
        yield Chart(inline_svg(running_total_chart(in_order, rows, lang=say.lang)), title, title)
        return
    order = [row for row in np.argsort(-values, kind="stable").tolist() if not np.isnan(weights[1][row])]
    yield _pareto(title, item, [full_name(case, item.entity, row) for row in order], values[order], say)


def _result_tables(
    evaluation: Evaluation, listings: Mapping[str, Listing], leading: Sequence[Item], say: Words
) -> Iterator[Table]:
    plan = evaluation.plan
    for entity in columns.result_entities(evaluation):
        listing, found = listings[entity], []
        positions = evaluation.case.tables[entity].position_array()[listing.rows]
        for name, array in columns.value_columns(evaluation, entity).items():
            item = plan.items[f"{entity}.{name.partition('@')[0]}"]
            if item not in leading:
                cells = [value_cell(plan, item.type, value, say) for value in array[0, positions].tolist()]
                found.append(
                    Column(label_cell(item, say, name.removeprefix(item.name)), cells, item.type == NUMBER)
                )
        yield from fitted_tables(listing.names, found, listing.title, listing.note, say)


def case_trees(result: Result, trees: TreeBuilder, say: Words) -> list[Tree]:
    """The headline's trees. A sum in them names only its largest terms, so the other rows follow."""
    evaluation = evaluation_of(result)
    leading, listings = _leading_items(evaluation), listings_of(result, say)
    # An output that rests on another comes after it, and so only refers to it.
    ordered = [item for item in evaluation.plan.items.values() if item in leading]
    roots = []
    for item in ordered:
        uses = [evaluation.plan.items[key] for key in item.uses]
        is_one_step = all(used.section == "parameters" or trees.has_shown(used.key) for used in uses)
        roots.append(trees.add(result.explain(item.key, depth=1 if is_one_step else None, lang=say.lang)))
    others, pending = [], [*_unexplained(result, listings, trees)]
    for address in pending[:_MOST_SEPARATE_TREES]:
        if trees.has_room:
            others.append(trees.add(result.explain(address, lang=say.lang)))
    note = say("For a value that is not here, use fitrules explain.")
    return [Tree(roots), Tree(others, say("Further rows") if roots else "", note, open_levels=0)]


def _unexplained(result: Result, listings: Mapping[str, Listing], trees: TreeBuilder) -> Iterator[str]:
    """For each listed row that no tree has reached, the address of the value that stands for it."""
    evaluation = evaluation_of(result)
    case, entities, outcome = evaluation.case, evaluation.plan.entities, evaluation.outcome
    for entity in columns.result_entities(evaluation):
        items = [item for item in columns.output_items(evaluation, entity) if item.space == Space(entity)]
        if entities.parent(entity) or not items or not case.tables[entity].listed:
            continue
        weights = row_weights(result, entity)
        item = weights[0] if weights else items[-1]
        positions, blank = case.tables[entity].position_array(), evaluation.arrays(item)[1][0, 0]
        for row in listings[entity].rows.tolist():
            point = Point(0, None, entity, row)
            is_skipped = entity == outcome.skipped_entity and positions[row] in outcome.skipped
            if not (is_skipped or blank[positions[row]] or trees.has_shown(case.address(point, item.name))):
                yield f"{entity}[#{positions[row] + 1}].{item.name}"
