"""A ruleset and a case, seen as a function from some addresses to some outputs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from fitrules.analysis.studies.basis import Basis, Quantity, quantity_at
from fitrules.api.ruleset import Ruleset, identity_of, job_for, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.core.arrays import Point
from fitrules.core.cases.address import Address, parse_address, parse_setting
from fitrules.core.cases.bound import BoundCase
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.changes import split_change
from fitrules.core.cases.settings import field_at
from fitrules.core.evaluation.checks import beyond
from fitrules.core.evaluation.runner import run
from fitrules.core.formula import nodes
from fitrules.core.formula.types import NUMBER
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.pipeline import bind, run_notices
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.fields import Field
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Item, Output, Plan

MOST_VARIANTS = 10_000_000
_ELEMENTS_KEPT = 2**27
_ELEMENTS_AT_ONCE = 2**22
LIFE_ROLES = ("life_years", "life")

Columns = Mapping[str, Any]
"""By address, an array with one value for each variant."""


class Runs(Protocol):
    """The variants of a study, worked out. `result` has the `files` and `tables_read` of them all."""

    @property
    def varied(self) -> Columns: ...
    @property
    def values(self) -> Columns: ...
    @property
    def result(self) -> Any: ...
    @property
    def unused(self) -> list[str]: ...
    def warnings(self, *, pooled: bool = False) -> list[Notice]: ...


@dataclass(frozen=True)
class Variants:
    """One evaluation of a model."""

    varied: Columns
    values: Columns
    result: Result

    @property
    def count(self) -> int:
        return len(evaluation_of(self.result).case.variants)

    @property
    def unused(self) -> list[str]:
        """The addresses, set or varied, on which no output depends."""
        used = evaluation_of(self.result).outcome.used_settings
        idle = [notice.where for notice in self.result.warnings if notice.code == "unused"]
        return [*idle, *(address for address in self.varied if address not in used)]

    def warnings(self, *, pooled: bool = False) -> list[Notice]:
        """A share of the damage is that of all variants together, and stays only if they may be `pooled`."""
        entries = [entry for entry in self.result.validity if entry.outside]
        others = [notice for notice in self.result.warnings if notice.code != "outside-validity"]
        for entry in entries:
            keeps_share = self.count == 1 or (pooled and entry.count > self.count)
            others.append((entry if keeps_share else replace(entry, damage_share=None)).warning())
        return others


@dataclass(frozen=True)
class Model:
    ruleset: Ruleset
    case: CaseFile
    settings: Mapping[str, Any]
    threads: int | None
    is_costly = False

    @property
    def plan(self) -> Plan:
        return plan_of(self.ruleset)

    def field(self, address: str) -> Field:
        return field_at(self.plan, address)

    def quantity(self, address: str) -> Quantity:
        return quantity_at(self.plan, address)

    def item(self, address: str) -> Item:
        target = parse_address(self.plan, address)
        if not isinstance(target, Address):
            raise InputError(Notice("address.cell-as-output", where=address))
        return target.item

    def is_life(self, address: str) -> bool:
        return any(self.item(address) is item_with_role(self.plan, name) for name in LIFE_ROLES)

    def main_output(self, varied: Columns) -> str:
        """The life if the case has one, else the first number that the ruleset gives for a whole case."""
        result = self._run(_first(varied), self.plan.outputs)
        tables = evaluation_of(result).case.tables
        for item in filter(None, (item_with_role(self.plan, name) for name in LIFE_ROLES)):
            if item.key in result.outputs or (item.entity and tables[item.entity].size == 1):
                return item.name if self._is_called(item, item.name) else item.key
        for key in result.outputs:
            item = self.plan.items[key]
            if item.type == NUMBER and item is not item_with_role(self.plan, "failure_probability"):
                return key
        raise InputError(Notice("no-main-output", ruleset=str(self.ruleset)))

    def _is_called(self, item: Item, name: str) -> bool:
        return all(other is item or other.name != name for other in self.plan.items.values())

    def check(self, varied: Columns, outputs: Sequence[str], *, numbers: bool = False) -> None:
        """Refuse what cannot be studied, at the cost of one variant."""
        if not varied:
            raise InputError(Notice("nothing-varied"))
        targets = {self._target(address): address for address in varied}
        for address in self.settings:
            if self._target(address) in targets:
                raise InputError(Notice("address.set-and-varied", where=address))
        for address in outputs:
            if self._target(address) in targets:
                raise InputError(Notice("address.varied-and-output", where=address))
            if numbers and self.item(address).type != NUMBER:
                raise InputError(Notice("address.output-not-number", where=address))
        case = evaluation_of(self.evaluate(_first(varied), outputs).result).case
        count = len(next(iter(varied.values())))
        for address in outputs:
            if count * _elements(self.item(address), case) > _ELEMENTS_KEPT:
                raise InputError(Notice("address.too-many-variants", where=address, count=count))

    def _target(self, address: str) -> object:
        target = parse_setting(self.plan, address)
        return replace(target, text="") if isinstance(target, Address) else target, split_change(address)[1]

    def evaluate(self, varied: Columns, outputs: Sequence[str]) -> Variants:
        """An output has NaN, or None, where it does not apply."""
        items = [self.item(address) for address in outputs]
        if any(map(self.is_life, outputs)) and (
            probability := item_with_role(self.plan, "failure_probability")
        ):
            items.append(probability)
        result = self._run(varied, [self._request(item) for item in dict.fromkeys(items)])
        values = {address: _one_each(result, address, self.item(address)) for address in outputs}
        return Variants(varied, values, result)

    def _request(self, item: Item) -> Output:
        """An item of rows is asked for only where it is known, since other rows may have no use for it."""
        declared = (output for output in self.plan.outputs if output.key == item.key)
        return next(declared, _where_known(item.key) if item.space.rows else Output(item.key))

    def _run(self, varied: Columns, outputs: Sequence[Output]) -> Result:
        """As `Ruleset.evaluate`, but a varied address may go unused, as it may in a part of a study."""
        job = replace(job_for(self.ruleset, None, "raise", self.threads), outputs=outputs)
        bound = bind(job, self.case, self.settings, varied, {})
        outcome, identity = run(job, bound), identity_of(self.ruleset)
        notices = [*bound.notices, *run_notices(identity, self.plan, self.case, self.settings, outcome)]
        return Result(identity, Evaluation(job, bound, outcome), notices)

    def no_value(self, variants: Variants, address: str) -> InputError:
        """Why an output does not apply to some variants."""
        key = self.item(address).key
        outputs = self.plan.document["outputs"]
        if condition := next((entry.get("when") for entry in outputs if entry["name"] == key), None):
            return InputError(Notice("no-value.only-where", where=address, condition=condition))
        try:
            self._run(variants.varied, [Output(key)])
        except InputError as error:
            return error
        return InputError(Notice("no-value.in-this-case", where=address))

    def numbers(self, varied: Columns, outputs: Sequence[str]) -> Variants:
        """As `evaluate`, for a study that needs a value for every variant."""
        variants = self.evaluate(varied, outputs)
        for address, values in variants.values.items():
            if np.isnan(values).any():
                raise self.no_value(variants, address)
        return variants

    def outside_validity(self, variants: Variants) -> Any:
        """For each variant, the names of the values that lie outside their validity ranges, or ""."""
        names = np.full(variants.count, "", object)
        case = evaluation_of(variants.result).case
        for entry in (entry for entry in variants.result.validity if entry.outside):
            item, outside = self.plan.items[entry.name], []
            step = max(1, _ELEMENTS_AT_ONCE // _elements(item, case))
            for start in range(0, variants.count, step):
                part = {address: values[start : start + step] for address, values in variants.varied.items()}
                data, _ = evaluation_of(self._run(part, [_where_known(item.key)])).arrays(item)
                outside.append(beyond(data, entry.min, entry.max).any(axis=(1, 2)))
            at = np.concatenate(outside)
            names[at] = np.where(names[at] == "", item.name, names[at] + f"; {item.name}")
        return names

    def overridden(self, varied: Iterable[str]) -> list[Notice]:
        """Warn where one varied value takes the place of several, as of a whole year's weather."""
        notices = []
        for address in varied:
            target = parse_setting(self.plan, address)
            if not isinstance(target, Address) or target.item.section != "inputs" or split_change(address)[1]:
                continue
            try:
                own = self._run({}, []).value(address) if target.item.type == NUMBER else math.nan
            except InputError:  # The case need not be complete without the varied values.
                continue
            if len(distinct := np.unique(np.extract(~np.isnan(own), own))) > 1:
                high = f"{figure(distinct[-1])} {target.item.unit}".strip()
                notices.append(Notice("rows-overridden", where=address, low=distinct[0], high=high))
        return notices

    def basis(self, variants: Variants) -> Basis:
        result, item = variants.result, item_with_role(self.plan, "failure_probability")
        stated = None
        if item and any(map(self.is_life, variants.values)):
            found = np.unique(result.value(item.key))
            stated = float(found[0]) if len(found) == 1 and not np.isnan(found[0]) else None
        defaults, caps = tuple(result.defaults), tuple(result.caps)
        return Basis(result.ruleset, defaults, caps, stated, (self.ruleset,))


