"""Columns that would be ignored, but look like an input whose absence no error would show."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from fitrules.io.cells import is_unfilled, text_of
from fitrules.io.fields import WantedColumn
from fitrules.io.header import is_figure
from fitrules.io.names import HeaderNames, name_key, without_brackets
from fitrules.io.units import conversion, is_unit

_HOW_MANY = re.compile(
    r"((no\.?|nr\.?|num|number|#) of\b|(cycles|times|pieces|units|amount)\b).*|.*[个次件]数", re.I
)
_HOW_LONG = re.compile(r"(dwell |total )?(time|length|period|span)|时间|时长|天数|小时数", re.I)
_YES_OR_NO = {"0", "1", "yes", "no", "y", "n", "true", "false", "是", "否"}
_LONGEST_NAME = 5  # words


def suspected_field(
    header: str, sample: Callable[[], Sequence[Any]], names: HeaderNames, absent: Sequence[WantedColumn]
) -> WantedColumn | None:
    """The one of the `absent` fields that a column may give, by its header and a `sample` of its cells."""
    if not absent:
        return None
    cells = [cell for cell in sample() if not is_unfilled(cell)]
    rest, parts = without_brackets(header)
    unit = next(filter(is_unit, parts), "")
    for field in absent:
        is_named = _mentions(rest, names.spellings(field)) or (field.is_weight and _is_weight(rest, field))
        if (is_named and _suits(cells, unit, field)) or _holds_its_values(cells, field):
            return field
    return None


def _mentions(text: str, spellings: set[str]) -> bool:
    words = re.findall(r"[^\W_]+", text)
    runs = (words[start : start + n + 1] for start in range(len(words)) for n in range(_LONGEST_NAME))
    if not spellings.isdisjoint(name_key("".join(run)) for run in runs):
        return True
    # Chinese has no spaces between its words.
    return any(name in name_key(text) for name in spellings if len(name) > 1 and name[0] >= "\u4e00")


def _is_weight(text: str, field: WantedColumn) -> bool:
    """Whether a header asks how many, or for a weight that is a time, how long."""
    if conversion("h", field) is None:
        return _HOW_MANY.fullmatch(text) is not None
    # A column headed Day, Month or Year is part of a date.
    is_plural_unit = text.casefold().endswith("s") and is_unit(text) and conversion(text, field) is not None
    return is_plural_unit or _HOW_LONG.fullmatch(text) is not None


def _suits(cells: Sequence[Any], unit: str, field: WantedColumn) -> bool:
    if field.type == "boolean":
        return bool(cells) and all(text_of(cell).casefold() in _YES_OR_NO for cell in cells)
    numbers = sum(is_figure(cell) and not re.search(r":|\d[-/]\d", text_of(cell)) for cell in cells)
    return field.numeric and conversion(unit, field) is not None and 2 * numbers > len(cells)


def _holds_its_values(cells: Sequence[Any], field: WantedColumn) -> bool:
    if field.departs is None:
        return False
    answers = [field.departs(cell.strip()) for cell in cells if isinstance(cell, str) and not is_figure(cell)]
    return any(answers) and 2 * sum(answer is not None for answer in answers) >= len(cells)
