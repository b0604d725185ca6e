"""Explanations as trees that fold open, within one budget for the whole report."""

from dataclasses import replace
from typing import TypeGuard

from fitrules.authoring.reference.remarks import remark
from fitrules.base.language import Joined, Message
from fitrules.core.evaluation.display import as_text
from fitrules.core.results.explanation import Explanation
from fitrules.present.document import Node, Section, Tree, run
from fitrules.present.phrases import clause, sentences, shown, with_unit

MOST_STEPS = 4000


def working(step: Explanation) -> list[str]:
    """The condition, the formula, and the formula with its numbers."""
    numbers = step.numbers if step.numbers not in (step.formula, as_text(step.value)) else ""
    formulas = [run("= ", text) for text in (step.formula, numbers) if text]
    return [Message("view.on-condition", condition=step.when), *formulas] if step.when else formulas


def _is(text: str, key: str) -> TypeGuard[Message]:
    return isinstance(text, Message) and text.key == key


class TreeBuilder:
    """A value is worked out where it first occurs, and later occurrences link to it."""

    def __init__(self, most_steps: int = MOST_STEPS, *, name: str = "step") -> None:
        self._most_steps, self._name = most_steps, name
        self.was_cut = False
        self._steps = 0
        self._anchors: dict[str, dict[str, str]] = {}
        """By address and then label: a value of one operating point may have the address of the case's."""

    @property
    def has_room(self) -> bool:
        return self._steps < self._most_steps

    def has_shown(self, address: str) -> bool:
        return address in self._anchors

    def start_afresh(self) -> None:
        """For another ruleset or case, in which the same address is another value."""
        self._anchors = {}

    def add(self, tree: Explanation) -> Node:
        layers = {part.layer for part in tree.walk() if part.layer}
        return self._node(tree, len(layers) > 1)

    def section(self, *trees: Tree) -> Section:
        note: str = Message("view.click-line-open-what")
        if self.was_cut:
            note = sentences(note, Message("view.tree-stops", steps=self._most_steps))
        blocks = [tree for tree in trees if tree]
        blocks[:1] = [replace(tree, note=sentences(tree.note, note)) for tree in blocks[:1]]
        return Section("calculation", Message("view.calculation"), blocks)

    def _node(self, tree: Explanation, layered: bool) -> Node:
        head = self._head(tree)
        self._steps += 1
        if anchor := self._anchors.get(tree.address, {}).get(tree.label):
            return replace(head, same_as=anchor)
        if tree.repeated or (tree.children and not self.has_room):
            self.was_cut = True
            return replace(head, origin="cut", how=Message("view.working-not-shown"))
        anchor = f"{self._name}-{self._steps}" if tree.children else ""
        if anchor:
            self._anchors.setdefault(tree.address, {})[tree.label] = anchor
        remarks = [
            tree.row and Message("view.with-row", row=tree.row),
            Message("view.from-layer", layer=tree.layer, reason=remark(tree.reason))
            if tree.reason and layered
            else "",
            *tree.notes,
            *(Message("view.with-reading", reading=reading) for reading in tree.readings),
        ]
        return replace(
            head,
            formulas=working(tree),
            remarks=[*filter(None, remarks)],
            children=[self._node(child, layered) for child in tree.children],
            anchor=anchor,
        )

    def _head(self, tree: Explanation) -> Node:
        label, address = tree.label, tree.address
        if not label and _is(address, "explanation.more"):
            label, address = (
                Message("view.other-rows", count=address.arguments["count"]),
                address.arguments["table"],
            )
        elif not label and isinstance(address, Joined) and len(address.parts) == 2:
            place, formula = address.parts
            label, address = place, "" if tree.formula or isinstance(formula, Message) else formula
        hows = {
            "given": Message("view.given"),
            "default": Message("view.default-lower"),
            "parameter": Message("view.parameter"),
            "table": Message("view.table"),
            "fallback": Message("view.fallback-lower"),
            "missing": Message("view.not-given"),
            "fitted": Message("view.fitted"),
            "computed": tree.method and Message("view.by-method", method=tree.method),
        }
        source = tree.source
        if tree.origin == "given":
            is_set = _is(source, "explanation.set") or _is(source, "explanation.set-as")
            hows["given"], source = Message("view.set-for-this-run-lower") if is_set else hows["given"], ""
        return Node(
            label or tree.address,
            with_unit(shown(tree.value), tree.unit),
            address,
            tree.symbol,
            tree.origin,
            hows.get(tree.origin, ""),
            clause(source),
        )
