"""The result of a case, as the side of the page shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Message, Translated
from fitrules.core.formula.types import Space
from fitrules.core.results import columns
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.present.document import Metric
from fitrules.present.parts.case import leading_items
from fitrules.present.parts.cells import value_cell
from fitrules.present.parts.rows import full_name, row_weights
from fitrules.present.phrases import shown, unit_name
from fitrules.web.widgets.fields import FormField
from fitrules.web.widgets.figures import DIGITS, Share

_LISTED_SHARES = 6


@dataclass(frozen=True)
class CaseOutcome:
    result: Result
    warnings: Sequence[Notice]
    metrics: Sequence[Metric]
    shares: Sequence[tuple[str, Sequence[Share]]]
    by_row: Mapping[str, tuple[FormField, Sequence[str]]]
    """By entity, the output that stands for a row, with its text for each."""


def outcome_of(result: Result) -> CaseOutcome:
    by_row = {entity: _by_row(result, entity) for entity in columns.result_entities(evaluation_of(result))}
    return CaseOutcome(
        result,
        result.warnings,
        metrics_of(result),
        [
            (Translated(one.spec["label"]), found)
            for one in breakdowns_of(result)
            if len(found := _shares(one)) > 1
        ],
        {entity: found for entity, found in by_row.items() if found},
    )


def metrics_of(result: Result) -> list[Metric]:
    evaluation = evaluation_of(result)
    values = (
        (item, evaluation.decoded(item, *evaluation.arrays(item)).item(0))
        for item in leading_items(evaluation)
    )
    return [
        Metric(item.key, item.label(), value, text, unit_name(item.unit))
        for item, value in values
        if (text := value_cell(evaluation.plan, item.type, value, DIGITS).text)
    ]


def _by_row(result: Result, entity: str) -> tuple[FormField, list[str]] | None:
    evaluation = evaluation_of(result)
    items = [item for item in columns.output_items(evaluation, entity) if item.space == Space(entity)]
    weights, values = row_weights(result, entity), columns.value_columns(evaluation, entity)
    item = weights[0] if weights and weights[0].name in values else items[-1] if items else None
    if item is None or item.name not in values:
        return None
    texts = [str(shown(value, DIGITS)) for value in values[item.name][0].tolist()]
    return FormField(item.name, item.label(), unit="" if item.unit == "1" else item.unit), texts


def _shares(found: Breakdown) -> list[Share]:
    places = [place for place in found.ranked() if found.values[place]] if found.total else []
    table = found.evaluation.case.tables.get(over := found.spec.get("over", ""))
    is_of_rows = table is not None and table.parents is None and found.whole.entity == over

    def share(label: str, value: float, address: str = "") -> Share:
        return Share(label, float(value), float(value) / found.total, address)

    listed = places if len(places) == _LISTED_SHARES + 1 else places[:_LISTED_SHARES]
    shares = [
        share(
            full_name(found.evaluation.case, over, at) if table else found.share_label(at),
            found.values[at],
            f"{over}[#{table.positions[at] + 1}].{found.whole.name}" if table and is_of_rows else "",
        )
        for at in listed
    ]
    rest = places[len(listed) :]
    return (
        [*shares, share(Message("view.the-other", count=len(rest)), np.sum(found.values[rest]))]
        if rest
        else shares
    )
