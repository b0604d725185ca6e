"""A case bound to a ruleset: typed arrays, and the names by which the user knows each element."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.text import fold, neighbours, suggestion
from fitrules.core.arrays import Mask, Point, cut, settle
from fitrules.core.cases.columns import factorize, is_blank
from fitrules.core.cases.rows import Origin
from fitrules.core.formula.types import Entities, Space
from fitrules.core.rules.fields import cell_text

Index = NDArray[np.intp]


class Names:
    """The `name` column of a table. `codes` gives each row's place in `words`; a blank name is None."""

    def __init__(self, column: Any) -> None:
        codes, cells = factorize(column)
        words = [(cell.strip() or None) if type(cell) is str else _word(cell) for cell in cells]
        self.words = words if len(set(words)) == len(words) else list(dict.fromkeys(words))
        if len(self.words) < len(words):
            codes = np.array([self._places[word] for word in words], np.intp)[codes]
        self.codes: Index = codes
        self._folded: dict[str, int | None] | None = None

    @cached_property
    def _places(self) -> dict[str | None, int]:
        return dict(zip(self.words, itertools.count()))

    def __getitem__(self, position: int) -> str | None:
        return self.words[self.codes[position]] if position < len(self.codes) else None

    def code(self, word: str | None) -> int | None:
        """The place of a name, matched exactly or else whatever its letter case and spacing."""
        if word is None or word in self._places:
            return self._places.get(word)
        if self._folded is None:
            folded: dict[str, int | None] = {}
            for code, known in enumerate(self.words):
                if known is not None:
                    folded[fold(known)] = None if fold(known) in folded else code
            self._folded = folded
        return self._folded.get(fold(word))

    @cached_property
    def ordered(self) -> list[str]:
        return sorted(filter(None, self.words), key=fold)

    def exact_positions(self, cells: list[Any]) -> Index | None:
        """The row that each cell names, if all do so to the letter: the quick way through a long column."""
        if set(map(type, cells)) != {str}:
            return None
        if cells == self.words:
            return self.first_positions
        if None in (codes := list(map(self._places.get, cells))):
            return None
        return self.first_positions[np.array(codes, np.intp)]

    @cached_property
    def first_positions(self) -> Index:
        """For each word, the first row that has it."""
        first = np.zeros(len(self.words), np.intp)
        first[self.codes[::-1]] = np.arange(len(self.codes))[::-1]
        return first


def _word(cell: Any) -> str | None:
    return None if is_blank(cell) else cell_text(cell)


@dataclass(frozen=True)
class BoundTable:
    """Rows in evaluation order, which keeps the rows under one parent together."""

    title: str
    """The entity, as a message names it."""
    positions: range | Index
    """Each row's place in the user's table. Those from `listed` up were left out and are implied."""
    listed: int
    size: int
    """All positions, whichever of them this slice of the table holds."""
    origin: Origin = field(default_factory=Origin)
    names: Names | None = None
    parents: Index | None = None
    first_number: int = 0
    """How many rows came in earlier pieces of a long table."""

    @property
    def count(self) -> int:
        return len(self.positions)

    @cached_property
    def groups(self) -> tuple[Index, Index]:
        """Where each parent's rows start, and which parents have any."""
        assert self.parents is not None
        starts = np.flatnonzero(np.diff(self.parents, prepend=-1) != 0)
        return starts, self.parents[starts]

    def name(self, row: int) -> str | None:
        return self.names[int(self.positions[row])] if self.names else None

    def position_array(self) -> Index:
        rows = self.positions
        return np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows

    def take(self, index: slice | Index, parents: Index | None) -> "BoundTable":
        positions = self.positions[index] if isinstance(index, slice) else self.position_array()[index]
        return replace(self, positions=positions, parents=parents)


def unknown_row(table: BoundTable, word: str) -> str:
    hint = suggestion(word, neighbours(word, table.names.ordered)) if table.names else ""
    return Message("unknown-row.name", table=table.title, name=word, hint=hint)


@dataclass(frozen=True)
class Layer:
    """What one level of a case gives for one input."""

    rank: int
    rows: str | None
    data: Any
    absent: Mask = False
    faulty: Mask = False
    """Given, but refused. It counts as given, so that one fault draws one message."""
    axis_row: int | None = None
    """The one row of the axis entity to which it applies, if so."""
    setting: str = ""
    """The address, if it was set from outside the case."""

    @property
    def by_axis(self) -> bool:
        """Whether it is given for rows of the axis entity one by one; their ranks are the odd ones."""
        return self.axis_row is not None or (not self.setting and self.rank % 2 == 1)

    def take(self, axis: int, index: Any) -> "Layer":
        absent, faulty = settle(cut(self.absent, axis, index)), settle(cut(self.faulty, axis, index))
        return Layer(
            self.rank, self.rows, cut(self.data, axis, index), absent, faulty, self.axis_row, self.setting
        )


@dataclass(frozen=True)
class Override:
    """Another value for a parameter, or for one cell of a table."""

    address: str
    data: Any
    code: int = 0


@dataclass(frozen=True)
class RowFault:
    entity: str
    row: int
    notice: Notice


