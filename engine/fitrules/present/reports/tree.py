"""Explanations as trees that fold open, within one budget for the whole report."""

import re
from dataclasses import replace

from fitrules.core.evaluation.display import as_text
from fitrules.core.results.explanation import Explanation
from fitrules.present.reports.page import Node, Section, Tree
from fitrules.present.reports.values import shown, with_unit
from fitrules.present.reports.wording import Words

MOST_STEPS = 4000
_REST_OF_SUM = re.compile(r"(\w+): ([0-9]+) more")


class TreeBuilder:
    """A value is worked out where it first occurs, and later occurrences link to it."""

    def __init__(self, say: Words, most_steps: int = MOST_STEPS, *, name: str = "step") -> None:
        self.say, self._most_steps, self._name = say, most_steps, name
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
        say = self.say
        note = say("Click a line to open it. What is open is printed.")
        if self.was_cut:
            note = say.sentences(
                note,
                say("The tree stops after {} steps; fitrules explain gives the rest.", self._most_steps),
            )
        blocks = [tree for tree in trees if tree]
        blocks[:1] = [replace(tree, note=say.sentences(tree.note, note)) for tree in blocks[:1]]
        return Section("calculation", say("Calculation"), blocks)

    def _node(self, tree: Explanation, layered: bool) -> Node:
        say, head = self.say, self._head(tree)
        self._steps += 1
        if anchor := self._anchors.get(tree.address, {}).get(tree.label):
            return replace(head, same_as=anchor)
        if tree.repeated or (tree.children and not self.has_room):
            self.was_cut = True
            return replace(head, origin="cut", how=say("working not shown"))
        anchor = f"{self._name}-{self._steps}" if tree.children else ""
        if anchor:
            self._anchors.setdefault(tree.address, {})[tree.label] = anchor
        formulas = [
            tree.when and say("when {}", tree.when),
            tree.formula and f"= {tree.formula}",
            f"= {tree.numbers}" if tree.numbers not in ("", tree.formula, as_text(tree.value)) else "",
        ]
        remarks = [
            tree.row and say("Row: {}", tree.row),
            say("From {}: {}", tree.layer, tree.reason) if tree.reason and layered else "",
            *tree.notes,
            *(say("Reading: {}", reading) for reading in tree.readings),
        ]
        return replace(
            head,
            formulas=[*filter(None, formulas)],
            remarks=[*filter(None, remarks)],
            children=[self._node(child, layered) for child in tree.children],
            anchor=anchor,
        )

    def _head(self, tree: Explanation) -> Node:
        say, label, address = self.say, tree.label, tree.address
        if rest := not label and _REST_OF_SUM.fullmatch(address):
            label, address = say("The other {} rows together", rest[2]), rest[1]
        elif not label:
            place, _, formula = address.rpartition(": ")
            label, address = (place, "") if tree.formula or formula == "subtotal" else (place, formula)
        hows = {
            "given": say("given"),
            "default": say("default"),
            "parameter": say("parameter"),
            "table": say("table"),
            "fallback": say("fallback"),
            "missing": say("not given"),
            "fitted": say("fitted"),
            "computed": tree.method and say("method: {}", tree.method),
        }
        source = tree.source
        if tree.origin == "given":
            is_set = source.startswith("set ")
            hows["given"], source = say("set for this run") if is_set else hows["given"], ""
        return Node(
            label or tree.address,
            with_unit(shown(tree.value, say), tree.unit, say),
            address,
            tree.symbol,
            tree.origin,
            hows.get(tree.origin, ""),
            say.clause(source),
        )
