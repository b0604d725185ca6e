"""What `lifetime` returns. Its size does not grow with the series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fitrules.analysis.wearout.foster import FosterNetwork
from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import worded
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results.basis import Assumption, Identity, Validity, WithCaveats, caveats_of
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.result import Result


@dataclass(frozen=True, eq=False)
class Profile(Record):
    """The series that was counted.

    Attributes:
        duration: the time that the cycles stand for, in s.
        cycles: the sum of their counts.
        largest_swing: in K.
        min_temp, max_temp: of the junction, in °C.
        time_step: in s, if it was given in place of times.
        coolant_temp: in °C, if it was given as one value.
        heating_time: the rule by which heating times were taken.
        assumes_seconds: whether the times stated no unit.
        skip_start: the time that was left out at the start, in s.
    """

    samples: int
    duration: float
    residue: str
    cycles: float
    largest_swing: float
    min_temp: float
    max_temp: float
    time_step: float | None
    foster: FosterNetwork | None
    coolant_temp: float | None
    _trace: pd.DataFrame = field(repr=False)
    heating_time: str = "pulse"
    assumes_seconds: bool = False
    skip_start: float = 0.0

    def trace(self) -> pd.DataFrame:
        """`time` (s) and `junction_temp` (°C) of the lowest and highest sample in up to 1024 stretches."""
        return self._trace.copy()


@dataclass(frozen=True, eq=False)
class ModelLife(Record, WithCaveats):
    """The life that one ruleset gives.

    Attributes:
        damage: Miner's sum over one pass of the profile; 1 is the end of life.
        life_years: infinite if there is no damage.
        failure_probability: the share of modules that has failed by then, in %; None if it is not known.
        validity: for each variable with a validity range, the share of the damage from outside it.
        outputs: all that the ruleset gives for the whole profile, under its own names.
    """

    ruleset: Ruleset
    damage: float
    life_years: float
    failure_probability: float | None
    validity: tuple[Validity, ...] = field(repr=False)
    defaults: tuple[Assumption, ...] = field(repr=False)
    caps: tuple[Assumption, ...] = field(repr=False)
    outputs: Mapping[str, Any] = field(repr=False)
    _worst_cycles: pd.DataFrame = field(repr=False)
    _matrix: pd.DataFrame = field(repr=False)
    _readings: tuple[str, ...] = field(repr=False)
    _evaluate_worst: Callable[[], Result] = field(repr=False)

    def worst_cycles(self) -> pd.DataFrame:
        """The cycles that do most damage, with the `share` (0 to 1) that each does."""
        return self._worst_cycles.copy()

    def matrix(self) -> pd.DataFrame:
        """`count` and `damage` in bins of swing (K) and mean temperature (°C)."""
        return self._matrix.copy()

    def readings(self, lang: str = "en") -> dict[str, str]:
        """The readings of the source that bear on this result, by name."""
        readings = plan_of(self.ruleset).document["readings"]
        return {name: worded(readings[name]["text"], lang) for name in self._readings}

    def explain(self, *, depth: int | None = None, lang: str = "en") -> Explanation | None:
        """The tree behind the damage of the most damaging cycle; None if there are no cycles."""
        if self._worst_cycles.empty:
            return None
        entity, _, name = plan_of(self.ruleset).document["roles"]["row_damage"].partition(".")
        return self._evaluate_worst().explain(f"{entity}[#1].{name}", depth=depth, lang=lang)

    _json = (
        "ruleset=_identity",
        "outputs=_all_outputs",
        "worst_cycles",
        "validity",
        "defaults",
        "caps",
        "caveats=_caveats",
    )

    def _identity(self) -> Identity:
        return identity_of(self.ruleset)

    def _all_outputs(self) -> dict[str, Any]:
        return {**self.outputs, **_headline(self)}

    def _caveats(self) -> dict[str, str]:
        return caveats_of(plan_of(self.ruleset))


def worst_result_of(model: ModelLife) -> Result:
    """The most damaging cycles as an ordinary result. For the package's own presenters; not public."""
    return model._evaluate_worst()


def _headline(model: ModelLife) -> dict[str, float | None]:
    return {name: getattr(model, name) for name in ("life_years", "failure_probability", "damage")}


@dataclass(frozen=True, eq=False)
class Lifetime(Stamped):
    """The life under a mission profile, by each of the `models` in the order given."""

    models: tuple[ModelLife, ...]
    profile: Profile
    set: Mapping[str, Any]
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    warnings: tuple[Notice, ...]
    tables_read: tuple[TableRead, ...] = field(default=(), repr=False)

    @property
    def damage(self) -> float:
        """Miner's sum over one pass of the profile, if there is one model."""
        return self._only().damage

    @property
    def life_years(self) -> float:
        """The life in years, if there is one model."""
        return self._only().life_years

    def _only(self) -> ModelLife:
        if len(self.models) > 1:
            raise InputError(Notice("several-models", count=len(self.models)))
        return self.models[0]

    def table(self) -> pd.DataFrame:
        """A row for each model: `ruleset`, `life_years`, `failure_probability` (%) and `damage`."""
        rows = [{"ruleset": str(model.ruleset), **_headline(model)} for model in self.models]
        return pd.DataFrame(rows).astype({"failure_probability": float})

    _json = ("files", "tables_read", "profile", "set", "models", "warnings")
