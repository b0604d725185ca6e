"""What a calibration finds."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.records import header, records
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.text import suggestion
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.basis import Assumption
from fitrules.core.rules.lookup import caveats_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OWN_NAME = "calibration"
"""The name of the caveat and of the example that a calibrated overlay has."""
METHOD_TEXTS = {
    "least_squares": {"en": "least squares on log life", "zh": "对数寿命最小二乘法"},
    "weibull": {"en": "Weibull likelihood", "zh": "威布尔极大似然法"},
}


@dataclass(frozen=True, eq=False)
class CalibrationGroup:
    """The fit to one group's tests: `failures` among so many `units`."""

    name: str
    units: int
    failures: int
    estimates: Mapping[str, Estimate]
    """By address, each in the unit that the ruleset states, and with no margin in it."""
    starts: Mapping[str, float]
    scatter: Estimate
    """The standard deviation of ln(life) by least squares, or else the Weibull shape."""
    margin: Estimate
    """From the fitted life to the life at the chosen failure probability. Its bounds are the scatter's."""
    ranges: Mapping[str, tuple[float, float]]
    """The least and the greatest tested value of each of the model's variables."""
    _residuals: pd.DataFrame = field(repr=False)
    _multiplier: str | None = field(repr=False)
    """A fitted coefficient to which every life is proportional."""

    def residuals(self) -> pd.DataFrame:
        """The group's rows, with `predicted` (no margin) and `residual`, which is ln(life / predicted)."""
        return self._residuals.copy()

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.name,
            "units": self.units,
            "failures": self.failures,
            "estimates": {
                name: estimate.to_dict() | {"start": self.starts[name]}
                for name, estimate in self.estimates.items()
            },
            "scatter": self.scatter.to_dict(),
            "margin": self.margin.to_dict(),
            "ranges": {name: {"min": low, "max": high} for name, (low, high) in self.ranges.items()},
            "residuals": records(self._residuals),
        }


@dataclass(frozen=True, eq=False)
class Calibration:
    """What `calibrate` returns."""

    ruleset: Ruleset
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
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    warnings: tuple[Notice, ...]
    _data: pd.DataFrame = field(repr=False)
    _margin_wanted: bool = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row for each estimate of each group, then its scatter and its margin."""
        scatter = "shape" if self.method == "weibull" else "sigma"
        rows = []
        for group in self.groups:
            for name, estimate in [
                *group.estimates.items(),
                (scatter, group.scatter),
                ("margin", group.margin),
            ]:
                rows.append(
                    {"group": group.name, "name": name, **estimate.to_dict(), "start": group.starts.get(name)}
                )
        return pd.DataFrame(rows)

    def residuals(self) -> pd.DataFrame:
        """The residuals of all groups, with the name of each in `group`."""
        frames = [group.residuals() for group in self.groups]
        if self.by is not None:
            frames = [group.residuals().assign(group=group.name) for group in self.groups]
        return pd.concat(frames, ignore_index=True)

    def data(self) -> pd.DataFrame:
        """The test results as they were read, with the number of each in `row`."""
        return self._data.copy()

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the ruleset wants said beside every result, by name, less what this calibration supersedes."""
        plan = plan_of(self.ruleset)
        superseded = (plan.document["roles"].get("no_probability"), OWN_NAME)
        return {name: text for name, text in caveats_of(plan, lang).items() if name not in superseded}

    def plot(self, *, lang: str = "en") -> "Figure":
        """Observed against fitted life, with the line below which the chosen share of units fails."""
        return figure_of(self, lang=lang)

    def explain(self, group: str | None = None, *, depth: int | None = None, lang: str = "en") -> Explanation:
        """The tree behind the fitted life, without margin, at the first test of a group (or of the first)."""
        groups = {one.name: one for one in self.groups}
        if group is not None and group not in groups:
            raise InputError(f"there is no group {group!r}{suggestion(group, groups)}")
        chosen, model = self.groups[0] if group is None else groups[group], LifeModel(self.ruleset)
        case, address = model.one_test(chosen.residuals().iloc[0].dropna().to_dict())
        fitted = {name: estimate.value for name, estimate in chosen.estimates.items()}
        settings = {**self.fixed, **fitted, **model.without_margin()}
        result = self.ruleset.evaluate(case, set=settings, outputs=[model.life.key])
        return result.explain(address, depth=depth, lang=lang)

    def write_overlay(self, folder: FilePath, *, id: str | None = None, version: str = "1.0.0") -> list[Path]:
        """Write a draft overlay that gives the life at `failure_probability`, and return its folder.

        Args:
            folder: New or empty. With several groups, it gets a folder for each, and all are returned.
            id: By default the base's id with `-calibrated`. Several groups add their names to it.
            version: The overlay's version.
        """
        from fitrules.analysis.lifedata.overlay import write_overlays

        return write_overlays(self, Path(folder), id or f"{self.ruleset.id}-calibrated", version)

    def to_dict(self) -> dict[str, Any]:
        return header(self.ruleset, self.files) | {
            "method": self.method,
            "confidence": self.confidence,
            "fitted_probability": self.fitted_probability,
            "failure_probability": self.failure_probability,
            "by": self.by,
            "competing": self.competing,
            "unit": self.unit,
            "fixed": dict(self.fixed),
            "groups": [group.to_dict() for group in self.groups],
            "defaults": [entry.to_dict() for entry in self.defaults],
            "caps": [entry.to_dict() for entry in self.caps],
            "caveats": self.caveats(),
            "warnings": [warning.to_dict() for warning in self.warnings],
        }


def data_source(result: Calibration) -> tuple[str, str]:
    """The file and its SHA-256; for a table in memory, no file and the SHA-256 of `data()` as CSV."""
    if result.files:
        return next(iter(result.files.items()))
    return "", hashlib.sha256(result.data().to_csv(index=False, lineterminator="\n").encode()).hexdigest()
