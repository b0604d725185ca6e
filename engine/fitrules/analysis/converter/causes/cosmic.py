"""Failures of a stage's chips by cosmic rays."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.causes.owner import Owner, basis_of, faults_at
from fitrules.analysis.converter.causes.service import Service
from fitrules.analysis.converter.device import Columns
from fitrules.analysis.converter.exposure import rebinned, stacked
from fitrules.analysis.converter.results import Chip
from fitrules.analysis.converter.schema import default_of
from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.changes import split_change
from fitrules.core.cases.rows import Origin
from fitrules.io.fields import ReadOptions

_SOURCES = ("table", "file", "case")
_CONDITIONS = ("hours", "voltage", "junction_temp", "duty")
_ROLES = (*_CONDITIONS, "points", "chip", "altitude", "failure_rate", "row_rate")


def cosmic_rays(service: Service) -> Iterator[Cause]:
    owner, chips = service.owner, service.stage.chips
    spec, where = owner.spec["cosmic_rays"], f"{owner.where}.cosmic_rays"
    for name in ("igbt", "diode"):
        if name in spec and all(chip.name != name for chip in chips):
            raise InputError(Notice("bad-design.no-such-chip", where=f"{where}.{name}"))
    for chip in chips:
        own = spec.get(chip.name, {})
        has_own = bool(own.keys() & _SOURCES)
        common = {key: value for key, value in spec.items() if not (has_own and key in (*_SOURCES, "sheet"))}
        inputs = {**spec.get("inputs", {}), **own.get("inputs", {})}
        place = f"{where}.{chip.name}" if has_own or not spec.keys() & _SOURCES else where
        yield _of_chip(service, chip, common | own | {"inputs": inputs}, place)


def _of_chip(service: Service, chip: Chip, spec: Mapping[str, Any], where: str) -> Cause:
    owner = service.owner
    with faults_at(where):
        ruleset, case = _maker_table(owner, spec)
        plan, roles = plan_of(ruleset), plan_of(ruleset).document["roles"]
        given = {name: parse_address(plan, split_change(name)[0]) for name in spec["inputs"]}
        keys = {name: target.item.key for name, target in given.items() if isinstance(target, Address)}
        for name in (name for name in keys if keys[name] in map(roles.get, (*_CONDITIONS, "chip"))):
            raise InputError(Notice("from-the-profiles.conditions", where=f"inputs.{name}"))
    climate, (found, running) = owner.design.content.get("climate", {}), _periods(service, chip)
    settings = {roles["chip"]: chip.name} if "duty" in found else {}
    if "altitude" in climate and roles["altitude"] not in keys.values():
        settings[roles["altitude"]] = climate["altitude"]
    rows = plan.items[roles["hours"]].entity or ""
    periods = {plan.items[roles[role]].name: found[role] for role in _CONDITIONS if role in found}
    with faults_at(where, rows):
        result = ruleset.evaluate(case.with_tables({rows: periods}), set=settings | spec["inputs"], threads=1)
    owner.design.files.update(result.files)
    owner.warn_of(result, where, rows)
    if "file" in climate and any(entry.name == roles["altitude"] for entry in result.defaults):
        owner.notices.append(Notice("no-altitude", where="climate.altitude"))
    rates = result.value(roles["row_rate"])
    idle_share = float(rates[running:].sum() / (rates.sum() or np.inf))
    defaults = service.assumed_voltage(f"{owner.where}.cosmic_rays", idle_share)
    return owner.cause(
        "cosmic_rays",
        f"cosmic_rays.{chip.name}",
        chip.label,
        count=chip.count,
        failure_rate=chip.count * result.outputs[roles["failure_rate"]],
        **basis_of(ruleset, result, *defaults),
    )


def _maker_table(owner: Owner, spec: Mapping[str, Any]) -> tuple[Ruleset, CaseFile]:
    if len(spec.keys() & _SOURCES) != 1:
        raise InputError(Notice("bad-design.cosmic-table", source=owner.design.file))
    default = default_of("cosmic_rays", "ruleset")
    if "case" in spec:
        ruleset, case, _ = owner.open_case(spec, default)
    else:
        ruleset, case = owner.design.ruleset(spec.get("ruleset", default)), CaseFile({})
    plan = plan_of(ruleset)
    if not set(_ROLES) <= plan.document["roles"].keys():
        raise RulesetError(Notice("wrong-model.cosmic-rays", where="ruleset", ruleset=str(ruleset)))
    if "case" not in spec:
        table = owner.design.folder / spec["file"] if "file" in spec else spec["table"]
        reading = ReadOptions(sheet=spec["sheet"]) if "sheet" in spec else ReadOptions()
        case = open_case(plan, case, {plan.document["roles"]["points"]: table}, reading)
        case = replace(case, origin=Origin(owner.design.file))
    return ruleset, case


def _periods(service: Service, chip: Chip) -> tuple[Columns, int]:
    """The periods of a year, and how many of them, the first, are of running."""
    found = stacked([exposure.blocking(chip.name, use.hours_per_year) for use, exposure in service.runs])
    running = len(found["hours"])
    if not service.is_ever_idle:
        return found, running
    if service.idle_voltage:
        idle = service.idle()
        idle = rebinned(idle, [idle["ambient_temp"] / 5])
        hours, temps = idle["hours"], idle["ambient_temp"]
    else:
        hours, temps = np.array([service.idle_hours]), found["junction_temp"][:1]
    same = {"voltage": service.idle_voltage}
    if "duty" in found:
        same["duty"] = float(np.average(found["duty"], weights=found["hours"]))
    idle = {name: np.full(len(hours), value) for name, value in same.items()}
    return stacked([found, idle | {"hours": hours, "junction_temp": temps}]), running
