"""The shares of a value, as its ruleset declares them. Each is checked against the whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.language import Message, Translated
from fitrules.base.text import suggestion
from fitrules.core.arrays import Point
from fitrules.core.evaluation.outcome import Outcome
from fitrules.core.formula.types import Spec
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.rules.plan import Item

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Breakdown:
    """`values` has one amount for each share, summed over all rows and weighted as the ruleset says."""

    name: str
    spec: Spec
    whole: Item
    values: Any
    by_row: Any
    """For a value of rows, split into terms or axis rows: shares by rows, unweighted. Else None."""
    evaluation: Evaluation

    @property
    def total(self) -> float:
        return float(np.nansum(self.values))

    def share_name(self, place: int) -> str:
        if "terms" in self.spec:
            return str(self.spec["terms"][place]["name"])
        case, over = self.evaluation.case, self.spec["over"]
        if case.tables[over].parents is None:
            return case.row_name(over, place)
        return case.address(Point(0, None, over, place))

    def share_label(self, place: int) -> str:
        return (
            Translated(self.spec["terms"][place]["label"]) if "terms" in self.spec else self.share_name(place)
        )

    def ranked(self, limit: int | None = None) -> list[int]:
        """The places of the shares, largest first; skipped rows have none."""
        order = np.argsort(-self.values, kind="stable")[:limit]
        return [int(place) for place in order if not np.isnan(self.values[place])]


def break_down(evaluation: Evaluation, names: Sequence[str]) -> list[Breakdown]:
    specs = evaluation.plan.document["breakdowns"]
    for name in names:
        if name not in specs:
            raise InputError(Notice("unknown-breakdown", name=name, hint=suggestion(name, specs)))
    if evaluation.case.varied:
        raise InputError(Notice("has-variants.breakdown"))
    keys = [key for name in names for key in _keys(specs[name])]
    outcome = evaluation.again(evaluation.plan.outputs_for(keys)) if keys else Outcome()
    return [_one(evaluation, outcome, name, specs[name]) for name in names]


def _keys(spec: Spec) -> list[str]:
    named = [spec[field] for field in ("of", "times", "value") if field in spec]
    return named + [term["value"] for term in spec.get("terms", ())]


def _one(evaluation: Evaluation, outcome: Outcome, name: str, spec: Spec) -> Breakdown:
    plan, case = evaluation.plan, evaluation.case

    def array(key: str) -> Any:
        return outcome.assemble(plan.items[key], case)[0][0]

    whole = array(spec["of"])[0]
    weights = array(spec["times"])[0] if "times" in spec else np.ones(len(whole))
    if "terms" in spec or spec["over"] == plan.entities.axis:
        shares = (
            np.concatenate([array(term["value"]) for term in spec["terms"]])
            if "terms" in spec
            else array(spec["value"])
        )
        values, sums = np.nansum(shares * weights, axis=1), shares.sum(axis=0)
        scale = np.abs(shares).sum(axis=0)
        by_row = shares if plan.items[spec["of"]].space.rows else None
    else:
        table, by_row = case.tables[spec["over"]], None
        parents = np.zeros(table.count, np.intp) if table.parents is None else table.parents
        shares = array(spec["value"])[0][table.position_array()]
        values, sums = shares * weights[parents], np.bincount(parents, np.nan_to_num(shares), len(whole))
        scale = np.bincount(parents, np.abs(np.nan_to_num(shares)), len(whole))
    if len(wrong := np.flatnonzero(np.abs(sums - whole) > _TOLERANCE * scale)):
        message = Message("breakdown.sum", sum=sums[wrong[0]], name=spec["of"], whole=whole[wrong[0]])
        raise RulesetError(plan.definition.fault("breakdown", f"breakdowns/{name}", message))
    return Breakdown(name, spec, plan.items[spec["of"]], values, by_row, evaluation)
