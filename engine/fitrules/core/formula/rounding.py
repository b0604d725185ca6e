"""A number within rounding error of an edge is on the edge, as 5.4 / 18 is on 0.3."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

TOLERANCE = 1e-12
_Test = Callable[[Any, Any], Any]


def slack(edges: Any) -> Any:
    """How far from each edge of a table a number is still on it. Zero borrows from the nearest edge."""
    sizes = np.where(np.isfinite(edges), np.abs(edges), 0)
    least = sizes[sizes > 0].min() if sizes.any() else 0
    return TOLERANCE * np.maximum(sizes, least)


def _forgiving(compare: _Test, towards: int) -> _Test:
    """`compare`, with its edge moved up (1) or down (-1) by the rounding error."""

    def test(number: Any, edge: Any) -> Any:
        # A single number is cheaper to move than an array. A sum would make NaN of an infinite edge.
        if isinstance(number, float):
            return compare(number * (1 - towards * math.copysign(TOLERANCE, number)), edge)
        return compare(number, edge * (1 + np.copysign(TOLERANCE, edge) * towards))

    return test


exceeds, keeps_within = _forgiving(np.greater, 1), _forgiving(np.less_equal, 1)
falls_short, reaches = _forgiving(np.less, -1), _forgiving(np.greater_equal, -1)


def equals(number: Any, edge: Any) -> Any:
    return reaches(number, edge) & keeps_within(number, edge)


def differs(number: Any, edge: Any) -> Any:
    return ~equals(number, edge)


def nearly_whole(number: Any) -> Any:
    """The whole number that it is on, or else the number itself."""
    whole = np.rint(number)
    return np.where(equals(number, whole), whole, number)[()]
