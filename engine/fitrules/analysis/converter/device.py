"""A device's ruleset under a stage's inputs. Its parts are found by their roles."""

import copy
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fitrules.analysis.wearout.damage import ROW
from fitrules.analysis.wearout.reversals import Floats
from fitrules.api.ruleset import Ruleset, job_for, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.language import Translated
from fitrules.core.cases.address import Address, parse_setting
from fitrules.core.cases.changes import split_change
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.formula.nodes import references
from fitrules.core.results.result import Result
from fitrules.core.rules.plan import Plan
from fitrules.io.fields import WantedColumn

Columns = dict[str, Floats]
"""Values of samples. A column of one value stands for them all."""

SURROUNDINGS = ("coolant_temp", "ambient_temp", "humidity", "voltage")
_LOAD, _JUNCTION = "load_", "_junction_temp"
_ROLES = ("rows", "angle", "angle_count", "frequency", "standstill_frequency", "runaway_temp", "pairs")
_CHIP_ROLES = ("conduction", "switching", "count", "kind")


def profile_columns(ruleset: Ruleset) -> list[WantedColumn]:
    """What a profile may give for this device: every number of a row, but those that the stepping sets."""
    plan, roles = plan_of(ruleset), roles_of(ruleset)
    # A choice cannot be a column, so as a header its name can only be short for a number's.
    choices = [item.name for item in plan.items.values() if item.field and item.type.kind == "choice"]
    return [
        WantedColumn(
            name,
            "number",
            item.unit,
            (*item.spec.get("aliases", ()), *(short for short in choices if name.startswith(f"{short}_"))),
            item.spec["label"],
            item.spec.get("symbol", ""),
        )
        for name, item in plan.fields[plan.entities.space(roles["rows"])].items()
        if item.key not in _stepped(roles) and item.type.kind == "number"
    ]


def roles_of(ruleset: Ruleset) -> Mapping[str, str]:
    """The roles of a ruleset that gives losses; an error for any other."""
    job_for(ruleset, None, "raise", 1)
    roles: Mapping[str, str] = plan_of(ruleset).document["roles"]
    if not (chips := _chips_in(roles)):
        raise RulesetError(Notice("not-a-device", ruleset=str(ruleset)))
    needed = [*_ROLES, *SURROUNDINGS, *(f"{chip}_{role}" for chip in chips for role in _CHIP_ROLES)]
    if missing := [role for role in needed if role not in roles]:
        raise RulesetError(Notice("not-a-device.roles", ruleset=str(ruleset), roles=missing))
    return roles


def _stepped(roles: Mapping[str, str]) -> set[str]:
    return {key for role, key in roles.items() if role == "angle" or role.endswith(_JUNCTION)}


def _chips_in(roles: Iterable[str]) -> list[str]:
    return [role.removesuffix(_JUNCTION) for role in roles if role.endswith(_JUNCTION)]


