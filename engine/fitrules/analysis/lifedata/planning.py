"""Planning an accelerated test with any life ruleset."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.life_model import LifeModel, Trials
from fitrules.analysis.lifedata.outcome import Outcome
from fitrules.analysis.refusal import refusal
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Message, Translated, worded
from fitrules.core.cases.rows import Rows
from fitrules.core.results.basis import Assumption
from fitrules.core.results.result import Result
from fitrules.core.rules.lookup import item_with_role
from fitrules.io.fields import WantedColumn
from fitrules.io.units import conversion

_SECONDS_PER_HOUR = 3600
_SAME_MECHANISM = Message("life.same-mechanism")


@dataclass(frozen=True)
class AcceleratedTest(Outcome):
    """What `plan_test` returns. The lives are in `unit`."""

    use: Mapping[str, Any]
    test: Mapping[str, Any]
    acceleration: float
    use_life: float
    """The ruleset's life in use, or the life that is to be demonstrated."""
    test_life: float
    """The length of test that equals `use_life`."""
    unit: str
    test_hours: float | None
    """None where the life is no time and no cycle time was given."""
    failure_probability: float | None
    """The share failed (%) by these lives, where they are the ruleset's and it states one."""
    defaults: tuple[Assumption, ...]

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the factor takes for granted, and what the ruleset wants said beside every result, by name."""
        return {name: worded(text, lang) for name, text in self._caveats().items()}

    def _caveats(self) -> dict[str, str]:
        own = plan_of(self.ruleset).document["caveats"]
        return {"same_mechanism": _SAME_MECHANISM} | {
            name: Translated(spec["text"]) for name, spec in own.items()
        }

    def _figures(self) -> dict[str, Any]:
        names = ("acceleration", "use_life", "test_life", "unit", "test_hours", "failure_probability")
        return {name: getattr(self, name) for name in names}

    def table(self) -> pd.DataFrame:
        return pd.DataFrame([self._figures() | {"caveat": _SAME_MECHANISM}])

    _json = ("*_head", "use", "test", "*_figures", "defaults", "caveats=_caveats", "warnings")


def _named(notice: Notice, condition: str) -> Notice:
    return replace(
        notice, source=Message("life.use-condition" if condition == "use" else "life.test-condition")
    )


def _evaluate(model: LifeModel, condition: str, settings: Mapping[str, Any]) -> Result:
    try:
        return Trials(model, Rows(1, {}), settings).checked()
    except InputError as error:
        raise InputError(_named(problem, condition) for problem in error.problems) from None


def _number(result: Result, key: str) -> float:
    return float(np.ravel(result.value(key))[0])


def _hours(model: LifeModel, at_test: Result, life: float, cycle_time: float | None) -> float | None:
    to_hours = conversion(model.life.unit, WantedColumn("life", unit="h")) if model.life.unit else None
    if cycle_time is None:
        return float(to_hours(life)) if to_hours else None
    if to_hours:
        raise refusal("bad-option.life-is-time", "cycle_time", unit=model.life.unit)
    on_time = item_with_role(model.plan, "cycle_on_time")
    if on_time and cycle_time <= (heating := _number(at_test, on_time.key)):
        raise refusal("bad-option.no-cooling", "cycle_time", time=cycle_time, heating=heating)
    return life * cycle_time / _SECONDS_PER_HOUR


def _failure_probability(model: LifeModel, result: Result) -> float | None:
    item = item_with_role(model.plan, "failure_probability") or model.stated_probability
    margins = {_number(result, margin.key) for margin in (model.margin, model.stated_margin) if margin}
    if len(margins) > 1:
        return None
    probability = _number(result, item.key) if item else 0.0
    return probability if probability > 0 else None


def plan_test(
    ruleset: Ruleset | FilePath,
    *,
    use: Mapping[str, Any],
    test: Mapping[str, Any],
    set: Mapping[str, Any] | None = None,
    cycle_time: float | None = None,
    demonstrate: float | None = None,
    search_path: SearchPath = (),
) -> AcceleratedTest:
    """The acceleration factor from use to test, and how long the test takes.

    Args:
        ruleset: Any ruleset with the role `life`.
        use: The inputs in use, by address, in the ruleset's units.
        test: The inputs on test.
        set: What is the same in both.
        cycle_time: Heating plus cooling in one cycle of the test (s), for a life in cycles.
        demonstrate: A life in use, in the unit of the ruleset's life, that the test is to equal. By default
            the test runs for the life that the ruleset predicts.
        search_path: More folders to look in for the ruleset.
    """
    for name, value in {"cycle_time": cycle_time, "demonstrate": demonstrate}.items():
        if value is not None and not 0 < value < math.inf:
            raise refusal("bad-option.plan-number", name, value=value)
    model = LifeModel(as_ruleset(ruleset, search_path))
    conditions = {"use": {**(set or {}), **use}, "test": {**(set or {}), **test}}
    results = {name: _evaluate(model, name, settings) for name, settings in conditions.items()}
    in_use, on_test = (_number(result, model.life.key) for result in results.values())
    acceleration = in_use / on_test
    test_life = on_test if demonstrate is None else demonstrate / acceleration
    hours = _hours(model, results["test"], test_life, cycle_time)

    warnings = []
    for name, result in results.items():
        everywhere = [
            all(notice in other.warnings for other in results.values()) for notice in result.warnings
        ]
        warnings += [
            n if both else _named(n, name) for n, both in zip(result.warnings, everywhere, strict=True)
        ]
    if acceleration <= 1:
        warnings.append(Notice("no-acceleration"))
    if hours is None:
        warnings.append(Notice("no-duration"))
    defaults = {entry.name: entry for result in results.values() for entry in result.defaults}
    return AcceleratedTest(
        ruleset=model.rules,
        files={},
        use=conditions["use"],
        test=conditions["test"],
        acceleration=acceleration,
        use_life=in_use if demonstrate is None else float(demonstrate),
        test_life=test_life,
        unit=model.life.unit,
        test_hours=hours,
        failure_probability=_failure_probability(model, results["test"]) if demonstrate is None else None,
        defaults=tuple(defaults.values()),
        warnings=tuple(dict.fromkeys(warnings)),
    )
