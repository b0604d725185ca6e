"""Tables whose rows are found by several cells: curves and grids of numbers, and pairs of choices."""

import contextlib
import itertools
import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.figures import figure
from fitrules.base.language import Message
from fitrules.base.text import plain_number
from fitrules.core.arrays import gather
from fitrules.core.formula.rounding import TOLERANCE, slack
from fitrules.core.formula.syntax import unknown
from fitrules.core.formula.types import Spec
from fitrules.core.rules.row_keys import row_key, scalar_text
from fitrules.core.rules.tables import Fault, Table, is_number


def table_for(name: str, spec: Spec) -> Table:
    kind = Curve if spec.get("kind") == "curve" else PairTable if "keys" in spec else Table
    return kind(name, spec)


class _FoundByCells(Table):
    def index_rows(self) -> Iterator[Fault]:
        yield from list(self._column_faults()) or list(self._key_faults()) or super().index_rows()

    def _column_faults(self) -> Iterator[Fault]:
        for name in self.spec.get("keys", ()):
            if name not in self.key_columns:
                yield "keys", str(unknown("table.unknown-key-column", name, self.column_types))
            elif self.spec["columns"][name].get("optional"):
                yield f"columns/{name}", Message("table.optional-key")

    def _key_faults(self) -> Iterator[Fault]:
        columns = list(self.key_columns)
        for number, row in enumerate(self.rows if isinstance(self.rows, list) else (), 1):
            if (key := row_key(row, columns)) is None:
                yield f"rows/{number}", Message("table.key-cells", columns=columns)
            elif key != row.get("key"):
                yield f"rows/{row.get('key')}", Message("table.key-differs", key=key)

    def _key_cells(self) -> list[NDArray[Any]]:
        """Takes the keys out of the columns, so that no setting can move a row."""
        return [self.columns.pop(name).data for name in self.key_columns]


class PairTable(_FoundByCells):
    """Has a row for each combination of two choices that is valid."""

    def _column_faults(self) -> Iterator[Fault]:
        yield from super()._column_faults()
        kinds = [kind.kind for kind in self.key_columns.values()]
        if self.is_bands or len(self.spec["keys"]) != 2 or set(kinds) - {"choice"}:
            yield "keys", Message("table.two-keys")

    def read_columns(self, tables: Mapping[str, Table]) -> Iterator[Fault]:
        if faults := list(super().read_columns(tables)):
            yield from faults
            return
        self.choices = self._key_cells()
        pairs = _paired(*self.choices)
        self._order = np.argsort(pairs, kind="stable")
        self._pairs = pairs[self._order]
        for code in self._order[1:][np.diff(self._pairs) == 0]:
            yield f"rows/{self.keys[code]}", Message("table.key-twice")

    def find(self, first: Any, second: Any) -> tuple[Any, Any]:
        """The row of each combination, and where there is none."""
        pairs = _paired(first, second)
        places = np.minimum(np.searchsorted(self._pairs, pairs), len(self._pairs) - 1)
        return self._order[places], self._pairs[places] != pairs


def _paired(first: Any, second: Any) -> Any:
    return np.int64(first) << 32 | second


@dataclass(frozen=True)
class Axis:
    name: str
    points: NDArray[np.float64]
    is_log: bool
    outside: str
    """refuse, hold or extrapolate."""
    reach: tuple[float, float]
    """Its ends, and the rounding error beyond them."""

    def beyond(self, number: Any) -> Any:
        return (number < self.reach[0]) | (number > self.reach[1])

    def between(self, number: Any) -> tuple[Any, Any]:
        """The place of the point below, and how far it is from there to the next: 0 to 1 if inside."""
        points = self.points
        if self.outside != "extrapolate":
            number = np.clip(number, points[0], points[-1])
        if self.is_log:
            points, number = np.log(points), np.log(number)
        place = np.searchsorted(points[1:-1], number, side="right")
        return place, (number - points.take(place)) / np.diff(points).take(place)

    def reach_text(self, unit: str) -> str:
        return f"{' … '.join(dict.fromkeys(map(figure, self.points[[0, -1]])))} {unit}".strip()


