"""Which inputs of a case or a design can be moved, and by what realistic step."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitrules.analysis.converter.assess import assess
from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.causes.gather import with_rate
from fitrules.analysis.converter.causes.owner import roles_in
from fitrules.analysis.converter.causes.reliability import outputs_of
from fitrules.analysis.converter.life import models_of
from fitrules.analysis.studies.design_model import DesignModel
from fitrules.api.ruleset import plan_of
from fitrules.base.language import Message
from fitrules.base.naming import choice_names, row_label
from fitrules.base.text import plain_number
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.plan import Item, Plan

KELVINS = 10.0
SHARE = 0.2
_MOST_CHOICES = 4
_FACTS = ("reference_", "rated_")
"""An input that is named so says under what conditions others hold, and is nobody's choice."""


@dataclass(frozen=True)
class Move:
    """`setting` is an address, with its sign if the move is relative."""

    setting: str
    amount: Any
    text: str
    half: "Move | None" = None
    """Tried in its place if it is refused."""


@dataclass(frozen=True)
class Candidate:
    address: str
    moves: tuple[Move, ...]
    is_default: bool = False


def case_candidates(result: Result) -> Iterator[Candidate]:
    """What the outputs rest on and was given or defaulted, and every temperature that could be given."""
    evaluation = evaluation_of(result)
    plan, defaulted = evaluation.plan, {entry.name for entry in result.defaults}
    for key, item in plan.items.items():
        is_given = key in evaluation.case.layers
        if (
            item.field
            and key in evaluation.outcome.needed
            and (is_given or key in defaulted or item.unit == "°C")
        ):
            known = (
                [] if item.type.kind != "choice" else np.ravel(np.array(result.value(key), object)).tolist()
            )
            if moves := _moves(plan, item, key, set(known) - {None}):
                yield Candidate(key, moves, key in defaulted and not is_given)


def design_candidates(model: DesignModel, found: Assessment) -> Iterator[Candidate]:
    design = model.design
    for spec, stage in zip(design.content["stages"], found.stages, strict=True):
        start, device = f"stages[{stage.name}]", design.ruleset(spec["device"])
        given = {**spec.get("inputs", {}), **design.device_settings.get(stage.name, {})}
        for profile in design.content.get("profiles", ()):
            given |= (
                profile.get("inputs", {}) | design.profile(profile, device, spec.get("columns", {})).trial
            )
        yield from _of_ruleset(plan_of(device), start, given, stage.defaults)
        lives = [life for chip in stage.chips for life in chip.lives]
        for ruleset in models_of(design, spec):
            defaults = [
                entry for life in lives if life.ruleset.hash == ruleset.hash for entry in life.defaults
            ]
            yield from _of_ruleset(plan_of(ruleset), start, spec["power_cycling"].get("inputs", {}), defaults)
        if "failure_rate" in spec:
            yield from _of_the_case(
                found.evaluation(stage.name), spec["failure_rate"], f"{start}.failure_rate.inputs"
            )
        for key, value in spec["thermal"].items():
            if key != "pairs_on_sink":
                is_network = not key.endswith("_to_sink")
                yield _scaled(f"{start}.thermal.{key}" + ".rth" * is_network, value)
    for sheet, keys in (("profiles", ["runs_per_year"]), ("other_parts", ["failure_rate", "life_years"])):
        for row in design.content.get(sheet, ()):
            yield from (_scaled(f"{sheet}[{row['name']}].{key}", row[key]) for key in keys if key in row)


def _of_the_case(result: Result, spec: Mapping[str, Any], start: str) -> Iterator[Candidate]:
    """Its temperatures, hours and cycles follow from the design, which has levers of its own for them."""
    plan = evaluation_of(result).plan
    derived = {key.rpartition(".")[2] for key in roles_in(plan, "failure_rate", spec).values()}
    for one in case_candidates(result):
        item = plan.items[one.address]
        if item.name not in derived and item.unit != "°C":
            moves = tuple(_within(start, move) for move in one.moves)
            yield Candidate(f"{start}.{one.address}", moves, one.is_default)


