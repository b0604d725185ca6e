"""The records of a design, and what their tables and cases are read by."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fitrules.analysis.converter.climate import WEATHER_COLUMNS
from fitrules.analysis.converter.device import profile_columns
from fitrules.analysis.converter.workbook.fields import SHEETS, Opener, SheetLayout, Steps
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.casefile import CaseFile
from fitrules.io.entities import fields_of
from fitrules.io.fields import WantedColumn

TIME = WantedColumn("time", "time", "s", labels={"en": "Time", "zh": "时间"})


def records(open_ruleset: Opener, content: Any) -> Iterator[tuple[SheetLayout, dict[str, Any]]]:
    """The design itself, then each of its stages, profiles and parts."""
    for key in SHEETS:
        layout = SheetLayout(key, open_ruleset, content["stages"] if key == "profiles" else ())
        yield from ((layout, record) for record in (content.get(key, ()) if key else [content]))


def wanted_columns(layout: SheetLayout, record: Mapping[str, Any], steps: Steps) -> list[WantedColumn]:
    """What the table at `steps` may hold."""
    rulesets = layout.rulesets(record, steps)
    if layout.sheet is None:
        columns = list(WEATHER_COLUMNS)
    elif layout.sheet == "profiles":
        columns = [TIME, *(column for device in rulesets for column in profile_columns(device))]
    else:
        plans = map(plan_of, rulesets)
        columns = [
            one
            for plan in plans
            for name in plan.entities.names
            if plan.entities.axis in (None, name)
            for one in fields_of(plan, name)
        ]
    return list({column.name: column for column in columns if column.numeric}.values())


def ruleset_of_case(open_ruleset: Opener, case: Any, named: Sequence[Ruleset]) -> Ruleset:
    ref = (case.content if isinstance(case, CaseFile) else case).get("ruleset")
    if not ref and not named:
        raise InputError(Notice("no-ruleset.case", where="case"))
    return open_ruleset(ref) if ref else named[0]
