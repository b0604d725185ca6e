"""Binds a formula, with the functions of the formula language."""

import ast
import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.formula import nodes, rounding
from fitrules.core.formula.binder import Binder, Scope
from fitrules.core.formula.conversions import CONVERSIONS
from fitrules.core.formula.nodes import Formula, Typed
from fitrules.core.formula.syntax import FormulaError, one_line, parse, unknown
from fitrules.core.formula.types import BOOLEAN, NUMBER, WHOLE_CASE, Space, Type

_HINTS = {"log": "formula.hint-log", "pow": "formula.hint-power", "power": "formula.hint-power"}
_HINTS |= {"if": "formula.hint-if", "and": "formula.hint-and", "or": "formula.hint-or"}


def bind(
    text: str,
    scope: Scope,
    entity: str | None,
    expected: Type | None = None,
    arguments: Mapping[str, Typed] | None = None,
) -> Formula:
    """Bind a formula that belongs to `entity` (None for the whole case)."""
    text = one_line(text)
    binder = Binder(scope, entity, text, {}, bind_call, arguments or {})
    tree = parse(text)
    return Formula(text, binder.expect(tree, expected) if expected else binder.bind(tree), binder.terms)


def bind_call(binder: Binder, call: ast.Call) -> Typed:
    name = binder.source(call.func)
    if name in binder.scope.functions:
        return _named_function(binder, name, call)
    if name not in FUNCTIONS:
        if name in binder.scope.tables:
            raise binder.not_looked_up(name)
        known = [*(FUNCTIONS if binder.scope.format_version > 1 else _FORMAT_1), *binder.scope.functions]
        hint = Message(_HINTS[name.lower()]) if name.lower() in _HINTS else suggestion(name, known)
        raise FormulaError("formula.unknown-function", name=name, hint=hint)
    if name not in _FORMAT_1:
        binder.require_format_2(name)
    usage, handler = FUNCTIONS[name]
    count = len(usage.removesuffix(", ...").split(","))
    if len(call.args) < count or (len(call.args) > count and not usage.endswith("...")):
        raise FormulaError("formula.usage", name=name, usage=usage)
    return handler(binder, call)


def _named_function(binder: Binder, name: str, call: ast.Call) -> Typed:
    types = binder.scope.argument_types(name)
    if len(call.args) != len(types):
        raise FormulaError("formula.usage", name=name, usage=", ".join(types))
    values = list(map(binder.expect, call.args, types.values()))
    space, operands = binder.align(*values)
    arguments = {key: Typed(node, types[key], space) for key, node in zip(types, operands, strict=True)}
    return binder.term(call, binder.scope.expand(name, arguments))


def _outside(binder: Binder, call: ast.Call) -> Typed:
    point = call.args[0]
    name = binder.source(point.value) if isinstance(point, ast.Subscript) else ""
    curve = binder.scope.tables.get(name)
    if not isinstance(point, ast.Subscript) or not curve or NUMBER not in curve.key_columns.values():
        raise FormulaError("formula.not-a-curve")
    space, operands = binder.keys_of(name, point)
    return binder.term(call, Typed(nodes.Beyond(name, operands), BOOLEAN, space))


def _to_whole(function: Any, binder: Binder, call: ast.Call) -> Typed:
    if binder.scope.format_version == 1:
        return _elementwise(function, binder, call)
    return _elementwise(lambda number: function(rounding.nearly_whole(number)), binder, call)


def _elementwise(function: Any, binder: Binder, call: ast.Call) -> Typed:
    return binder.apply(function, NUMBER, *(binder.expect(part, NUMBER) for part in call.args))


def _across(function: Any) -> Callable[..., Any]:
    return lambda *numbers: functools.reduce(function, numbers)


def _cap(function: Any, binder: Binder, call: ast.Call) -> Typed:
    space, (operand, limit) = binder.align(*(binder.expect(part, NUMBER) for part in call.args))
    subject, passed = binder.source(call.args[0]), operand
    # A result lists its caps far from the function, so an argument goes by the item that was passed.
    while binder.arguments and isinstance(passed, nodes.Argument | nodes.Lift):
        passed = passed.operand
        subject = passed.key.rpartition(".")[2] if isinstance(passed, nodes.Ref) else subject
    return Typed(nodes.Cap(function, operand, limit, subject), NUMBER, space)


def _entity(binder: Binder, tree: ast.expr) -> str:
    name = binder.source(tree)
    if name not in binder.scope.entities:
        raise unknown("formula.not-an-entity", name, binder.scope.entities.names)
    return name


def _reduce(function: Any, initial: float, binder: Binder, call: ast.Call) -> Typed:
    if binder.arguments:
        raise FormulaError("formula.sum-in-function")
    entities = binder.scope.entities
    entity = _entity(binder, call.args[0])
    inner = binder if entity == entities.axis else replace(binder, entity=entity)
    inner = replace(inner, terms={})
    if len(call.args) == 1:
        body = Typed(nodes.Literal(np.float64(1)), NUMBER, WHOLE_CASE)
    else:
        body = inner.expect(call.args[1], NUMBER)
    start = call.args[-1].col_offset
    terms = {node: (begin - start, end - start, kind) for node, (begin, end, kind) in inner.terms.items()}
    formula = Formula(binder.source(call.args[-1]), body, terms) if len(call.args) > 1 else None
    if entity == entities.axis:
        space = Space(body.space.rows)
        reduced = nodes.Reduce(function, initial, entity, body.node, space, formula)
        return binder.term(call, Typed(reduced, NUMBER, space))
    if not entities.covers(body.space.rows, entity):
        raise FormulaError(
            "formula.varies-by-other", text=binder.source(call.args[1]), rows=body.space.rows, entity=entity
        )
    _, (node, _) = binder.align(body, replace(body, space=Space(entity)))
    for level in entities.chain(entity):
        space = Space(entities.parent(level), body.space.by_axis)
        node, formula = nodes.Reduce(function, initial, level, node, space, formula), None
        if entities.covers(space.rows, binder.entity):
            break
    return binder.term(call, Typed(node, NUMBER, space))


