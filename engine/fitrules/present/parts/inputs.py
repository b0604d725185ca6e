"""A case as the engine read it: after conversion to the ruleset's units, and before any default."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fitrules.analysis.studies.basis import quantity_at
from fitrules.base.language import Message, Translated
from fitrules.core.arrays import Mask
from fitrules.core.cases.bound import BoundCase, Layer
from fitrules.core.evaluation.display import decode
from fitrules.core.evaluation.outcome import evaluate_once
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.rules.plan import Item, Plan
from fitrules.present.document import Named, Row, Table
from fitrules.present.parts.assumptions import settings_table
from fitrules.present.parts.cells import TYPED_DIGITS, label_cell, value_cell
from fitrules.present.parts.rows import Listing, Strip, fitted_tables
from fitrules.present.phrases import headed, shown, with_unit

_MOST_ELEMENTS = 1_000_000


def input_tables(
    evaluation: Evaluation, listings: Mapping[str, Listing], *, by_axis: bool = True
) -> list[Table]:
    """Without `by_axis`, the values given for single rows of the axis are left out."""
    plan, case = evaluation.plan, evaluation.case
    need = _need(evaluation)
    common: list[Row] = [
        [header, *_cells(plan, case, item, layer, [0], need)]
        for item, layer, header in _given(evaluation, None)
    ]
    tables = [
        set_values(evaluation),
        Table([Message("view.item"), Message("view.value")], common, "tt", Message("view.the-whole-case")),
    ]
    for entity, listing in listings.items():
        found = [
            Strip(header, _cells(plan, case, item, layer, listing.rows, need), item.type == NUMBER)
            for item, layer, header in _given(evaluation, entity)
            if by_axis or layer.axis_row is None
        ]
        tables += fitted_tables(listing.names, found, listing.title, listing.note)
    return tables


def _need(evaluation: Evaluation) -> Mapping[str, Mask]:
    """Where each item was needed. Of a very large case, or one with skipped rows, only whether it was."""
    case, outcome = evaluation.case, evaluation.outcome
    size = max((table.count for table in case.tables.values()), default=1) * max(1, case.axis_count)
    if outcome.skipped or size > _MOST_ELEMENTS:
        return dict.fromkeys(outcome.needed, True)
    return evaluate_once(evaluation.plan, case, evaluation.job.outputs, keep_need=True).need


def _used(item: Item, layer: Layer, need: Mapping[str, Mask]) -> Any:
    """For each row of a layer, or for all of it, whether an output depends on its item there."""
    mask = np.asarray(need.get(item.key, False))
    if mask.ndim == 3 and layer.axis_row is not None and mask.shape[1] > 1:
        mask = mask[:, [layer.axis_row]]
    return (
        mask.any(axis=(0, 1))
        if mask.ndim == 3 and layer.rows and layer.rows == item.space.rows
        else mask.any()
    )


def set_values(evaluation: Evaluation, owner: str = "") -> Table:
    plan, case = evaluation.plan, evaluation.case
    settings = []
    for key, stack in case.layers.items():
        item = plan.items[key]
        for layer in filter(lambda layer: layer.setting and layer.setting not in case.changes, stack):
            value = value_cell(
                plan, item.type, decode(plan, case, item.type, np.ravel(layer.data)[0]), TYPED_DIGITS
            )
            settings.append((layer.setting, label_cell(item).text, value))
    numbers = [(label_cell(plan.items[key]).text, override) for key, override in case.parameters.items()]
    for (table, column), overrides in case.cells.items():
        about = plan.tables[table].spec["columns"][column]
        label = headed(Translated(about["label"]), about.get("unit", ""))
        numbers += [(label, override) for override in overrides]
    settings += [
        (one.address, label, Named(shown(float(np.ravel(one.data)[0]), TYPED_DIGITS)))
        for label, one in numbers
        if one.address not in case.changes
    ]
    for address, amount in case.changes.items():
        change = quantity_at(plan, address)
        text = with_unit(shown(float(np.ravel(amount)[0]), TYPED_DIGITS), change.unit)
        settings.append((address, change._label, Named(text)))
    return settings_table(settings, owner)


def _given(evaluation: Evaluation, entity: str | None) -> Iterator[tuple[Item, Layer, Named]]:
    """The columns of one table of the case, or with no entity its `inputs`, in the user's order."""
    plan, case = evaluation.plan, evaluation.case
    axis = plan.entities.axis
    for key, stack in case.layers.items():
        for layer in stack:
            is_of_axis = layer.axis_row is None and layer.rank == plan.entities.rank(Space(None, True))
            if not layer.setting and (axis if is_of_axis else layer.rows) == entity:
                suffix = (
                    f"@{case.row_name(axis, layer.axis_row)}" if axis and layer.axis_row is not None else ""
                )
                yield plan.items[key], layer, label_cell(plan.items[key], suffix)


def _cells(
    plan: Plan, case: BoundCase, item: Item, layer: Layer, rows: Any, need: Mapping[str, Mask]
) -> list[Named]:
    def picked(array: Any) -> Any:
        flat = np.ravel(array)
        return flat[rows] if flat.size > 1 else np.repeat(flat, len(rows))

    def cell(raw: Any, absent: bool, faulty: bool, used: bool) -> Named:
        if faulty or absent:
            return Named(Message("view.refused") if faulty else "")
        value = value_cell(plan, item.type, decode(plan, case, item.type, raw))
        return value if used else Named(Message("read.unused", value=value.text or value.code))

    arrays = (layer.data, layer.absent, layer.faulty, _used(item, layer, need))
    return [cell(*parts) for parts in zip(*map(picked, arrays), strict=True)]
