"""Every place where some functions of one variable meet their targets, by a scan and then by subdivision.

Nothing is assumed of the functions: a ruleset's bands and caps make them jump, stay flat and turn.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.optimize import brentq

SCAN_POINTS = 257
FEW_POINTS = 7
_FEW_DIGITS = 1e-4
_FEW_JUMP = 0.02
_PARTS = 8
_MOST_ROUNDS = 40
_ROUNDS_AT_TURNS = 6
_MET = 1e-12
"""An output this near the target, relative to it, has met it."""
_CONTINUOUS = 1e-7
"""A larger step between two neighbouring floating-point numbers is a jump."""
_FLAT = 1e-4
"""The share of the range over which the target must be met for a stretch, and not a point."""

Status = Literal["root", "flat", "jump", "none"]


@dataclass(frozen=True)
class Crossing:
    """A root at `x`; the target met from `x` to `until`; a jump over it between them; or the nearest miss."""

    status: Status
    x: float
    until: float
    output: float
    output_until: float


@dataclass(frozen=True)
class Line:
    crossings: tuple[Crossing, ...]
    constant: bool


def scan_points(low: float, high: float, whole: bool, count: int) -> Any:
    """Evenly spaced, and also by ratio where the range spans decades."""
    points = np.linspace(low, high, count)
    if low >= 0 and high > 100 * low:
        points = np.concatenate([points, np.geomspace(low or high * 1e-6, high, count // 2)[1:-1]])
    return np.unique(np.round(points) if whole else points)


def find_crossings(
    function: Callable[[Any, Any], Any], targets: Any, scan: Any, scanned: Any, *, whole: bool = False
) -> list[Line]:
    """`function(lines, x)` gives the output of each numbered line; `scanned` has it for lines by `scan`."""
    sizes = np.abs(np.where(np.isfinite(scanned), scanned, 0))
    scales = np.where(targets != 0, np.abs(targets), np.median(sizes, axis=1))
    lines, x, y = np.repeat(np.arange(len(targets)), len(scan)), np.tile(scan, len(targets)), scanned.ravel()
    for done in range(_MOST_ROUNDS):
        gaps = _gaps(y, targets[lines], scales[lines])
        cells = _unsettled(lines, x, gaps, whole, turns=done < _ROUNDS_AT_TURNS)
        if not len(cells):
            break
        low, high = x[cells, None], x[cells + 1, None]
        inner = low + (high - low) * (np.arange(1, _PARTS) / _PARTS)
        inner = np.round(inner) if whole else inner
        fresh = (np.diff(inner, prepend=low) > 0) & (inner < high)
        places = np.repeat(cells + 1, fresh.sum(axis=1))
        y = np.insert(y, places, function(lines[places], inner[fresh]))
        x, lines = np.insert(x, places, inner[fresh]), np.insert(lines, places, lines[places])
    gaps = _gaps(y, targets[lines], scales[lines])
    ends = np.flatnonzero(np.diff(lines)) + 1
    return [_line(x[at], y[at], gaps[at], whole) for at in np.split(np.arange(len(x)), ends)]


def find_few_crossings(
    function: Callable[[Any, Any], Any], targets: Any, scan: Any, scanned: Any, *, whole: bool = False
) -> list[Line]:
    """For costly values: to four digits, and only where the scan changes side."""
    lines = []
    for number, (target, row) in enumerate(zip(targets, scanned, strict=True)):
        known = dict(zip(scan.tolist(), row.tolist(), strict=True))

        def gap(x: float, number: int = number, target: float = target, known: Any = known) -> float:
            """Bounded, since a life may be infinite."""
            if (x := float(round(x)) if whole else x) not in known:
                known[x] = float(function(np.array([number]), np.array([x]))[0])
            return float(np.arcsinh(np.clip((known[x] - target) / (abs(target) or 1), -1e9, 1e9)))

        crossings = [Crossing("root", x, x, y, y) for x, y in known.items() if y == target]
        for low, high in itertools.pairwise(scan.tolist()):
            if gap(low) * gap(high) < 0:
                root = brentq(gap, low, high, xtol=0.4 if whole else _FEW_DIGITS * (high - low) / 10)
                inside = sorted(x for x in known if low <= x <= high)
                a, b = min(
                    (pair for pair in itertools.pairwise(inside) if gap(pair[0]) * gap(pair[1]) <= 0),
                    key=lambda pair: abs(pair[0] - root),
                )
                x = min(a, b, key=lambda x: abs(gap(x)))
                is_met = abs(gap(x)) <= (0 if whole else _FEW_JUMP)
                crossings.append(
                    Crossing("root", x, x, known[x], known[x])
                    if is_met
                    else Crossing("jump", a, b, known[a], known[b])
                )
        x = min(known, key=lambda x: abs(gap(x)))
        crossings = sorted(crossings, key=lambda one: one.x) or [Crossing("none", x, x, known[x], known[x])]
        lines.append(Line(tuple(crossings), bool(row.min() == row.max())))
    return lines


def _gaps(y: Any, targets: Any, scales: Any) -> Any:
    """How far each output is from its target, relative to its scale; exactly 0 where it meets it."""
    with np.errstate(over="ignore"):
        gaps = (y - targets) / np.where(scales > 0, scales, 1)
    return np.where(np.abs(gaps) <= _MET, 0.0, gaps)


def _unsettled(lines: Any, x: Any, gaps: Any, whole: bool, *, turns: bool) -> Any:
    """The cells, each between a point and the next, that need a closer look."""
    sides, sizes, same_line = np.sign(gaps), np.abs(gaps), lines[1:] == lines[:-1]
    # Rounding blurs the edge of a stretch that meets the target, so that edge is not chased to the end.
    at_edge = (sides[1:] != sides[:-1]) & (np.maximum(sizes[1:], sizes[:-1]) > 100 * _MET)
    cells = at_edge | (sides[1:] * sides[:-1] < 0)
    if turns:
        # Where the output comes nearer the target and leaves again, two roots may hide between the points.
        nearer, farther = sizes[1:] < sizes[:-1] * (1 - _MET), sizes[:-1] < sizes[1:] * (1 - _MET)
        alike = same_line & (sides[1:] == sides[:-1])
        turning = alike[:-1] & alike[1:] & ((nearer[:-1] & ~nearer[1:]) | (~farther[:-1] & farther[1:]))
        cells[:-1] |= turning
        cells[1:] |= turning
        first, last = np.append(True, ~same_line[:-1]), np.append(~same_line[1:], True)
        cells |= alike & ((first & farther) | (last & nearer))
    finest = 1 if whole else 4 * np.spacing(np.maximum(np.abs(x[1:]), np.abs(x[:-1])))
    return np.flatnonzero(cells & same_line & (np.diff(x) > finest))


def _line(x: Any, y: Any, gaps: Any, whole: bool) -> Line:
    crossings = sorted(_crossings(x, y, gaps, whole), key=lambda crossing: crossing.x)
    if not crossings:
        at = int(np.argmin(np.abs(gaps)))
        crossings = [Crossing("none", x[at], x[at], y[at], y[at])]
    return Line(tuple(crossings), bool(y.min() == y.max()))


def _crossings(x: Any, y: Any, gaps: Any, whole: bool) -> Iterator[Crossing]:
    def between(status: Status, first: Any, last: Any) -> Crossing:
        return Crossing(status, float(x[first]), float(x[last]), float(y[first]), float(y[last]))

    met = np.diff((gaps == 0).astype(int), prepend=0, append=0)
    for first, last in zip(np.flatnonzero(met == 1), np.flatnonzero(met == -1) - 1, strict=True):
        if x[last] - x[first] > (0 if whole else _FLAT * (x[-1] - x[0])):
            yield between("flat", first, last)
        else:
            yield between("root", (first + last) // 2, (first + last) // 2)
    for cell in np.flatnonzero(np.sign(gaps[1:]) * np.sign(gaps[:-1]) < 0):
        if whole or abs(gaps[cell + 1] - gaps[cell]) > _CONTINUOUS:
            yield between("jump", cell, cell + 1)
        else:
            nearer = cell + int(abs(gaps[cell + 1]) < abs(gaps[cell]))
            yield between("root", nearer, nearer)
