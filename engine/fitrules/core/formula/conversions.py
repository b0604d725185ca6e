"""The functions by which a formula changes a unit. Each names its units, so binding needs no inference."""

import ast
from collections.abc import Callable

import numpy as np

from fitrules.base.language import Message
from fitrules.base.text import nearest
from fitrules.base.unit_names import ICE_POINT
from fitrules.base.units import Unit, conversion_between, parse_unit, usual_units
from fitrules.core.formula import nodes
from fitrules.core.formula.binder import Binder
from fitrules.core.formula.nodes import Typed
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import NUMBER, WHOLE_CASE
from fitrules.core.formula.unit_algebra import described


def known_unit(text: str) -> Unit:
    if (unit := parse_unit(text)) is None:
        match = nearest(text, reversed(list(usual_units())), 0.85)
        hint = Message("hint.nearest", match=match) if match else Message("units.hint-forms")
        raise FormulaError("unknown-unit", unit=text, hint=hint)
    return unit


def quoted_unit(tree: ast.expr) -> Unit:
    if not isinstance(tree, ast.Constant) or not isinstance(tree.value, str):
        raise FormulaError("formula.quote-unit", written=ast.unparse(tree))
    return known_unit(tree.value)


def _convert(binder: Binder, call: ast.Call) -> Typed:
    unit, target = map(quoted_unit, call.args[1:])
    if (change := conversion_between(unit, target)) is None:
        raise FormulaError("unit-mismatch.conversion", found=described(unit), target=described(target))
    return binder.apply(change.unrounded, NUMBER, binder.expect(call.args[0], NUMBER))


def _relabel(binder: Binder, call: ast.Call) -> Typed:
    quoted_unit(call.args[1])
    return binder.expect(call.args[0], NUMBER)


def _kelvin(binder: Binder, call: ast.Call) -> Typed:
    if len(call.args) > 2:
        raise FormulaError("formula.usage", name="kelvin", usage="temperature, offset")
    temperature, *own = (binder.expect(part, NUMBER) for part in call.args)
    offset = own[0] if own else Typed(nodes.Literal(np.float64(ICE_POINT)), NUMBER, WHOLE_CASE)
    space, (left, right) = binder.align(temperature, offset)
    return Typed(ast.BinOp(left, ast.Add(), right), NUMBER, space)


CONVERSIONS: dict[str, tuple[str, Callable[[Binder, ast.Call], Typed]]] = {
    "convert": ("x, 'from', 'to'", _convert),
    "number": ("x, 'unit'", _relabel),
    "with_unit": ("x, 'unit'", _relabel),
    "kelvin": ("temperature, ...", _kelvin),
}
