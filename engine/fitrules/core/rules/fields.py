"""Where a value may be given, and which values are allowed."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message
from fitrules.base.text import Deferred, fold, plain_number
from fitrules.core.formula.rounding import equals, nearly_whole
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import Space, Spec, Type
from fitrules.core.rules.tables import Table

_TRUE = frozenset({"true", "yes", "y", "on", "1", "是", "开", "有", "真"})
_FALSE = frozenset({"false", "no", "n", "off", "0", "否", "关", "无", "假"})
_ENDS = {"min": "allowed.min", "above": "allowed.above", "max": "allowed.max", "below": "allowed.below"}
_EMPTY_LIST = frozenset({"none", "无"})


@dataclass(frozen=True)
class Level:
    """A place in a case: `inputs`, an entity's rows, or those rows within one row of the axis entity."""

    name: str
    space: Space
    rank: int
    """The higher, the more specific."""


@dataclass(frozen=True)
class Field:
    """The givable side of an input or a rule."""

    type: Type
    levels: tuple[Level, ...]
    space: Space
    limits: Spec
    whole: bool = False
    unit: str = ""

    def level(self, space: Space) -> Level | None:
        return next((level for level in self.levels if level.space == space), None)

    def outside(self, number: Any) -> Any:
        """Whether a number, or each in an array, breaks the limits. NaN does not."""
        least, most, above, below = self._ends
        return (number < least) | (number > most) | (number <= above) | (number >= below)

    @cached_property
    def _ends(self) -> tuple[float, ...]:
        unlimited = {"min": -math.inf, "max": math.inf, "above": -math.inf, "below": math.inf}
        return tuple(self.limits.get(end, default) for end, default in unlimited.items())

    def snapped(self, number: Any) -> Any:
        """What misses `min`, `max` or a whole number only by rounding error is put on it."""
        for end in self.limits.keys() & {"min", "max"}:
            limit = float(self.limits[end])
            if not isinstance(number, float) or math.isclose(number, limit):
                number = np.where(equals(number, limit), limit, number)
        return nearly_whole(number) if self.whole else number

    def range_text(self) -> str:
        return self._range_text

    @cached_property
    def _range_text(self) -> str:
        limits = {end: figure(self.limits[end]) for end in _ENDS if end in self.limits}
        ends = [Message(_ENDS[end], end=value) for end, value in limits.items()]
        if "min" in limits and "max" in limits:
            ends = [Message("allowed.between", low=limits["min"], high=limits["max"])]
        while len(ends) > 1:
            ends[:2] = [Message("allowed.both", low=ends[0], high=ends[1])]
        return Joined([*ends, self.unit], "words") if ends else ""

    def convert(self, cell: Any, tables: Mapping[str, Table]) -> Any:
        """One value as the evaluator holds it. Raises ValueError with a message for the user."""
        if self.type.kind == "number":
            return self._number(cell)
        if self.type.kind == "boolean":
            word = fold(cell_text(cell))
            if word not in _TRUE | _FALSE:
                raise FormulaError("allowed.not-boolean", cell=shown(cell))
            return np.bool_(word in _TRUE)
        table = tables[self.type.domain]
        if self.type.kind == "choice":
            return np.intp(_choice(cell, table))
        return np.int64(sum({1 << _choice(part, table) for part in _list_parts(cell, table)}))

    def _number(self, cell: Any) -> np.float64:
        number = plain_number(cell) if isinstance(cell, str) else cell
        if isinstance(number, bool) or not isinstance(number, numbers.Number) or isinstance(number, complex):
            key = "allowed.not-number-in" if self.unit else "allowed.not-number"
            raise FormulaError(key, cell=shown(cell), unit=self.unit)
        try:
            value = float(number)  # type: ignore[arg-type]
        except OverflowError:
            value = math.inf
        if not math.isfinite(value):
            raise FormulaError("allowed.not-finite", cell=shown(cell))
        if self.outside(value) or (self.whole and not value.is_integer()):
            value = float(self.snapped(value))
        if self.outside(value):
            raise FormulaError("allowed.out-of-range", value=figure(value, 12), range=self.range_text())
        if self.whole and not value.is_integer():
            raise FormulaError("allowed.not-whole", value=figure(value, 12))
        return np.float64(value)


def shown(cell: Any) -> str:
    text = repr(cell.item() if isinstance(cell, np.generic) else cell)
    return text if len(text) <= 60 else f"{text[:57]}..."


def cell_text(cell: Any) -> str:
    """A cell as text; a spreadsheet's 2.0 is 2."""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell).strip()


def _choice(cell: Any, table: Table) -> int:
    if isinstance(cell, list | tuple | dict | np.ndarray):
        raise FormulaError("allowed.several", cell=shown(cell))
    if (code := table.match(cell_text(cell))) is None:
        raise ValueError(Deferred(table.unknown, cell_text(cell)))
    return code


def _list_parts(cell: Any, table: Table) -> list[Any]:
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return list(cell)
    text = cell_text(cell)
    if table.match(text) is not None:
        return [text]
    if fold(text) in _EMPTY_LIST:
        return []
    parts = []
    for part in re.split(r"[;；|、\n]", text):
        parts += [part] if table.match(part.strip()) is not None else re.split("[,，]", part)
    return [part for part in parts if part.strip()]
