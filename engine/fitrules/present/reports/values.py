"""Numbers, choices and labels as they stand in a report's tables."""

import math
import re
from typing import Any

from rich.cells import cell_len

from fitrules.base.figures import figure, superscript
from fitrules.base.text import fold
from fitrules.core.formula.types import Type
from fitrules.core.rules.plan import Item, Plan
from fitrules.present.reports.page import Cell, Metric
from fitrules.present.reports.wording import Words

LISTED_ROWS = 500
"""No table of a report has more rows than this."""
LISTED_OF_MANY = 50
"""Of a longer table whose rows can be ranked, this many are listed."""
TYPED_DIGITS = 15
"""A value that was set is in no file, so the report keeps all of it."""
_LONGEST_CHOICE_LABELS = {"choice": 60, "list": 300}
_LONG_WHOLE_PART = re.compile(r"(?<![0-9.])[0-9]{5,}")
_EXPONENT = re.compile(r"(?<=[0-9])e([-+][0-9]+)")
_THIN_SPACE = "\u202f"


def shown(value: Any, say: Words, digits: int = 7) -> str:
    """Any plain value; nothing where there is none."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    if isinstance(value, list):
        return "; ".join(map(str, value)) or say("none")
    if not isinstance(value, int | float):
        return str(value)
    if math.isinf(value):
        return "-" * (value < 0) + say("infinite")
    # 226223 to four digits is 226200, which is easier to read than 2.262e+05.
    text = figure(float(f"{value:.{digits}g}") if digits < 7 else value, max(digits, 7))
    return _LONG_WHOLE_PART.sub(lambda whole: f"{int(whole[0]):,}".replace(",", _THIN_SPACE), text)


def with_unit(text: str, unit: str, say: Words) -> str:
    return f"{text} {say.unit(unit)}".strip() if text else ""


def headed(label: str, unit: str, say: Words) -> str:
    return f"{label} ({say.unit(unit)})" if unit else label


def span(low: float, high: float, unit: str, say: Words) -> str:
    return with_unit(" … ".join(dict.fromkeys([shown(low, say, 5), shown(high, say, 5)])), unit, say)


def label_cell(item: Item, say: Words, suffix: str = "") -> Cell:
    """The label with its unit, and the name by which a case gives it."""
    return Cell(
        headed(item.label(say.lang), item.unit, say) + suffix.replace("@", " @ ", 1), item.name + suffix
    )


def value_cell(plan: Plan, of_type: Type, value: Any, say: Words, digits: int = 7) -> Cell:
    """A choice goes by its label, if that is short, and by its key."""
    if of_type.kind not in ("choice", "list") or not value:
        return Cell(shown(value, say, digits))
    table, keys = plan.tables[of_type.domain], value if isinstance(value, list) else [value]
    labels = []
    for key in keys:
        code = table.code(key)
        row = {} if code is None else table.rows[code]
        labels.append(row.get(f"label_{say.lang}") or row.get("label_en") or key)
    if sum(map(cell_len, labels)) > _LONGEST_CHOICE_LABELS[of_type.kind]:
        labels = keys
    is_reworded = len(keys) == 1 and fold(labels[0]) != fold(keys[0])
    return Cell(say("; ").join(labels), keys[0] if is_reworded else "")


def metric(
    name: str, label: str, value: Any, unit: str, say: Words, digits: int = 7, note: str = ""
) -> Metric:
    return Metric(name, label, value, with_power(shown(value, say, digits)), say.unit(unit), note)


def with_power(number: str) -> str:
    """7.661e-07 as 7.661×10⁻⁷."""
    return _EXPONENT.sub(lambda found: "×10" + superscript(int(found[1])), number)
