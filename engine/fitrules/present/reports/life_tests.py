"""What the reports of test results share: estimates with their bounds, and the table that was read."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.core.rules.plan import Item
from fitrules.present.reports.assumptions import first_rows_note
from fitrules.present.reports.page import Cell, Metric, Table
from fitrules.present.reports.rows import Column, fitted_tables
from fitrules.present.reports.values import LISTED_ROWS, headed, label_cell, metric, shown, with_power
from fitrules.present.reports.wording import Words

DIGITS = 5
GROUPS_IN_HEADLINE = 4
GROUPS_IN_DETAIL = 20


def group_title(group: Any, say: Words) -> str:
    counts = say("{} of {} units failed", group.failures, group.units)
    return say("{}: ", group.name) + counts if group.name else counts


def groups_note(shown_groups: int, groups: Sequence[object], say: Words) -> str:
    is_cut = len(groups) > shown_groups
    return say("The first {} of {} groups are shown here.", shown_groups, len(groups)) if is_cut else ""


def estimate_cells(estimate: Estimate, say: Words) -> list[str]:
    values = (estimate.value, estimate.lower, estimate.upper)
    return [shown(value, say, DIGITS) or say("no bound") for value in values]


def estimate_headers(confidence: float, say: Words) -> list[str]:
    return [say("Estimate"), say("Lower bound ({:g} %)", confidence), say("Upper bound ({:g} %)", confidence)]


def estimate_metric(
    name: str, label: str, estimate: Estimate, unit: str, confidence: float, say: Words
) -> Metric:
    _, lower, upper = estimate_cells(estimate, say)
    bounds = say("{:g} % bounds: {}", confidence, with_power(f"{lower}\u00a0…\u00a0{upper}"))
    return metric(name, label, estimate.value, unit, say, DIGITS, bounds)


def data_tables(data: pd.DataFrame, unit: str, items: Mapping[str, Item], say: Words) -> list[Table]:
    """Rows of test results, under their numbers in the file. `items` names the columns of conditions."""
    headers = {name: label_cell(item, say) for name, item in items.items()} | {
        "life": Cell(headed(say("Observed life"), unit, say)),
        "failed": Cell(say("Failed")),
        "count": Cell(say("Units")),
        "excluded": Cell(say("Left out of the line")),
    }
    listed = data.head(LISTED_ROWS)
    found = [
        Column(
            headers.get(name, Cell(name)),
            [Cell(shown(value, say, 12)) for value in listed[name].tolist()],
            listed[name].dtype.kind in "fiu",
        )
        for name in listed.columns.drop("row")
    ]
    note = first_rows_note(len(listed), len(data), say)
    return fitted_tables(
        [str(row) for row in listed["row"]], found, say("Test results"), note, say, say("Row")
    )
