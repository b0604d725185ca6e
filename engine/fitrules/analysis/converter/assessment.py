"""What `assess` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from fitrules.analysis.converter.causes.plain_case import save
from fitrules.analysis.converter.causes.rate import DerivedCase
from fitrules.analysis.converter.causes.reliability import Reliability
from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.explanation import explain, ruleset_of
from fitrules.analysis.converter.results import Stage
from fitrules.analysis.converter.year import ProfileUse
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.serial import Stamped, plain
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results.basis import Assumption, Identity
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = ("conduction_loss", "switching_loss", "mean_temp", "max_temp", "min_temp")


@dataclass(frozen=True, eq=False)
class Assessment(Stamped):
    """All that a design supports.

    Attributes:
        outputs: of the whole design, its constant `failure_rate` (FIT), `failed_at_target` (%) and
            `b10_years`. Each is None where the design does not support it.
        idle_hours: those of a year in which no profile runs.
        files: the SHA-256 of each file that was read.
        tables_read: the rows and columns that were taken from each profile.
    """

    about: Mapping[str, Any]
    outputs: Mapping[str, Any]
    reliability: Reliability
    stages: tuple[Stage, ...]
    profiles: tuple[ProfileUse, ...]
    idle_hours: float
    defaults: tuple[Assumption, ...]
    set: Mapping[str, Any]
    files: Mapping[str, str]
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]
    _design: Design = field(repr=False)
    _climate: Climate | None = field(repr=False)
    _cases: Mapping[str, DerivedCase] = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row for each chip of each stage, with its losses (W), temperatures (°C) and `life_years`."""
        rows = [
            {"stage": stage.name, "chip": chip.name}
            | {name: getattr(chip, name) for name in (*_FIGURES, "life_years")}
            for stage in self.stages
            for chip in stage.chips
        ]
        return pd.DataFrame(rows).astype({"life_years": float})

    def climate(self) -> pd.DataFrame | None:
        """The design's climate as periods, with their `hours` in a year, `ambient_temp` and `humidity`."""
        return pd.DataFrame(vars(self._climate)) if self._climate else None

    def life_profile(self, stage: str | None = None) -> pd.DataFrame:
        """The phases behind a stage's failure rate, each with its `profile`, which is blank when idle."""
        return self._derived(stage).phases.copy()

    def evaluation(self, stage: str | None = None) -> Result:
        """The evaluation of one stage's case under that life profile."""
        return self._derived(stage).result

    def case(self, stage: str | None = None) -> dict[str, Any]:
        """That case, from which `evaluate` gives the failure rate of one such stage."""
        content: dict[str, Any] = plain(self._derived(stage).content)
        return content

    def save_case(self, path: FilePath, stage: str | None = None) -> None:
        """Write that case as .json or .xlsx."""
        save(self._derived(stage).content, path, list(self.files))

    def _derived(self, stage: str | None) -> DerivedCase:
        if not self._cases:
            raise InputError(Notice("no-life-profile"))
        if stage is None and len(self._cases) == 1:
            return next(iter(self._cases.values()))
        if stage is None or stage not in self._cases:
            raise InputError(Notice("no-life-profile.which", where=stage or "", names=list(self._cases)))
        return self._cases[stage]

    def plot(self, *, lang: str = "en") -> "Figure":
        """The share that has failed over time, for all causes and for each."""
        return figure_of(self, lang=lang)

    def explain(self, address: str, *, depth: int | None = None, lang: str = "en") -> Explanation:
        """The tree behind a value, such as `stages[inverter].chips[igbt].conduction_loss`.

        A loss is that of the output period in which the chip is hottest, and a life that of its worst cycle.
        """
        return explain(self.stages, self.reliability.causes, address, depth, lang)

    def ruleset_of(self, address: str) -> Identity:
        """The ruleset that `explain` follows for this address."""
        return ruleset_of(self.stages, self.reliability.causes, address)
