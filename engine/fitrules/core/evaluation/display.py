"""One element of a value, as Python data and as text."""

import math
from typing import Any

from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message
from fitrules.base.naming import choice_names
from fitrules.core.arrays import Point, Value
from fitrules.core.cases.bound import BoundCase
from fitrules.core.formula.types import Type
from fitrules.core.rules.plan import Plan


def decode(plan: Plan, case: BoundCase, of_type: Type, raw: Any) -> Any:
    """A float, a bool, a choice's key, a list of keys or a row's name."""
    match of_type.kind:
        case "number":
            return float(raw)
        case "boolean":
            return bool(raw)
        case "choice":
            return plan.tables[of_type.domain].keys[int(raw)]
        case "list":
            return plan.tables[of_type.domain].members(int(raw))
    return case.row_name(of_type.domain, int(raw))


def element(plan: Plan, case: BoundCase, of_type: Type, value: Value, point: Point) -> Any:
    """None where the value is missing."""
    return None if point.pick(value.missing) else decode(plan, case, of_type, point.pick(value.data))


def as_text(value: Any, unit: str = "") -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return Message("value.unknown")
    if isinstance(value, bool):
        return Message("value.true") if value else Message("value.false")
    if isinstance(value, list):
        return Joined(value, "clauses") or Message("value.none")
    if isinstance(value, float):
        return Joined((Message("value.infinite") if value == math.inf else figure(value), unit), "words")
    return str(value)


def choice_text(plan: Plan, of_type: Type, value: Any) -> str:
    """A choice, or a list of them, as the user's workbook shows it. Empty for any other value."""
    if of_type.kind not in ("choice", "list") or value is None:
        return ""
    table = plan.tables[of_type.domain]
    names = dict(zip(table.keys, choice_names(table, in_list=of_type.kind == "list"), strict=True))
    return names[value] if of_type.kind == "choice" else as_text([names[key] for key in value])