@dataclass(frozen=True)
class BoundCase:
    entities: Entities
    tables: dict[str, BoundTable]
    layers: dict[str, list[Layer]] = field(default_factory=dict)
    """For each input, least specific first, then its settings."""
    parameters: dict[str, Override] = field(default_factory=dict)
    cells: dict[tuple[str, str], list[Override]] = field(default_factory=dict)
    variants: range = range(1)
    varied: Mapping[str, Any] = field(default_factory=dict)
    """The values of each varied address, as they were given."""
    changes: Mapping[str, Any] = field(default_factory=dict)
    """The amount of each relative change, by its address and sign."""
    origin: Origin = field(default_factory=Origin)
    """That of `inputs`."""
    faults: list[Notice] = field(default_factory=list)
    row_faults: list[RowFault] = field(default_factory=list)
    """Faults kept by row, when bad rows are to be skipped."""
    notices: list[Notice] = field(default_factory=list)
    borrowed: tuple[Any, ...] = ()
    """The user's Series, kept alive so that pandas copies their data before it writes."""

    @property
    def axis_count(self) -> int:
        return self.tables[self.entities.axis].count if self.entities.axis else 1

    def is_empty(self, space: Space) -> bool:
        return (space.by_axis and not self.axis_count) or bool(
            space.rows and not self.tables[space.rows].count
        )

    def lift(self, array: Any, outer: str | None, inner: str | None) -> Any:
        """An array over the rows of `outer`, repeated for the rows of `inner` that nest in them."""
        if outer is None or outer == inner:
            return array
        chain = self.entities.chain(inner)
        for entity in reversed(chain[: chain.index(outer)]):
            array = cut(array, 2, self.tables[entity].parents)
        return array

    def narrow(self, point: Point, space: Space) -> Point:
        """The element of `space` that `point` lies in."""
        if point.entity == space.rows and (space.by_axis or point.axis is None):
            return point
        entity, row = point.entity, point.row
        while entity is not None and entity != space.rows:
            parents = self.tables[entity].parents
            entity, row = self.entities.parent(entity), 0 if parents is None else int(parents[row])
        return Point(point.variant, point.axis if space.by_axis else None, entity, row)

    def rows_under(self, entity: str, parent_row: int) -> range:
        parents = self.tables[entity].parents
        if parents is None:
            return range(self.tables[entity].count)
        return range(*np.searchsorted(parents, [parent_row, parent_row + 1]))

    def row_name(self, entity: str, row: int) -> str:
        """A row's name, or `#` and its number: within its parent if it has one."""
        table = self.tables[entity]
        if name := table.name(row):
            return name
        if table.parents is not None:
            return f"#{row - self.rows_under(entity, table.parents[row]).start + 1}"
        return f"#{table.first_number + table.positions[row] + 1}"

    def address(self, point: Point, name: str = "") -> str:
        """An address such as `devices[Q1].power@on`."""
        axis = self.entities.axis
        axis_row = self.row_name(axis, point.axis) if axis and point.axis is not None else None
        steps = [name] if name else []
        for entity in self.entities.chain(point.entity):
            row, table = self.narrow(point, Space(entity)).row, self.tables[entity]
            if table.positions[row] < table.listed:
                steps.insert(0, f"{entity}[{self.row_name(entity, row)}]")
        if axis_row is not None and point.entity is None:
            return ".".join([f"{axis}[{axis_row}]", *steps])
        return ".".join(steps) + ("" if axis_row is None else f"@{axis_row}")

    def source(self, point: Point, column: str | None = None) -> str:
        """The place of an element in the user's files."""
        for entity in self.entities.chain(point.entity):
            table = self.tables[entity]
            if (position := table.positions[self.narrow(point, Space(entity)).row]) < table.listed:
                return table.origin.locate(int(position), column)
        if self.entities.axis and point.axis is not None:
            return self.tables[self.entities.axis].origin.locate(point.axis, column)
        return self.origin.locate(0, column) if column in self.origin.headers else self.origin.file

    def notice(self, code: str, message: str, point: Point, name: str = "") -> Notice:
        return Notice(code, message, self.address(point, name), self.source(point, name))

    def take_rows(self, top: str, index: slice | Index) -> "BoundCase":
        """The case with only some rows of `top`, in order, and all that nests in them."""
        picked: dict[str | None, slice | Index] = {top: index}
        tables = self.tables | {top: self.tables[top].take(index, None)}
        for entity in self.entities.family(top)[1:]:
            outer, parents = picked[self.entities.parent(entity)], self.tables[entity].parents
            assert parents is not None
            if isinstance(outer, slice):
                picked[entity] = slice(*np.searchsorted(parents, [outer.start, outer.stop]))
                kept = parents[picked[entity]] - outer.start
            else:
                picked[entity] = np.flatnonzero(np.isin(parents, outer))
                kept = np.searchsorted(outer, parents[picked[entity]])
            tables[entity] = self.tables[entity].take(picked[entity], kept)
        layers = {
            key: [layer.take(2, picked[layer.rows]) if layer.rows in picked else layer for layer in stack]
            for key, stack in self.layers.items()
        }
        return replace(self, tables=tables, layers=layers)

    def take_variants(self, index: slice) -> "BoundCase":
        def taken(override: Override) -> Override:
            return replace(override, data=cut(override.data, 0, index))

        return replace(
            self,
            variants=self.variants[index],
            layers={key: [layer.take(0, index) for layer in stack] for key, stack in self.layers.items()},
            parameters={key: taken(override) for key, override in self.parameters.items()},
            cells={column: list(map(taken, overrides)) for column, overrides in self.cells.items()},
        )
