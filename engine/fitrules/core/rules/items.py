"""Binds a ruleset's parameters, inputs, rules and functions, each after those that it uses."""

import ast
import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import cast

from fitrules.base.errors import Notice
from fitrules.core.formula import nodes
from fitrules.core.formula.binder import lift, visible_key
from fitrules.core.formula.functions import bind
from fitrules.core.formula.nodes import Formula, Typed
from fitrules.core.formula.syntax import FormulaError, unknown
from fitrules.core.formula.types import BOOLEAN, NUMBER, WHOLE_CASE, Entities, Space, Spec, Type
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.fields import Field, Level
from fitrules.core.rules.plan import Item, split_key
from fitrules.core.rules.steps import bind_steps, lifted
from fitrules.core.rules.tables import Table

MAX_DEPTH = 200
"""Levels of operations and rules beneath any one value."""
MAX_EXPANSION = 100_000
"""Operations in the bodies of functions, over all their calls."""


class _ReportedError(Exception):
    """Unwinds from a fault that is already on the list."""


class ItemBinder:
    """The scope of every formula in a ruleset. Faults gather in `faults`."""

    def __init__(self, definition: Definition, entities: Entities, tables: Mapping[str, Table]) -> None:
        self.definition, self.entities, self.tables = definition, entities, tables
        self.sections = {
            key: section
            for section in ("parameters", "inputs", "rules")
            for key in definition.document[section]
        }
        self.format_version = definition.format_version
        self.functions: Mapping[str, Spec] = definition.document["functions"]
        self.items: dict[str, Item] = {}
        self.samples: dict[str, nodes.Call] = {}
        """A call of each function that was found sound, with blank arguments."""
        self._spent = 0
        self.faults: list[Notice] = []
        self._depths: dict[str, int] = {}
        self._failed: set[str] = set()
        self._open: list[str] = []

    def has(self, key: str) -> bool:
        return key in self.sections

    def all_keys(self) -> list[str]:
        return list(self.sections)

    def typed(self, key: str) -> Typed:
        if key not in self.items:
            with self._binding(key, f"{self.sections[key]}/{key}"):
                self._bind_item(key)
        return Typed(nodes.Ref(key), self.items[key].type, self.items[key].space)

    def given_space(self, key: str) -> Space | None:
        # A rule may ask whether it was itself given, so this must not bind it.
        if self._given_spec(key) is None:
            return None
        home = self.entities.space(split_key(key)[0])
        return self.entities.join(home, *(level.space for level in self._levels(key)))

    @contextlib.contextmanager
    def at(self, path: str) -> Iterator[None]:
        """Report a formula's fault at `path`, and unwind."""
        try:
            yield
        except FormulaError as error:
            self.faults.append(self.definition.fault("formula", path, str(error)))
            raise _ReportedError from None

    @contextlib.contextmanager
    def attempt(self, path: str) -> Iterator[None]:
        """Report a fault at `path`, and carry on with the next part of the ruleset."""
        with contextlib.suppress(_ReportedError), self.at(path):
            try:
                yield
            except RecursionError:
                raise _too_deep() from None

    def formula(self, spec: Spec, field: str, path: str, home: str | None, expected: Type | None) -> Formula:
        with self.at(f"{path}/{field}"):
            formula = bind(spec[field], self, home, expected)
            self.require_home(formula.value.space, home)
            return formula

    def argument_types(self, function: str) -> dict[str, Type]:
        """Checks the function first, so that its faults are reported once and in their own place."""
        spec, path = self.functions[function], f"functions/{function}"
        if function in self.samples:
            return {one["name"]: self._declared_type(path, one) for one in spec["arguments"]}
        with self._binding(f"{function}()", path):
            if spec.get("abstract") and not self.definition.document.get("abstract"):
                raise FormulaError("formula.abstract-function")
            types = {one["name"]: self._declared_type(path, one) for one in spec["arguments"]}
            if len(types) < len(spec["arguments"]):
                raise FormulaError("formula.argument-twice")
            blanks = {
                name: Typed(nodes.Literal(kind.blank), kind, WHOLE_CASE) for name, kind in types.items()
            }
            sample = self.expand(function, blanks)
            if entity := sample.space.rows or (sample.space.by_axis and self.entities.axis):
                raise FormulaError("formula.rows-in-function", entity=entity)
            self.depth(sample.node)
            self.samples[function] = cast(nodes.Call, sample.node)
        return types

    def expand(self, function: str, arguments: Mapping[str, Typed]) -> Typed:
        def formula(part: Spec, field: str, path: str, expected: Type | None) -> Formula:
            with contextlib.nullcontext() if function in self.samples else self.at(f"{path}/{field}"):
                return bind(part[field], self, None, expected, arguments)

        spec, path = self.functions[function], f"functions/{function}"
        space = self.entities.join(*(argument.space for argument in arguments.values()))
        body = bind_steps(spec, path, self._declared_type(path, spec), space, self.entities, formula)
        operands = tuple(argument.node for argument in arguments.values())
        return Typed(nodes.Call(function, operands, body.node), body.type, body.space)

    def spend(self, operations: int) -> None:
        if self._spent > MAX_EXPANSION:
            raise _ReportedError
        self._spent += operations
        if self._spent > MAX_EXPANSION:
            raise FormulaError("formula.expansion", limit=MAX_EXPANSION)

    def require_home(self, space: Space, home: str | None) -> None:
        """Refuse a value that has more elements than its entity has room for."""
        if home is not None and home == self.entities.axis:
            return
        extra = space.rows if not self.entities.covers(space.rows, home) else None
        if extra := extra or (self.entities.axis if space.by_axis and home is None else None):
            raise FormulaError("formula.varies", entity=extra)

    @contextlib.contextmanager
    def _binding(self, name: str, path: str) -> Iterator[None]:
        """Refuses a cycle, and remembers what failed."""
        if name in self._open:
            cycle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise FormulaError("formula.cycle", cycle=cycle)
        if name in self._failed:
            raise _ReportedError
        self._open.append(name)
        try:
            with self.at(path):
                yield
        except (_ReportedError, RecursionError):
            self._failed.add(name)
            raise
        finally:
            self._open.pop()

    def _bind_item(self, key: str) -> None:
        section = self.sections[key]
        spec = self.definition.document[section][key]
        build = {"parameters": self._parameter, "inputs": self._input, "rules": self._rule}[section]
        value, field = build(key, spec)
        uses = tuple({ref.key: None for ref in nodes.walk(value.node) if isinstance(ref, nodes.Ref)})
        self._depths[key] = self.depth(value.node) + 1
        self.items[key] = Item(key, section, spec, value.type, value.space, value.node, uses, field)

    def depth(self, node: ast.expr) -> int:
        below = self._depths[node.key] if isinstance(node, nodes.Ref) else 0
        depth = 1 + max(map(self.depth, nodes.children(node)), default=below)
        if depth > MAX_DEPTH:
            raise _too_deep()
        return depth

    def _parameter(self, key: str, spec: Spec) -> tuple[Typed, None]:
        value = Field(NUMBER, (), WHOLE_CASE, spec).convert(spec["value"], self.tables)
        return Typed(nodes.Parameter(key, value), NUMBER, WHOLE_CASE), None

    def _given_spec(self, key: str) -> Spec | None:
        section = self.sections[key]
        spec: Spec = self.definition.document[section][key]
        return spec if section == "inputs" else spec.get("given")

    def _levels(self, key: str) -> tuple[Level, ...]:
        home, entities = split_key(key)[0], self.entities
        names = (self._given_spec(key) or {}).get("at", [home, "inputs"] if home else ["inputs"])
        levels = []
        for name in names:
            rows, _, axis = name.partition("@")
            if name != "inputs" and (
                rows not in entities or (axis and (axis != entities.axis or rows == axis))
            ):
                raise unknown("formula.unknown-level", name, ["inputs", *entities.names])
            space = WHOLE_CASE if name == "inputs" else Space(rows, True) if axis else entities.space(rows)
            self.require_home(space, home)
            levels.append(Level(name, space, entities.rank(space)))
        if home and (parent := entities.parent(home)) and entities.specs[home].get("single"):
            allowed = {WHOLE_CASE, Space(parent), Space(home), Space(home, True)}
            if any(level.space not in allowed for level in levels):
                raise FormulaError("formula.single-level", entity=home, parent=parent)
        innermost = entities.join(entities.space(home), *(level.space for level in levels)).rows
        if any(level.space.rows not in (None, innermost) and level.space.by_axis for level in levels):
            raise FormulaError("formula.axis-level", entity=innermost, axis=entities.axis)
        return tuple(sorted(levels, key=lambda level: level.rank))

    def _field(self, key: str, spec: Spec, given: Spec, of_type: Type) -> Field:
        levels = self._levels(key)
        low = max(given.get("min", -math.inf), math.nextafter(given.get("above", -math.inf), math.inf))
        if low > min(given.get("max", math.inf), math.nextafter(given.get("below", math.inf), -math.inf)):
            raise FormulaError("formula.empty-range")
        space = self.given_space(key) or WHOLE_CASE
        return Field(of_type, levels, space, given, given.get("type") == "integer", spec.get("unit", ""))

    def _declared_type(self, key: str, spec: Spec) -> Type:
        kind = spec.get("type", "number")
        if kind == "reference":
            if spec.get("to") not in self.entities or spec["to"] == self.entities.axis:
                raise FormulaError("formula.reference-to")
            if self.entities.parent(spec["to"]):
                raise FormulaError("formula.reference-nested")
            return Type(kind, spec["to"])
        if (kind in ("choice", "list")) != ("choices" in spec):
            raise FormulaError("formula.choices-type")
        if "choices" not in spec:
            return BOOLEAN if kind == "boolean" else NUMBER
        table = spec["choices"] if isinstance(spec["choices"], str) else key
        if table not in self.tables:
            raise unknown("formula.unknown-table", table, self.tables)
        if self.tables[table].key_columns:
            raise FormulaError("formula.not-choices", table=table)
        if kind == "list":
            self.tables[table].require_checklist()
        return Type(kind, table)

    def _input(self, key: str, spec: Spec) -> tuple[Typed, Field]:
        field = self._field(key, spec, spec, self._declared_type(key, spec))
        node, space = nodes.Input(key), field.space
        if "fallback" in spec:
            fallback = self.formula(spec, "fallback", f"inputs/{key}", split_key(key)[0], field.type)
            space = self.entities.join(space, fallback.value.space)
            node.fallback = lifted(fallback, space, self.entities)
        if "default" in spec:
            if field.type.kind == "reference":
                raise FormulaError("formula.reference-default")
            try:
                node.default = field.convert(spec["default"], self.tables)
            except ValueError as error:
                raise FormulaError("formula.bad-default", fault=str(error)) from None
        return Typed(node, field.type, space), field

    def _rule(self, key: str, spec: Spec) -> tuple[Typed, Field | None]:
        home, path = split_key(key)[0], f"rules/{key}"
        if spec.get("abstract") and not self.definition.document.get("abstract"):
            raise FormulaError("formula.abstract-rule")
        declared = self._declared_type(key, spec) if "type" in spec else None
        least = self.given_space(key) or self.entities.space(home)

        def formula(part: Spec, field: str, at: str, expected: Type | None) -> Formula:
            return self.formula(part, field, at, home, expected)

        value = bind_steps(spec, path, declared, least, self.entities, formula)
        node, result, space = value.node, value.type, value.space
        field = self._field(key, spec, spec["given"], result) if "given" in spec else None
        if field and result == NUMBER and not field.range_text():
            raise FormulaError("formula.given-range")
        if field and result.kind == "reference":
            raise FormulaError("formula.given-reference")
        return Typed(self._givable(key, spec["given"], node, space) if field else node, result, space), field

    def _givable(self, key: str, given: Spec, computed: ast.expr, space: Space) -> nodes.Givable:
        node, home = nodes.Givable(key, computed), split_key(key)[0]
        for number, entry in enumerate(given.get("yields_to", ()), 1):
            path = f"rules/{key}/given/yields_to/{number}"
            name = entry if isinstance(entry, str) else entry["input"]
            with self.at(path):
                rival = visible_key(self, home, name)
                reach = self.given_space(rival) if rival else None
                if rival is None or reach is None or not self.entities.covers(reach.rows, space.rows):
                    raise FormulaError("formula.rival-out-of-reach", name=name)
                node.rivals += (rival,)
                if not isinstance(entry, str):
                    test = self.formula(entry, "when", path, home, BOOLEAN)
                    if self.entities.join(space, test.value.space) != space:
                        raise FormulaError("formula.rival-condition")
                    node.conditions[rival] = lift(test.value, space.rows, self.entities)
        return node


def _too_deep() -> FormulaError:
    return FormulaError("formula.too-deep", limit=MAX_DEPTH)
