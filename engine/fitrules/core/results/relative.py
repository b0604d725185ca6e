"""Applies relative changes, each to the value that the case would have without it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.arrays import cube, settle
from fitrules.core.cases.address import (
    Address,
    CellAddress,
    address_error,
    locate,
    parse_setting,
)
from fitrules.core.cases.bound import BoundCase, Layer, Override
from fitrules.core.cases.changes import OPERATIONS, split_change
from fitrules.core.cases.settings import OVER_ALL_INPUTS, field_at
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.layers import merge
from fitrules.core.evaluation.runner import Job, run
from fitrules.core.rules.fields import Field
from fitrules.core.rules.plan import Output, Plan

_MOST_ELEMENTS = 2**27


def apply_changes(job: Job, case: BoundCase) -> BoundCase:
    """Whatever a value rests on is changed before it is."""
    plan = job.plan
    targets = {text: parse_setting(plan, text) for text in case.changes}
    order = {key: place for place, key in enumerate(plan.items)}
    for text in sorted(
        targets, key=lambda t: order[a.item.key] if isinstance(a := targets[t], Address) else -1
    ):
        target = targets[text]
        if isinstance(target, CellAddress):
            column = Evaluator(plan, case).column(target.table, target.column)[0]
            changed = _changed(plan, case, text, column[:, :, [target.code]])
            case.cells.setdefault((target.table, target.column), []).append(
                Override(text, changed, target.code)
            )
        elif target.item.section == "parameters":
            before = case.parameters.get(target.item.key)
            value = before.data if before else np.float64(target.item.spec["value"])
            case.parameters[target.item.key] = Override(text, _changed(plan, case, text, value))
        else:
            layers = list(_layers(job, case, text, target))
            case.layers.setdefault(target.item.key, []).extend(layers)
    return case


def _changed(plan: Plan, case: BoundCase, text: str, value: Any) -> Any:
    address, sign = split_change(text)
    field: Field = field_at(plan, address)
    if np.size(value) * np.size(case.changes[text]) > _MOST_ELEMENTS:
        raise address_error(text, Message("address.change-too-large"))
    changed = field.snapped(OPERATIONS[sign](value, case.changes[text]))
    if (bad := field.outside(changed) | (field.whole & (changed % 1 > 0))).any():
        allowed = Message("change.whole", allowed=field.range_text()) if field.whole else field.range_text()
        raise InputError(Notice("bad-value.changed", where=text, value=changed[bad][0], allowed=allowed))
    return changed[()]


def _layers(job: Job, case: BoundCase, text: str, target: Address) -> Iterator[Layer]:
    """One for each level at which the case gives the value, so that none comes to beat a rival."""
    item, point = target.item, locate(case, target)
    assert item.field is not None
    rows = item.space.rows
    if item.field.space != item.space or (point.entity and not job.plan.entities.covers(point.entity, rows)):
        raise address_error(text, Message("address.change-level"))
    alone = replace(job, outputs=[Output(item.key, required=False)], skip_bad_rows=False)
    data, absent = run(alone, replace(case, row_faults=[])).assemble(item, case)
    if rows:
        positions = case.tables[rows].position_array()
        data, absent = data[:, :, positions], absent[:, :, positions]
    if point.entity:
        others = np.arange(case.tables[point.entity].count).reshape(1, 1, -1) != point.row
        absent = absent | case.lift(others, point.entity, rows)
    if point.axis is not None:
        absent = absent | (np.arange(case.axis_count).reshape(1, -1, 1) != point.axis)
    data = _changed(job.plan, case, text, _narrowed(np.where(absent, np.nan, data)))
    ranks = np.asarray(OVER_ALL_INPUTS)
    if item.section == "inputs":
        found, nowhere = merge(case, item.key, rows, lambda layer: np.float64(layer.rank))
        ranks = np.asarray(0) if nowhere is True else np.where(nowhere, 0, cube(found))
    for rank in np.unique(ranks).tolist():
        lacking = _narrowed(np.isnan(data) | (ranks != rank))
        by_row = rows if max(data.shape[2], lacking.shape[2]) > 1 or point.entity else None
        yield Layer(int(rank), by_row, data, settle(lacking), False, None, text)


def _narrowed(array: Any) -> Any:
    """With length 1 along each axis on which it does not vary."""
    for axis in range(3):
        first = array.take([0], axis) if array.size else array
        if np.array_equal(np.broadcast_to(first, array.shape), array, equal_nan=array.dtype != bool):
            array = first
    return array
