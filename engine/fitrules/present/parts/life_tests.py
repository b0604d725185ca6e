"""What the reports of test results share: estimates with their bounds, and the table that was read."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.base.language import Message
from fitrules.core.rules.plan import Item
from fitrules.present.document import Metric, Named, Table, run
from fitrules.present.parts.assumptions import first_rows_note
from fitrules.present.parts.cells import LISTED_ROWS, label_cell, metric
from fitrules.present.parts.rows import Strip, fitted_tables
from fitrules.present.phrases import headed, number, of, shown

DIGITS = 5
GROUPS_IN_HEADLINE = 4
GROUPS_IN_DETAIL = 20


def group_title(group: Any) -> str:
    counts = run(
        Message("view.count-failed", count=group.failures),
        Message("life.count-between", count=group.between_readouts) if group.between_readouts else "",
        Message("view.count-running", count=group.running),
    )
    return of(group.name, counts)


def method_notes(result: Any) -> list[str]:
    """What the table did not say, and how the bounds were found."""
    methods = dict.fromkeys(group.bounds_method for group in result.groups)
    return [*result.assumed, Message("life.bounds-by", methods=list(methods), confidence=result.confidence)]


def groups_note(shown_groups: int, groups: Sequence[object]) -> str:
    is_cut = len(groups) > shown_groups
    return Message("view.first-groups", listed=shown_groups, count=len(groups)) if is_cut else ""


def estimate_cells(estimate: Estimate) -> list[str]:
    return [
        Message("view.none") if value is None else number(value, DIGITS)
        for value in (estimate.value, estimate.lower, estimate.upper)
    ]


def estimate_headers(confidence: float) -> list[str]:
    return [
        Message("view.estimate-lower"),
        Message("view.bound-from", confidence=confidence),
        Message("view.to"),
    ]


def estimate_metric(name: str, label: str, estimate: Estimate, unit: str, confidence: float) -> Metric:
    _, lower, upper = estimate_cells(estimate)
    bounds = run(of(Message("view.bounds", confidence=confidence), lower), "\u00a0…\u00a0", upper)
    return metric(name, label, estimate.value, unit, DIGITS, bounds)


def data_tables(data: pd.DataFrame, unit: str, items: Mapping[str, Item]) -> list[Table]:
    """Rows of test results, under their numbers in the file. `items` names the columns of conditions."""
    headers = {name: label_cell(item) for name, item in items.items()} | {
        "life": Named(headed(Message("view.observed-life"), unit)),
        "last_good": Named(headed(Message("life.last-good"), unit)),
        "failed": Named(Message("view.failed")),
        "count": Named(Message("view.units")),
        "excluded": Named(Message("view.left-out-line")),
    }
    listed = data.head(LISTED_ROWS)
    found = [
        Strip(
            headers.get(name, Named(name)),
            [Named(shown(value, 12)) for value in listed[name].tolist()],
            listed[name].dtype.kind in "fiu",
        )
        for name in listed.columns.drop("row")
    ]
    note = first_rows_note(len(listed), len(data))
    return fitted_tables(
        [str(row) for row in listed["row"]], found, Message("view.test-results"), note, Message("view.row")
    )
