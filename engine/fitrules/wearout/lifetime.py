"""From a mission profile to damage and life."""

import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Unpack

from fitrules.cases.address import parse_address
from fitrules.errors import InputError, Notice
from fitrules.files import sha256_of
from fitrules.rules.registry import PathLike
from fitrules.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.wearout.cycles import ROUNDING_ERROR, stream_cycles
from fitrules.wearout.damage import DamageSum, roles_of
from fitrules.wearout.digest import Trace
from fitrules.wearout.life_result import Lifetime, Profile
from fitrules.wearout.sampling import Extremes, coarse_warnings
from fitrules.wearout.series import Residue, Series, SeriesOptions


def lifetime(
    series: Any,
    ruleset: Ruleset | PathLike | Sequence[Ruleset | PathLike],
    *,
    set: Mapping[str, Any] | None = None,
    residue: Residue = "repeat",
    top: int = 10,
    search_path: SearchPath = (),
    **options: Unpack[SeriesOptions],
) -> Lifetime:
    """The power-cycling damage and life in years under a mission profile, summed as the series is read.

    Args:
        series: junction temperature (°C) or, with `foster`, power loss (W) against time (s), in any form
            that `count_cycles` takes.
        ruleset: a power-cycling model, or several to compare.
        set: by address, inputs and parameters in the ruleset's units. Each goes to every model that has it.
        residue: "repeat" closes all cycles, as when the profile repeats one time step after its end;
            "half" counts what stays open as half cycles.
        top: how many of the most damaging cycles to keep.
        search_path: more folders to look in for rulesets.
        options: as for `count_cycles`.
    """
    refs = [ruleset] if isinstance(ruleset, Ruleset | str | os.PathLike) else list(ruleset)
    if not refs:
        raise InputError(Notice("bad-option", "give at least one", "ruleset"))
    if not isinstance(top, Integral) or top < 1:
        raise InputError(Notice("bad-option", f"must be a whole number from 1, not {top!r}", "top"))
    rulesets, settings = [as_ruleset(ref, search_path) for ref in refs], dict(set or {})
    for one in rulesets:
        roles_of(one)
    source = Series(series, residue, **options)
    file = source.path or ""
    sums = [DamageSum(*pair, top, file) for pair in zip(rulesets, _shared(settings, rulesets), strict=True)]
    trace, extremes = Trace(), Extremes()
    count = largest = 0.0
    for cycles in stream_cycles(source, ROUNDING_ERROR, trace.feed, extremes.feed):
        count, largest = count + float(cycles.count.sum()), max(largest, float(cycles.swing.max()))
        for one_sum in sums:
            one_sum.add(cycles)
    if not source.duration:
        raise InputError(Notice("empty-series", "one sample has no duration, and gives no life", source=file))
    lives = [one_sum.finish(source.duration) for one_sum in sums]
    profile = Profile(
        file=file,
        sha256=sha256_of(file) if file else "",
        samples=source.timeline.samples,
        duration=source.duration,
        residue=residue,
        cycles=count,
        largest_swing=largest,
        min_temp=extremes.lowest,
        max_temp=extremes.highest,
        time_step=source.time_step,
        foster=source.foster,
        coolant_temp=source.coolant_temp,
        trace=trace.table(),
    )
    warnings = (
        *source.notices,
        *extremes.warnings(file),
        *coarse_warnings(max(one.coarse_share for one in sums), file, from_power=bool(source.foster)),
        *(notice for _, notices in lives for notice in notices),
    )
    return Lifetime(tuple(life for life, _ in lives), profile, settings, warnings)


def _shared(settings: Mapping[str, Any], rulesets: Sequence[Ruleset]) -> list[dict[str, Any]]:
    """For each ruleset, the settings that it knows. One that none knows is an error."""
    shares: list[dict[str, Any]] = [{} for _ in rulesets]
    for address, value in settings.items():
        faults: list[Notice] = []
        for share, ruleset in zip(shares, rulesets, strict=True):
            try:
                parse_address(plan_of(ruleset), address)
                share[address] = value
            except InputError as error:
                faults += error.problems
        if not any(address in share for share in shares):
            raise InputError(dict.fromkeys(faults))
    return shares