class Curve(_FoundByCells):
    """Values at each point of a full grid. Its rows are sorted, with the last axis the innermost."""

    axes: tuple[Axis, ...] = ()

    def match(self, word: str) -> int | None:
        numbers = [plain_number(part) for part in word.replace("，", ",").split(",")]
        return self.code(", ".join(map(scalar_text, numbers))) if all(map(is_number, numbers)) else None

    def _column_faults(self) -> Iterator[Fault]:
        yield from super()._column_faults()
        for field, key in (("keys", "table.curve-needs"), ("outside", "table.curve-needs-outside")):
            if field not in self.spec:
                yield "kind", Message(key)
        if not self.column_types:
            yield "columns", Message("table.curve-value")
        for name, about in self.spec.get("columns", {}).items():
            if about.get("type", "number") != "number" or (
                about.get("optional") and name in self.column_types
            ):
                yield f"columns/{name}", Message("table.curve-numbers")
            if "outside" in about and name in self.column_types:
                yield f"columns/{name}/outside", Message("table.outside-of-value")

    def _key_faults(self) -> Iterator[Fault]:
        if faults := list(super()._key_faults()):
            yield from faults
        elif isinstance(self.rows, list):
            # A text among the points is reported with the other cells.
            with contextlib.suppress(TypeError):
                self.rows = sorted(self.rows, key=operator.itemgetter(*self.key_columns))

    def read_columns(self, tables: Mapping[str, Table]) -> Iterator[Fault]:
        if faults := list(super().read_columns(tables)) or list(self._log_faults()):
            yield from faults
            return
        points = [np.unique(cells) for cells in self._key_cells()]
        if math.prod(map(len, points)) > len(self.rows):
            keys = (", ".join(map(scalar_text, point)) for point in itertools.product(*map(list, points)))
            yield "rows", Message("table.grid-hole", key=next(key for key in keys if self.code(key) is None))
        elif self.rows:
            self.axes = tuple(map(self._axis, self.key_columns, points))

    def _log_faults(self) -> Iterator[Fault]:
        for name, cells in self.columns.items():
            for code in np.flatnonzero(cells.data <= 0) if self.is_log(name) else ():
                yield f"rows/{self.keys[code]}/{name}", Message("table.log-of-zero")

    def is_log(self, column: str) -> bool:
        return bool(self.spec["columns"][column].get("scale") == "log")

    def _axis(self, name: str, points: NDArray[np.float64]) -> Axis:
        outside, margins = self.spec["columns"][name].get("outside", self.spec["outside"]), slack(points)
        return Axis(
            name, points, self.is_log(name), outside, (points[0] - margins[0], points[-1] + margins[-1])
        )

    def _corners(self, numbers: list[Any]) -> tuple[Any, list[tuple[int, Any]]]:
        """The row of the lowest neighbour; for each axis, the step in rows to the next, and its weight."""
        first, steps, stride = np.intp(0), [], len(self.rows)
        for axis, number in zip(self.axes, numbers, strict=True):
            stride //= len(axis.points)
            if len(axis.points) > 1:
                place, weight = axis.between(number)
                first = first + place * stride
                steps.append((stride, weight))
        return first, steps

    def interpolate(self, column: str, cells: Any, numbers: list[Any]) -> Any:
        """`cells` is the column with its rows along the last axis."""
        if self.is_log(column):
            return np.exp(self._blend(np.log(cells), numbers))
        return self._blend(cells, numbers)

    def rests_on(self, code: int, numbers: list[Any]) -> Any:
        """Where a row has a part in the value."""
        return self._blend((np.arange(len(self.rows)) == code).reshape(1, 1, -1) * 1.0, numbers) != 0

    def _blend(self, cells: Any, numbers: list[Any]) -> Any:
        first, steps = self._corners(numbers)

        def along(offset: int, left: list[tuple[int, Any]]) -> Any:
            if not left:
                return gather(cells[:, :, offset:], first)
            (stride, weight), *inner = left
            low = along(offset, inner)
            return low + (along(offset + stride, inner) - low) * weight

        return along(0, steps)

    def neighbours(self, numbers: list[Any]) -> list[int]:
        """The rows that have a part in the value at one point."""
        first, steps = self._corners(numbers)
        offsets = [
            [0] * bool(abs(weight - 1) > TOLERANCE) + [stride] * bool(abs(weight) > TOLERANCE)
            for stride, weight in steps
        ]
        return [int(first) + sum(corner) for corner in itertools.product(*offsets)]