def _count(binder: Binder, call: ast.Call) -> Typed:
    if binder.source(call.args[0]) in binder.scope.entities:
        return _reduce(np.add, 0.0, binder, call)
    members = binder.of_kind(call.args[0], "list")
    return binder.apply(lambda bits: np.bitwise_count(bits).astype(np.float64), NUMBER, members)


def _given(binder: Binder, call: ast.Call) -> Typed:
    name = binder.source(call.args[0])
    if name in binder.scope.entities:
        space = Space(binder.scope.entities.parent(name))
        return binder.term(call, Typed(nodes.IsListed(name), BOOLEAN, space))
    key = binder.key_of(call.args[0])
    if (given_space := binder.scope.given_space(key)) is None:
        raise FormulaError("formula.never-given", name=name)
    return binder.term(call, Typed(nodes.IsGiven(key), BOOLEAN, given_space))


def _given_on(binder: Binder, call: ast.Call) -> Typed:
    entity, key = _entity(binder, call.args[0]), binder.key_of(call.args[1])
    space = binder.scope.given_space(key)
    if space is None or not (space.by_axis if entity == binder.scope.entities.axis else space.rows):
        raise FormulaError("formula.never-given-on", name=binder.source(call.args[1]), entity=entity)
    return binder.term(call, Typed(nodes.IsGiven(key, entity), BOOLEAN, space))


def _known(binder: Binder, call: ast.Call) -> Typed:
    value = binder.bind(call.args[0])
    return binder.term(call, Typed(nodes.IsKnown(value.node), BOOLEAN, value.space))


def _column(binder: Binder, tree: ast.expr, expected: Type) -> tuple[str, str]:
    if not isinstance(tree, ast.Attribute):
        raise FormulaError("formula.needs-table-column", text=binder.source(tree))
    table, found = binder.table_column(tree.value, tree.attr)
    if found != expected:
        raise binder.mistyped("formula.wrong-type", tree, found, needed=str(expected))
    binder.scope.tables[table].require_checklist(tree.attr if expected == NUMBER else None)
    return table, tree.attr


def _total(binder: Binder, call: ast.Call) -> Typed:
    table, column = _column(binder, call.args[0], NUMBER)
    members = binder.expect(call.args[1], Type("list", table))
    return binder.term(call, Typed(nodes.Total(table, column, members.node), NUMBER, members.space))


def _marked(binder: Binder, call: ast.Call) -> Typed:
    table, column = _column(binder, call.args[0], BOOLEAN)
    bits = np.int64(binder.scope.tables[table].marked(column))
    return binder.term(call, Typed(nodes.Marked(bits, table, column), Type("list", table), WHOLE_CASE))


def _combine_lists(function: Any, binder: Binder, call: ast.Call) -> Typed:
    first = binder.of_kind(call.args[0], "list")
    return binder.apply(function, first.type, first, binder.expect(call.args[1], first.type))


_FORMAT_1: dict[str, tuple[str, Callable[[Binder, ast.Call], Typed]]] = {
    "exp": ("x", functools.partial(_elementwise, np.exp)),
    "ln": ("x", functools.partial(_elementwise, np.log)),
    "log10": ("x", functools.partial(_elementwise, np.log10)),
    "sqrt": ("x", functools.partial(_elementwise, np.sqrt)),
    "abs": ("x", functools.partial(_elementwise, np.abs)),
    "floor": ("x", functools.partial(_to_whole, np.floor)),
    "ceil": ("x", functools.partial(_to_whole, np.ceil)),
    "min": ("x, y, ...", functools.partial(_elementwise, _across(np.minimum))),
    "max": ("x, y, ...", functools.partial(_elementwise, _across(np.maximum))),
    "at_most": ("x, limit", functools.partial(_cap, np.minimum)),
    "at_least": ("x, limit", functools.partial(_cap, np.maximum)),
    "sum": ("entity, x", functools.partial(_reduce, np.add, 0.0)),
    "highest": ("entity, x", functools.partial(_reduce, np.maximum, -np.inf)),
    "lowest": ("entity, x", functools.partial(_reduce, np.minimum, np.inf)),
    "count": ("entity or list", _count),
    "given": ("input or entity", _given),
    "given_on": ("entity, input", _given_on),
    "known": ("x", _known),
    "total": ("table.column, list", _total),
    "marked": ("table.column", _marked),
    "union": ("list, list", functools.partial(_combine_lists, np.bitwise_or)),
    "without": ("list, list", functools.partial(_combine_lists, lambda kept, dropped: kept & ~dropped)),
}
FUNCTIONS: dict[str, tuple[str, Callable[[Binder, ast.Call], Typed]]] = {
    **_FORMAT_1,
    "sin": ("x", functools.partial(_elementwise, np.sin)),
    "cos": ("x", functools.partial(_elementwise, np.cos)),
    "tan": ("x", functools.partial(_elementwise, np.tan)),
    "asin": ("x", functools.partial(_elementwise, np.arcsin)),
    "acos": ("x", functools.partial(_elementwise, np.arccos)),
    "atan": ("x", functools.partial(_elementwise, np.arctan)),
    "outside": ("curve[x]", _outside),
    **CONVERSIONS,
}
"""Each function's arguments, and what binds a call of it."""
