"""How lives scatter about a model: the two ways in which a calibration weighs its residuals.

A residual is ln(observed / predicted). Each kind of scatter finds its own best width for any residuals,
so that the search has only the model's parameters to move.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtri

from fitrules.analysis.lifedata.intervals import LOG_SHAPES, lowest, row_costs
from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.analysis.lifedata.weibull_likelihood import log_hazard

# Residuals this small are rounding error: the model passes through every point.
EXACT = 1e-9


@dataclass(frozen=True)
class Cost:
    """The negative log likelihood, with its gradient and Gauss-Newton curvature in the parameters."""

    value: float
    gradient: Floats
    curvature: Floats
    width: float
    """The standard deviation of log life, or one over the Weibull shape."""


class Scatter(Protocol):
    def cost(self, residuals: Floats, jacobian: Floats) -> Cost: ...

    def quantile(self, probability: float) -> float:
        """The residual, in widths, below which that fraction of lives lies."""


@dataclass(frozen=True)
class LogNormalScatter:
    sample: Sample

    def cost(self, residuals: Floats, jacobian: Floats) -> Cost:
        count, units = self.sample.count, self.sample.units
        variance = float(count @ residuals**2) / units + (EXACT / 10) ** 2
        weighted = jacobian.T * count / variance
        return Cost(units / 2 * np.log(variance), -weighted @ residuals, weighted @ jacobian, variance**0.5)

    def quantile(self, probability: float) -> float:
        return float(ndtri(probability))


@dataclass(frozen=True)
class WeibullScatter:
    """The model is the Weibull scale, and one shape holds at every condition."""

    sample: Sample
    shape: float | None = None
    """Holds the shape, where it is not to be found."""

    def _best_shape(self, residuals: Floats) -> float:
        """Newton's method, kept inside a bracket; the cost is convex in the shape."""
        count, failures = self.sample.count, self.sample.failures
        total = float((count * self.sample.failed) @ residuals)
        low, high = 0.0, 10 / EXACT
        shape = 1 / max(float(np.abs(residuals).max()), 1 / high)
        for _ in range(200):
            pull = count * np.exp(np.minimum(shape * residuals, 300)) * residuals
            slope = float(pull.sum()) - total - failures / shape
            low, high = (low, shape) if slope > 0 else (shape, high)
            step = slope / (float(pull @ residuals) + failures / shape**2)
            if abs(step) < 1e-10 * shape or high - low < 1e-10 * shape:
                break
            shape = shape - step if low < shape - step < high else (low + high) / 2
        return shape

    def cost(self, residuals: Floats, jacobian: Floats) -> Cost:
        shape = self.shape or self._best_shape(residuals)
        failures, failed = self.sample.failures, self.sample.count * self.sample.failed
        reduced = shape * residuals
        hazard = self.sample.count * np.exp(np.minimum(reduced, 300))
        weighted = shape * jacobian.T * hazard
        curvature = shape * weighted @ jacobian
        if self.shape is None:
            cross = weighted @ reduced
            curvature -= np.outer(cross, cross) / (hazard @ reduced**2 + failures)
        value = float(hazard.sum() - failed @ reduced - failures * np.log(shape))
        return Cost(value, shape * jacobian.T @ (failed - hazard), curvature, 1 / shape)

    def quantile(self, probability: float) -> float:
        return float(log_hazard(probability))


class ReadoutScatter(WeibullScatter):
    """The same, where some failures lie between two readouts."""

    def _best_shape(self, residuals: Floats) -> float:
        best, _ = lowest(lambda at: row_costs(self.sample, residuals, np.exp(at))[0].sum(), *LOG_SHAPES)
        return float(np.exp(best))

    def cost(self, residuals: Floats, jacobian: Floats) -> Cost:
        shape, step = self.shape or self._best_shape(residuals), 1e-3
        value, slope, bend = row_costs(self.sample, residuals, shape)
        curvature = shape**2 * (jacobian.T * bend) @ jacobian
        if self.shape is None:
            up, down = (row_costs(self.sample, residuals, shape * (1 + h)) for h in (step, -step))
            cross = shape * jacobian.T @ (up[1] - down[1]) / (2 * step)
            own = float((up[0] - 2 * value + down[0]).sum()) / step**2
            curvature -= np.outer(cross, cross) / max(1.001 * own, 1e-6)
        return Cost(float(value.sum()), -shape * jacobian.T @ slope, curvature, 1 / shape)


def weibull_scatter(sample: Sample, shape: float | None = None) -> WeibullScatter:
    return (ReadoutScatter if sample.between.any() else WeibullScatter)(sample, shape)
