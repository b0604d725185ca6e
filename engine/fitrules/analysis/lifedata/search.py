"""The search for a life model's best parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitrules.analysis.lifedata.sample import Flags, Floats
from fitrules.analysis.lifedata.scatter import Cost, Scatter

Predict = Callable[[Floats], Floats]
"""From parameter values (variants × parameters) to lives (variants × rows); NaN where there is none."""
Residuals = Callable[[Floats], tuple[Floats, Floats]]
"""From a position to the residuals there and the Jacobian of predicted log life."""

_DIFFERENCE_STEP = 1e-5
_MOST_STEPS = 300


class Coordinates:
    """A model's parameters on scales fit for a search, with the starting values at the origin.

    Parameters run from 1e-20 J to 1e17 cycles, and a ruleset does not say which are factors. So each is
    probed: one that acts as a power of itself goes on a log scale, and any other gets a unit of its own.
    """

    def __init__(self, predict: Predict, start: Floats, lives: Floats) -> None:
        self._predict, self._start, self._log_lives = predict, start, np.log(lives)
        self._at_start = self._log_predictions(start[None])[0]
        each = range(len(start))
        self.logarithmic = np.array([self._acts_evenly(i, start[i] / 2, start[i] * 2) for i in each])
        self._units = np.array([1.0 if self.logarithmic[i] else self._unit(i) for i in each])
        low, high = start - self._units / 4, start + self._units / 4
        self.linear: Flags = self.logarithmic | [self._acts_evenly(i, low[i], high[i]) for i in each]
        """Whether log life is a straight line in each coordinate."""

    def _log_predictions(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = np.log(self._predict(values))
        return np.where(np.isfinite(logs), logs, np.nan)

    def _changes(self, index: int, *values: float) -> Floats:
        variants = np.tile(self._start, (len(values), 1))
        variants[:, index] = values
        return np.asarray(self._log_predictions(variants) - self._at_start)

    def _acts_evenly(self, index: int, below: float, above: float) -> bool:
        down, up = self._changes(index, below, above)
        return bool(np.abs(down + up).max() < 1e-7 * np.abs(up).max())

    def _unit(self, index: int) -> float:
        """The parameter's own size, unless a step of that order is lost in rounding or far too large."""
        start = float(self._start[index])
        unit = abs(start) or 1.0
        for _ in range(20):
            change = np.abs(self._changes(index, start + unit * _DIFFERENCE_STEP)).max()
            if 1e-7 <= change <= 1e-3:
                return unit
            unit *= 100 if change < 1e-7 else 0.01
        return abs(start) or 1.0

    def values(self, position: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(
                self.logarithmic, self._start * np.exp(position), self._start + self._units * position
            )

    def residuals(self, position: Floats) -> tuple[Floats, Floats]:
        """One call of the model gives the residuals and, by central differences, the Jacobian."""
        sizes = np.where(self.logarithmic, 1, np.maximum(1, np.abs(self.values(position)) / self._units / 10))
        steps = np.diag(_DIFFERENCE_STEP * sizes)
        logs = self._log_predictions(self.values(np.vstack([position, position + steps, position - steps])))
        above, below = logs[1 : len(steps) + 1], logs[len(steps) + 1 :]
        return self._log_lives - logs[0], (above - below).T / (2 * steps.diagonal())


@dataclass(frozen=True)
class SearchPoint:
    position: Floats
    residuals: Floats
    jacobian: Floats
    cost: Cost


def _visit(residuals_at: Residuals, scatter: Scatter, position: Floats) -> SearchPoint | None:
    residuals, jacobian = residuals_at(position)
    if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
        return None
    return SearchPoint(position, residuals, jacobian, scatter.cost(residuals, jacobian))


def minimise(
    residuals_at: Residuals, scatter: Scatter, position: Floats, free: Flags, tolerance: float = 1e-11
) -> tuple[SearchPoint | None, bool]:
    """The lowest point that Levenberg-Marquardt steps in the `free` coordinates reach, and whether it is a
    minimum. There is no point if the model gives no life at `position`.

    SciPy's version takes only sums of squares, which a Weibull likelihood is not.
    """
    point = _visit(residuals_at, scatter, position)
    if point is None or not free.any():
        return point, point is not None
    damping, identity = 1e-9, np.eye(free.sum())
    for _ in range(_MOST_STEPS):
        curvature = point.cost.curvature[free][:, free]
        sizes = np.sqrt(np.maximum(curvature.diagonal(), 1e-100))
        curvature, gradient = curvature / np.outer(sizes, sizes), point.cost.gradient[free] / sizes
        promised = gradient @ np.linalg.solve(curvature + 1e-12 * identity, gradient)
        if promised < tolerance:
            return point, True
        position = point.position.copy()
        position[free] -= np.linalg.solve(curvature + damping * identity, gradient) / sizes
        trial = _visit(residuals_at, scatter, position)
        if trial is not None and trial.cost.value < point.cost.value:
            point, damping = trial, max(damping / 5, 1e-12)
        elif damping > 1e8 or promised < 1e-7:
            return point, bool(promised < 1e-3)
        else:
            damping = max(damping * 8, 1e-7)
    return point, False
