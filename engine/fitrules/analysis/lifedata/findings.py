"""The figures of a calibration, from which both its result and its overlay are made."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.outcome import Counted, TableResult
from fitrules.base.language import Message
from fitrules.core.results.basis import Assumption

OWN_NAME = "calibration"
"""The name of the caveat and of the example that a calibrated overlay has."""
METHODS = {"least_squares": Message("life.least-squares"), "weibull": Message("life.weibull-likelihood")}


@dataclass(frozen=True, eq=False)
class CalibrationGroup(Counted):
    """The fit to one group's tests: `failures` among so many `units`."""

    estimates: Mapping[str, Estimate]
    """By address, each in the unit that the ruleset states, and with no margin in it."""
    starts: Mapping[str, float]
    scatter: Estimate
    """The standard deviation of ln(life) by least squares, or else the Weibull shape."""
    margin: Estimate
    """From the fitted life to the life at the chosen failure probability. Its bounds are the scatter's."""
    lower_margin: float
    """The margin that gives the lower confidence bound of that life, at the least certain of the tests."""
    shape: float | None
    """The Weibull shape of the lives about the fit, by either method. None if they do not scatter."""
    ranges: Mapping[str, tuple[float, float]]
    """The least and the greatest tested value of each of the model's variables."""
    _residuals: pd.DataFrame = field(repr=False)
    _multiplier: str | None = field(repr=False)
    """A fitted coefficient to which every life is proportional."""

    def residuals(self) -> pd.DataFrame:
        """The group's rows, with `predicted` (no margin) and `residual`, which is ln(life / predicted)."""
        return self._residuals.copy()

    _json = (
        "group=name",
        "units",
        "failures",
        "running",
        "between_readouts",
        "bounds_method",
        "estimates=_started",
        "scatter",
        "margin",
        "lower_margin",
        "shape",
        "ranges=_ends",
        "residuals",
    )

    def _started(self) -> dict[str, Any]:
        return {name: one.to_dict() | {"start": self.starts[name]} for name, one in self.estimates.items()}

    def _ends(self) -> dict[str, Any]:
        return {name: {"min": low, "max": high} for name, (low, high) in self.ranges.items()}


@dataclass(frozen=True, eq=False)
class CalibrationFigures(TableResult):
    groups: tuple[CalibrationGroup, ...]
    method: str
    confidence: float
    """Of the two-sided intervals (%)."""
    fitted_probability: float
    """The share failed (%) that a fitted life means: 50 by least squares, 63.2 by Weibull likelihood."""
    failure_probability: float
    """The share failed (%) that a fitted life times the margin means."""
    by: str | None
    competing: bool
    unit: str
    fixed: Mapping[str, Any]
    """What was set and not fitted, by address."""
    defaults: tuple[Assumption, ...]
    caps: tuple[Assumption, ...]
    _data: pd.DataFrame = field(repr=False)
    _margin_wanted: bool = field(repr=False)


def data_source(result: CalibrationFigures) -> tuple[str, str]:
    """The file and its SHA-256; for a table in memory, no file and the SHA-256 of `data()` as CSV."""
    if result.files:
        return next(iter(result.files.items()))
    return "", hashlib.sha256(result._data.to_csv(index=False, lineterminator="\n").encode()).hexdigest()
