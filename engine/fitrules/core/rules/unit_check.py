"""Checks the units of every formula that a format 2 layer wrote."""

import ast
import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.units import ANY_UNIT, DIFFERENCE, PLAIN, Unit, parse_unit
from fitrules.core.formula import unit_algebra as algebra
from fitrules.core.formula.conversions import known_unit
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import Spec
from fitrules.core.formula.unit_inference import Wanted, term_of
from fitrules.core.rules.hashing import FORMULA_FIELDS
from fitrules.core.rules.overlay import element_names
from fitrules.core.rules.plan import Plan, split_key
from fitrules.core.rules.planner import MAX_FAULTS, PLACEHOLDER

_VALUES = ("formula", "fallback")
_PARTS = ("cases", "first_of", "given", "yields_to", "arguments", "columns")


def unit_faults(plan: Plan) -> list[Notice]:
    """A formula's first fault hides its others, but none of another formula."""
    declared, faults = DeclaredUnits(plan), []

    @contextlib.contextmanager
    def at(path: str) -> Iterator[None]:
        try:
            yield
        except FormulaError as error:
            faults.append(plan.definition.fault(error.key.partition(".")[0], path, str(error)))

    for path, entity, spec in _items(plan):
        arguments = dict(declared.arguments(path, spec))
        wanted, name = declared.unit(path, spec), Message("units.declared", name=path.partition("/")[2])
        for inner, part in _parts(path, spec):
            if part.get("unit", ANY_UNIT) != ANY_UNIT and declared.is_checked(f"{inner}/unit"):
                with at(f"{inner}/unit"):
                    known_unit(part["unit"])
            for field, text in _formulas(part):
                if declared.is_checked(f"{inner}/{field}"):
                    with at(f"{inner}/{field}"):
                        term = term_of(text, declared, entity, arguments)
                        algebra.require(term, wanted if field in _VALUES else None, name)
    return list(dict.fromkeys(faults))[:MAX_FAULTS]


def _items(plan: Plan) -> Iterator[tuple[str, str | None, Spec]]:
    for section in ("parameters", "inputs", "tables", "functions", "rules", "checks"):
        for key, spec in plan.document.get(section, {}).items():
            yield f"{section}/{key}", split_key(key)[0], spec
    for spec in plan.document["outputs"]:
        yield f"outputs/{spec['name']}", split_key(spec["name"])[0], spec


def _parts(path: str, spec: Any) -> Iterator[tuple[str, Spec]]:
    """An item, and all within it that may hold a formula or a unit."""
    if isinstance(spec, Mapping):
        yield path, spec
        for field in filter(spec.__contains__, _PARTS):
            inner = spec[field]
            if isinstance(inner, list):
                inner = dict(zip(element_names(inner, field), inner, strict=True))
            for name, part in ({"": inner} if field == "given" else inner).items():
                yield from _parts(f"{path}/{field}/{name}".removesuffix("/"), part)


def _formulas(spec: Spec) -> Iterator[tuple[str, str]]:
    yield from ((field, spec[field]) for field in FORMULA_FIELDS if field in spec)
    for message in spec.get("message", {}).values():
        yield from (("message", text) for text in PLACEHOLDER.findall(message))


class DeclaredUnits:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.document = plan, plan.document
        layers = plan.definition.layers
        self._unchecked = {layer.ref for layer in layers if layer.format_version == 1}

    def is_checked(self, path: str) -> bool:
        return not self._unchecked or self.plan.definition.origin(path).layer not in self._unchecked

    def unit(self, path: str, spec: Spec) -> Unit | None:
        """Format 1 did not ask for units, and wrote K for an absolute temperature too."""
        is_checked, text = self.is_checked(f"{path}/unit"), spec.get("unit", "")
        if spec.get("type", "number") not in ("number", "integer") or not (text or is_checked):
            return None
        if not text or (unit := parse_unit(text)) is None:
            return None if text else algebra.UNSTATED
        if not is_checked and unit.same_as(DIFFERENCE) and not path.startswith("inputs/"):
            return algebra.EITHER_KELVIN
        return algebra.in_formulas(unit) if is_checked or text not in ("C", "F") else None

    def arguments(self, path: str, spec: Spec) -> Iterator[tuple[str, Unit | None]]:
        for argument in spec.get("arguments", ()):
            yield argument["name"], self.unit(f"{path}/arguments/{argument['name']}", argument)

    def of_name(self, tree: ast.Name | ast.Attribute, entity: str | None) -> Unit | None:
        if item := self.plan.items.get(self._key(tree, entity)):
            return self.unit(item.path, item.spec) if item.type.kind == "number" else None
        return PLAIN if isinstance(tree, ast.Name) and tree.id == "pi" else None

    def _key(self, tree: ast.expr, entity: str | None) -> str:
        entities, items = self.plan.entities, self.plan.items
        if isinstance(tree, ast.Name):
            keys = (f"{home}.{tree.id}" for home in (*entities.chain(entity), entities.axis))
            return next(filter(items.__contains__, keys), tree.id)
        assert isinstance(tree, ast.Attribute)
        qualifier = tree.value.id if isinstance(tree.value, ast.Name) else ""
        for inner in entities.chain(entity):
            if entities.specs[inner].get("parent_field") == qualifier:
                return f"{entities.parent(inner)}.{tree.attr}"
        if qualifier == "case" or qualifier in entities:
            return f"{qualifier}.{tree.attr}".removeprefix("case.")
        is_named = isinstance(tree.value, ast.Name | ast.Attribute)
        reference = items.get(self._key(tree.value, entity)) if is_named else None
        return f"{reference.type.domain}.{tree.attr}" if reference else ""

    def of_column(self, table: str, column: str) -> Unit | None:
        spec = self.document["tables"][table]["columns"][column]
        return self.unit(f"tables/{table}/columns/{column}", spec)

    def of_keys(self, table: str) -> Wanted:
        spec = self.document["tables"][table]
        if spec.get("kind") == "bands":
            return [(Message("units.band", table=table), self.unit(f"tables/{table}", spec))]
        return [
            (Message("units.axis", name=key, table=table), self.of_column(table, key))
            for key in spec.get("keys", ())
        ] or [("", None)]

    def of_function(self, name: str) -> tuple[Wanted, Unit | None] | None:
        if (spec := self.document.get("functions", {}).get(name)) is None:
            return None
        wanted = [
            (Message("units.named-argument", name=argument, function=name), unit)
            for argument, unit in self.arguments(f"functions/{name}", spec)
        ]
        return wanted, self.unit(f"functions/{name}", spec)

    def inside(self, entity: str, outer: str | None) -> str | None:
        return outer if entity == self.plan.entities.axis else entity