def _within(start: str, move: Move) -> Move:
    return replace(move, setting=f"{start}.{move.setting}", half=move.half and _within(start, move.half))


def moved_design(found: Assessment, move: Move) -> Assessment:
    """A move within a stage's case needs only that case again, and renews only the design's outputs."""
    for stage, derived in found._cases.items():
        start = f"stages[{stage}].failure_rate.inputs."
        if move.setting.startswith(start):
            settings = {move.setting.removeprefix(start): move.amount}
            return replace(found, outputs=outputs_of(with_rate(found.reliability, stage, derived, settings)))
    return assess(found._design, set={move.setting: move.amount})


def _of_ruleset(
    plan: Plan, start: str, given: Mapping[str, Any], defaults: Iterable[Any]
) -> Iterator[Candidate]:
    vocabulary = Vocabulary.of(plan, None)
    values = {vocabulary.column(name): value for name, value in given.items()}
    assumed = {entry.name.rpartition(".")[2]: entry.value for entry in defaults}
    # What decides which chips there are makes another design, not a step.
    kinds = plan.closure(
        key for role, key in plan.document["roles"].items() if role.endswith(("_count", "_kind"))
    )
    for name, item in vocabulary.items.items():
        if name in values | assumed and item.key not in kinds:
            value = values.get(name, assumed.get(name))
            keys = set()
            if (
                item.type.kind == "choice"
                and (code := plan.tables[item.type.domain].match(str(value))) is not None
            ):
                keys = {plan.tables[item.type.domain].keys[code]}
            if moves := _moves(plan, item, f"{start}.{name}", keys):
                yield Candidate(f"{start}.{name}", moves, name not in values)


def _scaled(address: str, value: Any = 1) -> Candidate:
    moves = (_by_share(address, -SHARE), _by_share(address, SHARE))
    return Candidate(address, moves if value else ())


def _by_share(address: str, share: float) -> Move:
    key = "study.less-by-share" if share < 0 else "study.more-by-share"
    half = _by_share(address, share / 2) if abs(share) == SHARE else None
    return Move(f"{address}*", 1 + share, Message(key, share=100 * abs(share)), half)


def _by_kelvins(address: str, kelvins: float) -> Move:
    sign, key = ("-", "study.cooler") if kelvins < 0 else ("+", "study.warmer")
    half = _by_kelvins(address, kelvins / 2) if abs(kelvins) == KELVINS else None
    return Move(address + sign, abs(kelvins), Message(key, kelvins=abs(kelvins)), half)


def _moves(plan: Plan, item: Item, address: str, present: set[Any]) -> tuple[Move, ...]:
    """A count, a yes or no, and a choice among many describe the product more than they tune it."""
    assert item.field is not None
    if item.name.startswith(_FACTS):
        return ()
    if item.type.kind == "choice":
        return _choice_moves(plan, item, address, present)
    if item.type.kind != "number" or item.field.whole:
        return ()
    if item.unit == "°C":
        return _by_kelvins(address, -KELVINS), _by_kelvins(address, KELVINS)
    return _scaled(address).moves


def _choice_moves(plan: Plan, item: Item, address: str, present: set[Any]) -> tuple[Move, ...]:
    """Levels move by one. Of a few choices, each other is tried."""
    table = plan.tables[item.type.domain]
    keys = list(table.keys)
    names = [row_label(row) or name for row, name in zip(table.rows, choice_names(table), strict=True)]
    levels = {key: plain_number(key) for key in keys}
    if None not in levels.values() and len(present) == 1:
        ordered = sorted(keys, key=lambda key: levels[key] or 0)
        at = ordered.index(*present)
        wanted = ordered[max(at - 1, 0) : at + 2]
    else:
        wanted = keys if len(keys) <= _MOST_CHOICES else []
    others = (key for key in wanted if {key} != present)
    return tuple(
        Move(address, key, Message("study.changed-to", choice=names[keys.index(key)])) for key in others
    )
