"""Fitting any life model to observed lives: estimates, their intervals, and what the data cannot tell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.intervals import likelihood_rise, require_scatter
from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.analysis.lifedata.scatter import (
    EXACT,
    LogNormalScatter,
    Scatter,
    WeibullScatter,
    weibull_scatter,
)
from fitrules.analysis.lifedata.search import Coordinates, Predict, SearchPoint, minimise
from fitrules.analysis.lifedata.spread import LogNormalSpread, WeibullSpread
from fitrules.base.errors import InputError, Notice

# Singular values of the Jacobian with unit columns: below the first, parameters trade off exactly; below the
# second, so nearly that only lives with very little scatter could separate them.
_DEPENDENT = 1e-6
_NEARLY_DEPENDENT = 2e-3
_FARTHEST_BOUND = 200.0  # in half-widths of the linearised interval


@dataclass(frozen=True)
class Regression:
    estimates: tuple[Estimate, ...]
    predicted: Floats
    spread: LogNormalSpread | WeibullSpread
    scatter: Scatter
    proportional: tuple[bool, ...]
    """Whether every life is proportional to each parameter."""
    level_is_free: bool
    """Whether the parameters can move all lives by one factor."""
    undetermined: tuple[bool, ...]
    """Whether each interval is open, or leaves even the sign in doubt."""

    @property
    def width(self) -> Estimate:
        """The standard deviation of log life, or one over the Weibull shape."""
        return self.spread.width

    def margin(self, probability: float) -> Estimate:
        """The factor from the fitted life to the life by which that fraction has failed."""
        widths = np.array([self.width.value, self.width.lower, self.width.upper])
        value, *bounds = map(float, np.exp(np.clip(self.scatter.quantile(probability) * widths, -700, 700)))
        return Estimate(value, min(bounds), max(bounds))


def _entangled(jacobian: Floats, limit: float, share: float) -> list[int]:
    """The parameters that take part in a combination whose effect on the lives is below `limit`."""
    columns = jacobian / np.linalg.norm(jacobian, axis=0)
    padded = np.vstack([columns, np.zeros((columns.shape[1],) * 2)])
    _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
    return np.flatnonzero(np.linalg.norm(directions[strengths < limit], axis=0) > share).tolist()


def _require_separable(jacobian: Floats, names: Sequence[str]) -> None:
    idle = [name for name, effect in zip(names, np.abs(jacobian).max(axis=0), strict=True) if effect < 1e-8]
    if idle:
        raise InputError(Notice("not-identifiable.idle", names=idle))
    if tangled := _entangled(jacobian, _DEPENDENT, 1e-4):
        raise InputError(Notice("not-identifiable.exactly", names=[names[index] for index in tangled]))


def _profile_bound(
    coordinates: Coordinates, scatter: Scatter, best: SearchPoint, index: int, stride: Floats, rise: float
) -> float | None:
    """Where the cost, with the other parameters refitted, has risen by `rise`.

    `stride` leads there in the linearised model, and distances are counted in strides. The root of the rise
    is nearly proportional to distance, so a secant finds the place in a step or two.
    """
    others = np.arange(len(stride)) != index
    inside, inside_root, position, heading = 0.0, 0.0, best.position, stride
    outside, outside_root, distance = np.inf, np.inf, 1.0
    for attempt in range(40):
        guess = position + heading * (distance - inside)
        point, _ = minimise(coordinates.residuals, scatter, guess, others, 1e-5)
        root = np.inf if point is None else np.sqrt(max(point.cost.value - best.cost.value, 0) / rise)
        if abs(root - 1) < 1e-3:
            return float(best.position[index] + stride[index] * distance / root)
        if point is not None and root < 1:
            heading = (point.position - position) / (distance - inside)
            inside, inside_root, position = distance, root, point.position
        else:
            outside, outside_root = distance, root
        if np.isinf(outside):
            distance /= max(root, 0.3) ** (1 + attempt)
            distance = min(distance, 3 * inside)
            if distance > _FARTHEST_BOUND:
                return None
        elif outside - inside < 1e-4 * outside:
            break
        else:
            part = (1 - inside_root) / (outside_root - inside_root) if np.isfinite(outside_root) else 0.5
            distance = inside + (outside - inside) * (part if attempt < 4 else np.clip(part, 0.25, 0.75))
    return float(best.position[index] + stride[index] * outside) if np.isfinite(outside_root) else None


def _estimates(
    coordinates: Coordinates, scatter: Scatter, best: SearchPoint, failures: int, tail: float
) -> list[Estimate]:
    """Profile-likelihood intervals, at the height that makes them Student's t intervals in a linear model."""
    count = len(best.position)
    freedom = failures - count
    rise = likelihood_rise(failures, count, tail)
    sizes = np.sqrt(best.cost.curvature.diagonal())
    covariance = np.linalg.inv(best.cost.curvature / np.outer(sizes, sizes)) / np.outer(sizes, sizes)
    reach = -stdtrit(freedom, tail) * np.sqrt(failures / freedom)
    estimates = []
    for index, value in enumerate(coordinates.values(best.position)):
        stride = reach * covariance[index] / np.sqrt(covariance[index, index])
        bounds: list[float | None] = []
        for side in (-stride, stride):
            end = best.position[index] + side[index]
            if best.cost.width > 1e3 * EXACT:
                end = _profile_bound(coordinates, scatter, best, index, side, rise)
            bound = np.nan if end is None else coordinates.values(np.full(count, end))[index]
            bounds.append(float(bound) if np.isfinite(bound) else None)
        if coordinates.logarithmic[index] and value < 0:
            bounds.reverse()
        estimates.append(Estimate(float(value), *bounds))
    return estimates


