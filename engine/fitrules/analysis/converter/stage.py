"""One stage through every profile of the year."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.exposure import Exposure
from fitrules.analysis.converter.life import LifeTally, models_of, tallies_for
from fitrules.analysis.converter.path import doubts_about, thermal_path
from fitrules.analysis.converter.profile import LoadProfile
from fitrules.analysis.converter.results import Chip, ChipLife, ChipProfile, Stage
from fitrules.analysis.converter.run import run_profile
from fitrules.analysis.converter.year import ProfileUse, Run
from fitrules.api.ruleset import identity_of
from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.core.results.basis import Assumption

_COARSE_SHARE = 0.1
_UNRESOLVED_SHARE = 0.5
_TABLE_TOLERANCE = 0.01
_LEAST_SHARE = 0.005
_EXPOSED_TO = {"failure_rate", "humidity", "cosmic_rays"}

Duty = tuple[ProfileUse, LoadProfile, Mapping[str, Any]]
"""A profile's part in the year, its samples, and its own constants."""


def assess_stage(
    design: Design, spec: Mapping[str, Any], duties: Sequence[Duty], climate: Climate | None
) -> tuple[Stage, list[Notice]]:
    where = f"stages[{spec['name']}]"
    settings = design.device_settings.get(spec["name"], {})
    device = Device(design.ruleset(spec["device"]), spec.get("inputs", {}), settings, where)
    path, assumed = thermal_path(spec.get("thermal", {}), device, f"{where}.thermal")
    models = models_of(design, spec)
    tallies = {
        chip: tallies_for(chip, device, models, spec.get("power_cycling", {})) for chip in device.chips
    }
    runs = []
    for use, profile, inputs in duties:
        exposure = None
        if spec.keys() & _EXPOSED_TO:
            in_step = (
                climate if climate and climate.runs_beside(profile, device.name_of("ambient_temp")) else None
            )
            exposure = Exposure(device, use.duration, use.samples, in_step)
        runs.append(run_profile(device.under(inputs), path, profile, use, climate, tallies, exposure))
    chips, notices = [], list(_device_warnings(runs))
    for name in device.chips:
        finished = [tally.finish() for tally in tallies[name]]
        chips.append(_chip(name, device, runs, [life for life, _ in finished]))
        notices += [notice for _, found in finished for notice in found]
    notices += _coarse_warnings(runs, chips, tallies)
    notices += doubts_about(path, spec.get("thermal", {}), len(device.angles) > 1, f"{where}.thermal")
    error = max(run.inspection.error for run in runs)
    if error > _TABLE_TOLERANCE:
        notices.append(Notice("table-error", where=where, percent=round(100 * error, 1)))
    results = [run.inspection.result for run in runs]
    stage = Stage(
        name=spec["name"],
        ruleset=identity_of(device.ruleset),
        chips=tuple(chips),
        _thermal=path,
        defaults=(*_once(entry for result in results for entry in result.defaults), *assumed),
        caps=_once(entry for result in results for entry in result.caps),
        table_error=error,
        _runs={run.use.name: run for run in runs},
    )
    return stage, notices


def _chip(name: str, device: Device, runs: Sequence[Run], lives: Sequence[ChipLife]) -> Chip:
    parts = [ChipProfile(run.use.name, **run.history.summary(name)) for run in runs]
    hours = [run.use.hours_per_year for run in runs]

    def mean(field: str) -> float:
        return float(np.average([getattr(part, field) for part in parts], weights=hours))

    return Chip(
        name=name,
        label=device.label(name),
        count=device.chips[name],
        conduction_loss=mean("conduction_loss"),
        switching_loss=mean("switching_loss"),
        mean_temp=mean("mean_temp"),
        max_temp=max(part.max_temp for part in parts),
        min_temp=min(part.min_temp for part in parts),
        life_years=min((life.life_years for life in lives), default=None),
        profiles=tuple(parts),
        lives=tuple(lives),
        _runs=tuple(runs),
    )


def _once(entries: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """Without their rows, which are angles that users never see."""
    return tuple(
        {(entry.name, entry.capped): replace(entry, where=(), count=1) for entry in entries}.values()
    )


def _device_warnings(runs: Sequence[Run]) -> Iterator[Notice]:
    """Each warning of the ruleset once; one about the load with its share of the year's loss."""
    energies = [
        run.use.hours_per_year * sum(run.history.mean(chip, "loss") for chip in run.device.chips)
        for run in runs
    ]
    firsts: dict[object, Notice] = {}
    shares: dict[object, float] = defaultdict(float)
    for run, energy in zip(runs, energies, strict=True):
        for key, (notice, share) in run.inspection.warnings.items():
            firsts.setdefault(key, notice)
            shares[key] += share * energy / (sum(energies) or np.inf)
    for key, notice in firsts.items():
        if shares[key] < _LEAST_SHARE:
            notice = replace(notice, message=Message("design.small-share-of-loss", text=notice.message))
        elif shares[key] < 0.9995:
            percent = float(f"{100 * shares[key]:.2g}")
            notice = replace(
                notice, message=Message("design.share-of-loss", text=notice.message, percent=percent)
            )
        yield notice
    # An input that one profile needs is in use, whatever the others do.
    general = [
        [one for one in run.inspection.result.warnings if one.code in ("draft", "unused")] for run in runs
    ]
    device = runs[0].device
    air_matters = any(
        run.exposure or run.use.cold_start or not run.device.cools_apart(run.columns) for run in runs
    )
    for notice in general[0]:
        is_used = notice.where and device.uses(notice.where, air_matters=air_matters)
        if all(notice in others for others in general) and not is_used:
            yield device.placed(notice)


def _coarse_warnings(
    runs: Sequence[Run], chips: Sequence[Chip], tallies: Mapping[str, Sequence[LifeTally]]
) -> Iterator[Notice]:
    for run in runs:
        shares = [
            tally.coarse[run.use.name] / life.damage
            for chip in chips
            for tally, life in zip(tallies[chip.name], chip.lives, strict=True)
            if life.damage
        ]
        if (share := max(shares, default=0.0)) > _COARSE_SHARE:
            yield Notice(
                "coarse-sampling.load",
                where=f"profiles[{run.use.name}]",
                percent=round(100 * share),
                step=run.step,
            )
        elif run.unresolved > _UNRESOLVED_SHARE:
            yield Notice(
                "coarse-sampling.swings",
                where=f"profiles[{run.use.name}]",
                percent=round(100 * run.unresolved),
                step=run.step,
            )
