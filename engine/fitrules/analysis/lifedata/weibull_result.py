"""What a Weibull analysis finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.intervals import IntervalFit
from fitrules.analysis.lifedata.options import percentage
from fitrules.analysis.lifedata.outcome import Counted, TableResult
from fitrules.analysis.lifedata.sample import exp_bound
from fitrules.analysis.lifedata.weibull_likelihood import LikelihoodFit, log_hazard
from fitrules.analysis.lifedata.weibull_ranks import RankFit
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fit = LikelihoodFit | IntervalFit | RankFit


@dataclass(frozen=True, eq=False)
class WeibullGroup(Counted):
    """The distribution of one group's lives. `scale` is the life by which 63.2 % have failed."""

    shape: Estimate
    scale: Estimate
    b_lives: Mapping[float, Estimate]
    """The life by which each percentage has failed."""
    _points: pd.DataFrame = field(repr=False)
    _fit: Fit = field(repr=False)
    _confidence: float = field(repr=False)

    def points(self) -> pd.DataFrame:
        """The failures as plotted: `life`, `probability` (%) and `excluded`."""
        return self._points.copy()

    def b_life(self, probability: float) -> Estimate:
        """The life by which `probability` (%) of units have failed, in the unit of the data."""
        return life_at(self._fit, float(log_hazard(percentage("b_life", probability))), self._confidence)

    def _figures(self) -> dict[str, Any]:
        estimates = {"shape": self.shape, "scale": self.scale}
        estimates |= {f"b{probability:g}": life for probability, life in self.b_lives.items()}
        figures: dict[str, Any] = {"group": self.name, "units": self.units, "failures": self.failures}
        for name, estimate in estimates.items():
            figures |= {
                name: estimate.value,
                f"{name}_lower": estimate.lower,
                f"{name}_upper": estimate.upper,
            }
        return figures

    _json = ("*_figures", "running", "between_readouts", "bounds_method", "points")


@dataclass(frozen=True, eq=False)
class Weibull(TableResult):
    """What `weibull` returns."""

    groups: tuple[WeibullGroup, ...]
    method: str
    ranks: str
    confidence: float
    """Of the two-sided bounds (%)."""
    by: str | None
    competing: bool
    unit: str
    """Of the lives, where their header states one."""
    _data: pd.DataFrame = field(repr=False)

    def table(self) -> pd.DataFrame:
        """One row for each group."""
        return pd.DataFrame([group._figures() for group in self.groups])

    def data(self) -> pd.DataFrame:
        """The test results as they were read, with the number of each in `row`."""
        return self._data.copy()

    def plot(self, *, lang: str = "en") -> "Figure":
        """Each group's failures on Weibull paper, with its line and confidence bounds."""
        return figure_of(self, lang=lang)

    _json = (
        "*_head",
        "method",
        "ranks",
        "confidence",
        "by",
        "competing",
        "unit",
        "groups",
        "assumed",
        "tables_read",
        "warnings",
    )


def life_at(fit: Fit, height: float, confidence: float) -> Estimate:
    """The life at a `log_hazard`. `confidence` is a fraction."""
    value = exp_bound(fit.log_scale + height / fit.shape)
    if value is None:
        raise InputError(Notice("no-finite-estimate.overflow", shape=fit.shape))
    bounds = fit.log_life_bounds(height, (1 - confidence) / 2) if fit.has_bounds else (None, None)
    return Estimate(value, *map(exp_bound, bounds))
