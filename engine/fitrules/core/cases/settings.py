"""Values set from outside a case: one for all variants, or one for each."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.base.text import plain_number
from fitrules.base.unit_reading import stated_conversion
from fitrules.core.arrays import either, settle
from fitrules.core.cases.address import (
    Address,
    CellAddress,
    address_error,
    locate,
    parse_address,
    parse_setting,
)
from fitrules.core.cases.bound import BoundCase, Layer, Override
from fitrules.core.cases.changes import amount_field, split_change
from fitrules.core.cases.columns import is_blank
from fitrules.core.cases.conversion import convert_column, converter
from fitrules.core.formula.types import NUMBER, WHOLE_CASE, Space
from fitrules.core.rules.fields import Field
from fitrules.core.rules.plan import Plan

_AMOUNT = re.compile(r"([-+\u2212]?[\d.]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,+-].*)")

OVER_ALL_INPUTS = 100
"""The rank of a setting for a rule: it beats the inputs that would compute it, at every level."""


def field_at(plan: Plan, text: str) -> Field:
    """The type, range and unit of what an address names; an error if that cannot be set."""
    address, sign = split_change(text)
    if sign:
        if (field := field_at(plan, address)).type != NUMBER:
            raise address_error(text, Message("address.change-not-number"))
        return amount_field(field, sign)
    target = parse_address(plan, text)
    if isinstance(target, CellAddress):
        table = plan.tables[target.table]
        about = table.spec["columns"][target.column]
        if table.column_types[target.column] != NUMBER:
            raise address_error(text, Message("address.cell-not-number"))
        return Field(NUMBER, (), WHOLE_CASE, about, unit=about.get("unit", ""))
    if target.item.section == "parameters":
        return Field(NUMBER, (), WHOLE_CASE, target.item.spec, unit=target.item.unit)
    if target.item.field is None:
        raise address_error(
            text, Message("address.calculated", name=named(target.item.name, target.item.spec))
        )
    return target.item.field


def apply_settings(
    plan: Plan, case: BoundCase, fixed: Mapping[str, Any], varied: Mapping[str, Any]
) -> BoundCase:
    if not fixed and not varied:
        return case
    varied = {text: _as_column(text, values) for text, values in varied.items()}
    counts = {len(values) for values in varied.values()} or {1}
    if len(counts) > 1 or 0 in counts:
        raise InputError(Notice("uneven-variants"))
    case = replace(
        case,
        layers={key: list(stack) for key, stack in case.layers.items()},
        parameters=dict(case.parameters),
        cells={column: list(overrides) for column, overrides in case.cells.items()},
        variants=range(counts.pop()),
        varied=varied,
        changes=(changes := dict[str, Any]()),
        notices=list(case.notices),
    )
    faults: list[Notice] = []
    taken: dict[object, str] = {}
    for text, values in [*((text, [value]) for text, value in fixed.items()), *varied.items()]:
        try:
            is_change = _is_change(plan, case, text)
            field = field_at(plan, text if is_change else split_change(text)[0])
            if text not in varied and field.type == NUMBER:
                values = [_in_unit(text, values[0], field, case.notices)]
            data = _convert(text, values, field, converter(field, plan, case.tables))
            if is_change:
                changes[text] = data
                continue
            target = _apply(plan, case, text, data)
            if text in varied and taken.setdefault(target, text) != text:
                raise address_error(text, Message("address.same-value", other=taken[target]))
        except InputError as error:
            faults += error.problems
    if faults:
        raise InputError([*case.faults, *faults])
    return case


def _is_change(plan: Plan, case: BoundCase, text: str) -> bool:
    """In `power@DC+`, the sign may be part of the row's name."""
    if not split_change(text)[1]:
        return False
    names = case.tables[plan.entities.axis].names if plan.entities.axis else None
    return not (names and "@" in text and text.partition("@")[2].strip() in names.words)


def _in_unit(text: str, value: Any, field: Field, notices: list[Notice]) -> Any:
    """A value that may state its unit, as a cell may: `70%`, `1.5 kV`."""
    spelled = unicodedata.normalize("NFKC", value).strip() if isinstance(value, str) else ""
    number = plain_number(spelled) if isinstance(value, str) else value
    if number is None and (found := _AMOUNT.fullmatch(spelled)):
        number, change = plain_number(found[1]), stated_conversion(found[2], field.unit)
        if number is None or change is None:
            return value
        if change.changes:
            wanted = field.unit or Message("reading.plain-number")
            notices.append(Notice("converted-unit", where=text, unit=found[2], wanted=wanted))
        return float(change(number))
    # A failure probability of 0.1 % is no slip, so only what may well be 100 % is doubted.
    if field.unit == "%" and field.limits.get("max") == 100 and isinstance(number, float) and 0 < number < 1:
        notices.append(Notice("looks-like-fraction.set", where=text, value=number))
    return value


def _as_column(text: str, values: Any) -> Any:
    if (
        isinstance(values, str | Mapping | Set)
        or not hasattr(values, "__len__")
        or getattr(values, "ndim", 1) != 1
    ):
        raise address_error(text, Message("address.not-a-list"))
    return values.copy() if isinstance(values, np.ndarray) else list(values)


def _convert(text: str, values: Any, field: Field, convert: Callable[[Any], Any]) -> Any:
    converted = convert_column(values, field, convert)
    if (bad := either(converted.absent, converted.faulty)) is not False:
        first = int(np.argmax(bad))
        message = (
            Message("bad-value.blank-setting") if is_blank(values[first]) else converted.complaint(first)
        )
        raise InputError(Notice("bad-value", message, text))
    return converted.data.reshape(-1, 1, 1) if np.ndim(converted.data) else converted.data


def _apply(plan: Plan, case: BoundCase, text: str, data: Any) -> object:
    """Put a setting into the case, and return something that identifies its target."""
    target = parse_setting(plan, text)
    if isinstance(target, CellAddress):
        case.cells.setdefault((target.table, target.column), []).append(Override(text, data, target.code))
        return target
    if sign := split_change(text)[1]:
        target = replace(target, axis_row=f"{target.axis_row}{sign}")
    point, item = locate(case, target), target.item
    space = item.field.space if item.field else WHOLE_CASE
    too_narrow = plan.entities.axis if point.axis is not None and not space.by_axis else None
    if point.entity and not (space.rows and plan.entities.covers(point.entity, space.rows)):
        too_narrow = point.entity
    if too_narrow:
        name, table = named(item.name, item.spec), case.tables[too_narrow].title
        raise address_error(text, Message("address.not-by-row", name=name, table=table))
    if item.section == "parameters":
        case.parameters[item.key] = Override(text, data)
        return item.key
    absent = False
    if point.entity:
        absent = settle(np.arange(case.tables[point.entity].count).reshape(1, 1, -1) != point.row)
    layer = Layer(_rank(plan, target, point.entity), point.entity, data, absent, False, point.axis, text)
    stack = case.layers.setdefault(item.key, [])
    stack.append(layer)
    stack.sort(key=lambda layer: _reach(plan, layer))
    return item.key, point


def _rank(plan: Plan, target: Address, rows: str | None) -> int:
    if target.item.section == "rules":
        return OVER_ALL_INPUTS
    home = plan.entities.space(target.item.entity)
    return plan.entities.rank(
        Space(rows or home.rows, target.axis_row is not None or (home.by_axis and not rows))
    )


def _reach(plan: Plan, layer: Layer) -> int:
    """Orders settings after the case's own layers, and the narrower setting after the wider."""
    return plan.entities.rank(Space(layer.rows, layer.axis_row is not None)) if layer.setting else -1
