"""Wear-out of a stage, by power cycling and by humidity."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.causes.owner import Owner, basis_of, faults_at, roles_in, stated_scatter
from fitrules.analysis.converter.causes.service import Service, assumed
from fitrules.analysis.converter.exposure import DAY, stacked
from fitrules.analysis.converter.results import Chip, ChipLife, Stage
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.language import Message
from fitrules.base.text import plain_number, suggestion
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.cases.changes import OPERATIONS, split_change

_COLDER = 0.5
_BORROWED_SHARE = 0.1
_STEADY = 1e-6
_NOTABLE_SHARE = 0.01


def power_cycling(owner: Owner, stage: Stage) -> Iterator[Cause]:
    spec, where = owner.spec["power_cycling"], f"{owner.where}.power_cycling"
    for chip in stage.chips:
        life = _chosen(chip, spec.get("use"), f"{where}.use")
        model = life.model.ruleset
        stated: dict[str, Any] = {"shape": None}
        if life.damage and "shape" in plan_of(model).document["roles"]:
            stated = stated_scatter(model, life.model._evaluate_worst())
        # Of several models, the design's probability is for those that state none.
        keys = {**spec, "failure_probability": None} if chip.lives[1:] and life.failure_probability else spec
        key = "causes.model-chosen" if "use" in spec else "causes.model-shortest"
        yield owner.cause(
            "power_cycling",
            f"power_cycling.{chip.name}",
            chip.label,
            count=chip.count,
            life_years=life.life_years,
            ruleset=life.ruleset,
            validity=life.validity,
            notes=(Message(key, chip=chip.label, ruleset=str(life.ruleset)),) if chip.lives[1:] else (),
            **owner.scatter(keys, where, stated | {"failure_probability": life.failure_probability}),
        )


def _chosen(chip: Chip, use: str | None, where: str) -> ChipLife:
    lives = [life for life in chip.lives if use in (None, life.ruleset.id, str(life.ruleset))]
    if not lives:
        names = [life.ruleset.id for life in chip.lives]
        hint = suggestion(str(use), names)
        raise InputError(Notice("bad-design.use", where=where, name=use, names=names, hint=hint))
    return min(lives, key=lambda life: life.life_years)


def humidity(service: Service) -> Cause:
    owner = service.owner
    spec, where = owner.spec["humidity"], f"{owner.where}.humidity"
    with faults_at(where):
        ruleset = owner.design.ruleset(spec["ruleset"])
        plan, roles = plan_of(ruleset), roles_in(plan_of(ruleset), "humidity", spec)
        results = plan.document["roles"]
        if not (set(roles.values()) <= plan.items.keys() and {"life_years", "row_damage"} <= results.keys()):
            raise RulesetError(Notice("wrong-model.humidity", where="ruleset", ruleset=str(ruleset)))
        heater, settings = _heater(ruleset, roles, spec.get("inputs", {}))
    own = {use: exposure.damp(use.hours_per_year) for use, exposure in service.runs}
    tables = [service.in_weather(table) for table in own.values()]
    running = sum(len(table["hours"]) for table in tables)
    if service.is_ever_idle:
        idle = service.idle()
        tables.append(idle | {"voltage": np.full(len(idle["hours"]), service.idle_voltage)})
    found = stacked(tables)
    if lacking := [name for name in ("ambient_temp", "humidity") if name not in found]:
        raise InputError(Notice("missing.weather", where=f"climate.{name}", cause=where) for name in lacking)
    if np.ptp(found["humidity"]) < _STEADY:
        owner.notices.append(Notice("steady-climate", where=where))
    warming = found["sink_temp"] - found["ambient_temp"] + heater
    colder = found["hours"][warming < -_COLDER].sum()
    if colder > _NOTABLE_SHARE * found["hours"][:running].sum():
        owner.notices.append(Notice("colder-than-air", where=where, hours=float(f"{colder:.2g}")))
    found |= {"warming": warming.clip(min=0), "humidity": found["humidity"].clip(0, 100)}
    rows = plan.items[roles["hours"]].entity or ""
    periods = {plan.items[key].name: found[role] for role, key in roles.items()}
    with faults_at(where, rows):
        result = ruleset.evaluate({rows: periods}, set=settings, threads=1)
    owner.warn_of(result, where, rows)
    damage = result.value(results["row_damage"])
    idle_share = float(damage[running:].sum() / (damage.sum() or np.inf))
    ends = np.cumsum([len(table["hours"]) for table in tables])
    for (use, table), part in zip(own.items(), np.split(damage, ends), strict=False):
        is_borrowed = "humidity" not in table and np.ptp(service.weather["humidity"]) >= _STEADY
        share = float(part.sum() / (damage.sum() or np.inf))
        if is_borrowed and use.samples > 1 and use.duration >= DAY and share >= _BORROWED_SHARE:
            owner.notices.append(
                Notice("borrowed-humidity", where=f"profiles[{use.name}]", percent=round(100 * share))
            )
    defaults = [*service.assumed_voltage(where, idle_share), *service.assumed_weather()]
    defaults.append(assumed("warming", Message("causes.warming"), Message("causes.sink-over-air")))
    if "count" not in spec:
        label, source = Message("causes.humidity-count"), Message("causes.one-for-each-switch")
        defaults.append(assumed("count", label, source, service.switches))
    return owner.cause(
        "humidity",
        "humidity",
        count=int(spec.get("count", service.switches)),
        life_years=result.outputs[results["life_years"]],
        **owner.scatter(spec, where, stated_scatter(ruleset, result)),
        **basis_of(ruleset, result, *defaults),
    )


def _heater(
    ruleset: Ruleset, roles: Mapping[str, str], inputs: Mapping[str, Any]
) -> tuple[float, dict[str, Any]]:
    """A given warming adds to the stage's own. The other conditions cannot be given."""
    heater, settings = 0.0, {}
    for name, value in inputs.items():
        plain, sign = split_change(name)
        target = parse_address(plan_of(ruleset), plain)
        key = target.item.key if isinstance(target, Address) else None
        if key not in roles.values():
            settings[name] = value
        elif key != roles["warming"]:
            raise InputError(Notice("from-the-profiles.conditions", where=f"inputs.{name}"))
        elif (number := plain_number(str(value))) is None or number < 0:
            raise InputError(Notice("bad-value.warming", where=f"inputs.{name}", value=value))
        else:
            heater = OPERATIONS[sign](heater, number) if sign else number
    return heater, settings
