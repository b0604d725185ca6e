"""What a cell's number format makes of its number: a percentage, an amount in a unit, a date."""

import operator
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import from_excel

from fitrules.base.language import Message
from fitrules.io.cells import Measured, Unreadable
from fitrules.io.units import is_unit

# Beside the usual ones, those that only East Asian editions of Excel define.
BUILT_IN = (
    BUILTIN_FORMATS
    | dict.fromkeys([*range(27, 32), 36, *range(50, 55), 57, 58], "yyyy-mm-dd")
    | dict.fromkeys([32, 33, 34, 35, 55, 56], "h:mm:ss")
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|General|([^\x00-\x7f])', re.I)
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]+\.?[0-9]*(?:e[+-]?[0-9]+)?)\]", re.I)
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@dataclass(frozen=True)
class _Section:
    shows: str = "number"
    unit: str = ""
    scale: float = 1.0
    condition: tuple[str, float] | None = None


def as_shown(value: float, pattern: str, epoch: datetime) -> Any:
    first, *others = sections = _sections(pattern)
    section = first
    if others and any(one.condition for one in sections):
        fitting = (
            one for one in sections if not one.condition or _TESTS[one.condition[0]](value, one.condition[1])
        )
        section = next(fitting, _Section())
    try:
        if section.shows == "number":
            return (
                Measured(float(f"{value * section.scale:.15g}"), section.unit)
                if section.unit
                else float(value)
            )
        # A day number holds the time to some microseconds only.
        if section.shows == "duration" or value < 1:
            return timedelta(seconds=round(value * 86400, 4))
        day: Any = from_excel(int(value), epoch)
        return day + timedelta(seconds=round(value % 1 * 86400, 4))
    except (OverflowError, ValueError):
        return Unreadable(Message("cell.not-a-date" if section.shows == "date" else "cell.not-a-duration"))


@lru_cache(maxsize=1024)
def _sections(pattern: str) -> list[_Section]:
    return [_section(part) for part in _SECTION.findall(pattern)[:3]] or [_Section()]


def _section(pattern: str) -> _Section:
    condition = (found[1], float(found[2])) if (found := _CONDITION.search(pattern)) else None
    codes = _LITERAL.sub("", pattern)
    literal = "".join("".join(parts) for parts in _LITERAL.findall(pattern)).strip()
    if "%" in codes:
        return _Section("number", "%", 100.0, condition)
    if (is_date_format(codes) or is_date_format(pattern)) and not re.search(r"[#?]|(?<![s.0])0|^0", codes):
        return _Section("date" if re.search("[yd]", codes, re.I) else "duration", condition=condition)
    thousands = len(found[1]) if (found := re.search(r"[0#](,+)\s*$", codes)) else 0
    return _Section("number", literal if is_unit(literal) else "", 1000.0**-thousands, condition)
