"""Rows that only sum up the others, known by their values."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import Rows
from fitrules.io.fields import Evidence, UnreadColumn
from fitrules.io.layout import FoundColumn
from fitrules.io.numbers import Floats

_MOST_SUMMARIES = 5


def summary_row(
    read: Mapping[str, UnreadColumn], labels: Sequence[UnreadColumn], weight: str, *, is_sample: bool
) -> tuple[Evidence, int, str]:
    """A row at either end that sums up the rest: its position, and the input that shows it.

    `read` has the columns of numbers that are read, and `labels` any that may name the rows.
    """
    count = len(next(iter(read.values())).texts) if read else 0
    ends = [(row, slice(0, row)) for row in range(max(count - _MOST_SUMMARIES, 2), count)]
    for row, body in [*ends, (0, slice(1, count))] if count > 2 else ():
        name = _label(labels, row, body)
        if name == "alike":
            continue
        found = {
            key: _statistic(column.texts[row], column.numbers[row], column.numbers[body])
            for key, column in read.items()
        }
        size = body.stop - body.start
        agreed = [key for key, kind in found.items() if kind not in ("", "blank", "constant")]
        sure = name == "apart" or "blank" in found.values()
        if found.get(weight) == "sum" and (row in (0, count - 1) or sure):
            inside = all(kind or _lies_within(read[key].numbers, row) for key, kind in found.items())
            if sure or (inside and size > 2):
                return "strong" if size > 3 or (sure and size > 2) else "weak", row, weight
            if inside and name:
                return "weak", row, weight
        if agreed and all(found.values()) and size > 2 and name and (sure or row in (0, count - 1)):
            return "strong" if sure and size > 3 else "weak", row, agreed[0]
        if is_sample and name == "apart" and row and size > 3:
            return "weak", row, ""
    return None, 0, ""


def _label(labels: Sequence[UnreadColumn], row: int, body: slice) -> str:
    """A row's name is `alike` or `apart` from the pattern of the others, or `free` if they have none."""
    for column in labels[:1]:
        shapes = {_shape(text) for text in column.texts[body]}
        if len(shapes) == 1 and shapes != {"a"} and shapes != {""}:
            return "alike" if _shape(column.texts[row]) in shapes else "apart"
        return "alike" if column.texts[row] in column.texts[body] else "free"
    return ""


def _shape(text: str) -> str:
    return "1" if re.search(r"\d", text) else "A" if len(text) == 1 and text.isascii() else "a" * bool(text)


def _statistic(text: str, value: float, others: Floats) -> str:
    """What `value` is of `others`, to the digits that it is written with."""
    others = others[np.isfinite(others)]
    if len(others) < 2 or (others == value).all():
        return "constant"
    if not math.isfinite(value):
        return "" if text else "blank"
    decimals = len(found[1]) if (found := re.search(r"[.,](\d+)$", text)) else 0
    slack = max(0.5 * 10.0**-decimals, 1e-9 * abs(value))
    if value > 0 and abs(value - others.sum()) <= slack:
        return "sum"
    # A mean in few digits would match by chance.
    slack = min(slack, float(np.ptp(others)) / 20)
    return "mean" if abs(value - others.mean()) <= slack else ""


def _lies_within(values: Floats, row: int) -> bool:
    others = np.delete(values, row)
    return bool(np.fmin.reduce(others) < values[row] < np.fmax.reduce(others))


class SumRowCheck:
    """A last row without a name, in a table of any length. Only what people type is checked."""

    def __init__(self, columns: Sequence[FoundColumn], *, typed: bool) -> None:
        self._words = [column.key for column in columns if not column.field.numeric and not typed]
        self._sums = {column.key: 0.0 for column in columns if column.field.type in ("number", "integer")}
        self._count, self._has_words = 0, False
        self._last: Rows | None = None

    def add(self, rows: Rows) -> None:
        if not (self._words and rows.count):
            return
        self._count, self._last = self._count + rows.count, rows
        self._has_words |= any(rows.columns[key][0] is not None for key in self._words)
        for key in self._sums:
            cells = rows.columns[key]
            with np.errstate(all="ignore"):
                self._sums[key] += float(np.nansum(cells)) if isinstance(cells, np.ndarray) else math.nan

    def finish(self) -> None:
        rows = self._last
        if rows is None or self._count < 3 or not self._has_words:
            return
        if any(rows.columns[key][-1] is not None for key in self._words):
            return
        for key, total in self._sums.items():
            if math.isfinite(total) and total > 0 and math.isclose(2 * rows.columns[key][-1], total):
                raise InputError(Notice("sum-row", None, key, rows.origin.locate(rows.count - 1, key)))
