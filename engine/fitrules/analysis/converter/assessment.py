"""What `assess` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.explanation import explain, ruleset_of
from fitrules.analysis.converter.results import Stage
from fitrules.analysis.converter.year import ProfileUse
from fitrules.base.errors import Notice
from fitrules.base.serial import Stamped
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results.basis import Assumption, Identity
from fitrules.core.results.explanation import Explanation

_FIGURES = ("conduction_loss", "switching_loss", "mean_temp", "max_temp", "min_temp")


@dataclass(frozen=True, eq=False)
class Assessment(Stamped):
    """All that a design supports.

    Attributes:
        outputs: the values of the whole design.
        idle_hours: those of a year in which no profile runs.
        files: the SHA-256 of each file that was read.
        tables_read: the rows and columns that were taken from each profile.
    """

    about: Mapping[str, Any]
    outputs: Mapping[str, Any]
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

    def explain(self, address: str, *, depth: int | None = None, lang: str = "en") -> Explanation:
        """The tree behind a value, such as `stages[inverter].chips[igbt].conduction_loss`.

        A loss is that of the output period in which the chip is hottest, and a life that of its worst cycle.
        """
        return explain(self.stages, address, depth, lang)

    def ruleset_of(self, address: str) -> Identity:
        """The ruleset that `explain` follows for this address."""
        return ruleset_of(self.stages, address)
