"""What the changes between two rulesets do to one case, together and each alone."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.audit.edits import Edit
from fitrules.authoring.audit.findings import Effect, Impact, OutputChange
from fitrules.authoring.audit.isolation import Isolation
from fitrules.authoring.audit.kinds import KIND_OF, Aspect
from fitrules.authoring.audit.reach import Reach
from fitrules.authoring.audit.trials import Content, TrialCase, output_values, variant
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import Message, Translated
from fitrules.core.results.result import Result, evaluation_of

ROUNDING = 1e-12


@dataclass(frozen=True)
class _Side:
    result: Result | None
    refused: tuple[Notice, ...] = ()
    passed_over: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> list[Notice]:
        found = self.result.warnings if self.result else []
        return [
            *self.passed_over,
            *(notice for notice in found if notice.code not in ("draft", "other-ruleset")),
        ]


def measure_impact(
    old: Ruleset,
    new: Ruleset,
    document: Content,
    aspects: Mapping[Edit, Aspect],
    reaches: tuple[Reach, Reach],
    request: TrialCase,
) -> tuple[Impact, list[Notice]]:
    before, after = _evaluate(old, new, request), _evaluate(new, old, request)
    if before.result is None and after.result is None:
        raise InputError(dict.fromkeys([*before.refused, *after.refused]))
    was, now = (output_values(side.result) if side.result else {} for side in (before, after))
    outputs = [
        OutputChange(
            address,
            item.unit,
            _value(was, address),
            _value(now, address),
            whole,
            Translated(item.spec["label"]),
        )
        for address, (item, _, whole) in (was | now).items()
    ]
    has_totals = any(output.headline for output in outputs)
    outputs = sorted(outputs, key=lambda output: not output.headline)
    outputs = outputs if has_totals else [replace(output, headline=True) for output in outputs]
    effects: tuple[Effect, ...] = ()
    if before.result is not None:
        trials = Isolation(old, new, document, list(aspects), request, before.result, after.result, reaches)
        effects = tuple(
            trials.effect(edit) for edit, aspect in aspects.items() if KIND_OF[aspect] == "numbers"
        )
    remainder = dict(_remainders(outputs, effects))
    impact = Impact(
        tuple(outputs), effects, remainder, before.result, after.result, before.refused, after.refused
    )
    return impact, _warnings(before, after)


def _value(values: Mapping[str, tuple[Any, ...]], address: str) -> Any:
    return values[address][1] if address in values else None


def _evaluate(ruleset: Ruleset, other: Ruleset, request: TrialCase) -> _Side:
    """A case may hold inputs of both rulesets; each then passes over those of the other."""
    try:
        return _Side(request.evaluate(ruleset))
    except InputError as error:
        refused = error.problems
    try:
        result = request.evaluate(variant(ruleset, dict(plan_of(ruleset).document), plan_of(other)))
    except FitrulesError as error:
        return _Side(None, error.problems if isinstance(error, InputError) else refused)
    given = [key for key in evaluation_of(result).case.layers if key not in plan_of(ruleset).items]
    return _Side(result, (), tuple(Notice("passed-over.other-ruleset", where=key) for key in given))


def _warnings(before: _Side, after: _Side) -> list[Notice]:
    """One that only one of the rulesets gives says which."""
    old, new = before.warnings, after.warnings
    return [
        *(notice for notice in old if notice in new),
        *(replace(n, message=Message("audit.only-old", text=n.message)) for n in old if n not in new),
        *(replace(n, message=Message("audit.only-new", text=n.message)) for n in new if n not in old),
    ]


def _remainders(outputs: list[OutputChange], effects: tuple[Effect, ...]) -> Iterator[tuple[str, float]]:
    parts = defaultdict(list)
    for effect in effects:
        for address, part in effect.differences.items():
            parts[address].append(part)
    for output in outputs:
        if output.difference is not None:
            left = output.difference - math.fsum(parts[output.address])
            yield (
                output.address,
                left if abs(left) > ROUNDING * max(abs(output.before), abs(output.after)) else 0.0,
            )
