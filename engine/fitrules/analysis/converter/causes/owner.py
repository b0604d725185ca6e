"""A stage or another part, as its causes of failure see it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.life import models_of, outside_validity
from fitrules.analysis.converter.schema import default_of
from fitrules.api.opening import open_case, read_unless_workbook, ruleset_named_by
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.files import names_folder
from fitrules.base.language import Joined, Message
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.rows import Origin
from fitrules.core.results.basis import Assumption, caveats_of
from fitrules.core.results.result import Result
from fitrules.core.rules.plan import Plan

KINDS = {
    "failure_rate": "causes.failure-rate",
    "power_cycling": "causes.power-cycling",
    "humidity": "causes.humidity",
    "cosmic_rays": "causes.cosmic-rays",
}


@dataclass(frozen=True)
class Owner:
    """`where` is its address. Warnings gather in `notices`."""

    design: Design
    spec: Mapping[str, Any]
    where: str
    notices: list[Notice] = field(default_factory=list)

    def cause(self, kind: str, name: str, detail: str = "", **values: Any) -> Cause:
        """`name` follows the owner's address, and `detail` the kind's label."""
        quantity = int(self.spec.get("quantity", 1))
        needed = int(self.spec.get("needed", quantity))
        if needed > quantity:
            fault = Notice(
                "bad-design.needed", where=f"{self.where}.needed", needed=needed, quantity=quantity
            )
            raise InputError(replace(fault, source=self.design.file))
        what: str = Message(KINDS[kind]) if kind in KINDS else ""
        if detail:
            what = Message("causes.of-chip", kind=what, chip=detail)
        label = Joined([self.spec["name"], what], "places")
        address = ".".join(filter(None, [self.where, name]))
        return Cause(address, label, kind, self.where, quantity, needed, **values)

    def scatter(self, spec: Mapping[str, Any], where: str, stated: Mapping[str, Any]) -> dict[str, Any]:
        """The design's shape goes before the ruleset's. A life's own probability cannot be restated."""
        own, given = stated["failure_probability"], spec.get("failure_probability")
        if own and given and own != given:
            place = f"{where}.failure_probability"
            self.notices.append(Notice("probability-stated", where=place, stated=own, given=given))
        return {"shape": spec.get("shape", stated["shape"]), "failure_probability": own or given}

    def open_case(self, spec: Mapping[str, Any], default: str = "") -> tuple[Ruleset, CaseFile, str]:
        """The ruleset of a `case`, the case, and how to name that ruleset in another."""
        design, given = self.design, spec["case"]
        if isinstance(given, Mapping):
            given = CaseFile(given, Origin(design.file))
        elif not isinstance(given, CaseFile):
            given = design.folder / given
        ref = spec.get("ruleset")
        if ref is None:
            try:
                given, ref = ruleset_named_by(read_unless_workbook(given))
            except InputError as error:
                if not default or error.problems[0].code != "no-ruleset":
                    raise
                ref = default
        ruleset = design.ruleset(ref)
        case = open_case(plan_of(ruleset), given, {}, {})
        if case.origin.sha256:
            design.files[case.origin.file] = case.origin.sha256
        is_folder = not isinstance(ref, Ruleset) and names_folder(str(ref))
        return ruleset, case, str((design.folder / ref).absolute()) if is_folder else str(ruleset)

    def warn_of(self, result: Result, where: str, rows: str = "") -> None:
        """Counts of bins would tell users nothing, so a model's range is judged by shares of the damage."""
        notices = result.warnings
        if rows and any(one.damage_share is not None for one in result.validity):
            notices = [notice for notice in notices if notice.code != "outside-validity"]
            notices += outside_validity(result.validity, str(result.ruleset))
        self.notices.extend(_placed(notices, where, rows))


def cause_rulesets(design: Design, stage: Mapping[str, Any]) -> Iterator[tuple[str, Ruleset]]:
    """Of the causes that a stage names, beside power cycling."""
    owner = Owner(design, stage, f"stages[{stage['name']}]")
    for kind in (kind for kind in KINDS if kind in stage and kind != "power_cycling"):
        spec, default = stage[kind], default_of(kind, "ruleset") if kind == "cosmic_rays" else ""
        with faults_at(f"{owner.where}.{kind}"):
            by_case = "case" in spec and "ruleset" not in spec
            found = (
                owner.open_case(spec, default)[0] if by_case else design.ruleset(spec.get("ruleset", default))
            )
        yield kind, found


def rulesets_of(design: Design, stage: Mapping[str, Any]) -> Iterator[Ruleset]:
    yield design.ruleset(stage["device"])
    yield from models_of(design, stage)
    yield from (ruleset for _, ruleset in cause_rulesets(design, stage))


def roles_in(plan: Plan, kind: str, spec: Mapping[str, Any]) -> dict[str, str]:
    """The items that take a stage's conditions. Released rulesets name none, so the schema has defaults."""
    usual, own = default_of(kind, "roles"), plan.document["roles"]
    return {**usual, **{role: own[role] for role in usual if role in own}, **spec.get("roles", {})}


def stated_scatter(ruleset: Ruleset, result: Result) -> dict[str, Any]:
    roles = plan_of(ruleset).document["roles"]
    shape = float(result.value(roles["shape"])) if "shape" in roles else 0.0
    probability = result.outputs.get(roles.get("failure_probability", ""))
    return {"shape": shape if shape > 0 else None, "failure_probability": probability or None}


def basis_of(ruleset: Ruleset, result: Result, *assumed: Assumption, rows: bool = False) -> dict[str, Any]:
    """What a cause says beside its figure. Without `rows`, which the user never saw."""

    def listed(entries: Iterable[Assumption]) -> list[Assumption]:
        return [entry if rows else replace(entry, where=(), count=0) for entry in entries]

    return {
        "ruleset": result.ruleset,
        "_result": result,
        "defaults": (*assumed, *listed(result.defaults)),
        "caps": tuple(listed(result.caps)),
        "validity": tuple(result.validity),
        "notes": tuple(caveats_of(plan_of(ruleset)).values()),
    }


@contextmanager
def faults_at(where: str, rows: str = "") -> Iterator[None]:
    """Gives the faults of a ruleset or its case their place in the design."""
    try:
        yield
    except FitrulesError as error:
        raise type(error)(_placed(error.problems, where, rows)) from None


def _placed(notices: Iterable[Notice], where: str, rows: str) -> list[Notice]:
    """The entity `rows` holds bins that the user never saw, so one notice stands for all of its kind."""
    found: dict[object, Notice] = {}
    for notice in notices:
        place, is_bin = notice.where, bool(rows) and notice.where.startswith(f"{rows}[")
        if is_bin:
            place = place.partition("]")[2].lstrip(".")
        elif rows and "@" in place:
            place, is_bin = place.partition("@")[0], True
        if not place.startswith(("stages[", "other_parts[", "climate")):
            place = ".".join(filter(None, [where, place]))
        key = (notice.code, place, "" if is_bin else notice.message)
        found.setdefault(key, replace(notice, where=place))
    return list(found.values())
