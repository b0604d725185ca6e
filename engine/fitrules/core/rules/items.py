"""Binds a ruleset's parameters, inputs and rules, each after those that it uses."""

import ast
import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fitrules.base.errors import Notice
from fitrules.base.text import suggestion
from fitrules.core.formula import nodes
from fitrules.core.formula.binder import bind, lift, visible_key
from fitrules.core.formula.nodes import Formula, Typed
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import BOOLEAN, NUMBER, WHOLE_CASE, Entities, Space, Spec, Type
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.fields import Field, Level
from fitrules.core.rules.plan import Item, split_key
from fitrules.core.rules.tables import Table

MAX_DEPTH = 200
"""Levels of operations and rules beneath any one value."""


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
        self.items: dict[str, Item] = {}
        self.faults: list[Notice] = []
        self._depths: dict[str, int] = {}
        self._failed: set[str] = set()
        self._open: list[str] = []

    def has(self, key: str) -> bool:
        return key in self.sections

    def all_keys(self) -> list[str]:
        return list(self.sections)

    def typed(self, key: str) -> Typed:
        if key in self._open:
            cycle = " -> ".join([*self._open[self._open.index(key) :], key])
            raise FormulaError(f"these depend on each other in a cycle: {cycle}")
        if key in self._failed:
            raise _ReportedError
        if key not in self.items:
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

    def require_home(self, space: Space, home: str | None) -> None:
        """Refuse a value that has more elements than its entity has room for."""
        if home is not None and home == self.entities.axis:
            return
        extra = space.rows if not self.entities.covers(space.rows, home) else None
        if extra := extra or (self.entities.axis if space.by_axis and home is None else None):
            raise FormulaError(f"it varies by {extra}; combine the rows, as in sum({extra}, ...)")

    def _bind_item(self, key: str) -> None:
        section = self.sections[key]
        spec = self.definition.document[section][key]
        self._open.append(key)
        try:
            with self.at(f"{section}/{key}"):
                build = {"parameters": self._parameter, "inputs": self._input, "rules": self._rule}[section]
                value, field = build(key, spec)
                uses = tuple(
                    dict.fromkeys(part.key for part in nodes.walk(value.node) if isinstance(part, nodes.Ref))
                )
                self._depths[key] = self.depth(value.node) + 1
            self.items[key] = Item(key, section, spec, value.type, value.space, value.node, uses, field)
        except (_ReportedError, RecursionError):
            self._failed.add(key)
            raise
        finally:
            self._open.pop()

    def depth(self, node: ast.expr) -> int:
        below = self._depths[node.key] if isinstance(node, nodes.Ref) else 0
        depth = 1 + max(map(self.depth, nodes.children(node)), default=below)
        if depth > MAX_DEPTH:
            raise _too_deep()
        return depth

    def _parameter(self, key: str, spec: Spec) -> tuple[Typed, None]:
        try:
            value = Field(NUMBER, (), WHOLE_CASE, spec).convert(spec["value"], self.tables)
        except ValueError as error:
            raise FormulaError(str(error)) from None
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
                raise FormulaError(
                    f"unknown level {name!r} in 'at'{suggestion(name, ['inputs', *entities.names])}"
                )
            space = WHOLE_CASE if name == "inputs" else Space(rows, True) if axis else entities.space(rows)
            self.require_home(space, home)
            levels.append(Level(name, space, entities.rank(space)))
        if home and (parent := entities.parent(home)) and entities.specs[home].get("single"):
            allowed = {WHOLE_CASE, Space(parent), Space(home), Space(home, True)}
            if any(level.space not in allowed for level in levels):
                raise FormulaError(f"a single row of {home} takes its inputs from {parent} or inputs only")
        innermost = entities.join(entities.space(home), *(level.space for level in levels)).rows
        if any(level.space.rows not in (None, innermost) and level.space.by_axis for level in levels):
            raise FormulaError(f"only {innermost} can give this for one row of {entities.axis}")
        return tuple(sorted(levels, key=lambda level: level.rank))

    def _field(self, key: str, spec: Spec, given: Spec, of_type: Type) -> Field:
        levels = self._levels(key)
        low = max(given.get("min", -math.inf), math.nextafter(given.get("above", -math.inf), math.inf))
        if low > min(given.get("max", math.inf), math.nextafter(given.get("below", math.inf), -math.inf)):
            raise FormulaError("its range allows no value")
        space = self.given_space(key) or WHOLE_CASE
        return Field(of_type, levels, space, given, given.get("type") == "integer", spec.get("unit", ""))

    def _declared_type(self, key: str, spec: Spec) -> Type:
        kind = spec.get("type", "number")
        if kind == "reference":
            if spec.get("to") not in self.entities or spec["to"] == self.entities.axis:
                raise FormulaError("a reference needs 'to', an entity other than the axis")
            if self.entities.parent(spec["to"]):
                raise FormulaError("a reference cannot lead to a nested entity")
            return Type(kind, spec["to"])
        if (kind in ("choice", "list")) != ("choices" in spec):
            raise FormulaError("'choices' goes with the types choice and list, and they need it")
        if "choices" not in spec:
            return BOOLEAN if kind == "boolean" else NUMBER
        table = spec["choices"] if isinstance(spec["choices"], str) else key
        if table not in self.tables:
            raise FormulaError(f"unknown table {table!r}{suggestion(table, self.tables)}")
        if kind == "list":
            self.tables[table].require_checklist()
        return Type(kind, table)

    def _input(self, key: str, spec: Spec) -> tuple[Typed, Field]:
        field = self._field(key, spec, spec, self._declared_type(key, spec))
        node, space = nodes.Input(key), field.space
        if "fallback" in spec:
            fallback = self.formula(spec, "fallback", f"inputs/{key}", split_key(key)[0], field.type)
            space = self.entities.join(space, fallback.value.space)
            node.fallback = self._lifted(fallback, space)
        if "default" in spec:
            if field.type.kind == "reference":
                raise FormulaError("a reference has no default")
            try:
                node.default = field.convert(spec["default"], self.tables)
            except ValueError as error:
                raise FormulaError(f"its default: {error}") from None
        return Typed(node, field.type, space), field

    def _lifted(self, formula: Formula, space: Space) -> Formula:
        node = lift(formula.value, space.rows, self.entities)
        return replace(formula, value=Typed(node, formula.value.type, space))

    def _rule(self, key: str, spec: Spec) -> tuple[Typed, Field | None]:
        home, path = split_key(key)[0], f"rules/{key}"
        if spec.get("abstract") and not self.definition.document.get("abstract"):
            raise FormulaError("the rule is abstract: give it a formula, or mark the ruleset abstract")
        parts = self._parts(spec, path)
        result = self._declared_type(key, spec) if "type" in spec else None
        bodies, tests = {}, {}
        for at, part in parts.items():
            if "formula" in part:
                bodies[at] = self.formula(part, "formula", at, home, result)
                result = bodies[at].value.type
            for test in part.keys() & {"when", "started_when"}:
                tests[at] = self.formula(part, test, at, home, BOOLEAN)
        result = result or NUMBER
        field = self._field(key, spec, spec["given"], result) if "given" in spec else None
        if field and result == NUMBER and not field.range_text():
            raise FormulaError("a rule that may be given needs a range: min, max, above or below")
        if field and result.kind == "reference":
            raise FormulaError("a rule that gives a reference cannot be given")
        spaces = [formula.value.space for formula in (*bodies.values(), *tests.values())]
        space = self.entities.join(field.space if field else self.entities.space(home), *spaces)
        steps = []
        for at, part in parts.items():
            blank = (
                nodes.Refuse(part["refuse"], result.blank)
                if "refuse" in part
                else nodes.Literal(result.blank)
            )
            body = (
                self._lifted(bodies[at], space) if at in bodies else Formula("", Typed(blank, result, space))
            )
            steps.append(nodes.Step(body, part, at, self._lifted(tests[at], space) if at in tests else None))
        node = _combine(key, spec, steps)
        return Typed(self._givable(key, spec["given"], node, space) if field else node, result, space), field

    def _givable(self, key: str, given: Spec, computed: ast.expr, space: Space) -> nodes.Givable:
        node, home = nodes.Givable(key, computed), split_key(key)[0]
        for number, entry in enumerate(given.get("yields_to", ()), 1):
            path, name = (
                f"rules/{key}/given/yields_to/{number}",
                entry if isinstance(entry, str) else entry["input"],
            )
            with self.at(path):
                rival = visible_key(self, home, name)
                reach = self.given_space(rival) if rival else None
                if rival is None or reach is None or not self.entities.covers(reach.rows, space.rows):
                    raise FormulaError(f"{name!r} is not an input within reach of this rule")
                node.rivals += (rival,)
                if not isinstance(entry, str):
                    test = self.formula(entry, "when", path, home, BOOLEAN)
                    if self.entities.join(space, test.value.space) != space:
                        raise FormulaError("its condition varies by more than the rule does")
                    node.conditions[rival] = self._lifted(test, space).value.node
        return node

    def _parts(self, spec: Spec, path: str) -> dict[str, Spec]:
        """The objects that hold a rule's formulas, by path."""
        if "cases" in spec:
            if ["when" in case for case in spec["cases"]] != [True] * (len(spec["cases"]) - 1) + [False]:
                raise FormulaError("every case but the last needs 'when'; the last takes all that is left")
            return {f"{path}/cases/{number}": case for number, case in enumerate(spec["cases"], 1)}
        if "first_of" not in spec:
            return {path: spec}
        parts = {f"{path}/first_of/{method['method']}": method for method in spec["first_of"]}
        if len(parts) < len(spec["first_of"]):
            raise FormulaError("two methods have the same name")
        return parts


def _combine(key: str, spec: Spec, steps: list[nodes.Step]) -> ast.expr:
    tests = [step.condition.value.node if step.condition else None for step in steps]
    if "cases" in spec:
        return nodes.Select(tuple(zip(tests, steps, strict=True)))
    if "first_of" in spec:
        methods = (
            nodes.Method(step.spec["method"], step, test) for step, test in zip(steps, tests, strict=True)
        )
        return nodes.FirstOf(key, tuple(methods))
    return steps[0]


def _too_deep() -> FormulaError:
    return FormulaError(f"rules and formulas nest more than {MAX_DEPTH} levels deep beneath it")
