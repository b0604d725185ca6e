"""The damage that batches of counted cycles do by one ruleset."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.wearout.cycles import COLUMNS
from fitrules.analysis.wearout.digest import Matrix
from fitrules.analysis.wearout.life_result import ModelLife
from fitrules.analysis.wearout.rainflow import Cycles
from fitrules.analysis.wearout.reversals import Floats
from fitrules.analysis.wearout.sampling import FEWEST_STEPS
from fitrules.api.ruleset import Ruleset, job_for, plan_of
from fitrules.api.stream import Stream
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message
from fitrules.core.cases.address import Address, parse_setting
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.changes import split_change
from fitrules.core.cases.settings import field_at
from fitrules.core.results.result import Result

_COUNTED = {"cycle_swing": "swing", "cycle_mean": "mean", "cycle_on_time": "on_time", "cycle_count": "count"}
_NEEDED = ("cycle_swing", "cycle_count", "life", "row_damage", "damage", "life_years", "profile_duration")
ROW = re.compile(r"\[#(\d+)\]")


def roles_of(ruleset: Ruleset) -> Mapping[str, str]:
    """The roles of a ruleset that can take counted cycles; an error for any other."""
    job_for(ruleset, None, "raise", 1)
    roles: Mapping[str, str] = plan_of(ruleset).document["roles"]
    if not any(role in roles for role in _COUNTED):
        entity = roles.get("row_damage", "").rpartition(".")[0]
        key = "not-cycling.has-table" if entity else "not-cycling.model"
        raise RulesetError(Notice(key, ruleset=str(ruleset), entity=entity))
    if missing := [role for role in _NEEDED if role not in roles]:
        raise RulesetError(Notice("not-cycling.roles", ruleset=str(ruleset), roles=missing))
    return roles


class DamageSum:
    """Evaluates each batch as it comes, and keeps only totals and the `top` most damaging cycles."""

    def __init__(self, ruleset: Ruleset, settings: Mapping[str, Any], top: int, file: str) -> None:
        self._ruleset, self._settings, self._top, self._file = ruleset, settings, top, file
        self._roles = roles = roles_of(ruleset)
        self._entity = roles["cycle_swing"].partition(".")[0]
        plan = plan_of(ruleset)
        for text in settings:
            target = parse_setting(plan, text)
            counted = [roles.get(role) for role in ("cycle_swing", "cycle_mean", "cycle_count")]
            counted = [] if split_change(text)[1] else counted
            if isinstance(target, Address) and (target.rows or target.item.key in counted):
                raise InputError(Notice("address.from-series", where=text))
        of_case = [output.key for output in plan.outputs if plan.items[output.key].entity is None]
        outputs = [roles["row_damage"], roles["damage"], roles["life_years"], *of_case]
        self._stream = Stream(ruleset, CaseFile({}), self._entity, set=settings, outputs=outputs, threads=1)
        self._matrix = Matrix()
        self._counted = 0
        self._worst, self._worst_damage = Cycles.join([]), np.empty(0)
        self._coarse_damage = self._damage = 0.0
        self._largest = (0.0, 0.0)

    @property
    def largest_share(self) -> float:
        """The share of the damage that the cycle with the largest swing does."""
        return self._largest[1] / self._damage if self._damage else 0.0

    @property
    def coarse_share(self) -> float:
        """The share of the damage from cycles whose heating the samples hardly resolve."""
        return self._coarse_damage / self._damage if self._damage else 0.0

    def add(self, cycles: Cycles) -> Floats:
        """The damage of each cycle."""
        if not len(cycles):
            return np.empty(0)
        if not self._counted and len(cycles) > 1:
            # Alone, the first cycle reports a missing input once and not for thousands of rows.
            return np.append(self.add(cycles[:1]), self.add(cycles[1:]))
        try:
            piece = self._stream.add(self._table(cycles))
        except InputError as error:
            raise InputError(self._in_series_terms(error, cycles)) from None
        damage: Floats = piece.value(self._roles["row_damage"])
        self._counted += len(cycles)
        self._damage += float(damage.sum())
        self._coarse_damage += float(damage.sum(where=cycles.steps < FEWEST_STEPS))
        largest = np.argmax(cycles.swing)
        self._largest = max(self._largest, (float(cycles.swing[largest]), float(damage[largest])))
        self._matrix.feed(cycles, damage)
        least = np.partition(damage, -self._top)[-self._top] if len(damage) > self._top else -np.inf
        rivals = np.flatnonzero(damage >= least)
        worst = Cycles.join([self._worst, cycles[rivals]])
        worst_damage = np.append(self._worst_damage, damage[rivals])
        order = np.lexsort((worst.start, -worst_damage))[: self._top]
        self._worst, self._worst_damage = worst[order], worst_damage[order]
        return damage

    def finish(self, duration: float, span: float) -> tuple[ModelLife, list[Notice]]:
        """The life for a profile of `duration` seconds, whose samples `span` so many, and the warnings."""
        roles = self._roles
        self._stream.add(self._table(Cycles.join([])) | {"inputs": {roles["profile_duration"]: duration}})
        totals = self._stream.finish()
        self._refuse_shorter_than(span)
        damage = totals.outputs[roles["damage"]]
        outputs = [roles["life"], roles["row_damage"]]
        evaluate_worst = partial(
            self._ruleset.evaluate, self._table(self._worst), set=self._settings, outputs=outputs
        )
        life = ModelLife(
            ruleset=self._ruleset,
            damage=damage,
            life_years=totals.outputs[roles["life_years"]],
            failure_probability=totals.outputs.get(roles.get("failure_probability", "")),
            _worst_cycles=self._worst_table(evaluate_worst(), damage),
            _matrix=self._matrix.table(),
            validity=tuple(totals.validity),
            defaults=tuple(replace(entry, where=()) for entry in totals.defaults),
            caps=tuple(replace(entry, where=()) for entry in totals.caps),
            outputs=totals.outputs,
            _readings=tuple(totals.readings()),
            _evaluate_worst=evaluate_worst,
        )
        return life, list(dict.fromkeys(map(self._of_model, totals.warnings)))

    def _refuse_shorter_than(self, span: float) -> None:
        plan, key = plan_of(self._ruleset), self._roles["profile_duration"]
        for text, value in self._settings.items():
            target = parse_setting(plan, text)
            if isinstance(target, Address) and target.item.key == key and not split_change(text)[1]:
                stated = float(field_at(plan, text).convert(value, plan.tables))
                if stated < span * (1 - 1e-9):
                    raise InputError(
                        Notice(
                            "bad-value.short-profile", where=key, source=self._file, stated=stated, span=span
                        )
                    )

    def _table(self, cycles: Cycles) -> dict[str, Any]:
        columns = {
            self._roles[role].partition(".")[2]: getattr(cycles, name)
            for role, name in _COUNTED.items()
            if role in self._roles
        }
        return {self._entity: columns}

    def _worst_table(self, evaluated: Result, damage: float) -> pd.DataFrame:
        columns = {header: getattr(self._worst, name) for header, name in COLUMNS.items()}
        if "cycle_on_time" in self._roles:
            columns["on_time"] = evaluated.value(self._roles["cycle_on_time"])
        columns["cycles_to_failure"] = evaluated.value(self._roles["life"])
        columns |= {"damage": self._worst_damage, "share": self._worst_damage / (damage or np.inf)}
        return pd.DataFrame({"start": self._worst.start} | columns)

    def _of_model(self, notice: Notice) -> Notice:
        """Users never see the table of cycles, so its row numbers would tell them nothing."""
        where = ROW.sub("", notice.where).removeprefix(f"{self._entity}.")
        return replace(notice, where=where, source=str(self._ruleset))

    def _in_series_terms(self, error: InputError, cycles: Cycles) -> list[Notice]:
        """The first fault of each kind, naming the cycle by its time."""
        faults: dict[tuple[str, str], Notice] = {}
        for notice in error.problems:
            fault, row = self._of_model(notice), ROW.search(notice.where)
            if notice.code == "missing":
                fault = replace(fault, message=Message("series.give-by-setting", fault=fault.message))
            elif row and notice.code != "refused":
                start = figure(cycles.start[int(row[1]) - 1 - self._counted], 12)
                place = Joined([self._file, Message("series.cycle-at", start=start)])
                fault = replace(fault, source=Joined([fault.source, place], "places"))
            if notice.where or not faults:
                faults.setdefault((fault.code, fault.where), fault)
        return list(faults.values())
