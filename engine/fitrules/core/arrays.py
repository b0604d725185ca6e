"""Values and masks over the three axes: variants, rows of the axis entity, and rows.

An array has three dimensions, of length 1 where it does not vary; one that varies along none may be a
NumPy scalar. A mask that is the same everywhere is a plain bool, so the usual case needs no array work.
"""

from typing import Any, NamedTuple

import numpy as np

from fitrules.core.formula.types import Space
from fitrules.core.slabs import MIN_ROWS, Slabs, dense, join, slab

Mask = Any
"""True, False or a boolean array."""

NAN = np.float64("nan")


class Value:
    """Data, and where it is missing. What `data` holds at a missing element means nothing."""

    __slots__ = ("data", "missing")

    def __init__(self, data: Any, missing: Mask = False) -> None:
        self.data = data
        self.missing = missing


MISSING = Value(NAN, True)


class Point(NamedTuple):
    """One element: a variant, a row of the axis entity, and a row of `entity`."""

    variant: int = 0
    axis: int | None = None
    entity: str | None = None
    row: int = 0

    def pick(self, array: Any) -> Any:
        if isinstance(array, Slabs):
            array = array.slabs[self.axis or 0]
        if not isinstance(array, np.ndarray) or array.ndim == 0:
            return array
        variants, axis_rows, rows = array.shape
        return array[
            self.variant if variants > 1 else 0,
            self.axis if self.axis and axis_rows > 1 else 0,
            self.row if rows > 1 else 0,
        ]


def settle(mask: Mask) -> Mask:
    """A plain bool if the mask is the same everywhere."""
    if not isinstance(mask, np.ndarray):
        return bool(mask)
    count = np.count_nonzero(mask)
    return False if count == 0 else True if count == mask.size else mask


def both(first: Mask, second: Mask) -> Mask:
    if first is True or second is False:
        return second
    if second is True or first is False:
        return first
    return settle(first & second)


def either(first: Mask, second: Mask) -> Mask:
    if first is False or second is True:
        return second
    if second is False or first is True or first is second:
        return first
    return settle(first | second)


def negate(mask: Mask) -> Mask:
    return ~mask if isinstance(mask, np.ndarray) else not mask


def holds(condition: Value) -> Mask:
    """Where a condition is known to be true."""
    return False if condition.missing is True else both(settle(condition.data), negate(condition.missing))


def confine(mask: Mask, space: Space) -> Mask:
    """A mask on `space`: true where any element along the other axes is."""
    if not isinstance(mask, np.ndarray):
        return mask
    if space.rows is None and mask.shape[2] != 1:
        mask = settle(mask.any(axis=2, keepdims=True))
    if isinstance(mask, np.ndarray) and not space.by_axis and mask.shape[1] != 1:
        mask = settle(mask.any(axis=1, keepdims=True))
    return mask


def cube(array: Any) -> Any:
    return dense(array) if np.ndim(array) == 3 else np.reshape(array, (1, 1, 1))


def spread(array: Any, axis: int, length: int) -> Any:
    """A view with the full length along one axis."""
    array = cube(array)
    return np.broadcast_to(array, (*array.shape[:axis], length, *array.shape[axis + 1 :]))


def cut(array: Any, axis: int, index: Any) -> Any:
    """The elements at `index` (a slice or positions) along one axis, if the array varies along it."""
    if isinstance(array, Slabs):
        return (
            join([cut(part, axis, index) for part in array.slabs])
            if axis != 1
            else cut(dense(array), 1, index)
        )
    if not isinstance(array, np.ndarray) or array.shape[axis] == 1:
        return array
    return array[(slice(None),) * axis + (index,)] if isinstance(index, slice) else array.take(index, axis)


def gather(array: Any, rows: Any) -> Any:
    """For each element of `rows`, the element of `array` in that row."""
    array = dense(array)
    if not isinstance(array, np.ndarray) or array.shape[2] == 1:
        return array
    rows = cube(rows)
    if rows.shape[:2] == (1, 1):
        return array.take(rows[0, 0], axis=2)
    if array.shape[:2] == (1, 1):
        return array[0, 0].take(rows)
    return np.take_along_axis(array, rows, axis=2)


def where(mask: Mask, chosen: Any, otherwise: Any) -> Any:
    """As `np.where`, but with no pass over long arrays that it can avoid."""
    if not isinstance(mask, np.ndarray) or mask.size == 1:
        return chosen if mask else otherwise
    is_apart = isinstance(chosen, Slabs) or isinstance(otherwise, Slabs)
    if is_apart or (mask.size == mask.shape[1] and max(chosen.size, otherwise.size) >= MIN_ROWS):
        count = next((len(x.slabs) for x in (chosen, otherwise) if isinstance(x, Slabs)), mask.shape[1])
        return join([where(*(slab(x, row) for x in (mask, chosen, otherwise))) for row in range(count)])
    if mask.size >= MIN_ROWS and chosen.size == otherwise.size == 1:
        return np.array([otherwise.item(), chosen.item()], chosen.dtype).take(mask.view(np.uint8))
    return np.where(mask, chosen, otherwise)


def choose(options: list[tuple[Mask, Value]], missing: Mask = False) -> Value:
    """Each value where its mask holds. The masks do not overlap, and `missing` covers what is left."""
    data = None
    for mask, value in options:
        missing = either(missing, both(mask, value.missing))
        if value.missing is not True:
            data = value.data if data is None else where(mask, value.data, data)
    return MISSING if data is None or missing is True else Value(data, missing)