def refuse_unused(addresses: Sequence[str], outputs: Sequence[str]) -> None:
    key = "unused.by-the-output" if len(outputs) == 1 else "unused.by-any-output"
    if addresses:
        raise InputError(Notice(key, where=address, outputs=outputs) for address in addresses)


def output_list(outputs: Sequence[str] | None) -> list[str]:
    return list(dict.fromkeys([outputs] if isinstance(outputs, str) else outputs or ()))


def _first(varied: Columns) -> Columns:
    return {address: values[:1] for address, values in varied.items()}


def _where_known(key: str) -> Output:
    return Output(key, nodes.IsKnown(nodes.Ref(key)))


def _elements(item: Item, case: BoundCase) -> int:
    rows = case.tables[item.space.rows].size if item.space.rows else 1
    return max(1, rows * (case.axis_count if item.space.by_axis else 1))


def _one_each(result: Result, address: str, item: Item) -> Any:
    case = evaluation_of(result).case
    found = result.value(address)
    values = np.reshape(found if case.varied else np.array([found]), (len(case.variants), -1))
    if values.shape[1] == 1:
        return values[:, 0].copy()
    if not values.shape[1]:
        raise InputError(Notice("address.output-without-rows", where=address, entity=item.space.rows))
    first = Point(0, 0 if item.space.by_axis else None, item.space.rows, 0)
    raise InputError(
        Notice(
            "address.output-of-several",
            where=address,
            count=values.shape[1],
            example=case.address(first, item.name),
        )
    )
