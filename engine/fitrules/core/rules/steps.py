"""The formulas of a rule or a function: one alone, its cases, or its methods."""

import ast
from collections.abc import Callable
from dataclasses import replace

from fitrules.core.formula import nodes
from fitrules.core.formula.binder import lift
from fitrules.core.formula.nodes import Formula, Typed
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import BOOLEAN, NUMBER, Entities, Space, Spec, Type


def lifted(formula: Formula, space: Space, entities: Entities) -> Formula:
    return replace(formula, value=Typed(lift(formula.value, space.rows, entities), formula.value.type, space))


def bind_steps(
    spec: Spec,
    path: str,
    result: Type | None,
    least: Space,
    entities: Entities,
    bind: Callable[[Spec, str, str, Type | None], Formula],
) -> Typed:
    """One value that varies by `least` or more. `bind` takes an object, its field, its path and a type."""
    parts, bodies, tests = _parts(spec, path), {}, {}
    for at, part in parts.items():
        if "formula" in part:
            bodies[at] = bind(part, "formula", at, result)
            result = bodies[at].value.type
        for test in part.keys() & {"when", "started_when"}:
            tests[at] = bind(part, test, at, BOOLEAN)
    result = result or NUMBER
    space = entities.join(least, *(formula.value.space for formula in (*bodies.values(), *tests.values())))
    steps = []
    for at, part in parts.items():
        blank = (
            nodes.Refuse(part["refuse"], result.blank) if "refuse" in part else nodes.Literal(result.blank)
        )
        body = lifted(bodies.get(at) or Formula("", Typed(blank, result, space)), space, entities)
        steps.append(nodes.Step(body, part, at, lifted(tests[at], space, entities) if at in tests else None))
    return Typed(_combine(path.partition("/")[2], spec, steps), result, space)


def _parts(spec: Spec, path: str) -> dict[str, Spec]:
    """The objects that hold the formulas, by path."""
    if cases := spec.get("cases"):
        if ["when" in case for case in cases] != [True] * (len(cases) - 1) + [False]:
            raise FormulaError("formula.case-when")
        parts = {f"{path}/cases/{case.get('name', number)}": case for number, case in enumerate(cases, 1)}
        if len(parts) < len(cases):
            raise FormulaError("formula.case-twice")
        return parts
    if "first_of" not in spec:
        return {path: spec}
    parts = {f"{path}/first_of/{method['method']}": method for method in spec["first_of"]}
    if len(parts) < len(spec["first_of"]):
        raise FormulaError("formula.method-twice")
    return parts


def _combine(key: str, spec: Spec, steps: list[nodes.Step]) -> ast.expr:
    tested = [(step.condition.value.node if step.condition else None, step) for step in steps]
    if "cases" in spec:
        return nodes.Select(tuple(tested))
    if "first_of" in spec:
        return nodes.FirstOf(
            key, tuple(nodes.Method(step.spec["method"], step, test) for test, step in tested)
        )
    return steps[0]
