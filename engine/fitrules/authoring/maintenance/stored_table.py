"""One table of a ruleset, as `export-table` gives it."""

from dataclasses import dataclass
from typing import Any

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.authoring.maintenance.layout import ordered_rows
from fitrules.authoring.maintenance.table_export import unknown_table
from fitrules.base.errors import InputError, Notice
from fitrules.base.serial import Stamped
from fitrules.core.formula.types import Spec
from fitrules.core.results.basis import Identity
from fitrules.core.rules.registry import Registry


@dataclass(frozen=True)
class StoredTable(Stamped):
    ruleset: Ruleset
    table: str
    spec: Spec

    _json = ("ruleset=identity", "table", "rows")

    @property
    def identity(self) -> Identity:
        return identity_of(self.ruleset)

    @property
    def rows(self) -> list[dict[str, Any]]:
        return ordered_rows(self.spec["rows"], self.spec.get("columns", {}))


def stored_table(ref: str, table: str | None, search_path: SearchPath) -> StoredTable:
    ruleset = Ruleset(Registry(search_path).load(ref, allow_edited=True))
    tables = plan_of(ruleset).document["tables"]
    if table is None:
        raise InputError(Notice("usage.name-a-table", ruleset=ruleset, tables=list(tables) or ["-"]))
    if table not in tables:
        raise unknown_table(str(ruleset), table, tables)
    return StoredTable(ruleset, table, tables[table])
