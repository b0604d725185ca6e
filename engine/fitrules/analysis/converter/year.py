"""How the profiles make up a year, and what is kept of a stage's run through each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fitrules.analysis.converter.climate import HOURS_PER_YEAR
from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.exposure import Exposure
from fitrules.analysis.converter.history import History
from fitrules.analysis.converter.probes import Inspection
from fitrules.analysis.converter.profile import LoadProfile
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.serial import Record
from fitrules.core.results.basis import Assumption

_YEAR = 3600 * HOURS_PER_YEAR
_LEAP_YEAR = _YEAR + 86400
OPERATING_POINT = {"name": "operating point", "duration": _YEAR}


@dataclass(frozen=True)
class ProfileUse(Record):
    """A profile's part in the year. `duration` is that of one run, in s."""

    name: str
    duration: float
    samples: int
    runs_per_year: float
    hours_per_year: float
    cold_start: bool


@dataclass(frozen=True)
class Run:
    use: ProfileUse
    device: Device
    history: History
    inspection: Inspection
    exposure: Exposure | None
    """Kept only for a stage that names a cause which needs it."""
    step: float
    """The typical time between samples, in s."""
    columns: tuple[str, ...]
    unresolved: float
    """Without a life model: the share of the load's swings whose heating the samples hardly resolve."""


def uses_of(
    specs: Sequence[Mapping[str, Any]], profiles: Sequence[LoadProfile], file: str
) -> list[ProfileUse]:
    uses = []
    for spec, profile in zip(specs, profiles, strict=True):
        runs = float(spec.get("runs_per_year", _YEAR / profile.duration))
        if runs == 1 and _YEAR < profile.duration <= _LEAP_YEAR:
            runs = _YEAR / profile.duration
        hours, cold = runs * profile.duration / 3600, spec.get("cold_start", False)
        uses.append(ProfileUse(spec["name"], profile.duration, profile.samples, runs, hours, cold))
    if (hours := sum(use.hours_per_year for use in uses)) > HOURS_PER_YEAR * (1 + 1e-9):
        parts = [
            Message("design.hours-of", name=use.name, runs=use.runs_per_year, duration=use.duration)
            for use in uses
        ]
        raise InputError(Notice("more-than-a-year", where="profiles", source=file, hours=hours, parts=parts))
    return uses


def all_year(use: ProfileUse) -> Assumption:
    label, source = Message("design.running-hours"), Message("design.running-hours-default")
    return Assumption("hours_per_year", label, HOURS_PER_YEAR, "h", source, (f"profiles[{use.name}]",), 1)
