"""What `eval` prints: the totals first, then what drives them and what was assumed."""

import textwrap
from collections.abc import Iterable

import numpy as np

from fitrules.base.figures import figure, percent
from fitrules.base.language import worded
from fitrules.base.wording import say
from fitrules.cli.screen import grid, sections
from fitrules.core.arrays import Point
from fitrules.core.evaluation.display import as_text
from fitrules.core.results import columns
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.records import Assumption, Identity
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Plan
from fitrules.present.assumed import assumed_value, assumed_where

LISTED = 15


def result_screen(result: Result, lang: str = "en") -> str:
    evaluation = evaluation_of(result)
    plan, entities = evaluation.plan, columns.result_entities(evaluation)
    # One operating point has no table of its own, so its outputs lead.
    lone = [e for e in entities if not evaluation.case.tables[e].listed and not plan.entities.parent(e)]
    items = [item for entity in (*lone, None) for item in columns.output_items(evaluation, entity)]
    headline = [
        [item.label(lang), as_text(result.value(item.key)), item.unit]
        for item in items
        if item.key in evaluation.outcome.pieces and not item.space.by_axis
    ]
    breakdowns = [found for found in breakdowns_of(result) if found.total]
    ranked = {found.spec.get("over") for found in breakdowns_of(result)}
    skipped = [notice.text(lang) for notice in result.warnings if notice.code == "rows-skipped"]
    return sections(
        "\n".join([grid(headline, "<>", indent=0), *skipped]),
        *(
            _shares(found, lang)
            for found in breakdowns
            if "terms" not in found.spec or np.count_nonzero(found.values) > 1
        ),
        *(
            _rows(evaluation, entity, lang)
            for entity in entities
            if entity not in ranked and entity not in lone
        ),
        *assumption_sections(plan, result.defaults, result.caps, lang),
        (say("Notes", lang), paragraphs(result.caveats(lang).values())),
        ruleset_line(result.ruleset, lang),
    )


def ruleset_line(ruleset: Identity, lang: str = "en") -> str:
    status = say("draft", lang).upper() if ruleset.draft else say("sealed", lang)
    return f"{say('Ruleset', lang)} {ruleset} ({status})\n{ruleset.hash}"


def examples_passed(count: int) -> str:
    return "1 example passes" if count == 1 else f"{count} examples pass"


def paragraphs(texts: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ") for text in texts
    )


def assumption_sections(
    plan: Plan, defaults: list[Assumption], caps: list[Assumption], lang: str = "en"
) -> list[tuple[str, str]]:
    def row(entry: Assumption) -> list[str]:
        item = plan.items[entry.name]
        return [
            f"{item.label(lang)} ({item.name})",
            assumed_value(entry, lang),
            entry.source,
            assumed_where(entry, lang),
        ]

    titled = (("Defaults used", defaults), ("Caps that acted", caps))
    return [(say(title, lang), grid([row(entry) for entry in entries])) for title, entries in titled]


def _shares(found: Breakdown, lang: str) -> tuple[str, str]:
    places = found.ranked()
    amounts = [(found.share_label(at, lang), found.values[at]) for at in places[:LISTED]]
    if "terms" in found.spec:
        amounts = [(label, value) for label, value in amounts if value]
    if rest := places[LISTED:]:
        amounts.append((say("{} more", lang, len(rest)), found.values[rest].sum()))
    rows = [
        [label, figure(value), found.whole.unit, percent(value / found.total)] for label, value in amounts
    ]
    return worded(found.spec["label"], lang), grid(rows, "<><>")


def _rows(evaluation: Evaluation, entity: str, lang: str) -> tuple[str, str]:
    case, plan = evaluation.case, evaluation.plan
    table, values = case.tables[entity], columns.value_columns(evaluation, entity)
    headers = [say("name", lang)]
    for name in values:
        item = plan.items[f"{entity}.{name.partition('@')[0]}"]
        headers.append(
            item.label(lang) + name.removeprefix(item.name) + (f" ({item.unit})" if item.unit else "")
        )
    order, weight = np.arange(table.count), item_with_role(plan, "row_damage")
    if table.count > LISTED and weight and weight.entity == entity and weight.name in values:
        order = np.argsort(-values[weight.name][0][table.position_array()], kind="stable")
    rows = []
    for row in order[:LISTED].tolist():
        name = (
            case.row_name(entity, row) if table.parents is None else case.address(Point(0, None, entity, row))
        )
        cells = (column[0, table.positions[row]] for column in values.values())
        rows.append([name, *("" if cell is None or cell != cell else as_text(cell) for cell in cells)])
    text = grid(rows, "<" + ">" * len(values), headers=headers)
    more = f"\n  {say('{} more', lang, table.count - LISTED)}" if table.count > LISTED else ""
    return worded(plan.entities.specs[entity]["label"], lang), text + more
