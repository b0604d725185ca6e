"""The power-cycling life of one chip by one model, from the cycles of a whole year."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.analysis.converter.climate import HOURS_PER_YEAR
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.envelope import KINDS, LOAD
from fitrules.analysis.converter.results import ChipLife
from fitrules.analysis.wearout.damage import DamageSum, roles_of
from fitrules.analysis.wearout.rainflow import Cycles
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.analysis.wearout.sampling import FEWEST_STEPS
from fitrules.api.comparison import knowing
from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.address import Address, parse_setting
from fitrules.core.results.basis import Assumption, Validity

_WORST_KEPT = 10
_NOTABLE_SHARE = 0.01


def models_of(design: Design, stage: Mapping[str, Any]) -> list[Ruleset]:
    refs = stage.get("power_cycling", {}).get("ruleset", [])
    models = [design.ruleset(ref) for ref in (refs if isinstance(refs, list) else [refs])]
    for model in models:
        roles_of(model)
    return models


def knows(model: Ruleset, address: str) -> bool:
    try:
        parse_setting(plan_of(model), address)
    except InputError:
        return False
    return True


def tallies_for(
    chip: str, device: Device, models: list[Ruleset], spec: Mapping[str, Any]
) -> list["LifeTally"]:
    """A model's inputs are the chip's own, else the stage's, else what the device says of that chip."""
    where = f"{device.where}.power_cycling"
    common, items = spec.get("inputs", {}), device.life_inputs(chip)
    for name in common.keys() & items.keys():
        if len({device.life_inputs(other).get(name) for other in device.chips}) > 1:
            raise InputError(
                Notice("differs-by-chip", where=f"{where}.inputs.{name}", chips=list(device.chips))
            )
    given = {**common, **spec.get(chip, {})}
    try:
        takers = {address: knowing(models, address) for address in given}
    except InputError as error:
        raise InputError(
            replace(fault, where=f"{where}.inputs.{fault.where}") for fault in error.problems
        ) from None
    tallies = []
    for model in models:
        wanted = {name: key for name, key in items.items() if name not in given and knows(model, name)}
        known = {
            name: device.facts.outputs[key] for name, key in wanted.items() if key in device.facts.outputs
        }
        reach = device.plan.closure(wanted[name] for name in known) & device.plan.document["rules"].keys()
        assumed = [replace(entry, where=()) for entry in device.facts.defaults if entry.name in reach]
        own = {address: value for address, value in given.items() if model in takers[address]}
        tallies.append(LifeTally(model, own, known, assumed, f"{device.where}.chips[{chip}]"))
    return tallies


def is_unresolved(cycles: Cycles, step: float) -> NDArray[np.bool_]:
    return cycles.on_time < (FEWEST_STEPS - 0.01) * step


def outside_validity(validity: Iterable[Validity], ruleset: str) -> list[Notice]:
    """One warning with the shares of the damage from outside a model's ranges, if any is notable."""
    shares = [
        Message("design.share-outside", label=one.label, percent=round(100 * one.damage_share))
        for one in validity
        if one.damage_share and one.damage_share >= _NOTABLE_SHARE
    ]
    return [Notice("outside-validity.life", source=ruleset, shares=shares)] if shares else []


class LifeTally:
    """`coarse` is, by profile, the damage from load cycles whose heating its samples hardly resolve."""

    def __init__(
        self,
        model: Ruleset,
        own: Mapping[str, Any],
        known: Mapping[str, Any],
        assumed: list[Assumption],
        where: str,
    ) -> None:
        self._model, self._known, self._assumed, self._where = model, known, assumed, where
        plan, roles = plan_of(model), roles_of(model)
        self._of_the_year = plan.closure([roles["life_years"]]) - plan.closure([roles["damage"]])
        for address in own:
            target = parse_setting(plan, address)
            if isinstance(target, Address) and target.item.key in self._of_the_year:
                raise InputError(Notice("from-the-profiles", where=f"{where}.{address}"))
        self._sum = DamageSum(model, {**known, **own}, _WORST_KEPT, "")
        self._damage: dict[str, Floats] = defaultdict(lambda: np.zeros(len(KINDS)))
        self.coarse: dict[str, float] = defaultdict(float)

    def add(self, profile: str, runs: float, step: float, cycles: Cycles, kinds: Indices) -> None:
        """Cycles of a profile that has so many `runs` a year, and samples `step` seconds apart."""
        totals = self._damage[profile]
        if not len(cycles):
            return
        try:
            damage = self._sum.add(replace(cycles, count=cycles.count * runs))
        except InputError as error:
            raise InputError(map(self._placed, error.problems)) from None
        totals += np.bincount(kinds, damage, len(KINDS))
        self.coarse[profile] += float(damage @ ((kinds == LOAD) & is_unresolved(cycles, step)))

    def finish(self) -> tuple[ChipLife, list[Notice]]:
        try:
            model, notices = self._sum.finish(3600 * HOURS_PER_YEAR, 0.0)
        except InputError as error:
            raise InputError(map(self._placed, error.problems)) from None
        unused = {notice.where for notice in notices if notice.code == "unused"} & self._known.keys()
        defaults = [entry for entry in model.defaults if entry.name not in self._of_the_year]
        total = model.damage or np.inf
        by_kind = np.sum(list(self._damage.values()), axis=0) / total
        life = ChipLife(
            ruleset=identity_of(self._model),
            life_years=model.life_years,
            failure_probability=model.failure_probability,
            damage=model.damage,
            by_profile={name: float(damage.sum() / total) for name, damage in self._damage.items()},
            by_kind=dict(zip(KINDS, by_kind.tolist(), strict=True)),
            validity=model.validity,
            defaults=(*defaults, *(self._assumed if self._known.keys() - unused else ())),
            caps=model.caps,
            model=model,
        )
        left_out = {"outside-validity"} if model.damage else {"outside-validity", "unused", "no-cycles"}
        # Counts of rows would tell users nothing: a row may be one cycle, or a bin of millions.
        notices = [
            replace(notice, message=notice.arguments.get("text", notice.message))
            for notice in notices
            if notice.where not in unused and notice.code not in left_out
        ]
        notices += outside_validity(model.validity, str(self._model))
        return life, [self._placed(notice) for notice in notices]

    def _placed(self, notice: Notice) -> Notice:
        return replace(notice, where=".".join(filter(None, [self._where, notice.where])))
