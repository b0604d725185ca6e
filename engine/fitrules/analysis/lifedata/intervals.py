"""Weibull estimates where failures are known only to lie between two readouts.

The bounds are those of the likelihood ratio, and stay open where the readouts are too coarse.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, linprog, minimize_scalar
from scipy.special import stdtrit

from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.base.errors import InputError, Notice

LOG_SHAPES = (float(np.log(0.01)), float(np.log(1e4)))
_FARTHEST = 600.0


def likelihood_rise(failures: int, parameters: int, tail: float) -> float:
    """The rise in cost at which a profile gives Student's t interval in a linear model."""
    freedom = failures - parameters
    return failures / 2 * float(np.log1p(stdtrit(freedom, tail) ** 2 / freedom))


def _hazard(reduced: Floats) -> Floats:
    """exp(), continued as a straight line where it would overflow, so that a search can find its way back."""
    return np.asarray(np.exp(np.minimum(reduced, 100)) * (1 + np.maximum(reduced - 100, 0)))


def row_costs(sample: Sample, residuals: Floats, shape: float) -> tuple[Floats, Floats, Floats]:
    """Each row's negative log likelihood, and its two derivatives in `shape * residuals`.

    A residual is ln(life / scale).
    """
    reduced, between = shape * residuals, sample.between
    exact = sample.failed & ~between
    hazard = _hazard(reduced - shape * sample.log_widths)
    value, slope, bend = hazard - exact * (reduced + np.log(shape)), hazard - exact, hazard
    log_within = reduced[between] + np.log(-np.expm1(-shape * sample.log_widths[between]))
    within = np.exp(np.clip(log_within, -30, 6))
    pull = within / np.expm1(within)
    value[between] -= np.log(-np.expm1(-within)) + np.minimum(log_within + 30, 0)
    slope[between] -= pull
    bend[between] += pull * (within + pull - 1)
    return sample.count * value, sample.count * slope, sample.count * bend


def lowest(
    cost: Callable[[float], float], low: float, high: float, within: float = 1e-9
) -> tuple[float, float]:
    """Where a function with one valley is lowest, and its value there."""
    found = minimize_scalar(cost, bounds=(low, high), method="bounded", options={"xatol": within})
    return float(found.x), float(found.fun)


def require_scatter(sample: Sample, residuals: Floats, jacobian: Floats) -> None:
    """Refuse readouts that one exact life for each condition would explain."""
    lower = residuals - sample.log_widths
    limits = np.concatenate([residuals[sample.failed], -lower[np.isfinite(lower)]]) + 1e-9
    sides = np.vstack([jacobian[sample.failed], -jacobian[np.isfinite(lower)]])
    if linprog(np.zeros(jacobian.shape[1]), sides, limits, bounds=(None, None)).success:
        raise InputError(Notice("no-finite-estimate.coarse-readouts"))


class IntervalFit:
    def __init__(self, sample: Sample) -> None:
        if not sample.failures:
            raise InputError(Notice("no-finite-estimate.no-failure"))
        self._sample, self._logs = sample, np.log(sample.life)
        require_scatter(sample, self._logs, np.ones((len(self._logs), 1)))
        log_shape, self._least = lowest(lambda at: self._best_scale(at)[1], *LOG_SHAPES)
        if log_shape < LOG_SHAPES[0] + 0.1:
            raise InputError(Notice("no-finite-estimate.no-ageing"))
        self.shape, self.log_scale = float(np.exp(log_shape)), self._best_scale(log_shape)[0]
        self.has_bounds = sample.failures > 1

    def _cost(self, log_scale: float, shape: float) -> float:
        return float(row_costs(self._sample, self._logs - log_scale, shape)[0].sum())

    def _best_scale(self, log_shape: float) -> tuple[float, float]:
        shape, top = float(np.exp(log_shape)), float(self._logs.max())
        span = float(np.ptp(self._logs)) + 5 / shape
        offset, cost = lowest(lambda at: self._cost(top + at, shape), -span, 30 / shape)
        return top + offset, cost

    def _bounds(
        self, profile: Callable[[float], float], centre: float, ends: tuple[float, float], tail: float
    ) -> tuple[float, float]:
        """Where `profile` has risen enough on each side; infinite if not before `ends`."""
        level = self._least + likelihood_rise(self._sample.failures, 1, tail)

        def bound(end: float) -> float:
            near = centre
            for far in centre + (end - centre) * np.geomspace(1e-2, 1, 4):
                if profile(far) > level:
                    return float(brentq(lambda at: profile(at) - level, near, far, xtol=1e-6))
                near = far
            return float(np.copysign(np.inf, end - centre))

        return bound(ends[0]), bound(ends[1])

    def log_shape_bounds(self, tail: float) -> tuple[float, float]:
        return self._bounds(lambda at: self._best_scale(at)[1], float(np.log(self.shape)), LOG_SHAPES, tail)

    def log_life_bounds(self, height: float, tail: float) -> tuple[float, float]:
        """Bounds on the log of the life at which the line reaches `height` (see `log_hazard`)."""

        def profile(log_life: float) -> float:
            return lowest(
                lambda at: self._cost(log_life - height / np.exp(at), np.exp(at)), *LOG_SHAPES, 1e-4
            )[1]

        centre = self.log_scale + height / self.shape
        reach = _FARTHEST / max(self.shape, 1) / 4
        return self._bounds(profile, centre, (centre - reach, centre + reach), tail)
