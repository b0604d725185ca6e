"""What is found for a stage and its chips. Its size does not grow with the profiles."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fitrules.analysis.converter.path import ThermalPath
from fitrules.analysis.converter.year import Run
from fitrules.analysis.wearout.life_result import ModelLife
from fitrules.base.errors import InputError, Notice
from fitrules.base.serial import Record
from fitrules.base.text import suggestion
from fitrules.core.results.basis import Assumption, Identity, Validity, WithCaveats, caveats_of

_CONDITIONS = ("junction_temp", "sink_temp", "coolant_temp", "voltage", "loss", "ambient_temp", "humidity")


@dataclass(frozen=True)
class ChipProfile(Record):
    """One chip in the profile of this `name`: its mean losses in W, and its temperatures in °C."""

    name: str
    conduction_loss: float
    switching_loss: float
    mean_temp: float
    max_temp: float
    min_temp: float


@dataclass(frozen=True, eq=False)
class ChipLife(Record, WithCaveats):
    """The power-cycling life of one chip by one model.

    Attributes:
        life_years: in calendar years; infinite if there is no damage.
        failure_probability: the share of chips that has failed by then, in %; None if it is not known.
        damage: Miner's sum over one year.
        by_profile, by_kind: shares of the damage; the kinds are `ripple`, `load` and `starts`.
        validity: for each variable with a validity range, the share of the damage from outside it.
        model: the cycles of a year as `lifetime` gives them, with the worst ones and their matrix.
    """

    ruleset: Identity
    life_years: float
    failure_probability: float | None
    damage: float
    by_profile: Mapping[str, float]
    by_kind: Mapping[str, float]
    validity: tuple[Validity, ...] = field(repr=False)
    defaults: tuple[Assumption, ...] = field(repr=False)
    caps: tuple[Assumption, ...] = field(repr=False)
    model: ModelLife = field(repr=False)

    _json = (
        *("ruleset", "life_years", "failure_probability", "damage", "by_profile", "by_kind"),
        *("validity", "defaults", "caps", "caveats=_caveats"),
    )

    def _caveats(self) -> dict[str, str]:
        return self.model._caveats()


@dataclass(frozen=True, eq=False)
class Chip(Record):
    """One kind of chip, of which a stage has `count`.

    Attributes:
        conduction_loss, switching_loss: of one chip, averaged over the running time, in W.
        mean_temp: of the junction, averaged over the running time, in °C.
        max_temp, min_temp: with the ripple and any cold start, in °C.
        life_years: the shortest of its `lives`; None if the stage names no model.
    """

    name: str
    label: str
    count: int
    conduction_loss: float
    switching_loss: float
    mean_temp: float
    max_temp: float
    min_temp: float
    life_years: float | None
    profiles: tuple[ChipProfile, ...] = field(repr=False)
    lives: tuple[ChipLife, ...] = field(repr=False)
    _runs: tuple[Run, ...] = field(repr=False)

    def conditions(self) -> pd.DataFrame:
        """The `hours` a year that each `profile` spends in each narrow bin of conditions, and its means.

        The junction's temperature is its mean over the output period. What the design does not give is NaN.
        """
        tables = []
        for run in self._runs:
            found = run.history.conditions(self.name)
            hours = {"profile": run.use.name, "hours": found["share"] * run.use.hours_per_year}
            tables.append(pd.DataFrame(hours | {name: found.get(name, np.nan) for name in _CONDITIONS}))
        return pd.concat(tables, ignore_index=True)


@dataclass(frozen=True, eq=False)
class Stage(Record, WithCaveats):
    """One stage of a design, with the `ruleset` of its device.

    Attributes:
        table_error: how far the tabulated losses were from the ruleset's own, as a share of the loss.
    """

    name: str
    ruleset: Identity
    chips: tuple[Chip, ...]
    defaults: tuple[Assumption, ...] = field(repr=False)
    caps: tuple[Assumption, ...] = field(repr=False)
    table_error: float = field(repr=False)
    _thermal: ThermalPath = field(repr=False)
    _runs: Mapping[str, Run] = field(repr=False)

    _json = (
        "name",
        "ruleset",
        "chips",
        "thermal=_thermal",
        "defaults",
        "caps",
        "table_error",
        "caveats=_caveats",
    )

    def _caveats(self) -> dict[str, str]:
        return caveats_of(run_of(self, None).device.plan)

    def trace(self, profile: str | None = None) -> pd.DataFrame:
        """A profile, by default the hottest, in up to 1000 stretches, each ending at its `time` (s).

        The load, `sink_temp`, and each chip's `_loss`, `_conduction` and `_temp` are means. Each chip's
        `_max` and `_min` are its envelope, which loses no peak.
        """
        return pd.DataFrame(run_of(self, profile).history.trace())

    def period(self, profile: str | None = None) -> pd.DataFrame:
        """Each chip's `_temp` and `_loss` by `angle`, over the period in which the hottest chip peaks."""
        run = run_of(self, profile)
        period = run.inspection.hottest[max(run.device.chips, key=lambda chip: run.history.peak(chip))]
        columns = {"angle": period.rows[run.device.name_of("angle")]}
        for chip, loss in period.losses.items():
            columns |= {
                f"{chip}_temp": period.rows[run.device.name_of(f"{chip}_junction_temp")],
                f"{chip}_loss": loss,
            }
        return pd.DataFrame(columns)


def run_of(stage: Stage, profile: str | None, chip: str | None = None) -> Run:
    """The run of a profile, or the one in which this chip or any is hottest. Not part of the public API."""
    if profile is None:
        chips = [chip] if chip else [one.name for one in stage.chips]
        return max(stage._runs.values(), key=lambda run: max(map(run.history.peak, chips)))
    if profile not in stage._runs:
        hint = suggestion(profile, stage._runs)
        raise InputError(Notice("address.design", where="profiles", name=profile, hint=hint))
    return stage._runs[profile]
