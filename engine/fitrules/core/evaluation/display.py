"""One element of a value, as Python data and as text."""

import math
from typing import Any

from fitrules.base.figures import figure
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
        return "unknown"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return "; ".join(value) or "none"
    return f"{figure(value)} {unit}".strip() if isinstance(value, float) else str(value)
