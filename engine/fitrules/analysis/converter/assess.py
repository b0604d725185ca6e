"""From a design to the losses and temperatures of its chips, and the share that fails over time."""

from collections.abc import Mapping
from typing import Any

from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.causes.gather import all_causes
from fitrules.analysis.converter.causes.reliability import outputs_of
from fitrules.analysis.converter.climate import HOURS_PER_YEAR
from fitrules.analysis.converter.design import Design, DesignLike, open_design
from fitrules.analysis.converter.invented import invented_warnings
from fitrules.analysis.converter.settings import with_settings
from fitrules.analysis.converter.stage import assess_stage
from fitrules.analysis.converter.year import OPERATING_POINT, all_year, uses_of
from fitrules.api.ruleset import SearchPath
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import tables_read


def assess(
    design: DesignLike,
    *,
    set: Mapping[str, Any] | None = None,
    search_path: SearchPath = (),
) -> Assessment:
    """The losses and temperatures of a converter's chips, each cause of failure, and all causes together.

    Args:
        design: a dict in the design format, or the path of one. In a dict, a profile's `table` may be a
            DataFrame, an Arrow table or a dict of columns, and a ruleset may be a loaded one.
        set: by address, a value that replaces what the design or its profiles say, such as
            `{"stages[inverter].thermal.sink.rth": 0.02, "dc_voltage": 400}`.
        search_path: more folders to look in for rulesets.
    """
    opened = with_settings(open_design(design, search_path), set or {})
    try:
        return _assessed(opened)
    except InputError as error:
        raise InputError(map(opened.located, error.problems)) from None


def _assessed(opened: Design) -> Assessment:
    content, specs = opened.content, opened.content.get("profiles") or [OPERATING_POINT]
    climate, climate_notices, weather = opened.climate()
    stages, origins, notices = [], [], [*invented_warnings(opened), *opened.notices, *climate_notices]
    for stage_spec in content["stages"]:
        device = opened.ruleset(stage_spec["device"])
        profiles = [opened.profile(spec, device, stage_spec.get("columns", {})) for spec in specs]
        uses = uses_of(specs, profiles, opened.file)
        duties = list(zip(uses, profiles, (spec.get("inputs", {}) for spec in specs), strict=True))
        remarks = [notice for profile in profiles for notice in profile.notices]
        try:
            stage, found = assess_stage(opened, stage_spec, duties, climate)
        except InputError as error:
            # A missing input may stand in a column that was not understood.
            lacks = any(fault.code == "missing" for fault in error.problems)
            hints = [notice for notice in remarks if lacks and notice.code == "ignored-columns"]
            if climate and any(
                one.code == "missing" and one.where.endswith(".ambient_temp") for one in error.problems
            ):
                hints.append(Notice("missing.air-for-the-coolant", where="climate"))
            raise InputError([*error.problems, *hints]) from None
        stages.append(stage)
        origins += [profile.origin for profile in profiles]
        notices += [*remarks, *found]
    idle_hours = max(HOURS_PER_YEAR - sum(use.hours_per_year for use in uses), 0.0)
    reliability, cases, found = all_causes(opened, stages, climate, idle_hours)
    return Assessment(
        about=content.get("about", {}),
        outputs=outputs_of(reliability),
        reliability=reliability,
        stages=tuple(stages),
        profiles=tuple(uses),
        idle_hours=idle_hours,
        defaults=() if "runs_per_year" in specs[0] else (all_year(uses[0]),),
        set=opened.settings,
        files=dict(opened.files),
        tables_read=tables_read(*{id(origin): origin for origin in origins}.values(), weather),
        warnings=tuple(dict.fromkeys([*notices, *found])),
        _design=opened,
        _climate=climate,
        _cases=cases,
    )
