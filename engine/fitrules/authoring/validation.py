"""Checks a ruleset: that it loads, and that its examples give what they expect."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, job_for, plan_of
from fitrules.authoring.audit.coverage import Reached, Unreached
from fitrules.authoring.audit.outlived import outlived
from fitrules.authoring.conflicts import read_conflicts, unsettled
from fitrules.base.errors import FitrulesError, InputError, Notice, RulesetError, in_full
from fitrules.base.figures import figure
from fitrules.base.files import FilePath
from fitrules.base.language import LANGUAGES, FrontEnd, Message, front_end
from fitrules.base.serial import Stamped
from fitrules.core.evaluation.display import as_text
from fitrules.core.formula.types import Spec
from fitrules.core.results.basis import Identity
from fitrules.core.results.pipeline import bind
from fitrules.core.results.result import breakdowns_of
from fitrules.core.rules.registry import Registry

DEFAULT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Validation(Stamped):
    """`ruleset` is None if it did not load. Overlays remove or change the examples that are
    `withdrawn` or `restated`, each with a reason. `unreached` is what no passing example puts to the test.
    """

    ruleset: Identity | None
    faults: tuple[Notice, ...]
    passed: tuple[str, ...] = ()
    withdrawn: tuple[Notice, ...] = ()
    restated: tuple[Notice, ...] = ()
    unreached: Unreached = field(default_factory=Unreached)
    warnings: tuple[Notice, ...] = ()

    _json = ("ruleset", "ok", "faults", "passed", "withdrawn", "restated", "unreached", "warnings")

    @property
    def ok(self) -> bool:
        return not self.faults


def validate(ruleset: Ruleset | FilePath, *, search_path: SearchPath = ()) -> Validation:
    """Load a ruleset with every check, and run its examples and those of its bases.

    Faults are returned. RulesetError is raised only if there is no such ruleset.
    """
    registry = Registry(search_path)
    folder = ruleset if isinstance(ruleset, Ruleset) else registry.find(ruleset)
    try:
        loaded = folder if isinstance(folder, Ruleset) else Ruleset(registry.load(folder))
        for layer in plan_of(loaded).definition.layers:
            layer.check_schemas()
        own = plan_of(loaded).definition.layers[-1].path
        faults = unsettled(own, read_conflicts(own))
    except RulesetError as error:
        return Validation(None, error.problems)
    definition = plan_of(loaded).definition
    passed, warnings, reached = [], list[Notice](), Reached(plan_of(loaded))
    for notice in outlived(plan_of(loaded)):
        is_fault = notice.where and definition.layers[-1].format_version > 1
        (faults if is_fault else warnings).append(notice)
    for name, example in (
        {} if definition.document.get("abstract") else definition.document["examples"].items()
    ):
        path = f"examples/{name}"
        messages = list(example_faults(loaded, example))
        if messages and (owner := definition.origin(path).layer) != str(loaded):
            messages[-1] = Message("example.inherited", fault=messages[-1], owner=owner)
        faults += [definition.fault("example", path, message) for message in messages]
        if not messages:
            passed.append(name)
            _trace(loaded, example, reached)
    withdrawn = tuple(
        Notice("withdrawn", origin.reason, path, origin.file)
        for path, origin in definition.history("examples").items()
        if path.split("/")[1] not in definition.document["examples"]
    )
    restated = {
        Notice("restated", origin.reason, "/".join(path.split("/")[:2]), origin.file): None
        for path, origin in definition.history("examples").items()
        if path.count("/") > 1
    }
    unreached = Unreached() if definition.document.get("abstract") else reached.unreached()
    found = tuple(faults), tuple(passed), withdrawn, tuple(restated), unreached, tuple(warnings)
    return Validation(identity_of(loaded), *found)


def _trace(ruleset: Ruleset, example: Spec, reached: Reached) -> None:
    try:
        opened = open_case(reached.plan, example.get("case", {}), {}, {})
        case = bind(job_for(ruleset, None, "raise", 1), opened, example.get("set") or {}, {}, {})
    except InputError:
        return
    if "expect" in example:
        reached.add(case, example["expect"], example.get("tolerance", DEFAULT_TOLERANCE))
    elif not case.faults:
        reached.add_refusal(case)


def example_faults(ruleset: Ruleset, example: Spec) -> Iterator[str]:
    try:
        result = ruleset.evaluate(example.get("case", {}), set=example.get("set"))
    except InputError as error:
        if "refused" not in example or not _says(error, example["refused"]):
            yield from (Message("example.refused", fault=in_full(problem)) for problem in error.problems)
        return
    if "refused" in example:
        yield Message("example.not-refused", text=example["refused"])
        return
    try:
        breakdowns_of(result)
        for address, expected in example["expect"].items():
            found = result.value(address)
            if not _agrees(found, expected, example.get("tolerance", DEFAULT_TOLERANCE)):
                yield Message(
                    "example.differs", address=address, expected=_shown(expected), found=_shown(found)
                )
    except FitrulesError as error:
        yield from map(in_full, error.problems)


def _says(error: InputError, text: str) -> bool:
    """In any wording, so that an example holds wherever it is run."""
    for name, lang in itertools.product(get_args(FrontEnd), LANGUAGES):
        with front_end(name):
            if text in "\n".join(problem.text(lang) for problem in error.problems):
                return True
    return False


def _agrees(found: Any, expected: Any, tolerance: float) -> bool:
    found = found.tolist() if hasattr(found, "tolist") else found
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return all(_agrees(one, other, tolerance) for one, other in zip(found, expected, strict=True))
    if isinstance(found, float) and isinstance(expected, int | float) and not isinstance(expected, bool):
        return math.isfinite(found) and abs(found - expected) <= tolerance * abs(expected)
    return bool(found == expected)


def _shown(value: Any) -> str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)
    return figure(value, 12) if is_number else str(value) if isinstance(value, list) else as_text(value)
