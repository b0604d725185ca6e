"""Words what a case lacks: inputs, and rules for which no method is complete."""

import functools
from collections.abc import Iterator
from dataclasses import replace

from fitrules.base.errors import Notice
from fitrules.base.language import Joined, Message
from fitrules.base.naming import choice_names, named
from fitrules.core.arrays import Mask, Point, both, confine, cube, either, negate, settle
from fitrules.core.evaluation.findings import Tally
from fitrules.core.evaluation.reporter import Reporter
from fitrules.core.formula import nodes
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Item


class MissingReporter:
    def __init__(self, reporter: Reporter) -> None:
        self.reporter, self.evaluator = reporter, reporter.evaluator
        self.plan, self.case = reporter.plan, reporter.case

    def no_method(self, item: Item, node: nodes.FirstOf, mask: Mask) -> None:
        users = (other for other in self.plan.items.values() if other.field and item.key in other.uses)
        subject = item if item.field else replace(next(users, item), space=item.space)
        ways = [Message("missing.way-direct", name=_name(subject))] if subject.field else []
        for method in node.methods:
            names = self._required_names(nodes.references(method.body)) or [Message("finding.its-inputs")]
            ways.append(Message("missing.way-method", names=names, method=method.name))
        refused = any(
            layer.faulty is not False
            for key in self.plan.closure([item.key])
            for layer in self.case.layers.get(key, ())
        )
        others = [Message("missing.way-other", way=way) for way in ways[1:]]
        text = Message("missing.no-method", ways=[ways[0], *others])
        self.reporter.report("consequence" if refused else "error", "missing", subject, mask, text)

    def _required_names(self, keys: list[str]) -> list[str]:
        """The inputs without a default on which some items rest, up to the first that may be given."""
        names: dict[str, str] = {}
        pending, seen = list(keys), set()
        while pending:
            item = self.plan.items[pending.pop(0)]
            if item.key in seen or "default" in item.spec:
                continue
            seen.add(item.key)
            if item.field:
                names[item.name] = _name(item)
            elif item.section == "rules":
                pending += item.uses
        hops = {
            self.plan.items[key].type.domain for key in seen if self.plan.items[key].type.kind == "reference"
        }
        far = {self.plan.items[key].name for key in seen if self.plan.items[key].entity in hops}
        return [shown for name, shown in names.items() if name not in far]

    def missing_inputs(self, missing: dict[str, Mask], need: dict[str, Mask]) -> None:
        """One message for each row and input, or row and rule that several inputs leave unfinished."""
        groups: dict[tuple[str, str | None], dict[str, Mask]] = {}
        for key in sorted(missing, key=list(self.plan.document["inputs"]).index):
            for owner, lacking, mask in self._blame(key, missing[key], need):
                group = groups.setdefault((owner, self.plan.items[key].entity), {})
                group[lacking] = either(group.get(lacking, False), mask)
        for (owner, home), masks in groups.items():
            for part in self._by_extent(home, masks):
                self._missing_group(self.plan.items[owner], home, part)

    def _by_extent(self, home: str | None, masks: dict[str, Mask]) -> list[dict[str, Mask]]:
        """For inputs of the axis entity: what every row lacks, apart from what only some do."""
        if home is None or home != self.plan.entities.axis or self.reporter.in_chunk:
            return [masks]
        common = {key: settle(cube(mask).all(axis=2, keepdims=True)) for key, mask in masks.items()}
        rest = {key: both(mask, negate(common[key])) for key, mask in masks.items()}
        parts = ({key: mask for key, mask in part.items() if mask is not False} for part in (common, rest))
        return [part for part in parts if part]

    def _blame(self, key: str, mask: Mask, need: dict[str, Mask]) -> Iterator[tuple[str, str, Mask]]:
        """The rule that a missing input leaves unfinished, what to call missing, and where.

        A givable rule that the user never began is itself what is missing, from the next rule up.
        """
        item = self.plan.items[key]
        owners = [self.plan.items[owner] for owner in self.plan.owners.get(key, ()) if owner in need]
        owners = [rule for rule in owners if rule.space.rows == item.space.rows]
        for rule in [rule for rule in owners if rule.field] or owners:
            if (owned := both(mask, confine(need[rule.key], item.space))) is False:
                continue
            mask = both(mask, negate(owned))
            if isinstance(rule.body, nodes.Givable) and any(
                outer in need for outer in self.plan.owners.get(rule.key, ())
            ):
                begun = self.evaluator.started(rule.body.own_inputs, item.space)
                yield from self._blame(rule.key, both(owned, negate(begun)), need)
                owned = both(owned, begun)
            if owned is not False:
                yield rule.key, key, owned
        if mask is not False:
            yield key, key, mask

    def _missing_group(self, owner: Item, home: str | None, masks: dict[str, Mask]) -> None:
        related = (owner.key, *(key for key, rules in self.plan.owners.items() if owner.key in rules))
        space, anywhere = self.plan.entities.space(home), functools.reduce(either, masks.values())
        if space.by_axis:
            rows = self.reporter.place(home, self.plan.items[next(iter(masks))].space, anywhere, related).rows
            space = Space(rows) if rows else space
        confined = {key: confine(mask, space) for key, mask in masks.items()}

        @functools.cache
        def companions(lacking: str) -> tuple[str, ...]:
            innermost = self.plan.owners.get(lacking, ())[:1]
            closest = (key for key, rules in self.plan.owners.items() if rules[:1] == innermost)
            return (*closest, *related[1:])

        @functools.cache
        def text(keys: tuple[str, ...], given: tuple[str, ...], phases: tuple[str, ...]) -> str:
            message = self._missing_text(owner, [self.plan.items[key] for key in keys], list(given))
            return Message("missing.in-rows", text=message, rows=list(phases)) if phases else message

        def describe(point: Point) -> Notice:
            keys = [key for key, mask in confined.items() if point.pick(mask)]
            given = self.reporter.given_at(companions(keys[0]), point)
            phases = self._axis_rows(masks, keys, point) if space.rows else []
            message = text(tuple(keys), tuple(given), tuple(phases))
            name = (
                self.plan.items[keys[0]].name
                if len(keys) == 1 and (given or not owner.field or owner.key in keys)
                else owner.name
            )
            return self.case.notice("missing", message, point, name)

        nowhere = not any(key in self.case.layers for key in related)
        tally = Tally("error", None, one_message=nowhere)
        self.reporter.findings.add(tally, ("missing", owner.key, home), self.case, space, anywhere, describe)

    def _axis_rows(self, masks: dict[str, Mask], keys: list[str], point: Point) -> list[str]:
        """The rows of the axis entity in which a row lacks an input, unless it lacks it in all."""
        axis, count = self.plan.entities.axis, self.case.axis_count
        rows = [row for row in range(count) if any(point._replace(axis=row).pick(masks[key]) for key in keys)]
        return (
            [f"{axis}[{self.case.row_name(axis, row)}]" for row in rows] if axis and len(rows) < count else []
        )

    def _missing_text(self, owner: Item, lacking: list[Item], given: list[str]) -> str:
        names, rule = [_name(item) for item in lacking], _name(owner)
        if owner in lacking:
            return Message("missing.input", wanted=self._wanted(owner))
        if not given and owner.field:
            return Message("missing.rule-or-inputs", wanted=self._wanted(owner), names=names)
        given = [name for name in given if name not in names]
        return Message(
            "missing.for-rule" if len(names) == 1 else "missing.several-for-rule",
            names=names,
            rule=rule,
            begun=Message("missing.since-given", name=given[0]) if given else "",
            instead=Message("missing.or-directly", count=len(names), rule=rule) if owner.field else "",
        )

    def _wanted(self, item: Item) -> str:
        detail = Message("missing.true-or-false") if item.type.kind == "boolean" else item.unit
        if (
            item.type.kind in ("choice", "list")
            and len((table := self.plan.tables[item.type.domain]).keys) <= 12
        ):
            detail = Joined(choice_names(table, in_list=item.type.kind == "list"))
        label = Message("missing.label", label=item.label())
        return Message("finding.aside", text=label, aside=detail) if detail else label


def _name(item: Item) -> str:
    return named(item.name, item.spec)
