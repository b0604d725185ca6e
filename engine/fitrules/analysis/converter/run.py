"""One stage through one profile."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fitrules.analysis.converter.blocks import LoadBlocks
from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.envelope import LOAD, CycleFinder
from fitrules.analysis.converter.exposure import Exposure
from fitrules.analysis.converter.heating import Heat, Heater
from fitrules.analysis.converter.history import History
from fitrules.analysis.converter.life import LifeTally, is_unresolved
from fitrules.analysis.converter.path import ThermalPath
from fitrules.analysis.converter.probes import Probes
from fitrules.analysis.converter.profile import LoadProfile
from fitrules.analysis.converter.year import ProfileUse, Run
from fitrules.analysis.wearout.rainflow import Cycles
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.errors import InputError, Notice

_MEMORY = 15
"""In time constants. What came longer ago has no bearing on a temperature."""


def run_profile(
    device: Device,
    path: ThermalPath,
    profile: LoadProfile,
    use: ProfileUse,
    climate: Climate | None,
    tallies: Mapping[str, Sequence[LifeTally]],
    exposure: Exposure | None = None,
) -> Run:
    """Step through the profile, and add its cycles to the `tallies` of each chip."""
    blocks, heater = LoadBlocks(device, path, profile, back_to_back=not use.cold_start), Heater(device, path)
    finders = {chip: CycleFinder(chip) for chip in device.chips if tallies[chip] or profile.samples > 1}
    history, probes = History(blocks.duration, profile.samples), Probes(device, blocks.duration)
    step, swings = profile.step, np.zeros(2)

    def count(chip: str, batches: Iterable[tuple[Cycles, Indices]]) -> None:
        for cycles, kinds in batches:
            if not tallies[chip]:
                # Squared, so that a few large swings outweigh the noise of many samples.
                weights = cycles.count * cycles.swing**2 * (kinds == LOAD)
                swings[:] += weights @ is_unresolved(cycles, step), weights.sum()
            for tally in tallies[chip]:
                tally.add(
                    use.name, use.runs_per_year / blocks.repeats, step * (profile.samples > 1), cycles, kinds
                )

    def lead_in(heat: Heat) -> None:
        for finder in finders.values():
            finder.lead_in(heat)

    if not use.cold_start:
        heater.settle(lambda: blocks.since(blocks.duration - _MEMORY * max(path.slowest, step)), lead_in)
    else:
        ambient = _ambient(blocks, climate, use)
        history.start_from(float(ambient[0].min()))
        if exposure:
            exposure.start = ambient
        for finder in finders.values():
            finder.start_cold(0.0, *ambient)
    for block in blocks.since():
        for heat in heater.run(block):
            history.add(heat)
            probes.add(heat)
            if exposure:
                exposure.add(heat)
            for chip, finder in finders.items():
                count(chip, [finder.feed(heat)])
    for chip, finder in finders.items():
        count(chip, finder.finish(blocks.duration + step * use.cold_start))
    unresolved = float(swings[0] / (swings[1] or np.inf))
    return Run(use, device, history, probes.inspect(), exposure, step, tuple(profile.trial), unresolved)


def _ambient(blocks: LoadBlocks, climate: Climate | None, use: ProfileUse) -> tuple[Floats, Floats]:
    """The temperatures that runs start from, each with its share of them."""
    if (given := next(blocks.since()).surroundings.get("ambient_temp")) is not None:
        return given[:1], np.ones(1)
    if climate is None:
        raise InputError(Notice("missing.ambient", where=f"profiles[{use.name}].cold_start"))
    return climate.temperatures()
