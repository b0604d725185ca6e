"""Whether an unread column could be an input that would otherwise take its default.

The values decide. A header can only strengthen the case, or rule it out by its unit.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fitrules.io.fields import Evidence, UnreadColumn, WantedColumn
from fitrules.io.names import name_key, without_brackets
from fitrules.io.units import ANY_UNIT, conversion, is_unit

GRADES: tuple[Evidence, ...] = (None, "weak", "strong", "clear")

_HOW_MANY = re.compile(
    r"((no\.?|nr\.?|num|number|#) of\b|(cycles|times|pieces|units|amount)\b).*|.*[个次件]数", re.I
)
_HOW_LONG = re.compile(r"(dwell |total )?(time|length|period|span)|时间|时长|天数|小时数", re.I)
_SAYS_NOTHING = re.compile(
    r"[^\W\d]*[\W_]*\d+|[a-z]{0,2}|[^aeiou\W\u0080-\uffff]+|(col(umn)?|var|field)[\W_]*\w?", re.I
)
_AMOUNT = re.compile(r"[x\u00d7]?(\d[\d.,]*) ?(%|[^\W\d]{0,8})\.?")
_ABOUT_UNITS = re.compile(r"units?|uom|einheit|单位", re.I)
# These only ever quiet a weak doubt: a header that is not among them is still judged by its values.
_NUMBERS_ROWS = re.compile(r"(.*\b)?(pos(ition)?|item|line|no|nr|id|index)\.?|.*(号|项次|位置)", re.I)
_MEASURES_OTHER = re.compile(r"wind|gust|pressure|rain|precip|price|cost|风|气压|降[水雨]|价", re.I)
_A_SUM = re.compile(r".*[总用需求]量|.*数")
_YES_OR_NO = {"0", "1", "yes", "no", "y", "n", "true", "false", "是", "否"}
_LONGEST_NAME = 5  # words
_MANY, _TOO_MANY, _RATING_STEP = 300, 100_000, 50
_FEWEST_SAMPLES = 24
_WHOLES = (1, 24, 100, 168, 8760)  # A share, or the hours of a day, a week or a year.


def evidence(
    column: UnreadColumn, field: WantedColumn, names: Collection[str], *, is_sample: bool
) -> Evidence:
    """How far `column` looks like `field`, whose `names` are keys as `name_key` makes them."""
    title, remarks = without_brackets(column.header)
    column = as_amounts(column) if field.is_weight else column
    is_named = _mentions(title, names) or (field.is_weight and asks_amount(title, field))
    is_nameless = _SAYS_NOTHING.fullmatch(title) is not None
    found: list[Evidence] = [field.judge(column) if field.judge else None]
    if field.departs:
        found.append(_by_its_words(column, field))
    if field.refers_to:
        is_like = is_named or _resembles(title, [*names, *map(name_key, field.refers_to)])
        found.append("weak" if is_like and any(column.texts) and np.isnan(column.numbers).all() else None)
    elif field.type == "boolean" and (is_named or is_nameless or is_sample):
        words = {text.casefold() for text in column.texts} - {""}
        if words and words <= _YES_OR_NO:
            found.append("strong" if is_named else "weak" if len(words) > 1 or not is_sample else None)
    elif field.numeric and conversion(next(filter(is_unit, remarks), ""), field) is not None:
        if is_named and 2 * np.isfinite(column.numbers).sum() > sum(map(bool, column.texts)):
            found.append("strong")
        elif (
            (field.is_weight or is_nameless)
            and (column.unit or not remarks)
            and conversion(column.unit, field)
        ):
            is_other = not is_nameless and _is_something_else(column, title, field)
            found.append("weak" if not is_other and _could_be(column, field, is_sample) else None)
    if field.is_weight and column.unit == "%" and abs(column.numbers.sum() - 100) < 1:
        found.append("weak")
    return max(found, key=GRADES.index)


def as_amounts(column: UnreadColumn) -> UnreadColumn:
    """Cells such as `90 days`, `4 Stk` and `x4` as numbers, in the unit that they name if it is one."""
    found = {text: _AMOUNT.fullmatch(text) for text in dict.fromkeys(column.texts) if text}
    if not all(found.values()) or not np.isnan(column.numbers).all():
        return column
    unit = next(filter(is_unit, (one[2] for one in found.values() if one)), "")
    cells = [one[1] if (one := found.get(text)) else "" for text in column.texts]
    return replace(column, cells=cells, unit=column.unit or unit)


def other_unit(header: str, cells: Collection[str], field: WantedColumn, *, is_beside: bool) -> str:
    """From a column that holds only units, one that would change the numbers read for `field`."""
    units = sorted(set(cells) - {""})
    # Single letters beside a reading are mostly flags of its quality.
    if not (_ABOUT_UNITS.fullmatch(header) or (is_beside and any(len(unit) > 1 for unit in units))):
        return ""
    if field.unit == ANY_UNIT:
        return units[-1] if is_beside and len(units) > 1 and _ABOUT_UNITS.fullmatch(header) else ""
    changes = [conversion(unit, field) if is_unit(unit) else None for unit in units]
    changed = (unit for unit, change in zip(units, changes, strict=True) if change and change.changes)
    return next(changed, "") if None not in changes else ""


def other_kinds(column: UnreadColumn, field: WantedColumn) -> tuple[Evidence, str, list[str]]:
    """Where a column gives only some rows a choice of `field`: that choice, and the other words."""
    if field.type != "choice" or field.departs is None:
        return None, "", []
    words = [text for text in dict.fromkeys(column.texts) if text]
    usual = [text for text in words if field.departs(text) is False]
    if usual and (others := [text for text in words if field.departs(text) is None]):
        return "strong", usual[0], others
    mentioned = {text: _mentioned(text, field) for text in words}
    usual = [text for text in words if False in mentioned[text]]
    others = [text for text in words if not mentioned[text]]
    return ("weak", usual[0], others) if usual and others else (None, "", [])


def asks_amount(title: str, field: WantedColumn) -> bool:
    """Whether a header asks how many, or for a weight that is a time, how long."""
    if conversion("h", field) is None:
        return _HOW_MANY.fullmatch(title) is not None
    # A column headed Day, Month or Year is part of a date.
    is_plural_unit = (
        title.casefold().endswith("s") and is_unit(title) and conversion(title, field) is not None
    )
    return is_plural_unit or _HOW_LONG.fullmatch(title) is not None


def _mentions(text: str, names: Collection[str]) -> bool:
    words = re.findall(r"[^\W_]+", text)
    runs = (words[start : start + n + 1] for start in range(len(words)) for n in range(_LONGEST_NAME))
    if any(name_key("".join(run)) in names for run in runs):
        return True
    # Chinese has no spaces between its words.
    return any(name in name_key(text) for name in names if len(name) > 1 and name[0] >= "\u4e00")


def _resembles(text: str, names: Collection[str]) -> bool:
    """Chinese words for one thing tend to share a character, as 厂家 and 厂商 do."""
    stems = {name[0] for name in names if len(name) == 2 and name[0] >= "\u4e00"}
    return _mentions(text, names) or (len(text) <= 4 and not stems.isdisjoint(text))


def _mentioned(text: str, field: WantedColumn) -> set[bool | None]:
    assert field.departs is not None
    return {field.departs(word) for word in re.findall(r"[A-Za-z]{3,}|[\u4e00-\u9fff]{2,}", text)} - {None}


def _by_its_words(column: UnreadColumn, field: WantedColumn) -> Evidence:
    assert field.departs is not None
    words = [
        text for text, number in zip(column.texts, column.numbers, strict=True) if text and np.isnan(number)
    ]
    answers = {word: field.departs(word) for word in set(words)}
    if any(answers.values()):
        known = sum(answers[word] is not None for word in words)
        return "strong" if 2 * known >= sum(map(bool, column.texts)) else "weak"
    return (
        "weak"
        if field.type == "choice" and any(_mentioned(word, field) == {True} for word in answers)
        else None
    )


def _is_something_else(column: UnreadColumn, title: str, field: WantedColumn) -> bool:
    """Whether numbers under a header in words are positions, or one more quantity that was measured."""
    if _MEASURES_OTHER.search(title):
        return True
    if _NUMBERS_ROWS.fullmatch(title) and len(set(column.texts)) == len(column.texts) > 1:
        return True
    if field.unit != "h" or len(column.texts) < _FEWEST_SAMPLES:
        return False
    # In a log, whose readings move little from row to row, durations have a usual step or make up a whole.
    moving = [one.numbers for one in column.beside.values() if np.ptp(one.numbers) > 0]
    is_log = bool(moving) and all(np.diff(values).std() < 0.7 * values.std() for values in moving)
    has_usual_step = 2 * np.unique(column.numbers, return_counts=True)[1].max() >= len(column.numbers)
    return is_log and not has_usual_step and not np.isclose(column.numbers.sum(), _WHOLES, rtol=0.01).any()


def _could_be_many(values: NDArray[np.float64], header: str) -> bool:
    """Large whole numbers are mostly codes and years, which lie close together, or round ratings."""
    if values.max() >= _TOO_MANY:
        return False
    are_amounts = np.ptp(values) > 0.2 * values.min() and (values % _RATING_STEP).any()
    return bool(are_amounts or _A_SUM.fullmatch(header))


def _could_be(column: UnreadColumn, field: WantedColumn, is_sample: bool) -> bool:
    """Whether the numbers are all allowed, would change something, and are no numbering of rows or groups."""
    values = column.numbers[np.isfinite(column.numbers)]
    if not len(values) or len(values) < sum(map(bool, column.texts)):
        return False
    low, high = field.limits
    if values.min() < (max(low, 0) if field.is_weight else low) or values.max() > high:
        return False
    if (values == (1 if field.is_weight else field.default)).all() or (
        field.is_weight and np.median(values) <= 0
    ):
        return False
    if field.type == "integer" and ((values % 1).any() or (is_sample and not values.all())):
        return False
    if field.type == "integer" and np.median(values) >= _MANY and not _could_be_many(values, column.header):
        return False
    # Among test results, a number that stays the same over each run of rows is a condition.
    if is_sample and min(len(list(run)) for _, run in groupby(values)) > 1:
        return False
    # So many rows of over a month each would be no profile of a year.
    if field.is_weight and field.unit == "h" and len(values) > 12 and values.min() > 31 * 24:
        return False
    steps = np.diff(values)
    # Sockets and channels are numbered round and round.
    rounds = np.arange(len(values)) % values.max() + 1
    if len(values) > 5 and (values == rounds).all():
        return False
    if len(values) > 4 and (np.sort(values) == np.arange(len(values)) + 1).all():
        return False
    if not len(steps) or steps.min() <= 0 or (values % 1).any():
        return True
    is_even = steps.min() == steps.max()
    starts_row = column.position == 0 and (values[0] <= 1 or is_even)
    return not (starts_row or (is_even and steps[0] in (1, 10) and len(values) > 3) or len(values) > 7)
