"""Plotting positions, and Weibull estimates by rank regression."""

from dataclasses import dataclass

import numpy as np

from fitrules.analysis.lifedata.sample import Flags, Floats, Indices, Sample
from fitrules.analysis.lifedata.weibull_likelihood import log_hazard, require_finite_estimate
from fitrules.base.errors import InputError, Notice

MOST_RANKED_FAILURES = 10_000
_SIMULATED_TESTS = 20_000
_SIMULATED_LIVES = 10_000_000


@dataclass(frozen=True)
class Ranks:
    """The failures in order of life: each one's row, failed fraction, and the units then still on test."""

    rows: Indices
    probability: Floats
    at_risk: Floats


def rank(sample: Sample, ranks: str) -> Ranks:
    """Johnson's adjusted ranks, as mean ranks or as Benard's median ranks.

    Each unit has a rank of its own, tied or not. Past `MOST_RANKED_FAILURES` a row has one, its last unit's.
    """
    order = np.lexsort((~sample.failed, sample.life))
    at_risk = np.cumsum(sample.count[order][::-1])[::-1][sample.failed[order]]
    rows = order[sample.failed[order]]
    count = sample.count[rows]
    if sample.failures <= MOST_RANKED_FAILURES:
        repeats = count.astype(np.intp)
        before = np.arange(sample.failures) - np.repeat(np.cumsum(count) - count, repeats)
        rows, at_risk, count = (
            np.repeat(rows, repeats),
            np.repeat(at_risk, repeats) - before,
            np.ones(len(before)),
        )
    mean = -np.expm1(np.cumsum(np.log1p(-count / (at_risk + 1))))
    median = (mean * (sample.units + 1) - 0.3) / (sample.units + 0.4)
    return Ranks(rows, mean if ranks == "mean" else median, at_risk)


def _lines(log_lives: Floats, heights: Floats, on: str) -> tuple[Floats, Floats]:
    """The shape and log scale of the line through each row of `log_lives`."""
    centre = log_lives.mean(axis=-1)
    x, y = log_lives - centre[..., None], heights - heights.mean()
    shape = x @ y / (x * x).sum(axis=-1) if on == "y" else y @ y / (x @ y)
    return shape, centre - heights.mean() / shape


class RankFit:
    """A line on Weibull paper, fitted `on` "x" (log life) or "y".

    Its errors do not depend on the true shape and scale, so the bounds come from fitting the same line, with
    the same ranks running or left out, to simulated tests of a standard Weibull distribution.
    """

    has_bounds = True

    def __init__(self, sample: Sample, ranking: Ranks, excluded: Flags, on: str) -> None:
        require_finite_estimate(sample)
        if sample.failures > MOST_RANKED_FAILURES:
            raise InputError(Notice("too-many-failures", limit=MOST_RANKED_FAILURES))
        used = ~excluded[ranking.rows]
        log_lives, heights = np.log(sample.life[ranking.rows][used]), log_hazard(ranking.probability[used])
        if not used.any() or np.ptp(log_lives) < 1e-12:
            raise InputError(Notice("no-finite-estimate.no-line"))
        self.shape, self.log_scale = map(float, _lines(log_lives, heights, on))

        tests = min(_SIMULATED_TESTS, _SIMULATED_LIVES // len(used))
        gaps = np.random.default_rng(0).standard_exponential((tests, len(used))) / ranking.at_risk
        self._shapes, self._log_scales = _lines(np.log(np.cumsum(gaps, axis=1)[:, used]), heights, on)

    def log_shape_bounds(self, tail: float) -> tuple[float, float]:
        low, high = np.log(self.shape / np.quantile(self._shapes, [1 - tail, tail]))
        return float(low), float(high)

    def log_life_bounds(self, height: float, tail: float) -> tuple[float, float]:
        """Bounds on the log of the life at which the line reaches `height` (see `log_hazard`)."""
        pivots = (height - self._log_scales) * self._shapes
        low, high = self.log_scale + np.quantile(pivots, [tail, 1 - tail]) / self.shape
        return float(low), float(high)
