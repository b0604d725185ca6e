"""From an address in an assessment to the tree behind its value."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.causes.parts import rate_output
from fitrules.analysis.converter.results import Chip, Stage, run_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.results.basis import Identity
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.result import Result, evaluation_of

T = TypeVar("T", Stage, Chip)

_PART = re.compile(r"(stages|profiles|chips)\[(.+?)\]\.", re.DOTALL)
_LOSSES = ("conduction_loss", "switching_loss")


def _located(stages: Sequence[Stage], address: str) -> tuple[Stage, Chip, str | None, str]:
    """After `stages[…].`, `profiles[…].` and `chips[…].`, each optional, stands any address of the device."""
    named, rest = {}, address.strip()
    while part := _PART.match(rest):
        named[part[1]], rest = part[2], rest[part.end() :]
    stage = _one(stages, named.get("stages"), "stages", address)
    if "chips" in named or rest in (*_LOSSES, "life_years"):
        chip = _one(stage.chips, named.get("chips"), "chips", address)
    else:
        namesakes = [chip for chip in stage.chips if rest.rpartition(".")[2].startswith(chip.name)]
        chip = max(namesakes or stage.chips, key=lambda chip: chip.max_temp)
    return stage, chip, named.get("profiles"), rest


def _of_cause(causes: Sequence[Cause], address: str) -> tuple[Result | None, str]:
    """The evaluation behind the cause whose address this starts with, and the address within it."""
    text = address.strip()
    for cause in causes:
        if text != cause.name and not text.startswith(f"{cause.name}."):
            continue
        if cause.kind == "power_cycling":
            return None, f"{cause.owner}.chips[{cause.name.rpartition('.')[2]}].life_years"
        if cause._result is None:
            raise InputError(Notice("address.design-given", where=address))
        plan = evaluation_of(cause._result).plan
        main = plan.document["roles"]["life_years"] if cause.life_years is not None else rate_output(plan)
        return cause._result, text[len(cause.name) + 1 :] or str(main)
    return None, address


def ruleset_of(stages: Sequence[Stage], causes: Sequence[Cause], address: str) -> Identity:
    result, address = _of_cause(causes, address)
    if result:
        return result.ruleset
    stage, chip, _, rest = _located(stages, address)
    lives = sorted(chip.lives, key=lambda life: life.life_years)
    return lives[0].ruleset if lives and rest == "life_years" else stage.ruleset


def explain(
    stages: Sequence[Stage], causes: Sequence[Cause], address: str, depth: int | None, lang: str
) -> Explanation:
    result, address = _of_cause(causes, address)
    if result:
        return result.explain(address, depth=depth, lang=lang)
    stage, chip, profile, rest = _located(stages, address)
    if rest == "life_years":
        return _life(chip, address, depth, lang)
    if rest in ("mean_temp", "max_temp", "min_temp"):
        raise InputError(Notice("address.design-temperature", where=address))
    run = run_of(stage, profile, chip.name)
    device, period = run.device, run.inspection.hottest[chip.name]
    target = device.roles[f"{chip.name}_{rest}"] if rest in _LOSSES else rest
    tree = device.evaluate(period.rows, device.loss_keys).explain(target, depth=depth, lang=lang)
    if run.use.samples == 1:
        return tree
    note = Message(
        "design.explained-at",
        chip=chip.label,
        profile=run.use.name,
        time=period.time % run.use.duration or run.use.duration,
    )
    return replace(tree, notes=(note, *tree.notes))


def _life(chip: Chip, address: str, depth: int | None, lang: str) -> Explanation:
    shortest = min(chip.lives, key=lambda life: life.life_years, default=None)
    if shortest is None or (tree := shortest.model.explain(depth=depth, lang=lang)) is None:
        raise InputError(Notice("address.design-no-cycles", where=address))
    note = Message(
        "design.explained-life",
        years=shortest.life_years,
        damage=shortest.damage,
        ruleset=str(shortest.ruleset),
    )
    return replace(tree, notes=(note, *tree.notes))


def _one(rows: Sequence[T], name: str | None, key: str, address: str) -> T:
    if name is None and len(rows) > 1:
        raise InputError(Notice("address.design-which", where=address, example=f"{key}[{rows[0].name}]"))
    for number, row in enumerate(rows, 1):
        if name in (None, row.name, f"#{number}"):
            return row
    hint = suggestion(str(name), [row.name for row in rows])
    raise InputError(Notice("address.design", where=address, name=name, hint=hint))
