"""One side of a comparison: a case or a design as a tree of values, any of which can be exchanged."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from fitrules.analysis.converter.assess import assess
from fitrules.analysis.converter.design import checked, copied
from fitrules.analysis.studies.basis import Basis, Quantity
from fitrules.analysis.studies.design_model import OUTPUTS, DesignModel, design_basis, output_of
from fitrules.analysis.studies.model import Model, Variants
from fitrules.analysis.studies.subject import Subject
from fitrules.api.ruleset import Ruleset
from fitrules.base.errors import InputError
from fitrules.base.language import Joined, Message, Translated
from fitrules.base.naming import choice_names
from fitrules.core.cases.casefile import FlatTable, flatten
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Item, Plan
from fitrules.io.plain_case import plain_rows

Steps = tuple[str, ...]
_LONGEST_BY_ROW = 5000


class ByName(dict[str, Any]):
    """The rows of a table, by name or by `#` and number."""


def address_of(steps: Steps, tree: Any) -> str:
    address = ""
    for step in steps:
        address += f"[{step}]" if isinstance(tree, ByName) else f".{step}"
        tree = tree.get(step, {}) if isinstance(tree, dict) else {}
    return address.removeprefix(".")


def as_content(tree: Any) -> Any:
    if isinstance(tree, ByName):
        return [as_content(row) for row in tree.values()]
    return {key: as_content(part) for key, part in tree.items()} if type(tree) is dict else tree


@dataclass(frozen=True)
class CaseSide:
    model: Model

    def tree(self) -> dict[str, Any]:
        plan, flat = self.model.plan, flatten(self.model.plan, self.model.case)
        found: dict[str, Any] = {
            "ruleset": self.model.ruleset,
            "inputs": next(_records(plan, None, flat[None])),
        }
        listed: dict[str, list[dict[str, Any]]] = {}
        for entity in (name for name in plan.entities.names if name in flat):
            table, parent = flat[entity], plan.entities.parent(entity)
            if table.parents is None and (
                table.rows.count > _LONGEST_BY_ROW or (parent and parent not in listed)
            ):
                found[entity] = table.rows
                continue
            listed[entity] = list(_records(plan, entity, table))
            link = Vocabulary.of(plan, entity).parent_field
            for place, row in enumerate(listed[entity]):
                holder = found
                if parent:
                    owner = str(row.pop(link or "", ""))
                    rows = listed[parent]
                    named = (one for one in rows if str(one.get(NAME, "")).casefold() == owner.casefold())
                    holder = rows[table.parents[place]] if table.parents else next(named, rows[0])
                siblings = holder.setdefault(entity, ByName())
                name = str(row.get(NAME, ""))
                siblings[name if name and name not in siblings else f"#{len(siblings) + 1}"] = row
        return found

    def run(self, tree: Mapping[str, Any] | None = None) -> Any:
        if tree is None:
            return self.model.ruleset.evaluate(self.model.case, set=self.model.settings)
        content = as_content(dict(tree))
        return content.pop("ruleset").evaluate(content, set=self.model.settings)

    def outputs(self, result: Any) -> list[str]:
        main = self.model.main_output({})
        others = (key for key, value in result.outputs.items() if isinstance(value, float))
        return [main, *(key for key in others if self.model.item(key) is not self.model.item(main))]

    def value(self, result: Any, address: str) -> float:
        try:
            found = result.value(address)
        except InputError:
            return math.nan
        return found if isinstance(found, float) else math.nan

    def basis(self, result: Any, outputs: list[str]) -> Basis:
        return self.model.basis(Variants({}, dict.fromkeys(outputs), result))

    def quantity(self, steps: Steps, address: str) -> Quantity:
        plan, rows = self.model.plan, steps[1:-1:2] if steps[0] != "inputs" else ()
        if steps == ("ruleset",):
            return Quantity(address, "", Message("view.ruleset"))
        if steps[-1] in plan.entities or (len(steps) % 2 == 0 and steps[0] != "inputs"):
            entity = steps[-1] if steps[-1] in plan.entities else steps[-2]
            return Quantity(
                address, "", Joined([Translated(plan.entities.specs[entity]["label"]), *steps[1::2]])
            )
        name, _, axis_row = steps[-1].partition("@")
        item = _item(plan, None if steps[0] == "inputs" else steps[-3], name)
        label = Joined([item.label() if item else name, *rows, axis_row])
        return Quantity(address.removeprefix("inputs."), item.unit if item else "", label)


def _item(plan: Plan, entity: str | None, name: str) -> Item | None:
    vocabulary = Vocabulary.of(plan, entity)
    return vocabulary.items.get(name) or vocabulary.axis_items.get(name)


def _records(plan: Plan, entity: str | None, table: FlatTable) -> Iterator[dict[str, Any]]:
    """With each value in one spelling, so that TO-247 and TO247 do not differ."""
    for row in plain_rows(table.rows):
        yield {name: _spelled(plan, _item(plan, entity, name.partition("@")[0]), row[name]) for name in row}


def _spelled(plan: Plan, item: Item | None, cell: Any) -> Any:
    if item is None or item.field is None or item.type.kind == "reference":
        return cell
    try:
        raw = item.field.convert(cell, plan.tables).item()
    except ValueError:  # A setting stands in its place.
        return cell
    if item.type.kind == "choice":
        return choice_names(plan.tables[item.type.domain])[raw]
    return plan.tables[item.type.domain].members(raw) if item.type.kind == "list" else raw


class DesignSide:
    def __init__(self, model: DesignModel) -> None:
        self.model, self.design = model, model.design

    def tree(self) -> dict[str, Any]:
        content = {key: part for key, part in self.design.content.items() if key not in ("about", "$schema")}
        found: dict[str, Any] = self._rooted(content, "")
        return found

    def _rooted(self, value: Any, key: str) -> Any:
        """A path starts at its own design's folder, whichever design it is put into."""
        if key in ("stages", "profiles", "other_parts"):
            return ByName({row["name"]: self._rooted(row, "") for row in value})
        if isinstance(value, Mapping):
            return (
                {name: self._rooted(part, name) for name, part in value.items()} if key != "table" else value
            )
        if key in ("device", "ruleset"):
            return (
                [*map(self.design.ruleset, value)] if isinstance(value, list) else self.design.ruleset(value)
            )
        return (
            (self.design.folder / value).resolve()
            if key in ("file", "case") and isinstance(value, str)
            else value
        )

    def run(self, tree: Mapping[str, Any] | None = None) -> Any:
        if tree is None:
            return assess(self.design)
        return assess(checked(replace(self.design, content=copied(_with_text_paths(as_content(dict(tree)))))))

    def outputs(self, result: Any) -> list[str]:
        return [name for name in OUTPUTS if not math.isnan(self.value(result, name))]

    def value(self, result: Any, address: str) -> float:
        return output_of(result, address)

    def basis(self, result: Any, outputs: list[str]) -> Basis:
        return design_basis(result)

    def quantity(self, steps: Steps, address: str) -> Quantity:
        try:
            return self.model.input_at(address)
        except InputError:
            return Quantity(address, "", address)


def _with_text_paths(value: Any) -> Any:
    if type(value) is dict:
        return {key: _with_text_paths(part) for key, part in value.items()}
    return (
        [*map(_with_text_paths, value)]
        if isinstance(value, list)
        else str(value)
        if isinstance(value, Path)
        else value
    )


Side = CaseSide | DesignSide


def side_of(subject: Subject) -> Side:
    return CaseSide(subject) if isinstance(subject, Model) else DesignSide(cast(DesignModel, subject))


def shown(value: Any) -> Any:
    """A leaf of a tree, as JSON can hold it."""
    if isinstance(value, Ruleset):
        return str(value)
    if isinstance(value, Path):
        return value.name
    if isinstance(value, list):
        return [shown(part) for part in value]
    return value if value is None or isinstance(value, str | int | float) else Message("study.given")
