"""The other parts of a design."""

from collections.abc import Iterator
from typing import Any

from fitrules.analysis.converter.causes.curve import SCATTER, Cause
from fitrules.analysis.converter.causes.owner import Owner, basis_of, faults_at, stated_scatter
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.core.rules.plan import Plan

_GIVEN = ("failure_rate", "life_years")
_NOT_STATED = dict.fromkeys(SCATTER)


def other_part(owner: Owner) -> Cause:
    spec, where = owner.spec, owner.where
    if faults := [Notice(key, where=at, source=owner.design.file) for key, at in _faults(owner)]:
        raise InputError(faults)
    values: dict[str, Any] = {key: float(spec[key]) for key in _GIVEN if key in spec}
    stated = _NOT_STATED
    if "case" in spec:
        with faults_at(where):
            ruleset, case, _ = owner.open_case(spec)
            result = ruleset.evaluate(case, set=spec.get("inputs"))
            life = plan_of(ruleset).document["roles"].get("life_years")
            keys = {"failure_rate": rate_output(plan_of(ruleset)), "life_years": life}
            values = {name: result.outputs[key] for name, key in keys.items() if key in result.outputs}
            if not values:
                raise InputError(Notice("wrong-model.part", where="case", ruleset=str(ruleset)))
        owner.warn_of(result, where)
        stated = stated_scatter(ruleset, result)
        values |= basis_of(ruleset, result, rows=True)
    if "life_years" in values:
        values |= owner.scatter(spec, where, stated)
    elif key := next((key for key in SCATTER if key in spec), None):
        raise InputError(Notice("bad-design.no-life", where=f"{where}.{key}", source=owner.design.file))
    return owner.cause("part", "", **values)


def _faults(owner: Owner) -> Iterator[tuple[str, str]]:
    spec = owner.spec
    if ("case" in spec) == any(key in spec for key in _GIVEN):
        yield "bad-design.part", owner.where
    elif "case" not in spec:
        yield from (
            ("bad-design.no-case", f"{owner.where}.{key}") for key in ("ruleset", "inputs") if key in spec
        )


def rate_output(plan: Plan) -> str | None:
    """The failure rate of a whole case: by its role, or else the only output of the case in FIT."""
    if role := plan.document["roles"].get("failure_rate"):
        return str(role) if plan.items[role].unit == "FIT" else None
    items = (plan.items[output.key] for output in plan.outputs)
    rates = [item.key for item in items if item.entity is None and item.unit == "FIT"]
    return rates[0] if len(rates) == 1 else None
