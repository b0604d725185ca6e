"""Errors, warnings, defaults and caps: found as masks, counted across chunks, and worded for a few rows."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.core.arrays import Mask, Point, confine, cube, either
from fitrules.core.cases.bind import LISTED_ROWS
from fitrules.core.cases.bound import BoundCase
from fitrules.core.formula.types import Space

Kind = Literal["error", "consequence", "warning", "default", "cap"]
"""A consequence is an error that counts only if no other error could have caused it."""


@dataclass
class Tally:
    """One finding, over all the rows that it applies to."""

    kind: Kind
    entity: str | None
    subject: Any = None
    one_message: bool = False
    table: str = ""
    """The entity, as a message names it."""
    masks: dict[int, tuple[Mask, int]] = field(default_factory=dict)
    """For each chunk, by its first row: the rows found, and how many rows it has."""
    samples: dict[int, tuple[Point, Notice]] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return sum(
            size if mask is True else int(np.count_nonzero(mask)) for mask, size in self.masks.values()
        )

    def absorb(self, other: "Tally", limit: int | None) -> None:
        for start, (mask, size) in other.masks.items():
            self.masks[start] = either(self.masks.get(start, (False,))[0], mask), size
        self.samples = dict(sorted((other.samples | self.samples).items(), key=lambda pair: pair[0])[:limit])

    def notices(self) -> list[Notice]:
        listed = [notice for _, notice in self.samples.values()][: 1 if self.one_message else None]
        if not (rest := self.count - len(listed)):
            return listed
        first, likewise = listed[0], Message("finding.likewise", count=rest, table=self.table)
        if self.one_message:
            return [replace(first, message=Message("finding.aside", text=first.message, aside=likewise))]
        return [*listed, Notice(first.code, likewise)]


class Findings:
    def __init__(self, *, every_bad_row: bool = False, worded: dict[Hashable, int] | None = None) -> None:
        self.every_bad_row = every_bad_row
        self.worded = {} if worded is None else worded
        """Shared by a table's chunks: for a finding, the row after which it needs no more samples."""
        self.tallies: dict[Hashable, Tally] = {}

    def _limit(self, kind: Kind) -> int | None:
        return None if self.every_bad_row and kind in ("error", "consequence") else LISTED_ROWS

    def add(
        self,
        tally: Tally,
        identity: Hashable,
        case: BoundCase,
        space: Space,
        mask: Mask,
        describe: Callable[[Point], Notice],
    ) -> None:
        """Record a finding on the elements of `space` in `mask`. `describe` words it for one element."""
        mask = confine(mask, space)
        if mask is False or case.is_empty(space):
            return
        full = cube(mask)
        entity = tally.entity = space.rows or (case.entities.axis if space.by_axis else None)
        table = case.tables[entity] if entity else None
        tally.table = table.title if table else ""
        size = table.count if table else 1
        found = full.any(axis=(0, 1) if space.rows else (0, 2))
        start = table.first_number + int(table.positions[0]) if table else 0
        tally.masks[start] = (True if found.size == 1 else found), size
        limit, identity = self._limit(tally.kind), (tally.kind, identity, entity)
        if table and table.parents is None and start > self.worded.get(identity, start):
            limit = 0
        for row in range(size)[:limit] if found.size == 1 else np.flatnonzero(found)[:limit].tolist():
            at = row if found.size > 1 else 0
            plane = full[:, :, at] if space.rows else full[:, at, :]
            variant, axis_row = divmod(int(plane.argmax()), plane.shape[1])
            point = Point(variant, axis_row, entity, row) if space.rows else Point(variant, row)
            in_all = space.rows and case.axis_count > 1 and plane[variant].all()
            point = point if space.by_axis and not in_all else point._replace(axis=None)
            notice = describe(point)
            if full.shape[0] > 1 and tally.kind not in ("default", "cap"):
                notice = _with_variant(notice, case, variant)
            tally.samples[table.first_number + int(table.positions[row]) if table else 0] = point, notice
        if limit and len(tally.samples) == limit and not self.every_bad_row:
            self.worded[identity] = max(tally.samples)
        self._merge(identity, tally)

    def _merge(self, identity: Hashable, tally: Tally) -> None:
        if identity in self.tallies:
            self.tallies[identity].absorb(tally, self._limit(tally.kind))
        else:
            self.tallies[identity] = replace(tally, masks=dict(tally.masks))

    def absorb(self, other: "Findings") -> None:
        for identity, tally in other.tallies.items():
            self._merge(identity, tally)

    def of_kind(self, kind: Kind) -> Iterator[Tally]:
        return (tally for tally in self.tallies.values() if tally.kind == kind)

    def faults(self) -> list[Tally]:
        return list(self.of_kind("error")) or list(self.of_kind("consequence"))


def _with_variant(notice: Notice, case: BoundCase, variant: int) -> Notice:
    values = ((address, column[case.variants[variant]]) for address, column in case.varied.items())
    text = ", ".join(
        f"{address} = {value:g}" if isinstance(value, float) else f"{address} = {value}"
        for address, value in values
    )
    return replace(notice, message=Message("finding.first-at", text=notice.message, variant=text))
