"""Any life ruleset, seen as a function from its coefficients to the life at each tested condition."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.analysis.lifedata.life_table import result_fields
from fitrules.analysis.lifedata.roles import Coefficient, coefficient, role
from fitrules.analysis.lifedata.sample import Floats, Indices
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.serial import plain
from fitrules.core.cases.rows import Rows
from fitrules.core.formula.types import NUMBER
from fitrules.core.results.result import Result
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Item
from fitrules.io.cells import row_numbers, values_of
from fitrules.io.entities import field_of
from fitrules.io.fields import WantedColumn
from fitrules.io.names import name_key


def _spelt_out(symbol: str) -> str:
    """A symbol as people type it: α is alpha, and E_a is Ea."""
    return re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name_key(symbol))


def take_rows(rows: Rows, names: Sequence[str], chosen: Indices) -> Rows:
    columns = {}
    for name in names:
        cells = rows.columns[name]
        columns[name] = (cells if isinstance(cells, np.ndarray) else np.array(values_of(cells), object))[
            chosen
        ]
    origin = replace(rows.origin, row_numbers=row_numbers(rows)[chosen].tolist())
    return Rows(len(chosen), columns, origin)


class LifeModel:
    def __init__(self, rules: Ruleset) -> None:
        self.rules, self.plan = rules, plan_of(rules)
        self.life = role(rules, "life", "role.not-a-life-model")
        self.entity = self.life.space.rows
        nested = self.entity is not None and self.plan.entities.parent(self.entity)
        if self.life.type != NUMBER or self.life.space.by_axis or nested:
            raise RulesetError(Notice("role.life-of-rows", where=self.life.key, source=str(rules)))
        self.margin, self.stated_margin = self._parameter("margin"), self._parameter("stated_margin")
        self.stated_probability = self._parameter("stated_probability") or self._parameter(
            "failure_probability"
        )
        self.shape = self._parameter("shape")
        self.conditions = self.plan.fields.get(self.plan.entities.space(self.entity), {})
        used = self.plan.closure([self.life.key])
        self.common = {
            item.name: item
            for item in self.plan.items.values()
            if item.field and item.key in used and item.name not in self.conditions
        }
        """The inputs of the life that a table's rows cannot give."""

    def _parameter(self, name: str) -> Item | None:
        item = item_with_role(self.plan, name)
        return item if item and item.section == "parameters" else None

    def fields(self) -> list[WantedColumn]:
        return [
            field_of(self.plan, item)
            for item in (self.conditions | self.common).values()
            if item is not self.life
        ]

    def one_test(self, row: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
        """A case for one row of results, and the address of its life."""
        names = self.conditions.keys() - {field.name for field in result_fields()}
        condition = {name: plain(value) for name, value in row.items() if name in names}
        if self.entity is None:
            return {"inputs": condition}, self.life.key
        return {self.entity: [condition]}, f"{self.entity}[#1].{self.life.name}"

    def without_margin(self) -> dict[str, float]:
        """The settings that take the ruleset's own margin out of its life."""
        return {item.key: 1.0 for item in (self.margin, self.stated_margin) if item}

    def find_coefficient(self, word: str) -> Coefficient:
        """By its address, or by the symbol of a parameter."""
        symbols = [
            key
            for key, spec in self.plan.document["parameters"].items()
            if _spelt_out(spec.get("symbol", "")) == _spelt_out(word)
        ]
        return coefficient(
            self.plan, symbols[0] if len(symbols) == 1 and word not in self.plan.items else word
        )

    def variables(self) -> list[str]:
        """The items that can have a validity range: those that have one, and the life's own inputs."""
        found, pending = dict.fromkeys(self.plan.document["validity"]), list(self.life.uses)
        seen = set(found)
        while pending:
            item = self.plan.items[pending.pop(0)]
            if item.key not in seen and item.field is None:
                pending += item.uses
            elif item.type == NUMBER and item.field:
                found[item.key] = None
            seen.add(item.key)
        return list(found)


class Trials:
    """The tested conditions of one group, ready to be evaluated at many values of the coefficients."""

    def __init__(self, model: LifeModel, rows: Rows, settings: Mapping[str, Any]) -> None:
        self.model, self.rows, self.settings = model, rows, settings

    def evaluate(self, coefficients: Sequence[Coefficient] = (), values: Floats | None = None) -> Result:
        """A life of the whole case has no table of conditions, so there the rows are variants as well."""
        model, count = self.model, self.rows.count
        vary: dict[str, Any] = {}
        if values is not None:
            vary = {one.address: column for one, column in zip(coefficients, values.T, strict=True)}
        case = {model.entity: self.rows} if model.entity else {}
        if not model.entity:
            vary = {address: np.repeat(column, count) for address, column in vary.items()}
            for name, cells in self.rows.columns.items():
                if name not in self.settings and name in model.plan.closure([model.life.key]):
                    vary[name] = np.tile(cells, 1 if values is None else len(values))
        return model.rules.evaluate(case, set=self.settings, vary=vary, outputs=[model.life.key], threads=1)

    def checked(self) -> Result:
        """The result at the starting values, with any fault in the conditions named by its row."""
        if not self.model.entity:
            for row in range(self.rows.count):
                alone = take_rows(self.rows, list(self.rows.columns), np.array([row]))
                self.model.rules.evaluate({"inputs": alone}, set=self.settings, outputs=[self.model.life.key])
        result = self.evaluate()
        lives = self.values(result, self.model.life.key)
        if len(bad := np.flatnonzero(~(np.isfinite(lives) & (lives > 0)))):
            raise InputError(
                Notice("no-life.at-test", source=self.rows.origin.locate(row), life=lives[row])
                for row in bad[:10].tolist()
            )
        return result

    def values(self, result: Result, key: str) -> Floats:
        """An item's value on each row, in a result for one set of coefficients."""
        return np.broadcast_to(np.ravel(result.value(key)), self.rows.count)

    def predict(self, coefficients: Sequence[Coefficient], values: Floats) -> Floats:
        """Lives by variant and row; NaN for values that the ruleset does not allow."""
        allowed = np.isfinite(values).all(axis=1)
        for one, column in zip(coefficients, values.T, strict=True):
            allowed &= ~one.field.outside(column)
        lives = np.full((len(values), self.rows.count), np.nan)
        try:
            if allowed.any():
                found = self.evaluate(coefficients, values[allowed]).value(self.model.life.key)
                lives[allowed] = np.reshape(found, (allowed.sum(), -1))
        except InputError:
            pass  # The search has strayed to where the formulas fail, and turns back at the NaN.
        return lives
