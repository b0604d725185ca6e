"""Weibull estimates by maximum likelihood, with bounds that are exact in small samples.

The bounds follow the conditional method (Lawless, Statistical Models and Methods for Lifetime Data). It is
exact for complete samples and for tests that stop at a failure, and close for tests that stop at a time.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincc

from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.base.errors import InputError, Notice

# Lives that agree more closely than this differ by rounding alone.
_SAME_LIFE = 1e-12
_NEGLIGIBLE_LOG_DENSITY = 25.0
_GRID_POINTS = 801
_FARTHEST_LOG_LIFE = 1500.0


def log_hazard(probability: Floats | float) -> Floats:
    """ln(-ln(1 - F)): the height of a failed fraction on Weibull paper."""
    return np.asarray(np.log(-np.log1p(-probability)))


def require_finite_estimate(sample: Sample) -> None:
    if not sample.failures:
        raise InputError(Notice("no-finite-estimate.no-failure"))
    if np.log(sample.life.max() / sample.life[sample.failed].min()) < _SAME_LIFE:
        raise InputError(Notice("no-finite-estimate.one-life", count=sample.failures, life=sample.life.max()))


def quantiles(grid: Floats, log_density: Floats, tail: float) -> tuple[float, float]:
    """The points of an even grid that cut `tail` off each end of a density."""
    density = np.exp(log_density - log_density.max())
    cumulative = np.concatenate([[0.0], np.cumsum(density[1:] + density[:-1])])
    low, high = np.interp([tail, 1 - tail], cumulative / cumulative[-1], grid)
    return float(low), float(high)


def span_of(
    log_density: Callable[[float], float], centre: float, step: float, farthest: float = np.inf
) -> tuple[float, float]:
    """The stretch around `centre` beyond which a density with one peak is negligible."""
    floor = log_density(centre) - _NEGLIGIBLE_LOG_DENSITY

    def end(reach: float) -> float:
        while abs(reach) < farthest and log_density(centre + reach) > floor:
            reach *= 1.4
        return centre + reach

    return end(-step), end(step)


class LikelihoodFit:
    """Works on log lives relative to the longest, so that the unit of life cannot overflow anything."""

    def __init__(self, sample: Sample) -> None:
        require_finite_estimate(sample)
        lives, row = np.unique(sample.life, return_inverse=True)
        self._origin = float(np.log(lives[-1]))
        self._logs = np.log(lives) - self._origin
        self._counts = np.bincount(row, sample.count)
        self._failures = sample.failures
        self._mean_failure = float(
            np.bincount(row, sample.count * sample.failed) @ self._logs / self._failures
        )

        least = -np.log(-self._mean_failure) - 1
        self.shape = float(np.exp(brentq(self._score, least, least + 60, xtol=1e-14)))
        exposure = self._log_exposure(self.shape)
        self.log_scale = self._origin + (exposure - float(np.log(self._failures))) / self.shape

        # Stopping at a failure spends that failure, but stopping at a time does not. The spread of the shape
        # is exact with no survivor beyond the last failure and with nearly all beyond it, and close between.
        beyond = sample.count[sample.life > sample.life[sample.failed].max()].sum()
        self._freedom = self._failures - 1 + float(beyond) / sample.units

        # One failure says nothing about scatter.
        self.has_bounds = self._failures > 1
        if self.has_bounds:
            span = span_of(self._log_density, np.log(self.shape), self._failures**-0.5)
            self._grid = np.linspace(*span, _GRID_POINTS)
            self._shapes = np.exp(self._grid)
            pieces = np.array_split(self._shapes, 1 + len(lives) // 2000)
            self._exposures = np.log(
                np.concatenate([np.exp(np.outer(piece, self._logs)) @ self._counts for piece in pieces])
            )
            self._densities = self._freedom * self._grid + self._failures * (
                self._shapes * self._mean_failure - self._exposures
            )

    def _log_exposure(self, shape: float) -> float:
        return float(np.log(np.exp(shape * self._logs) @ self._counts))

    def _score(self, log_shape: float) -> float:
        weights = self._counts * np.exp(np.exp(log_shape) * self._logs)
        return float(np.exp(-log_shape) + self._mean_failure - weights @ self._logs / weights.sum())

    def _log_density(self, log_shape: float) -> float:
        shape = float(np.exp(log_shape))
        fit = shape * self._mean_failure - self._log_exposure(shape)
        return self._freedom * log_shape + self._failures * fit

    def log_shape_bounds(self, tail: float) -> tuple[float, float]:
        return quantiles(self._grid, self._densities, tail)

    def log_life_bounds(self, height: float, tail: float) -> tuple[float, float]:
        """Bounds on the log of the life at which the line reaches `height` (see `log_hazard`)."""
        weights = np.exp(self._densities - self._densities.max())
        weights /= weights.sum()

        def excess(log_life: float, level: float) -> float:
            hazard = np.exp(np.minimum(height + self._exposures - self._shapes * log_life, 700))
            return float(weights @ gammaincc(self._failures, hazard)) - level

        def bound(level: float) -> float:
            centre, reach = self.log_scale - self._origin + height / self.shape, 1 / self.shape
            while excess(centre - reach, level) > 0 or excess(centre + reach, level) < 0:
                reach *= 4
                if reach > _FARTHEST_LOG_LIFE:
                    return float(np.copysign(np.inf, level - 0.5))
            found = brentq(excess, centre - reach, centre + reach, args=(level,), xtol=1e-9 / self.shape)
            return self._origin + float(found)

        return bound(tail), bound(1 - tail)
