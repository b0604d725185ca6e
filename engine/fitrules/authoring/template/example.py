"""The values with which a template comes filled in."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.narrowing import held
from fitrules.base.errors import InputError
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.rules.plan import Item, Plan
from fitrules.io.plain_case import PlainRow, Tables, as_case, flat_tables


def example_tables(plan: Plan) -> Iterator[Tables]:
    for example in plan.document["examples"].values():
        if "refused" not in example and not example.get("set"):
            try:
                yield flat_tables(plan, CaseFile(example.get("case", {})))
            except InputError:  # `validate` reports it.
                continue


def given_items(plan: Plan, level: str | None, rows: list[PlainRow]) -> dict[str, Item]:
    """The item behind each column that some row fills, other than names."""
    vocabulary = Vocabulary.of(plan, level)
    items = vocabulary.axis_items | vocabulary.items
    return {key: items[name] for row in rows for key in row if (name := key.partition("@")[0]) in items}


def best_example(ruleset: Ruleset, needed: Collection[Item], fixed: Mapping[str, Any]) -> Tables | None:
    """The shortest example that shows each table in use and, once narrowed, still evaluates."""
    plan = plan_of(ruleset)
    specs = plan.entities.specs
    nested = {item.entity for item in needed if item.entity and specs[item.entity].get("parent")}
    wanted = {entity for entity in nested if not specs[entity].get("single")}
    candidates = []
    for tables in example_tables(plan):
        narrowed, changes = _narrowed(plan, tables, needed, fixed)
        size = sum(len(row) for rows in narrowed.values() for row in rows)
        candidates.append(((changes, len(wanted - narrowed.keys()), size), narrowed))
    for _, tables in sorted(candidates, key=lambda candidate: candidate[0]):
        try:
            ruleset.evaluate(as_case(tables))
        except InputError:
            continue
        return tables
    return None


def _narrowed(
    plan: Plan, tables: Tables, needed: Collection[Item], fixed: Mapping[str, Any]
) -> tuple[Tables, int]:
    """An example with the fixed choices and no needless input, and how many of its choices that changes."""
    narrowed: Tables = {}
    changes = 0
    for level, rows in tables.items():
        if level is None or any(item.entity == level for item in needed):
            items = given_items(plan, level, rows)
            dropped = {key for key, item in items.items() if item not in needed or item.key in fixed}
            narrowed[level] = [{key: cell for key, cell in row.items() if key not in dropped} for row in rows]
            changes += sum(
                held(plan, item, row[key]) != fixed[item.key]
                for row in rows
                for key, item in items.items()
                if key in row and item.key in fixed
            )
    fix(plan, narrowed, fixed)
    return narrowed, changes


def fix(plan: Plan, tables: Tables, fixed: Mapping[str, Any]) -> None:
    """Give each fixed choice once for the whole case if that is allowed, or else on every row."""
    for key, value in fixed.items():
        item = plan.items[key]
        word = bool(value) if item.type.kind == "boolean" else plan.tables[item.type.domain].keys[value]
        common = Vocabulary.of(plan, None).items.get(item.name) is item
        for row in tables.get(None if common else item.entity, ()):
            row[item.name] = word
