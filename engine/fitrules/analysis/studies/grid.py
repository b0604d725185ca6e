"""The values that a variable takes, and every combination of those of several."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fitrules.analysis.studies.model import MOST_VARIANTS
from fitrules.base.errors import InputError, Notice
from fitrules.base.text import plain_number
from fitrules.core.formula.types import NUMBER
from fitrules.core.rules.fields import Field

DEFAULT_COUNT = 21


def number_for(address: str, field: Field, cell: Any) -> float:
    try:
        return float(field.convert(cell, {}))
    except ValueError as error:
        raise InputError(Notice("bad-value", str(error), address)) from None


def values_for(address: str, field: Field, given: Any) -> Any:
    """From a sequence, `A,B,C` or `LOW:HIGH[:COUNT][:log]`: float64 for a number, else objects."""
    if isinstance(given, str):
        spaced = field.type == NUMBER and ":" in given
        given = _spaced(address, field, given) if spaced else [v.strip() for v in given.split(",")]
    if not hasattr(given, "__len__") or isinstance(given, Mapping) or getattr(given, "ndim", 1) != 1:
        raise InputError(Notice("bad-value.list-or-range", where=address))
    if not len(given):
        raise InputError(Notice("bad-value.no-values", where=address))
    if field.type != NUMBER:
        cells = (("; ".join(cell) or "none") if isinstance(cell, list | tuple) else cell for cell in given)
        return np.fromiter((cell.item() if isinstance(cell, np.generic) else cell for cell in cells), object)
    if isinstance(given, np.ndarray) and given.dtype == np.float64:
        return given
    return np.array([number_for(address, field, cell) for cell in given])


def _spaced(address: str, field: Field, text: str) -> Any:
    parts = [part.strip() for part in text.split(":")]
    if geometric := parts[-1].lower() == "log":
        parts.pop()
    if len(parts) not in (2, 3):
        raise InputError(Notice("bad-value.not-a-range", where=address, text=text))
    low, high = (number_for(address, field, part) for part in parts[:2])
    count = plain_number(parts[2]) if len(parts) == 3 else DEFAULT_COUNT
    if low >= high or count is None or count % 1 or not 2 <= count <= MOST_VARIANTS:
        raise InputError(Notice("bad-value.range-count", where=address, text=text))
    if geometric and low <= 0:
        raise InputError(Notice("bad-value.log-range", where=address))
    values = (np.geomspace if geometric else np.linspace)(low, high, int(count))
    return np.unique(np.round(values)) if field.whole else _as_typed(values)


def _as_typed(values: Any) -> Any:
    """0.30000000000000004 is meant as 0.3, and would fall on the wrong side of a band's edge."""
    with np.errstate(all="ignore"):
        size = np.abs(values) if values[0] > 0 else np.abs(values).max()
        scale = 10.0 ** (13 - np.floor(np.log10(size)))
        rounded = np.round(values * scale) / scale + 0.0
    inner = np.clip(np.where(np.isfinite(rounded), rounded, values), values[0], values[-1])
    return np.concatenate([values[:1], inner[1:-1], values[-1:]])


def combinations(axes: Mapping[str, Any]) -> dict[str, Any]:
    """Columns in which the first variable changes fastest."""
    count = math.prod(map(len, axes.values()))
    if count > MOST_VARIANTS:
        raise InputError(Notice("study-too-large.grid", count=count, limit=MOST_VARIANTS))
    columns, inner = {}, 1
    for address, values in axes.items():
        columns[address] = np.tile(np.repeat(values, inner), count // (inner * len(values)))
        inner *= len(values)
    return columns
