"""Words what the demand pass finds, in the user's names."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitrules.arrays import Mask, Point, Value, both, confine, cube, either, negate, settle
from fitrules.errors import Notice
from fitrules.evaluation.display import as_text, decode, element
from fitrules.evaluation.evaluator import Evaluator
from fitrules.evaluation.findings import Findings, Kind, Tally
from fitrules.formula import nodes
from fitrules.formula.types import NUMBER, Space, Spec
from fitrules.rules.plan import Item
from fitrules.text import listing

_MOST_DISTINCT_DEFAULTS = 20


@dataclass(frozen=True)
class Subject:
    """What a default or a cap applied to. `value` is None if it differs too much to list."""

    item: Item
    value: Any
    source: str
    capped: str = ""


class Reporter:
    def __init__(self, evaluator: Evaluator, findings: Findings) -> None:
        self.evaluator, self.findings = evaluator, findings
        self.plan, self.case = evaluator.plan, evaluator.case

    def place(self, home: str | None, space: Space, mask: Mask, uses: tuple[str, ...]) -> Space:
        """Where to report: a finding of the axis entity stays there unless particular rows bring it about."""
        if home is None or home != self.plan.entities.axis or space.rows is None:
            return space
        if np.ndim(mask) and mask.shape[2] > 1:
            alike = bool((mask == mask[:, :, :1]).all())
        else:
            alike = self.case.tables[space.rows].count > 1 or not self.plan.varies_by_row(
                uses, self.case.layers
            )
        return Space(None, True) if alike and not self.case.is_empty(space) else space

    def add(
        self, tally: Tally, identity: Hashable, item: Item, mask: Mask, describe: Callable[[Point], Notice]
    ) -> None:
        if mask is not False:
            space = self.place(item.entity, item.space, mask, (item.key,))
            self.findings.add(tally, identity, self.case, space, mask, describe)

    def say(
        self, kind: Kind, code: str, item: Item, mask: Mask, text: Spec, identity: Hashable = None
    ) -> None:
        """A message that is the same for every row."""

        def describe(point: Point) -> Notice:
            return replace(self.case.notice(code, text["en"], point, item.name), translations=text)

        self.add(Tally(kind, None, one_message=True), (code, item.key, identity), item, mask, describe)

    def assumed(self, kind: Kind, subject: Subject, value: Value, mask: Mask) -> None:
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
        item = subject.item
        for raw, where in groups:
            shown = (
                None
                if raw is None
                else decode(self.plan, self.case, NUMBER if subject.capped else item.type, raw)
            )
            identity = (item.key, subject.source, subject.capped, repr(shown))
            self.add(
                Tally(kind, None, replace(subject, value=shown)), identity, item, where, self._address_only
            )

    def _address_only(self, point: Point) -> Notice:
        return Notice("", "", self.case.address(point._replace(axis=None) if point.entity else point))

    def _given_at(self, keys: tuple[str, ...], point: Point) -> list[str]:
        names = []
        for key in keys:
            item = self.plan.items[key]
            assert item.field is not None
            present = confine(
                negate(self.evaluator.given(key)[1]), Space(point.entity, point.axis is not None)
            )
            if self.case.narrow(point, item.field.space).pick(present):
                names.append(item.name)
        return names

    def tie(self, item: Item, node: nodes.Givable, mask: Mask) -> None:
        def describe(point: Point) -> Notice:
            others = self._given_at(node.rivals, point)
            notice = self.case.notice(
                "given-wins",
                f"the given value is used, and not {listing(others or ['its inputs'])}",
                point,
                item.name,
            )
            return replace(notice, translations={"zh": f"采用给定值，未使用 {'、'.join(others)}"})

        self.add(Tally("warning", None), ("given-wins", item.key), item, mask, describe)

    def outside_bands(self, item: Item, node: nodes.Band, mask: Mask) -> None:
        number = self.evaluator.evaluate(node.operand)
        self.say("consequence", "not-finite", item, both(mask, settle(np.isnan(number.data))), _NOT_FINITE)
        mask = both(mask, settle(~np.isnan(number.data)))
        table = self.plan.tables[node.table]
        named = self.plan.items[node.operand.key] if isinstance(node.operand, nodes.Ref) else item

        def describe(point: Point) -> Notice:
            value = as_text(float(point.pick(number.data)), named.unit if named is not item else "")
            cited = table.spec.get("source", f"the table {node.table}")
            message = f"{value} is outside {cited}, which covers {table.band_text(0, len(table.keys) - 1)}"
            return self.case.notice("outside-table", message, point, named.name)

        self.add(Tally("error", None), ("outside-table", item.key, node.table), item, mask, describe)

    def blank_cell(self, item: Item, node: nodes.Lookup, mask: Mask) -> None:
        codes = cube(self.evaluator.evaluate(node.row).data)
        there, wanted = np.broadcast_arrays(codes, mask)
        for code in np.unique(there[wanted]).tolist():
            cell = f"{node.table}[{self.plan.tables[node.table].keys[code]}].{node.column}"
            text = {"en": f"the ruleset has no value for {cell}"}
            self.say("error", "blank-cell", item, both(mask, settle(codes == code)), text, cell)

    def not_finite(self, item: Item, mask: Mask) -> None:
        def describe(point: Point) -> Notice:
            values = []
            for key in item.uses:
                used = self.plan.items[key]
                within = used.section != "parameters" and self.plan.entities.covers(
                    used.space.rows, point.entity
                )
                if (
                    within
                    and key in self.evaluator.values
                    and (point.axis is not None or not used.space.by_axis)
                ):
                    here = self.case.narrow(point, used.space)
                    found = element(self.plan, self.case, used.type, self.evaluator.values[key], here)
                    values += [] if found is None else [f"{used.name} = {as_text(found)}"]
            message = _NOT_FINITE["en"] + (f", with {listing(values)}" if values else "")
            return self.case.notice("not-finite", message, point, item.name)

        self.add(Tally("consequence", None), ("not-finite", item.key), item, mask, describe)

    def no_method(self, item: Item, node: nodes.FirstOf, mask: Mask) -> None:
        users = (other for other in self.plan.items.values() if other.field and item.key in other.uses)
        named = item if item.field else replace(next(users, item), space=item.space)
        ways = [f"give {named.name} directly"] if named.field else []
        for method in node.methods:
            names = self._required_names(nodes.references(method.body))
            ways.append(f"give {listing(names or ['its inputs'])} ({method.name} method)")
        refused = any(
            layer.faulty is not False
            for key in self.plan.closure([item.key])
            for layer in self.case.layers.get(key, ())
        )
        text = {"en": f"it cannot be worked out: {'; or '.join(ways)}"}
        self.say("consequence" if refused else "error", "missing", named, mask, text)

    def _required_names(self, keys: list[str]) -> list[str]:
        """The inputs without a default on which some items rest, up to the first that may be given."""
        names: dict[str, None] = {}
        pending, seen = list(keys), set()
        while pending:
            item = self.plan.items[pending.pop(0)]
            if item.key in seen or "default" in item.spec:
                continue
            seen.add(item.key)
            if item.field:
                names[item.name] = None
            elif item.section == "rules":
                pending += item.uses
        hops = {
            self.plan.items[key].type.domain for key in seen if self.plan.items[key].type.kind == "reference"
        }
        far = {self.plan.items[key].name for key in seen if self.plan.items[key].entity in hops}
        return [name for name in names if name not in far]

    def missing_inputs(self, missing: dict[str, Mask], need: dict[str, Mask]) -> None:
        """One message for each row and input, or row and rule that several inputs leave unfinished."""
        groups: dict[tuple[str, str | None], dict[str, Mask]] = {}
        for key in sorted(missing, key=list(self.plan.document["inputs"]).index):
            item, mask = self.plan.items[key], missing[key]
            for owner in self.plan.owners.get(key, ()):
                rule = self.plan.items[owner]
                if owner in need and rule.space.rows == item.space.rows:
                    owned = both(mask, confine(need[owner], item.space))
                    if owned is not False:
                        groups.setdefault((owner, item.entity), {})[key] = owned
                    mask = both(mask, negate(owned))
            if mask is not False:
                groups[key, item.entity] = {key: mask}
        for (owner, home), masks in groups.items():
            self._missing_group(self.plan.items[owner], home, masks)

    def _missing_group(self, owner: Item, home: str | None, masks: dict[str, Mask]) -> None:
        space, anywhere = self.plan.entities.space(home), False
        confined = {key: confine(mask, space) for key, mask in masks.items()}
        for mask in confined.values():
            anywhere = either(anywhere, mask)
        related = (owner.key, *(key for key, rules in self.plan.owners.items() if owner.key in rules))

        def describe(point: Point) -> Notice:
            keys = [key for key, mask in confined.items() if point.pick(mask)]
            given = self._given_at(related[1:], point)
            message = self._missing_text(owner, [self.plan.items[key] for key in keys], given)
            if space.rows and (phases := self._axis_rows(masks, keys, point)):
                message += f" (needed for {listing(phases)})"
            name = (
                self.plan.items[keys[0]].name
                if len(keys) == 1 and (given or owner.key in keys)
                else owner.name
            )
            return self.case.notice("missing", message, point, name)

        nowhere = not any(key in self.case.layers for key in related)
        tally = Tally("error", None, one_message=nowhere)
        self.findings.add(tally, ("missing", owner.key, home), self.case, space, anywhere, describe)

    def _axis_rows(self, masks: dict[str, Mask], keys: list[str], point: Point) -> list[str]:
        """The rows of the axis entity in which a row lacks an input, unless it lacks it in all."""
        axis, count = self.plan.entities.axis, self.case.axis_count
        rows = [row for row in range(count) if any(point._replace(axis=row).pick(masks[key]) for key in keys)]
        return (
            [f"{axis}[{self.case.row_name(axis, row)}]" for row in rows] if axis and len(rows) < count else []
        )

    def _missing_text(self, owner: Item, lacking: list[Item], given: list[str]) -> str:
        names = listing(item.name for item in lacking)
        if owner in lacking:
            return f"missing; give {self._wanted(owner)}"
        if not given and owner.field:
            return f"missing; give {self._wanted(owner)}, or {names} to work it out from"
        verb, pronoun = ("is", "it") if len(lacking) == 1 else ("are", "them")
        given = [name for name in given if name not in {item.name for item in lacking}]
        begun = f", since {given[0]} is given" if given else ""
        instead = f"; give {pronoun}, or give {owner.name} directly" if owner.field else ""
        return f"{names} {verb} missing, and needed for {owner.name}{begun}{instead}"

    def _wanted(self, item: Item) -> str:
        keys = self.plan.tables[item.type.domain].keys if item.type.kind in ("choice", "list") else []
        kind = ", ".join(keys) if len(keys) <= 12 else ""
        detail = kind or item.unit or ("true or false" if item.type.kind == "boolean" else "")
        return f'"{item.label()}"' + (f" ({detail})" if detail else "")


_NOT_FINITE = {"en": "its formula has no finite result"}