def _search(coordinates: Coordinates, scatter: Scatter, sample: Sample, names: Sequence[str]) -> SearchPoint:
    """Far from the answer only the straight part of a model can be trusted, so that part is fitted first."""
    everything, squares = np.full(len(names), True), LogNormalScatter(sample)
    stages = [(squares, coordinates.linear), (scatter, coordinates.linear), (scatter, everything)]
    position = np.zeros(len(names))
    for stage, free in stages:
        point, settled = minimise(coordinates.residuals, stage, position, free)
        if point is None:
            raise InputError(Notice("bad-start"))
        position = point.position
    assert point is not None
    values = [f"{name} = {v:.4g}" for name, v in zip(names, coordinates.values(position), strict=True)]
    if sample.between.any():
        require_scatter(sample, point.residuals, point.jacobian)
    astray = Notice("no-convergence", values=values)
    try:
        _require_separable(point.jacobian[sample.failed], names)
    except InputError:
        # A parameter that ran off to where it no longer matters is not a fault of the test plan.
        _require_separable(coordinates.residuals(np.zeros(len(names)))[1][sample.failed], names)
        raise InputError(astray) from None
    if isinstance(scatter, WeibullScatter) and point.cost.width < 1e3 * EXACT:
        raise InputError(Notice("no-finite-estimate.exact-model"))
    if not settled and point.cost.width > 1e3 * EXACT:
        raise InputError(astray)
    return point


def regress(
    predict: Predict, start: Floats, names: Sequence[str], sample: Sample, *, method: str, confidence: float
) -> Regression:
    """Fit by "least_squares" on log life or by "weibull" likelihood. `confidence` is a fraction."""
    if sample.failures <= len(names):
        raise InputError(
            Notice("too-few-failures", names=names, needed=len(names) + 1, count=sample.failures)
        )
    weibull, tail = method == "weibull", (1 - confidence) / 2
    scatter: Scatter = weibull_scatter(sample) if weibull else LogNormalScatter(sample)
    coordinates = Coordinates(predict, start, sample.life)
    best = _search(coordinates, scatter, sample, names)
    estimates = _estimates(coordinates, scatter, best, sample.failures, tail)

    undetermined = [e.lower is None or e.upper is None or e.lower < 0 < e.upper for e in estimates]
    tangled = _entangled(best.jacobian[sample.failed], _NEARLY_DEPENDENT, 0.05)
    if any(undetermined[index] for index in _entangled(best.jacobian[sample.failed], _NEARLY_DEPENDENT, 0.5)):
        raise InputError(Notice("not-identifiable.nearly", names=[names[index] for index in tangled]))

    basis, ones = np.linalg.qr(best.jacobian)[0], np.ones(len(sample.life))
    return Regression(
        estimates=tuple(estimates),
        predicted=sample.life * np.exp(-best.residuals),
        spread=(WeibullSpread if weibull else LogNormalSpread)(best, sample, tail),
        scatter=scatter,
        proportional=tuple(
            (coordinates.logarithmic & (np.abs(best.jacobian - 1) < 1e-6).all(axis=0)).tolist()
        ),
        level_is_free=bool(np.abs(ones - basis @ (basis.T @ ones)).max() < 1e-4),
        undetermined=tuple(undetermined),
    )
