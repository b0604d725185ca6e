"""The arithmetic that replaces simpleeval's own, on values that may be missing."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from fitrules.arrays import MISSING, Value, either
from fitrules.slabs import Slabs, by_slab

_Function = Callable[[Any, Any], Any]

# A general power costs ten multiplications.
_SHORT_POWERS: dict[float, Callable[[Any], Any]] = {
    1.5: lambda base: np.sqrt(base) * base,
    2.0: np.square,
    3.0: lambda base: np.square(base) * base,
    4.0: lambda base: np.square(np.square(base)),
}


def _power(base: Any, exponent: Any) -> Any:
    if type(exponent) is np.float64 and (short := _SHORT_POWERS.get(exponent)):
        return short(base)
    return base**exponent


def _sparing(function: _Function, neutral: float) -> _Function:
    """Spares the pass over an array that adding 0, or multiplying by 1, would make."""

    def apply(left: Any, right: Any) -> Any:
        if type(right) is np.float64 and right == neutral:
            return left
        return right if type(left) is np.float64 and left == neutral else function(left, right)

    return apply


def _binary(function: _Function) -> Callable[[Value, Value], Value]:
    def apply(left: Value, right: Value) -> Value:
        missing = left.missing if right.missing is False else either(left.missing, right.missing)
        if missing is True:
            return MISSING
        first, second = left.data, right.data
        apart = first if type(first) is Slabs else second
        if type(apart) is Slabs:
            return Value(by_slab(function, len(apart.parts), first, second), missing)
        return Value(function(first, second), missing)

    return apply


def _unary(function: Callable[[Any], Any]) -> Callable[[Value], Value]:
    return lambda value: MISSING if value.missing is True else Value(function(value.data), value.missing)


OPERATORS = {
    ast.Add: _binary(_sparing(operator.add, 0)),
    ast.Sub: _binary(operator.sub),
    ast.Mult: _binary(_sparing(operator.mul, 1)),
    ast.Div: _binary(operator.truediv),
    ast.Pow: _binary(_power),
    ast.USub: _unary(operator.neg),
    ast.UAdd: _unary(operator.pos),
    ast.Not: _unary(np.logical_not),
}
