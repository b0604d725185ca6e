"""From a mission profile to damage and life."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, Unpack

from fitrules.analysis.wearout.cycles import ROUNDING_ERROR, stream_cycles
from fitrules.analysis.wearout.damage import DamageSum, roles_of
from fitrules.analysis.wearout.digest import ThinnedSeries
from fitrules.analysis.wearout.life_result import Lifetime, Profile
from fitrules.analysis.wearout.sampling import (
    Extremes,
    clock_of_other_unit,
    coarse_warnings,
    other_time_unit,
    unsettled_start,
)
from fitrules.analysis.wearout.series import Residue, Series, SeriesOptions
from fitrules.api.comparison import OneOrSeveral, as_rulesets, knowing
from fitrules.api.ruleset import SearchPath
from fitrules.base.errors import InputError, Notice
from fitrules.io.fields import check_options


def lifetime(
    series: Any,
    ruleset: OneOrSeveral,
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
    check_options(options, SeriesOptions)
    if not isinstance(top, Integral) or top < 1:
        raise InputError(Notice("bad-option.top-cycles", where="top", value=top))
    rulesets, settings = as_rulesets(ruleset, search_path), dict(set or {})
    for one in rulesets:
        roles_of(one)
    source = Series(series, residue, **options)
    file = source.path or ""
    takers = {address: knowing(rulesets, address) for address in settings}
    sums = [
        DamageSum(
            one, {address: settings[address] for address in settings if one in takers[address]}, top, file
        )
        for one in rulesets
    ]
    trace, extremes = ThinnedSeries(), Extremes()
    count = largest = 0.0
    for cycles in stream_cycles(source, ROUNDING_ERROR, trace.feed, extremes.feed):
        count, largest = count + float(cycles.count.sum()), max(largest, float(cycles.swing.max()))
        try:
            for one_sum in sums:
                one_sum.add(cycles)
        except InputError as error:
            # A cycle that no model takes most often comes from a faulty reading, whose row is known.
            strays = (notice for notice in source.notices if notice.code == "stray-readings")
            raise InputError([*error.problems, *strays]) from None
    if not source.duration:
        raise InputError(Notice("empty-series.no-duration", source=file))
    lives = [one_sum.finish(source.duration, source.span) for one_sum in sums]
    profile = Profile(
        samples=source.samples,
        duration=source.duration,
        residue=residue,
        cycles=count,
        largest_swing=largest,
        min_temp=extremes.lowest,
        max_temp=extremes.highest,
        time_step=source.time_step,
        foster=source.foster,
        coolant_temp=source.coolant_temp,
        _trace=trace.table(),
        heating_time=source.heating_time,
        assumes_seconds=source.assumes_seconds,
        skip_start=source.skip_start,
    )
    coarse = max(one.coarse_share for one in sums)
    warnings = (
        *source.notices,
        *(
            extremes.first_sample(file)
            or unsettled_start(profile, max(one.largest_share for one in sums), file)
        ),
        *extremes.in_kelvin(file),
        *(
            clock_of_other_unit(profile, file) or other_time_unit([life for life, _ in lives], file)
            if source.assumes_seconds
            else ()
        ),
        *([*coarse_warnings(coarse, file, from_power=bool(source.foster))] or extremes.large_steps(file)),
        *(notice for _, notices in lives for notice in notices),
    )
    return Lifetime(
        tuple(life for life, _ in lives), profile, settings, source.files(), warnings, source.tables_read
    )
