"""Numbers held as one array for each row of the axis entity, instead of one stacked array.

In a long table a column such as `humidity@off` varies by row in one phase and is a single number in the
others. Held apart, each phase costs only what it varies by, and a branch on the phase copies nothing.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

MIN_ROWS = 2048
"""With fewer rows, one call for each slab costs more than the work that it saves."""


class Slabs(np.lib.mixins.NDArrayOperatorsMixin):
    """Acts as a three-dimensional float array: NumPy's elementwise functions keep the slabs apart."""

    __slots__ = ("slabs",)
    ndim = 3

    def __init__(self, slabs: Sequence[Any]) -> None:
        self.slabs = slabs

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return stack(self.slabs)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return getattr(ufunc, method)(*map(dense, operands), **options)
        return by_slab(ufunc, len(self.slabs), *operands)


def slab(array: Any, row: int) -> Any:
    if isinstance(array, Slabs):
        return array.slabs[row]
    if not isinstance(array, np.ndarray) or array.ndim == 0:
        return array
    if array.shape[1] == 1:  # every slab shares it, so none may write over it
        array.flags.writeable = False
        return array
    return array[0, row, 0] if array.size == array.shape[1] else array[:, row : row + 1]


def by_slab(function: Callable[..., Any], count: int, *operands: Any) -> Any:
    parts = [function(*(slab(operand, row) for operand in operands)) for row in range(count)]
    return join([_uniform_as_scalar(part) for part in parts] if parts[0].dtype == np.bool_ else parts)


def _uniform_as_scalar(flags: Any) -> Any:
    if flags.size == 1:
        return flags
    hits = np.count_nonzero(flags)
    return flags if 0 < hits < flags.size else np.bool_(hits)


def join(parts: Sequence[Any]) -> Any:
    """One value from a value for each row of the axis entity."""
    is_long = any(part.size >= MIN_ROWS for part in parts)
    return Slabs(parts) if is_long and parts[0].dtype == np.float64 else stack(parts)


def stack(parts: Sequence[Any]) -> Any:
    if not (shapes := {part.shape for part in parts if part.ndim}):
        return np.array(parts).reshape(1, -1, 1)
    variants, _, rows = np.broadcast_shapes(*shapes)
    stacked = np.empty((variants, len(parts), rows), parts[0].dtype)
    for row, part in enumerate(parts):
        stacked[:, row : row + 1] = part
    return stacked


def dense(array: Any) -> Any:
    return stack(array.slabs) if isinstance(array, Slabs) else array
