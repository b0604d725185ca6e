"""Applies the edits between two rulesets one at a time, to see what each does to a case."""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.audit.edits import Edit, applied
from fitrules.authoring.audit.findings import Effect, difference_of
from fitrules.authoring.audit.reach import Reach
from fitrules.authoring.audit.trials import Content, TrialCase, item_names, output_values, variant
from fitrules.base.errors import FitrulesError, InputError, in_full
from fitrules.base.language import Message
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.plan import Plan, split_key
from fitrules.core.rules.tables import is_number

LONG_TABLE = 200
"""In a longer table, only the rows that the case uses are tried."""
_NAMED = ("parameters", "inputs", "rules", "functions", "tables")
_NAME = re.compile(r"'[^']*'|\"[^\"]*\"|\w+")
_PROSE = frozenset(
    {"label", "help", "source", "reason", "note", "warning", "refuse", "infinite", "symbol", "unit"}
)


class Isolation:
    """Applies edits to the old ruleset, one at a time."""

    def __init__(
        self,
        old: Ruleset,
        new: Ruleset,
        document: Content,
        edits: list[Edit],
        request: TrialCase,
        before: Result,
        after: Result | None,
        reaches: tuple[Reach, Reach],
    ) -> None:
        self.old, self.request, self.reaches = old, request, reaches
        self.before = _plain_values(before)
        self.additions: dict[str, list[Edit]] = defaultdict(list)
        for edit in edits:
            if name := _name_added(edit):
                self.additions[name].append(edit)
        self.used = _rows_used(before, after, (plan_of(old), plan_of(new)))
        self.other = plan_of(new)
        self.document = document
        self.names = item_names(self.document)
        try:
            self.baseline = variant(old, self.document, self.other)
            self.opened = request.open(self.baseline)
        except FitrulesError:
            self.other, self.baseline, self.opened = plan_of(old), old, request.open(old)
        if self.used:
            self._shorten_tables()

    def _shorten_tables(self) -> None:
        """Leave out the rows that the case does not use, provided that it then gives the same results."""
        short = {
            name: table
            | {"rows": [row for row in table["rows"] if row["key"] in self.used[name]] or table["rows"][:1]}
            for name, table in self.document["tables"].items()
            if name in self.used
        }
        document = self.document | {"tables": self.document["tables"] | short}
        try:
            if self._values(document) == self.before:
                self.document = document
        except FitrulesError:
            return

    def _values(self, document: Content) -> dict[str, Any]:
        result = self.request.evaluate(variant(self.old, document, self.other), self.opened)
        return _plain_values(result)

    def effect(self, edit: Edit) -> Effect:
        is_unused_row = edit.row is not None and edit.row[1] not in self.used.get(edit.row[0], edit.row[1:])
        if is_unused_row or not any(reach.outputs(edit) for reach in self.reaches):
            return Effect(edit.path, {})
        # Unless it hides another of its name, an item acts only through the formulas that change to use it.
        if len(edit.steps) == 2 and edit.steps[0] in _NAMED and edit.action != "changed":
            others = self.names[split_key(edit.steps[1])[1]] - (
                edit.new is None and edit.steps[0] not in ("tables", "functions")
            )
            if not others:
                return Effect(edit.path, {}, (), Message("audit.still-in-use") if edit.new is None else "")
        needs = self._needs(edit)
        paths = tuple(need.path for need in needs)
        try:
            alone = self._by_setting(edit) or self._values(
                functools.reduce(applied, [*needs, edit], self.document)
            )
        except FitrulesError as error:
            return Effect(edit.path, {}, paths, in_full(replace(error.problems[0], source="")))
        moved = (
            (address, difference_of(value, alone.get(address))) for address, value in self.before.items()
        )
        return Effect(edit.path, {address: part for address, part in moved if part}, paths)

    def _by_setting(self, edit: Edit) -> dict[str, Any] | None:
        """A new number for a parameter or a cell can be set, which spares building a ruleset for it."""
        if self.request.settings or not (is_number(edit.old) and is_number(edit.new)):
            return None
        match edit.steps:
            case ("parameters", address, "value"):
                pass
            case ("tables", table, "rows", key, column) if "]" not in key:
                address = f"{table}[{key}].{column}"
            case _:
                return None
        try:
            return _plain_values(self.baseline.evaluate(self.opened, set={address: edit.new}))
        except InputError:
            return None

    def _needs(self, edit: Edit) -> list[Edit]:
        """The additions that an edit names, directly or through each other. Columns come before rows."""
        found, pending = {edit: None}, [edit]
        while pending:
            for name in _names_in(pending.pop().new):
                for need in self.additions.get(name, ()):
                    if need not in found:
                        found[need] = None
                        pending.append(need)
        return sorted(list(found)[1:], key=lambda need: need.row is not None)


def _plain_values(result: Result) -> dict[str, Any]:
    return {address: value for address, (_, value, _) in output_values(result).items()}


def _name_added(edit: Edit) -> str | None:
    """The name by which a formula or a cell would refer to what an edit adds."""
    if edit.action != "added":
        return None
    if len(edit.steps) == 2 and edit.steps[0] in ("entities", *_NAMED):
        return split_key(edit.steps[1])[1]
    is_row = len(edit.steps) == 4 and edit.steps[2] in ("rows", "choices")
    return edit.steps[3] if is_row or edit.is_column else None


def _names_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
        yield from (name.strip("'\"") for name in _NAME.findall(value))
    elif isinstance(value, dict):
        for field, part in value.items():
            if field not in _PROSE:
                yield field
                yield from _names_in(part)
    elif isinstance(value, list):
        for part in value:
            yield from _names_in(part)


def _rows_used(before: Result, after: Result | None, plans: tuple[Plan, Plan]) -> dict[str, set[str]]:
    """For each long table whose rows only inputs choose, the keys that the case comes to."""
    used: dict[str, set[str]] = {
        name: set()
        for name, table in plans[0].tables.items()
        if len(table.keys) > LONG_TABLE and not table.is_bands and "keys" not in table.spec
    }
    for plan in plans:
        # A rule, a fallback or another table could choose yet other rows, once one change is applied alone.
        for item in plan.items.values():
            if item.section == "rules" or "fallback" in item.spec:
                used.pop(item.type.domain, None)
        for table in plan.tables.values():
            for of_type in table.column_types.values():
                used.pop(of_type.domain, None)
    for result, plan in zip((before, after), plans, strict=True):
        # Formulas and defaults may name rows too.
        sections = (plan.document[section].values() for section in ("inputs", "rules", "functions", "checks"))
        words = set(_names_in([*itertools.chain(*sections), *plan.document["outputs"]])) if used else set()
        for name in used.keys() & plan.tables.keys():
            table = plan.tables[name]
            used[name] |= {table.keys[code] for code in map(table.match, words) if code is not None}
        for item in plan.items.values():
            if item.type.kind == "choice" and item.type.domain in used:
                if result is None and item.key not in plans[0].items:
                    del used[item.type.domain]
                elif result is not None:
                    evaluation = evaluation_of(result)
                    used[item.type.domain].update(
                        np.ravel(evaluation.decoded(item, *evaluation.arrays(item)))
                    )
    return used
