"""The result of a case, as the side of the page shows it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from nicegui import ui

from fitrules.base.errors import Notice
from fitrules.base.figures import percent
from fitrules.base.language import Message, Translated
from fitrules.core.formula.types import Space
from fitrules.core.results import columns
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.present.document import Metric
from fitrules.present.html import typeset, with_power
from fitrules.present.parts.case import leading_items
from fitrules.present.parts.cells import value_cell
from fitrules.present.parts.rows import full_name, row_weights
from fitrules.present.phrases import shown, unit_name
from fitrules.web.widgets.fields import Field
from fitrules.web.widgets.frame import Tab, clickable

DIGITS = 4
_LISTED_SHARES = 6


@dataclass(frozen=True)
class Share:
    label: str
    value: float
    share: float
    address: str = ""


@dataclass(frozen=True)
class CaseOutcome:
    result: Result
    warnings: Sequence[Notice]
    metrics: Sequence[Metric]
    shares: Sequence[tuple[str, Sequence[Share]]]
    by_row: Mapping[str, tuple[Field, Sequence[str]]]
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


def _by_row(result: Result, entity: str) -> tuple[Field, list[str]] | None:
    evaluation = evaluation_of(result)
    items = [item for item in columns.output_items(evaluation, entity) if item.space == Space(entity)]
    weights, values = row_weights(result, entity), columns.value_columns(evaluation, entity)
    item = weights[0] if weights and weights[0].name in values else items[-1] if items else None
    if item is None or item.name not in values:
        return None
    texts = [str(shown(value, DIGITS)) for value in values[item.name][0].tolist()]
    return Field(item.name, item.label(), unit="" if item.unit == "1" else item.unit), texts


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


def build_metrics(
    tab: Tab, metrics: Sequence[Metric], before: Sequence[Metric], explain: Callable[[str], Any]
) -> None:
    """`before` are those of the baseline."""
    earlier = {metric.name: metric for metric in before}
    with ui.element().classes("figures"):
        for metric in metrics:
            with clickable("figure", partial(explain, metric.name)) as card:
                card.props.update({"data-name": metric.name, "data-value": str(metric.value)})
                card.props["title"] = tab.say("web.click-for-calculation")
                ui.label(tab.word(metric.label)).classes("muted")
                with ui.element().classes("amount"):
                    text = typeset(metric.text, tab.lang)
                    ui.label(text if isinstance(metric.value, str) else with_power(text)).classes("digits")
                    ui.label(tab.word(metric.unit))
                if metric.note:
                    ui.label(tab.word(metric.note)).classes("muted")
                if old := earlier.get(metric.name):
                    ui.label(tab.word(_change(old, metric))).classes("change")


def _change(old: Metric, new: Metric) -> str:
    if old.value == new.value:
        return Message("web.as-baseline")
    if isinstance(old.value, float) and isinstance(new.value, float) and 0 < old.value < np.inf > new.value:
        change = f"{100 * (new.value / old.value - 1):+.1f} %"
        return Message("web.against-baseline", change=change, before=old.text)
    return Message("web.baseline-was", before=old.text)


def build_shares(tab: Tab, title: str, shares: Sequence[Share], explain: Callable[[str], Any]) -> None:
    largest = max(abs(share.share) for share in shares) or 1
    with ui.element().classes("shares"):
        ui.label(tab.word(title)).classes("subheading")
        for share in shares:
            line = (
                clickable("share", partial(explain, share.address))
                if share.address
                else ui.element().classes("share")
            )
            with line.style(f"--part: {100 * abs(share.share) / largest:.1f}%"):
                line.props["title"] = tab.word(share.label)
                ui.label(tab.word(share.label)).classes("ellipsis")
                ui.element().classes("track")
                ui.label(tab.word(shown(share.value, DIGITS if abs(share.value) >= 0.01 else 2)))
                ui.label(percent(share.share))
