"""Words what the demand pass finds, in the user's names."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.core.arrays import Mask, Point, Value, both, confine, cube, holds, negate, settle
from fitrules.core.evaluation.display import as_text, decode, element
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.findings import Findings, Kind, Tally
from fitrules.core.formula import nodes
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.rules.plan import Item

_MOST_DISTINCT_DEFAULTS = 20


@dataclass(frozen=True)
class Subject:
    """What a default or a cap applied to. `value` is None if it differs too much to list."""

    key: str
    value: Any
    source: str
    capped: str = ""


class Reporter:
    def __init__(self, evaluator: Evaluator, findings: Findings, in_chunk: bool) -> None:
        self.evaluator, self.findings, self.in_chunk = evaluator, findings, in_chunk
        self.plan, self.case = evaluator.plan, evaluator.case

    def place(
        self, home: str | None, space: Space, mask: Mask, uses: tuple[str, ...], *, by_row: bool = False
    ) -> Space:
        """Where to report: a finding of the axis entity stays there unless particular rows bring it about.

        With `by_row`, rows that could have brought it about are named even if all of them did.
        """
        if home is None or home != self.plan.entities.axis or space.rows is None or self.case.is_empty(space):
            return space
        if self.plan.varies_by_row(uses, self.case.layers):
            # One chunk, or one row, says nothing of the others.
            is_unsure = by_row or self.in_chunk or self.case.tables[space.rows].count == 1
            if is_unsure or (np.ndim(mask) and not (mask == mask[:, :, :1]).all()):
                return space
        return Space(None, True)

    def add(
        self, tally: Tally, identity: Hashable, item: Item, mask: Mask, describe: Callable[[Point], Notice]
    ) -> None:
        if mask is not False:
            space = self.place(
                item.entity, item.space, mask, (item.key,), by_row=tally.kind in ("default", "cap")
            )
            self.findings.add(tally, identity, self.case, space, mask, describe)

    def report(self, kind: Kind, code: str, item: Item, mask: Mask, text: str, path: str = "") -> None:
        """A message that is the same for every row. `path` tells apart steps that say the same."""

        def describe(point: Point) -> Notice:
            return self.case.notice(code, text, point, item.name)

        self.add(Tally(kind, None, one_message=True), (code, item.key, path or text), item, mask, describe)

    def assumed(
        self, kind: Kind, item: Item, source: str, value: Value, mask: Mask, capped: str = ""
    ) -> None:
        """A default or a cap, once for each distinct value that it took."""
        if mask is False or value.missing is True:
            return
        data, groups = cube(value.data), [(None, mask)]
        if data.size == 1:
            groups = [(data.flat[0], mask)]
        elif data.shape[0] == 1:
            data_there, mask_there = np.broadcast_arrays(data, mask)
            if len(distinct := np.unique(data_there[mask_there])) <= _MOST_DISTINCT_DEFAULTS:
                groups = [(raw, both(mask, settle(data == raw))) for raw in distinct]
        for raw, where in groups:
            shown = (
                None if raw is None else decode(self.plan, self.case, NUMBER if capped else item.type, raw)
            )
            identity = (item.key, source, capped, repr(shown))
            self.add(
                Tally(kind, None, Subject(item.key, shown, source, capped)),
                identity,
                item,
                where,
                self._address_only,
            )

    def _address_only(self, point: Point) -> Notice:
        return Notice("", "", self.case.address(point._replace(axis=None) if point.entity else point))

    def given_at(self, keys: tuple[str, ...], point: Point) -> list[str]:
        names = []
        for key in keys:
            item = self.plan.items[key]
            assert item.field is not None
            if not self.plan.entities.covers(item.field.space.rows, point.entity or item.field.space.rows):
                continue
            present = confine(
                negate(self.evaluator.given(key)[1]), Space(point.entity, point.axis is not None)
            )
            if self.case.narrow(point, item.field.space).pick(present):
                names.append(named(item.name, item.spec))
        return names

    def tie(self, item: Item, node: nodes.Givable, mask: Mask) -> None:
        def describe(point: Point) -> Notice:
            silent = [
                key
                for key, test in node.conditions.items()
                if not point.pick(holds(self.evaluator.evaluate(test)))
            ]
            others = self.given_at(tuple(key for key in node.rivals if key not in silent), point)
            message = Message("given-wins.over", inputs=others or [Message("finding.its-inputs")])
            return self.case.notice("given-wins", message, point, item.name)

        self.add(Tally("warning", None), ("given-wins", item.key), item, mask, describe)

    def not_finite(self, item: Item, mask: Mask) -> None:
        def describe(point: Point) -> Notice:
            values = []
            for key in item.uses:
                used = self.plan.items[key]
                within = used.section != "parameters" and self.plan.entities.covers(
                    used.space.rows, point.entity
                )
                if within and (point.axis is not None or not used.space.by_axis):
                    here = self.case.narrow(point, used.space)
                    found = element(self.plan, self.case, used.type, self.evaluator.value(key), here)
                    if found is not None:
                        name = named(used.name, used.spec)
                        values.append(Message("finding.equals", name=name, value=as_text(found)))
            message = Message("not-finite.with", values=values) if values else Message("not-finite.formula")
            return self.case.notice("not-finite", message, point, item.name)

        self.add(Tally("consequence", None), ("not-finite", item.key), item, mask, describe)
