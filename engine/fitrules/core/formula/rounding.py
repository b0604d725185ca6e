"""A number within rounding error of an edge is on the edge, as 5.4 / 18 is on 0.3."""

from typing import Any

import numpy as np

TOLERANCE = 1e-12


def slack(edges: Any) -> Any:
    """How far from each edge of a table a number is still on it. Zero borrows from the nearest edge."""
    sizes = np.where(np.isfinite(edges), np.abs(edges), 0)
    least = sizes[sizes > 0].min() if sizes.any() else 0
    return TOLERANCE * np.maximum(sizes, least)


def exceeds(number: Any, edge: Any) -> Any:
    # A product, because a sum would make NaN of an infinite edge.
    return number > edge * (1 + TOLERANCE * np.sign(edge))


def falls_short(number: Any, edge: Any) -> Any:
    return number < edge * (1 - TOLERANCE * np.sign(edge))


def reaches(number: Any, edge: Any) -> Any:
    return number >= edge * (1 - TOLERANCE * np.sign(edge))


def keeps_within(number: Any, edge: Any) -> Any:
    return number <= edge * (1 + TOLERANCE * np.sign(edge))


def equals(number: Any, edge: Any) -> Any:
    return reaches(number, edge) & keeps_within(number, edge)


def differs(number: Any, edge: Any) -> Any:
    return ~equals(number, edge)


def nearly_whole(number: Any) -> Any:
    """The whole number that it is on, or else the number itself."""
    whole = np.rint(number)
    return np.where(equals(number, whole), whole, number)[()]
