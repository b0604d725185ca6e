"""A ruleset's checks and validity ranges, on the elements where their values are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Translated, worded
from fitrules.core.arrays import Mask, Point, Value, both, confine, holds, negate, settle, spread
from fitrules.core.evaluation.cautious import CautiousEvaluator
from fitrules.core.evaluation.demand import Demand
from fitrules.core.evaluation.display import as_text, choice_text, element
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.findings import Tally
from fitrules.core.evaluation.lookups import wrong_combination
from fitrules.core.formula import nodes, rounding
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Check, Dependence
from fitrules.core.rules.planner import PLACEHOLDER

WEIGHT_ROLE = "row_damage"


def _fails(evaluator: Evaluator, check: Check) -> Mask:
    condition = evaluator.evaluate(check.condition)
    return condition.missing is not True and holds(Value(np.logical_not(condition.data), condition.missing))


def _filled(text: str, shown: dict[str, str], lang: str) -> str:
    return PLACEHOLDER.sub(lambda found: worded(shown[found[1]], lang), text)


def _share(percent: float) -> float:
    """Three digits of a computed percentage, unless it has few anyway."""
    return percent if f"{percent:.5g}" == f"{percent:.9g}" else float(f"{percent:.3g}")


def run_check(demand: Demand, check: Check) -> None:
    evaluator, plan, case = demand.evaluator, demand.plan, demand.case
    if case.is_empty(check.space) or (check.about and check.about not in demand.need):
        return
    if _fails(evaluator, check) is False:
        return
    # What is refused elsewhere has a message of its own.
    failing = _fails(CautiousEvaluator(evaluator, nan_is_missing=False), check)
    if check.about:
        rows = plan.items[check.about].space.rows
        failing = both(failing, settle(case.lift(demand.need[check.about], rows, check.space.rows)))
    if failing is False:
        return
    home, _, name = check.key.rpartition(".")
    values = {text: evaluator.evaluate(formula.value.node) for text, formula in check.placeholders.items()}

    def describe(point: Point) -> Notice:
        shown = {}
        for text, formula in check.placeholders.items():
            typed = formula.value
            value = element(plan, case, typed.type, values[text], case.narrow(point, typed.space))
            if isinstance(value, float) and f"{{{text}}} %" in check.spec["message"]["en"]:
                value = _share(value) if not text.isidentifier() else value
            shown[text] = choice_text(plan, typed.type, value) or as_text(value)
        message = Translated(
            {lang: _filled(text, shown, lang) for lang, text in check.spec["message"].items()}
        )
        field = check.spec.get("field", check.spec.get("about", ""))
        field = field.rpartition(".")[2] if home else field
        return case.notice(name.replace("_", "-"), message, point, field)

    space = demand.reporter.place(home, check.space, failing, tuple(nodes.references(check.condition)))
    demand.reporter.findings.add(
        Tally(check.spec["severity"], None), check.key, case, space, failing, describe
    )


def check_dependence(demand: Demand, dependence: Dependence) -> None:
    """Wherever the choice is used and both are known."""
    if (needed := demand.need.get(dependence.key, False)) is not False:
        cautious, pair = CautiousEvaluator(demand.evaluator), dependence.pair
        cautious.evaluate(pair)
        if (wrong := both(needed, cautious.trace.outside[pair])) is not False:
            wrong_combination(
                demand.reporter, demand.plan.items[dependence.key], pair, wrong, dependence.place
            )


@dataclass(frozen=True)
class Coverage:
    """How a value lay against its validity range, in a form that adds up over chunks and variants."""

    lowest: float
    highest: float
    count: int
    outside: int
    weight: float
    weight_outside: float

    def __add__(self, other: "Coverage") -> "Coverage":
        return Coverage(
            min(self.lowest, other.lowest),
            max(self.highest, other.highest),
            self.count + other.count,
            self.outside + other.outside,
            self.weight + other.weight,
            self.weight_outside + other.weight_outside,
        )


def beyond(data: Any, low: float | None, high: float | None) -> Any:
    """Whether values lie outside a validity range by more than the rounding error of a derived value."""
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    return rounding.falls_short(data, low) | rounding.exceeds(data, high)


def _weights(demand: Demand, space: Space) -> tuple[Space, Any]:
    """The damage of each element, if the ruleset has such a value and it lies within `space`."""
    plan = demand.plan
    weight = item_with_role(plan, WEIGHT_ROLE)
    if weight is None or weight.type != NUMBER or space.by_axis > weight.space.by_axis:
        return space, 0.0
    found = demand.evaluator.value(weight.key)
    is_usable = found.missing is False and plan.entities.covers(space.rows, weight.space.rows)
    return (weight.space, found.data) if is_usable else (space, 0.0)


def _trusted(demand: Demand, key: str) -> Value:
    is_vouched_for = demand.need.get(key) is True
    return (demand.evaluator if is_vouched_for else CautiousEvaluator(demand.evaluator)).value(key)


def measure_validity(demand: Demand, key: str) -> Coverage | None:
    """None if the value is nowhere known. With a weight, the elements counted are the weight's."""
    plan, case = demand.plan, demand.case
    item, limits = plan.items[key], plan.document["validity"][key]
    if case.is_empty(item.space) or (value := _trusted(demand, key)).missing is True:
        return None
    space, weights = _weights(demand, item.space)
    data, missing = (case.lift(array, item.space.rows, space.rows) for array in (value.data, value.missing))
    data = spread(spread(data, 0, len(case.variants)), 1, case.axis_count if space.by_axis else 1)
    data = spread(data, 2, case.tables[space.rows].count if space.rows else 1)
    known = confine(negate(settle(missing)), space)
    outside = beyond(data, limits.get("min"), limits.get("max")) & known
    weights = np.broadcast_to(weights, data.shape)
    return Coverage(
        float(data.min(where=known, initial=np.inf)),
        float(data.max(where=known, initial=-np.inf)),
        data.size if known is True else int(np.count_nonzero(np.broadcast_to(known, data.shape))),
        int(np.count_nonzero(outside)),
        float(weights.sum()),
        float((weights * outside).sum()),
    )
