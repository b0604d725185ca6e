"""The arithmetic that replaces simpleeval's own, on values that may be missing.

Whatever the evaluator keeps is read-only (`keep`). A long array that is still writeable is therefore an
intermediate result with no other use, and an operation may write its own result over it.
"""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from fitrules.core import slabs
from fitrules.core.arrays import MISSING, Value, either
from fitrules.core.slabs import Slabs, by_slab

_Function = Callable[[Any, Any], Any]


def keep(value: Value) -> Value:
    for part in value.data.slabs if type(value.data) is Slabs else (value.data,):
        if type(part) is np.ndarray:
            part.flags.writeable = False
    return value


def _is_spare(array: Any) -> bool:
    return type(array) is np.ndarray and array.size >= slabs.MIN_ROWS and array.flags.writeable


def _reusing(plain: _Function, ufunc: Any) -> _Function:
    def apply(left: Any, right: Any) -> Any:
        if _is_spare(left) and right.shape in ((), left.shape):
            return ufunc(left, right, out=left)
        if _is_spare(right) and left.shape in ((), right.shape):
            return ufunc(left, right, out=right)
        return plain(left, right)

    return apply


def _sparing(function: _Function, neutral: float) -> _Function:
    """Spares the pass over an array that adding 0, or multiplying by 1, would make."""

    def apply(left: Any, right: Any) -> Any:
        if type(right) is np.float64 and right == neutral:
            return left
        return right if type(left) is np.float64 and left == neutral else function(left, right)

    return apply


_multiply = _reusing(operator.mul, np.multiply)
_general_power = _reusing(operator.pow, np.power)


def _square(base: Any) -> Any:
    return _multiply(base, base)


# A general power costs ten multiplications.
_SHORT_POWERS: dict[float, Callable[[Any], Any]] = {
    1.5: lambda base: _multiply(np.sqrt(base), base),
    2.0: _square,
    3.0: lambda base: _multiply(np.square(base), base),
    4.0: lambda base: _square(_square(base)),
}


def _power(base: Any, exponent: Any) -> Any:
    if type(exponent) is np.float64 and (short := _SHORT_POWERS.get(exponent)):
        return short(base)
    return _general_power(base, exponent)


def _binary(function: _Function) -> Callable[[Value, Value], Value]:
    def apply(left: Value, right: Value) -> Value:
        missing = left.missing if right.missing is False else either(left.missing, right.missing)
        if missing is True:
            return MISSING
        first, second = left.data, right.data
        apart = first if type(first) is Slabs else second
        if type(apart) is Slabs:
            return Value(by_slab(function, len(apart.slabs), first, second), missing)
        return Value(function(first, second), missing)

    return apply


def apply_to_spare(function: Any, operand: Any) -> Any:
    """A NumPy function of one number."""
    if type(operand) is Slabs:
        return Slabs([apply_to_spare(function, part) for part in operand.slabs])
    return function(operand, out=operand) if _is_spare(operand) else function(operand)


def _unary(function: Callable[[Any], Any]) -> Callable[[Value], Value]:
    return lambda value: MISSING if value.missing is True else Value(function(value.data), value.missing)


OPERATORS = {
    ast.Add: _binary(_sparing(_reusing(operator.add, np.add), 0)),
    ast.Sub: _binary(_reusing(operator.sub, np.subtract)),
    ast.Mult: _binary(_sparing(_multiply, 1)),
    ast.Div: _binary(_reusing(operator.truediv, np.divide)),
    ast.Pow: _binary(_power),
    ast.USub: _unary(operator.neg),
    ast.UAdd: _unary(operator.pos),
    ast.Not: _unary(np.logical_not),
}
