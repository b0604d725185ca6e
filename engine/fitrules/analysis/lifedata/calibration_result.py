"""What a calibration finds."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fitrules.analysis.lifedata.findings import OWN_NAME, CalibrationFigures
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.overlay import write_overlays
from fitrules.api.ruleset import plan_of
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.text import suggestion
from fitrules.core.results.basis import WithCaveats, caveats_of
from fitrules.core.results.explanation import Explanation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Calibration(CalibrationFigures, WithCaveats):
    """What `calibrate` returns."""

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

    def _caveats(self) -> dict[str, str]:
        """Less those that this calibration supersedes."""
        plan = plan_of(self.ruleset)
        superseded = (plan.document["roles"].get("no_probability"), OWN_NAME)
        return {name: text for name, text in caveats_of(plan).items() if name not in superseded}

    def plot(self, *, lang: str = "en") -> "Figure":
        """Observed against fitted life, with the line below which the chosen share of units fails."""
        return figure_of(self, lang=lang)

    def explain(self, group: str | None = None, *, depth: int | None = None, lang: str = "en") -> Explanation:
        """The tree behind the fitted life, without margin, at the first test of a group (or of the first)."""
        groups = {one.name: one for one in self.groups}
        if group is not None and group not in groups:
            raise InputError(Notice("bad-option.no-group", name=group, hint=suggestion(group, groups)))
        chosen, model = self.groups[0] if group is None else groups[group], LifeModel(self.ruleset)
        case, address = model.one_test(chosen.residuals().iloc[0].dropna().to_dict())
        fitted = {name: estimate.value for name, estimate in chosen.estimates.items()}
        settings = {**self.fixed, **fitted, **model.without_margin()}
        result = self.ruleset.evaluate(case, set=settings, outputs=[model.life.key])
        return result.explain(address, depth=depth, lang=lang)

    def write_overlay(
        self, folder: FilePath, *, id: str | None = None, version: str = "1.0.0", lower_bound: bool = False
    ) -> list[Path]:
        """Write a draft overlay that gives the life at `failure_probability`, and return its folder.

        Args:
            folder: New or empty. With several groups, it gets a folder for each, and all are returned.
            id: By default the base's id with `-calibrated`. Several groups add their names to it.
            version: The overlay's version.
            lower_bound: Give the lower confidence bound of that life, in place of its estimate.
        """
        return write_overlays(self, Path(folder), id or f"{self.ruleset.id}-calibrated", version, lower_bound)

    _json = (
        "*_head",
        "method",
        "confidence",
        "fitted_probability",
        "failure_probability",
        "by",
        "competing",
        "unit",
        "fixed",
        "groups",
        "defaults",
        "caps",
        "caveats=_caveats",
        "assumed",
        "tables_read",
        "warnings",
    )
