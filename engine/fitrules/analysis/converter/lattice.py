"""A table for a long profile: points on a lattice over its range, each worked out when it is first needed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.analysis.converter.device import Columns, Device
from fitrules.analysis.converter.network import Network
from fitrules.analysis.converter.table import LossTable, Mix
from fitrules.analysis.wearout.reversals import Floats

_CELLS = (256, 48, 24, 16, 12, 8)
"""Along the axis that matters most, to begin with, by the number of axes."""
_LOSS_TOLERANCE = 0.003
"""Of the highest loss of any chip."""
_RIPPLE_TOLERANCE = 0.25
_RIPPLE_SHARE = 0.01
"""The ripple may be off by so many K, or by this share of itself."""
_MOST_NODES = 60_000
"""Each that is reached takes about 5 kB."""
_MOST_SINGLY = 8192
_LEAST_BEARING = 0.1
_FREQUENCY_BEARING = 2.0
"""The frequency hardly moves the loss, but sets the ripple."""
_EVEN_BELOW = 0.2
"""In Hz. Above it, the lattice is even in the logarithm of the frequency."""


def exact_table(
    device: Device, networks: Mapping[str, Network], knots: Floats, loads: Columns, count: int
) -> tuple[LossTable, Mix]:
    """A point for each of `count` samples; those that are alike share one."""
    rows = np.column_stack([np.broadcast_to(values, count) for values in loads.values()])
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    table = LossTable(device, networks, knots)
    table.add(
        {
            name: column if np.ptp(column) else column[:1]
            for name, column in zip(loads, distinct.T, strict=True)
        }
    )
    return table, Mix([which.reshape(-1)])


@dataclass(frozen=True)
class _Axis:
    name: str
    low: float
    high: float
    cells: int

    def _warped(self, values: Any) -> Any:
        return np.arcsinh(values / _EVEN_BELOW) if self.name == "frequency" else values

    def position(self, values: Floats) -> Floats:
        low, high = self._warped(self.low), self._warped(self.high)
        found: Floats = (self._warped(values) - low) * (self.cells / (high - low))
        return found

    def value(self, position: Any) -> Floats:
        low, high = self._warped(self.low), self._warped(self.high)
        even = low + position * ((high - low) / self.cells)
        found: Floats = np.sinh(even) * _EVEN_BELOW if self.name == "frequency" else even
        return found.clip(self.low, self.high)


class Lattice:
    """It is refined until it agrees with the ruleset on `trial`, some samples from all over the profile."""

    def __init__(
        self, device: Device, networks: Mapping[str, Network], knots: Floats, trial: Columns
    ) -> None:
        self._parts = device, networks, knots
        self._range = {name: (float(values.min()), float(values.max())) for name, values in trial.items()}
        count = max(map(len, trial.values()))
        exact = exact_table(device, networks, knots, trial, count)
        self._bearing = self._bearings(trial, exact)
        self._fineness = 1
        self._start()
        while not _agree(self._on_nodes(trial, count), exact) and self._can_refine():
            self._fineness *= 2
            self._start()

    def _bearings(self, trial: Columns, exact: tuple[LossTable, Mix]) -> dict[str, float]:
        """By axis, how far its range moves the highest loss, against the axis that moves it most."""
        table, mix = exact
        highest = int(np.argmax(sum(mix.of(values["loss"][:, 0]) for values in table.values.values())))
        loads = {name: np.full(2 * len(trial), of[min(highest, len(of) - 1)]) for name, of in trial.items()}
        for number, name in enumerate(trial):
            loads[name][2 * number : 2 * number + 2] = self._range[name]
        ends = table.add(loads)
        moves = sum(np.abs(np.diff(values["loss"][ends, 0])[::2]) for values in table.values.values())
        bearings = dict(zip(trial, np.maximum(moves / (np.max(moves) or 1), _LEAST_BEARING), strict=True))
        return bearings | {"frequency": _FREQUENCY_BEARING}

    def _can_refine(self) -> bool:
        return self._fineness < 8 and 2 * len(self._points) <= _MOST_NODES

    def _start(self) -> None:
        varying = {name: ends for name, ends in self._range.items() if ends[0] < ends[1]}
        cells = float(_CELLS[min(len(varying), len(_CELLS)) - 1] * self._fineness)
        while True:
            counts = [max(1, math.ceil(cells * self._bearing.get(name, 1))) for name in varying]
            self._shape = [count + 1 for count in counts] or [1]
            if math.prod(self._shape) <= _MOST_NODES or max(counts) == 1:
                break
            cells *= 0.9
        self._axes = [_Axis(name, *varying[name], count) for name, count in zip(varying, counts, strict=True)]
        self._points = np.zeros(math.prod(self._shape), np.intp)
        """For each node, one more than its number in the table; 0 until it is there."""
        self._table = LossTable(*self._parts)

    def locate(self, loads: Columns, count: int) -> tuple[LossTable, Mix]:
        """A few samples that would take more new nodes than their number are worked out singly."""
        nodes, weights = self._simplices(loads, count)
        numbers = self._numbers(nodes, most_new=count if count <= _MOST_SINGLY else _MOST_NODES)
        return (
            exact_table(*self._parts, loads, count)
            if numbers is None
            else (self._table, Mix(numbers, weights))
        )

    def _on_nodes(self, loads: Columns, count: int) -> tuple[LossTable, Mix]:
        nodes, weights = self._simplices(loads, count)
        return self._table, Mix(self._numbers(nodes, most_new=_MOST_NODES) or (), weights)

    def _simplices(self, loads: Columns, count: int) -> tuple[list[Any], list[Any]]:
        """Each sample lies in a simplex of its cell, so that it takes one node more than there are axes."""
        wider = {
            name: (min(low, float(loads[name].min())), max(high, float(loads[name].max())))
            for name, (low, high) in self._range.items()
        }
        if wider != self._range:
            self._range = wider
            self._start()
        corner = np.zeros(count, np.intp)
        shares, strides = [], []
        for number, axis in enumerate(self._axes):
            position = np.broadcast_to(axis.position(loads[axis.name]), count)
            cell = position.astype(np.intp).clip(0, axis.cells - 1)
            strides.append(math.prod(self._shape[number + 1 :]))
            corner += cell * strides[-1]
            shares.append(position - cell)
        moves: list[Any] = list(strides)
        for last in range(len(shares) - 1, 0, -1):
            for at in range(last):
                swap = (shares[at] < shares[at + 1]) * (moves[at + 1] - moves[at])
                moves[at], moves[at + 1] = moves[at] + swap, moves[at + 1] - swap
                pair = shares[at], shares[at + 1]
                shares[at], shares[at + 1] = np.maximum(*pair), np.minimum(*pair)
        nodes = [corner]
        for move in moves:
            nodes.append(nodes[-1] + move)
        weights: list[Any] = [
            above - below for above, below in zip([1.0, *shares], [*shares, 0.0], strict=True)
        ]
        return nodes, weights if shares else []

    def _numbers(self, nodes: list[Any], most_new: int) -> list[Any] | None:
        numbers = [self._points.take(some) - 1 for some in nodes]
        if min(some.min() for some in numbers) >= 0:
            return numbers
        new = np.unique(np.concatenate([some[of < 0] for some, of in zip(nodes, numbers, strict=True)]))
        if len(new) > most_new:
            return None
        loads = {name: np.array(ends[:1]) for name, ends in self._range.items()}
        places = np.unravel_index(new, self._shape)
        loads |= {axis.name: axis.value(place) for axis, place in zip(self._axes, places, strict=False)}
        self._points[new] = self._table.add(loads) + 1
        return self._numbers(nodes, most_new)


def _agree(one: tuple[LossTable, Mix], other: tuple[LossTable, Mix]) -> bool:
    chips, knot = other[0].values, len(other[0].knots) // 2
    for name in ("loss", "crest"):
        found, exact = (
            np.array([mix.of(table.values[chip][name][:, knot]) for chip in chips])
            for table, mix in (one, other)
        )
        allowed = (
            _LOSS_TOLERANCE * exact.max()
            if name == "loss"
            else np.maximum(_RIPPLE_TOLERANCE, _RIPPLE_SHARE * exact)
        )
        if np.mean(np.abs(found - exact) > allowed) > 0.02:
            return False
    return True
