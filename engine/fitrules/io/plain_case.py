"""A case as plain rows under the ruleset's own names, for whatever changes, compares or writes one."""

from collections.abc import Mapping
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.casefile import CaseFile, FlatTable, flatten
from fitrules.core.cases.columns import is_blank
from fitrules.core.cases.rows import Rows
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.rules.plan import Plan
from fitrules.io.cells import values_of

PlainRow = dict[str, Any]
Tables = dict[str | None, list[PlainRow]]
"""The rows of each entity, and under None the one row of `inputs`."""


def plain_rows(rows: Rows) -> list[PlainRow]:
    """Without their blank cells."""
    columns = {name: values_of(cells) for name, cells in rows.columns.items()}
    return [
        {name: cells[at] for name, cells in columns.items() if not is_blank(cells[at])}
        for at in range(rows.count)
    ]


def flat_tables(plan: Plan, case: CaseFile) -> Tables:
    return linked_tables(plan, flatten(plan, case))


def linked_tables(plan: Plan, flat: Mapping[str | None, FlatTable]) -> Tables:
    """A row that was nested names its parent, which is given a name if it has none."""
    if faults := [
        Notice(stray.code, stray.message, entity or "inputs", table.rows.origin.locate())
        for entity, table in flat.items()
        for stray in table.strays
    ]:
        raise InputError(faults)
    tables = {entity: plain_rows(table.rows) for entity, table in flat.items()}
    for entity, table in flat.items():
        if entity and table.parents is not None:
            outer, field = plan.entities.parent(entity), plan.entities.specs[entity]["parent_field"]
            for row, place in zip(tables[entity], table.parents, strict=True):
                row[field] = tables[outer][place].setdefault(NAME, f"{outer} {place + 1}")
    return tables


def as_case(tables: Tables) -> dict[str, Any]:
    return {"inputs": tables[None][0]} | {entity: rows for entity, rows in tables.items() if entity and rows}
