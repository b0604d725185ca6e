"""What a fit leaves unknown about the scatter of lives, and so about the life by which a share has failed."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import chdtri, gammaincc, nctdtrit, ndtri

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.analysis.lifedata.scatter import weibull_scatter
from fitrules.analysis.lifedata.search import SearchPoint, minimise
from fitrules.analysis.lifedata.weibull_likelihood import log_hazard, quantiles, span_of

# Readouts that only say "failed by now" cannot rule out any small shape, so the search for one must end.
_FARTHEST_WITH_READOUTS = 3.0


class LogNormalSpread:
    def __init__(self, best: SearchPoint, sample: Sample, tail: float) -> None:
        self._tail, self._freedom = tail, sample.units - len(best.position)
        squares = best.cost.width**2 * sample.units
        divisors = np.array([self._freedom, *chdtri(self._freedom, [tail, 1 - tail])])
        self.width = Estimate(*map(float, np.sqrt(squares / divisors)))
        basis = np.linalg.qr(best.jacobian * np.sqrt(sample.count)[:, None])[0]
        self._leverage = float(((basis**2).sum(axis=1) / sample.count).max())

    def lower_margin(self, probability: float) -> float:
        """The tolerance limit of the noncentral t distribution, at the least certain test."""
        error = self._leverage**0.5
        reach = error * nctdtrit(self._freedom, -ndtri(probability) / error, 1 - self._tail)
        return float(np.exp(-self.width.value * reach))


class WeibullSpread:
    """The conditional bounds of a plain Weibull fit, extended to a linearised model by Laplace's method."""

    def __init__(self, best: SearchPoint, sample: Sample, tail: float) -> None:
        self._best, self._sample, self._tail = best, sample, tail
        self._basis = np.linalg.qr(best.jacobian)[0]
        farthest = _FARTHEST_WITH_READOUTS if sample.between.any() else np.inf
        span = span_of(self._log_density, -np.log(best.cost.width), 2 * sample.failures**-0.5, farthest)
        self._knots, self._grid = np.linspace(*span, 25), np.linspace(*span, 1001)
        self._points = [self._refit(knot) for knot in self._knots]
        self._densities = self._between_knots([point.cost.value for point in self._points])
        self._densities = -self._densities - self._basis.shape[1] * self._grid
        low, high = quantiles(self._grid, self._densities, tail)
        self.width = Estimate(best.cost.width, float(np.exp(-high)), float(np.exp(-low)))

    def _between_knots(self, values: list[float] | Floats) -> Floats:
        return np.asarray(CubicSpline(self._knots, values)(self._grid))

    def _refit(self, log_shape: float) -> SearchPoint:
        basis, residuals = self._basis, self._best.residuals
        held = weibull_scatter(self._sample, float(np.exp(log_shape)))
        start = basis.T @ np.ones(len(basis)) * (residuals - self._sample.log_widths).max()
        point, _ = minimise(lambda at: (residuals - basis @ at, basis), held, start, np.isfinite(start), 1e-6)
        assert point is not None
        return point

    def _log_density(self, log_shape: float) -> float:
        return float(-self._refit(log_shape).cost.value - self._basis.shape[1] * log_shape)

    def lower_margin(self, probability: float) -> float:
        """At the least certain test. For a known shape, the scale there is as certain as that of a plain fit
        to as many failures as give the same curvature."""
        shapes, weights = np.exp(self._grid), np.exp(self._densities - self._densities.max())
        weights, height = weights / weights.sum(), float(log_hazard(probability))
        curvature = self._refit(-np.log(self.width.value)).cost.curvature * self.width.value**2
        variances = np.einsum("ij,jk,ik->i", self._basis, np.linalg.pinv(curvature), self._basis)

        def bound(row: int) -> float:
            shifts = self._between_knots([self._basis[row] @ point.position for point in self._points])

            def excess(log_margin: float) -> float:
                hazard = np.exp(np.minimum(height + shapes * (shifts - log_margin), 600)) / variances[row]
                return float(weights @ gammaincc(1 / variances[row], hazard)) - self._tail

            return float(np.exp(brentq(excess, -600, 600))) if excess(-600) < 0 < excess(600) else 0.0

        distinct = np.unique(variances.round(9), return_index=True)[1]
        return min(map(bound, distinct[::-1][variances[distinct[::-1]] > 0][:20]))
