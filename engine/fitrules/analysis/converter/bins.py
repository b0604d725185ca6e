"""Weighted means in bins, gathered from any number of values in bounded memory."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from fitrules.analysis.wearout.reversals import Floats

_MERGE_AFTER = 1 << 17


class Bins:
    """Only bins that hold something are kept. Each stands for its values by their weighted mean."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._cells: list[Floats] = []
        self._sums: list[Floats] = []
        self._merged = 0

    def add(self, positions: Sequence[Floats], weight: Floats, values: Mapping[str, Floats]) -> None:
        """The whole parts of `positions` name the bin. An array of one number stands for all."""
        self._names = list(values)
        cells, sums = _gather([np.floor(one) for one in positions], weight, list(values.values()))
        self._cells.append(cells)
        self._sums.append(sums)
        if sum(part.shape[1] for part in self._cells) > _MERGE_AFTER + 2 * self._merged:
            self._merge()

    def _merge(self) -> None:
        sums = np.concatenate(self._sums, axis=1)
        cells, sums = _gather(list(np.concatenate(self._cells, axis=1)), sums[0], list(sums[1:] / sums[0]))
        self._cells, self._sums, self._merged = [cells], [sums], cells.shape[1]

    def means(self) -> tuple[Floats, dict[str, Floats]]:
        """The weight of each bin, and its mean of each value."""
        if not any(part.size for part in self._sums):
            return np.empty(0), {name: np.empty(0) for name in self._names}
        if len(self._sums) > 1:
            self._merge()
        weight, *sums = self._sums[0]
        return weight, {name: total / weight for name, total in zip(self._names, sums, strict=True)}


def _gather(cells: list[Floats], weight: Floats, values: list[Floats]) -> tuple[Floats, Floats]:
    lows = [float(one.min()) for one in cells]
    shape = [int(one.max() - low) + 1 for one, low in zip(cells, lows, strict=True)]
    flat = np.zeros(len(weight))
    for one, low, size in zip(cells, lows, shape, strict=True):
        if size > 1:
            flat *= size
            flat += one - low
    number, keys = flat.astype(np.intp), None
    if math.prod(shape) > 4 * len(weight) + 1024:
        keys, number = np.unique(number, return_inverse=True)
    total = np.bincount(number, weight)
    used = np.flatnonzero(total)
    sums = [total * one[0] if len(one) == 1 else np.bincount(number, weight * one) for one in values]
    places = np.unravel_index(used if keys is None else keys[used], shape)
    return np.array(places) + np.array(lows)[:, None], np.array([one[used] for one in (total, *sums)])