class Device:
    """`loads` are the values on which the losses depend, by role; the ruleset derives them from a profile."""

    def __init__(self, ruleset: Ruleset, inputs: Mapping[str, Any], settings: Mapping[str, Any], where: str):
        self.ruleset, self.inputs, self.settings, self.where = ruleset, inputs, settings, where
        self.plan, self.roles = plan_of(ruleset), roles_of(ruleset)
        self.entity = self.roles["rows"]
        self._first: Columns | None = None
        self._of_rows: dict[str, Any] = {}
        self._refuse_stepped(inputs, settings)

    def _refuse_stepped(self, inputs: Iterable[str], settings: Iterable[str] = ()) -> None:
        keys = {name: f"{self.entity}.{Vocabulary.of(self.plan, None).column(name)}" for name in inputs}
        for name, key in (keys | {text: _key(self.plan, text) for text in settings}).items():
            if key in _stepped(self.roles):
                raise InputError(Notice("from-the-stepping", where=f"{self.where}.{name}"))

    def under(self, inputs: Mapping[str, Any]) -> "Device":
        """The device for one profile, whose own inputs take the place of the stage's."""
        spelling = Vocabulary.of(self.plan, None).column
        replaced = set(map(spelling, inputs))
        kept = {name: value for name, value in self.inputs.items() if spelling(name) not in replaced}
        device = copy.copy(self)
        device.inputs = {**kept, **inputs}
        # On the rows they are the more specific, so that a profile's power beats the stage's current.
        of_rows = {
            Vocabulary.of(self.plan, self.entity).column(name): value for name, value in inputs.items()
        }
        device._of_rows = {
            name: value for name, value in of_rows.items() if name and isinstance(value, int | float)
        }
        self._refuse_stepped(inputs)
        return device

    @cached_property
    def facts(self) -> Result:
        """The values of the whole stage, which no profile changes."""
        wanted = ["pairs", *(f"{chip}_{of}" for chip in _chips_in(self.roles) for of in ("count", "kind"))]
        wanted += ["angle_count", "standstill_frequency", "runaway_temp"]
        keys = [key for role, key in self.roles.items() if role in wanted or "_life_" in role]
        return self.evaluate({}, keys, checked=False)

    def fact(self, role: str) -> Any:
        return self.facts.value(self.roles[role])

    @cached_property
    def chips(self) -> dict[str, int]:
        """How many there are of each chip."""
        counts = {chip: int(self.fact(f"{chip}_count")) for chip in _chips_in(self.roles)}
        return {chip: count for chip, count in counts.items() if count}

    @property
    def pairs(self) -> float:
        return float(self.fact("pairs"))

    @cached_property
    def angles(self) -> Floats:
        """The middle of each equal part of the output period, in degrees; a direct current has one part."""
        count = int(self.fact("angle_count"))
        return (np.arange(count) + 0.5) * 360 / count

    def label(self, chip: str) -> str:
        table = self.plan.tables[self.plan.items[self.roles[f"{chip}_kind"]].type.domain]
        row = table.spec["rows"][table.match(self.fact(f"{chip}_kind"))]
        return Translated({"en": row["label_en"], "zh": row.get("label_zh", row["label_en"])})

    def network(self, chip: str) -> tuple[tuple[float, ...], tuple[float, ...]] | None:
        """The resistances and time constants from junction to case, if the device has them."""
        if not (name := self.roles.get(f"{chip}_network")):
            return None
        keys = self.plan.tables[name].keys
        rth, tau = (tuple(self.facts.value(f"{name}[{key}].{of}") for key in keys) for of in ("rth", "tau"))
        return rth, tau

    def life_inputs(self, chip: str) -> dict[str, str]:
        """By the name of a life model's input, the item that gives it for this chip."""
        prefix = f"{chip}_life_"
        return {role.removeprefix(prefix): key for role, key in self.roles.items() if role.startswith(prefix)}

    def uses(self, address: str, *, air_matters: bool) -> bool:
        """Whether a value bears on a check, or on what the stage takes from the ruleset beside its losses."""
        checked = [key for check in self.plan.checks for key in references(check.condition)]
        key = _key(self.plan, address)
        if key in (self.roles["ambient_temp"], self.roles["humidity"]):
            return air_matters
        return key in self.plan.closure(self.facts.outputs) or (key in checked and "." not in str(key))

    def name_of(self, role: str) -> str:
        return self.plan.items[self.roles[role]].name

    def evaluate(
        self,
        columns: Mapping[str, Any],
        outputs: Iterable[str],
        *,
        checked: bool = True,
        locate: Callable[[int, str], str] | None = None,
    ) -> Result:
        """Evaluate rows of these columns. `locate` names a row's place in the user's file."""
        count = max(map(len, columns.values()), default=1)
        rows = {name: np.full(count, value) for name, value in self._of_rows.items()} | dict(columns)
        rows, settings = self._beside_the_air(rows, count)
        case: dict[str, Any] = {"inputs": self.inputs} | ({self.entity: rows} if rows else {})
        ruleset = self.ruleset if checked else _unchecked(self.ruleset)
        try:
            return ruleset.evaluate(case, set=settings, outputs=list(outputs), threads=1)
        except InputError as error:
            faults: dict[tuple[str, str], Notice] = {}
            for fault in error.problems:
                if fault.where or not faults:
                    placed = self._as_voltage(self.placed(fault, locate), rows)
                    faults.setdefault((placed.code, placed.where), placed)
            raise InputError(faults.values()) from None

    def _given(self, columns: Iterable[str]) -> set[str]:
        spelling = Vocabulary.of(self.plan, None).column
        given = {f"{self.entity}.{name}" for name in (*columns, *map(spelling, self.inputs))}
        return given | {str(_key(self.plan, text)) for text in self.settings if not split_change(text)[1]}

    def _as_voltage(self, fault: Notice, columns: Iterable[str]) -> Notice:
        """Where no voltage at all is given, the DC voltage is missing, not one that it could follow from."""
        voltage = self.plan.items[self.roles["voltage"]]
        sources = {key for key in self.plan.closure([voltage.key]) if self.plan.items[key].entity}
        lacks_one = fault.code == "missing" and f"{self.entity}.{fault.where.rpartition('.')[2]}" in sources
        if not lacks_one or sources & self._given(columns):
            return fault
        where = f"{self.where}.{voltage.name}"
        return Notice("missing.voltage", where=where, label=voltage.label(), unit=voltage.unit)

    def cools_apart(self, columns: Iterable[str]) -> bool:
        """Whether the coolant's temperature is given, and nothing by which it could follow from the air's."""
        given, coolant = self._given(columns), self.roles["coolant_temp"]
        return given & self.plan.closure([coolant]) - {self.roles["ambient_temp"]} == {coolant}

    def _beside_the_air(self, rows: dict[str, Any], count: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """On the rows both are equally specific, so that the air does not oust a coolant of its own."""
        air, coolant = self.name_of("ambient_temp"), self.name_of("coolant_temp")
        settings = dict(self.settings)
        if not self.cools_apart(rows):
            return rows, settings
        for text in self.settings:
            if not split_change(text)[1] and _key(self.plan, text) == self.roles["ambient_temp"]:
                rows = rows | {air: [settings.pop(text)] * count}
        if air in rows and coolant not in rows:
            spelling = Vocabulary.of(self.plan, None).column
            constant = {spelling(name): value for name, value in self.inputs.items()}.get(coolant)
            rows = rows if constant is None else rows | {coolant: [constant] * count}
        return rows, settings

    def placed(self, notice: Notice, locate: Callable[[int, str], str] | None = None) -> Notice:
        """Users never see the rows of angles, so a notice names the stage, and the sample if it has one."""
        row, name = ROW.search(notice.where), ROW.sub("", notice.where)
        name = re.sub(rf"^({self.entity}|inputs)(\.|$)", "", name)
        source = locate(int(row[1]) - 1, name) if row and locate and notice.code != "missing" else ""
        return replace(notice, where=".".join(filter(None, [self.where, name])), source=source)

    def derive(self, columns: Columns, locate: Callable[[int, str], str]) -> tuple[Columns, Columns]:
        """The loads and the surroundings of samples, each of which the ruleset checks."""
        roles = [role for role in self.roles if role.startswith(_LOAD)] + ["frequency", *SURROUNDINGS]
        given = {f"{self.entity}.{name}" for name in columns}
        varying = [role for role in roles if given & self.plan.closure([self.roles[role]])]
        keys = [self.roles[role] for role in roles]
        if self._first is None:
            first = self.evaluate({name: values[:1] for name, values in columns.items()}, keys, locate=locate)
            found = {role: np.atleast_1d(first.value(self.roles[role])).astype(float) for role in roles}
            self._first = {role: values for role, values in found.items() if not np.isnan(values[0])}
        found = dict(self._first)
        if columns:
            keys = [self.roles[role] for role in varying if role in found]
            whole = self.evaluate(columns, keys or [self.roles["coolant_temp"]], locate=locate)
            found |= {role: whole.value(self.roles[role]) for role in varying if role in found}
        frequency = np.abs(found.get("frequency", np.zeros(1)))
        loads = {self.name_of(role): found[role] for role in found if role.startswith(_LOAD)}
        loads |= {name: values for name, values in columns.items() if f"{self.entity}.{name}" in self._direct}
        loads["frequency"] = frequency * (frequency >= self._standstill)
        return loads, {role: found[role] for role in SURROUNDINGS if role in found}

    @cached_property
    def _standstill(self) -> float:
        return float(self.fact("standstill_frequency"))

    @cached_property
    def _feeders(self) -> set[str]:
        """The loads, and the values of a row from which they are derived."""
        loads = (key for role, key in self.roles.items() if role.startswith(_LOAD))
        return {key for key in self.plan.closure(loads) if self.plan.items[key].entity}

    @cached_property
    def _direct(self) -> set[str]:
        """What an overlay's losses take from a row without a role for it."""
        return self.plan.closure(self.loss_keys) - self._feeders

    @property
    def loss_keys(self) -> list[str]:
        return [self.roles[f"{chip}_{kind}"] for chip in self.chips for kind in ("conduction", "switching")]

    def losses(self, loads: Columns, temps: Floats) -> dict[str, tuple[Floats, Floats]]:
        """By chip, the conduction and the switching loss in W, by point, junction temperature and angle.

        No check applies: a table's corner may be a point that no sample reaches.
        """
        plan, bare = self.plan, copy.copy(self)
        spelt = {name: Vocabulary.of(plan, None).column(name) for name in self.inputs}
        bare.inputs = {
            name: value
            for name, value in self.inputs.items()
            if f"{self.entity}.{spelt[name]}" not in self._feeders
        }
        bare.settings = {
            text: value for text, value in self.settings.items() if _key(plan, text) not in self._feeders
        }
        bare._of_rows = {}
        count, each = max(map(len, loads.values())), len(temps) * len(self.angles)
        loads = {name: values for name, values in loads.items() if name != "frequency"}
        bare.inputs |= {name: float(values[0]) for name, values in loads.items() if len(values) == 1}
        rows = {name: np.repeat(values, each) for name, values in loads.items() if len(values) > 1}
        rows[self.name_of("angle")] = np.tile(self.angles, count * len(temps))
        junction = np.tile(np.repeat(temps, len(self.angles)), count)
        rows |= {self.name_of(chip + _JUNCTION): junction for chip in self.chips}
        result = bare.evaluate(rows, self.loss_keys, checked=False)
        found = np.reshape(
            [result.value(key) for key in self.loss_keys], (len(self.chips), 2, count, len(temps), -1)
        )
        return {chip: (both[0], both[1]) for chip, both in zip(self.chips, found, strict=True)}


def _key(plan: Plan, address: str) -> str | None:
    target = parse_setting(plan, address)
    return target.item.key if isinstance(target, Address) else None


def _unchecked(ruleset: Ruleset) -> Ruleset:
    plan = plan_of(ruleset)
    found = plan.cache.get(_unchecked)
    if not isinstance(found, Ruleset):
        found = plan.cache[_unchecked] = copy.copy(ruleset)
        found._plan = replace(plan, checks=(), cache={})
    return found
