"""What a test-procedure ruleset lays down, found through its roles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fitrules.analysis.lifedata.degradation import Procedure
from fitrules.analysis.lifedata.roles import coefficient, role
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.io.fields import WantedColumn
from fitrules.io.units import ANY_UNIT

DEFAULT_PROCEDURE = "power-cycling-test"
_KIND = "role.not-a-procedure"


@dataclass(frozen=True)
class Criterion:
    field: WantedColumn
    limit: float


def least_failures(rules: Ruleset) -> int:
    return int(rules.evaluate(outputs=[]).value(role(rules, "least_failures", _KIND).key))


def read_procedure(
    rules: Ruleset, settings: Mapping[str, Any], chosen: Sequence[str]
) -> tuple[Procedure, list[Criterion]]:
    """The baseline window, and the `chosen` criteria or else all."""
    plan = plan_of(rules)
    signal, limit = role(rules, "criterion", _KIND), role(rules, "criterion_limit", _KIND)
    table = plan.tables[signal.type.domain]
    for address in settings:
        coefficient(plan, address)
    for word in chosen:
        if table.match(word) is None:
            raise InputError(Notice("bad-option", table.unknown(word), "criteria"))
    criteria = []
    for code, row in enumerate(table.rows):
        if not chosen or code in map(table.match, chosen):
            result = rules.evaluate({"inputs": {signal.key: row["key"]}}, set=settings, outputs=[limit.key])
            labels = {lang: row[f"label_{lang}"] for lang in ("en", "zh") if row.get(f"label_{lang}")}
            aliases = row.get("aliases") or ()
            field = WantedColumn(row["key"], unit=ANY_UNIT, aliases=aliases, labels=labels, required=True)
            criteria.append(Criterion(field, result.value(limit.key)))
            if criteria[-1].limit <= 0:
                raise InputError(Notice("bad-value.criterion-limit", where=field.name))

    def whole(name: str, least: int) -> int:
        key = role(rules, name, _KIND).key
        if (value := result.value(key)) < least or value % 1:
            raise InputError(Notice("bad-value.procedure-number", where=key, least=least))
        return int(value)

    window = whole("settling_cycles", 0), whole("baseline_end", 0), whole("baseline_samples", 1)
    return Procedure(*window, whole("confirming_samples", 1)), criteria
