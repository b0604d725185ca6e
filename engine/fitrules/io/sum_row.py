"""A last row that has no name, and only adds up the others."""

import math
from collections.abc import Sequence

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import Rows
from fitrules.io.layout import FoundColumn


class SumRowCheck:
    """Sees a table piece by piece. A program writes no such row, so only what people type is checked."""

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
