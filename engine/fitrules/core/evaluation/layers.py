"""Merges what the levels of a case give for one input: the most specific value wins."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fitrules.core.arrays import NAN, Mask, both, either, settle, where
from fitrules.core.cases.bound import BoundCase, Layer
from fitrules.core.slabs import join, slab, stack

_Merged = tuple[Any, Mask]
"""Data, and where nothing was given."""


def merge(case: BoundCase, key: str, rows: str | None, channel: Callable[[Layer], Any]) -> _Merged:
    """`channel` of the winning layer, for each row of `rows`."""
    merged: _Merged = (None, True)
    by_axis_row: dict[int, list[_Merged]] = {}
    settings = []
    for layer in case.layers.get(key, ()):
        absent = absence(case, layer, rows) if layer.setting else _absent_rows(case, layer, rows)
        given = case.lift(channel(layer), layer.rows, rows), absent
        if layer.setting:
            settings.append(given)
        elif layer.axis_row is None:
            merged = _over(merged, given)
        else:
            by_axis_row.setdefault(layer.axis_row, []).append(given)
    if by_axis_row:
        merged = _stack(merged, by_axis_row, case.axis_count)
    for given in settings:
        merged = _over(merged, given)
    return merged


def _absent_rows(case: BoundCase, layer: Layer, rows: str | None) -> Mask:
    return layer.absent if layer.rows == rows else settle(case.lift(layer.absent, layer.rows, rows))


def absence(case: BoundCase, layer: Layer, rows: str | None) -> Mask:
    """Where a layer gives nothing."""
    absent = _absent_rows(case, layer, rows)
    if layer.axis_row is not None:
        return either(absent, settle(np.arange(case.axis_count).reshape(1, -1, 1) != layer.axis_row))
    return absent


def _over(under: _Merged, over: _Merged) -> _Merged:
    if over[1] is True:
        return under
    if over[1] is False or under[1] is True:
        return over
    return where(over[1], under[0], over[0]), both(under[1], over[1])


def _stack(common: _Merged, by_axis_row: dict[int, list[_Merged]], count: int) -> _Merged:
    parts = []
    for row in range(count):
        part = slab(common[0], row), settle(slab(common[1], row))
        for given in by_axis_row.get(row, ()):
            part = _over(part, given)
        parts.append(part)
    present = [data for data, absent in parts if absent is not True]
    if not present:
        return None, True
    dtype = present[0].dtype
    blank = NAN if dtype == np.float64 else dtype.type(0)
    absent = settle(stack([np.asarray(absent) for _, absent in parts]))
    return join([blank if absent is True else data for data, absent in parts]), absent
