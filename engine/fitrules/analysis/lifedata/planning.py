"""Planning an accelerated test with any life ruleset."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.demonstration import MOST_SAMPLES, Demonstration, lives_needed, samples_needed
from fitrules.analysis.lifedata.life_model import LifeModel, Trials
from fitrules.analysis.lifedata.options import B10, percentage
from fitrules.analysis.lifedata.outcome import LifeDataResult
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.core.cases.rows import Rows
from fitrules.core.results.basis import Assumption, WithCaveats, caveats_of
from fitrules.core.results.result import Result
from fitrules.core.rules.lookup import item_with_role
from fitrules.io.fields import WantedColumn
from fitrules.io.units import conversion

_SECONDS_PER_HOUR = 3600
_SAME_MECHANISM = Message("life.same-mechanism")


@dataclass(frozen=True)
class AcceleratedTest(LifeDataResult, WithCaveats):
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
    demonstration: Demonstration | None
    """The samples and the length of test that demonstrate `use_life` as a B-life, if that was asked for."""

    def _caveats(self) -> dict[str, str]:
        return {"same_mechanism": _SAME_MECHANISM} | caveats_of(plan_of(self.ruleset))

    def _figures(self) -> dict[str, Any]:
        names = ("acceleration", "use_life", "test_life", "unit", "test_hours", "failure_probability")
        return {name: getattr(self, name) for name in names}

    def table(self) -> pd.DataFrame:
        plan = self.demonstration.to_dict() if self.demonstration else {}
        figures = {f"demonstration_{name}": value for name, value in plan.items() if name != "assumed"}
        return pd.DataFrame([self._figures() | figures | {"caveat": _SAME_MECHANISM}])

    _json = (
        "*_head",
        "use",
        "test",
        "*_figures",
        "demonstration",
        "defaults",
        "caveats=_caveats",
        "warnings",
    )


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
        raise InputError(Notice("bad-option.life-is-time", where="cycle_time", unit=model.life.unit))
    on_time = item_with_role(model.plan, "cycle_on_time")
    if on_time and cycle_time <= (heating := _number(at_test, on_time.key)):
        raise InputError(
            Notice("bad-option.no-cooling", where="cycle_time", time=cycle_time, heating=heating)
        )
    return life * cycle_time / _SECONDS_PER_HOUR


def _failure_probability(model: LifeModel, result: Result) -> float | None:
    item = item_with_role(model.plan, "failure_probability") or model.stated_probability
    margins = {_number(result, margin.key) for margin in (model.margin, model.stated_margin) if margin}
    if len(margins) > 1:
        return None
    probability = _number(result, item.key) if item else 0.0
    return probability if probability > 0 else None


@dataclass(frozen=True)
class _Wish:
    """What the user asks of a demonstration. `lives` is its length, in B-lives."""

    samples: int | None
    lives: float | None
    failures: int
    probability: float | None
    confidence: float | None
    shape: float | None


def _demonstration(
    wish: _Wish, model: LifeModel, at_test: Result, life: float, hours: float | None
) -> Demonstration:
    """`life` and `hours` are the length of test that equals the B-life."""
    assumed, probability, confidence, shape = [], wish.probability, wish.confidence, wish.shape
    if probability is None:
        stated = _failure_probability(model, at_test)
        probability = stated or B10
        assumed.append(
            Message(
                "life.probability-of-ruleset" if stated else "life.probability-default", share=probability
            )
        )
    if confidence is None:
        assumed.append(Message("life.confidence-default", confidence=(confidence := 90.0)))
    if wish.samples is None and wish.lives is None:
        shape = None
    elif shape is None:
        if model.shape is None:
            raise InputError(Notice("no-shape.to-plan", where="shape", ruleset=str(model.rules)))
        shape = _number(at_test, model.shape.key)
        assumed.append(Message("life.shape-of-ruleset", shape=shape))
    terms = (
        shape or 1.0,
        percentage("failure_probability", probability),
        percentage("confidence", confidence, 1),
        wish.failures,
    )
    lives = lives_needed(wish.samples, *terms) if wish.samples else wish.lives or 1.0
    return Demonstration(
        samples=int(wish.samples or samples_needed(lives, *terms)),
        failures=int(wish.failures),
        test_life=life * lives,
        test_hours=hours and hours * lives,
        failure_probability=float(probability),
        confidence=float(confidence),
        shape=shape,
        assumed=tuple(assumed),
    )


def _check(numbers: Mapping[str, float | None], samples: int | None, failures: int) -> None:
    for name, value in numbers.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(Notice("bad-option.plan-number", where=name, value=value))
    if not isinstance(failures, Integral) or not 0 <= failures < MOST_SAMPLES:
        raise InputError(Notice("bad-value.procedure-number", where="failures", least=0))
    if samples is not None and (not isinstance(samples, Integral) or not failures < samples < MOST_SAMPLES):
        raise InputError(Notice("bad-value.procedure-number", where="samples", least=failures + 1))
    if sum(value is not None for value in (samples, numbers["test_life"], numbers["test_hours"])) > 1:
        raise InputError(Notice("bad-option.samples-or-length"))


def plan_test(
    ruleset: Ruleset | FilePath,
    *,
    use: Mapping[str, Any],
    test: Mapping[str, Any],
    set: Mapping[str, Any] | None = None,
    cycle_time: float | None = None,
    demonstrate: float | None = None,
    samples: int | None = None,
    test_life: float | None = None,
    test_hours: float | None = None,
    failures: int = 0,
    failure_probability: float | None = None,
    confidence: float | None = None,
    shape: float | None = None,
    search_path: SearchPath = (),
) -> AcceleratedTest:
    """The acceleration factor from use to test, how long the test takes, and what it demonstrates.

    Any of the arguments from `samples` to `shape` asks for a `demonstration`.

    Args:
        ruleset: Any ruleset with the role `life`.
        use: The inputs in use, by address, in the ruleset's units.
        test: The inputs on test.
        set: What is the same in both.
        cycle_time: Heating plus cooling in one cycle of the test (s), for a life in cycles.
        demonstrate: A life in use, in the unit of the ruleset's life, that the test is to equal. By default
            the test runs for the life that the ruleset predicts.
        samples: How many there are; the demonstration then gives the length of the test.
        test_life, test_hours: The length of the test, in the unit of the life or in hours; the demonstration
            then gives the number of samples. By default, the length that equals the life in use.
        failures: How many samples may fail.
        failure_probability: The share (%) that may fail within the life. By default the ruleset's, or 10.
        confidence: One-sided (%); 90 by default.
        shape: The Weibull shape; by default that of a calibrated ruleset.
        search_path: More folders to look in for the ruleset.
    """
    lengths = {"test_life": test_life, "test_hours": test_hours}
    _check(
        {"cycle_time": cycle_time, "demonstrate": demonstrate, "shape": shape, **lengths}, samples, failures
    )
    model = LifeModel(as_ruleset(ruleset, search_path))
    conditions = {"use": {**(set or {}), **use}, "test": {**(set or {}), **test}}
    results = {name: _evaluate(model, name, settings) for name, settings in conditions.items()}
    in_use, on_test = (_number(result, model.life.key) for result in results.values())
    acceleration = in_use / on_test
    equal_life = on_test if demonstrate is None else demonstrate / acceleration
    hours = _hours(model, results["test"], equal_life, cycle_time)
    if test_hours and not hours:
        raise InputError(Notice("no-duration", where="test_hours"))
    lives = test_hours / hours if test_hours and hours else test_life and test_life / equal_life
    wish = _Wish(samples, lives, failures, failure_probability, confidence, shape)
    asked = wish != _Wish(None, None, 0, None, None, None)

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
        test_life=equal_life,
        demonstration=_demonstration(wish, model, results["test"], equal_life, hours) if asked else None,
        unit=model.life.unit,
        test_hours=hours,
        failure_probability=_failure_probability(model, results["test"]) if demonstrate is None else None,
        defaults=tuple(defaults.values()),
        warnings=tuple(dict.fromkeys(warnings)),
    )
