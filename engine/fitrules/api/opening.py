"""Opens a case in whichever form it comes. Only table files bring in the reader and its libraries."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import suggestion
from fitrules.core.cases.casefile import CaseFile, CaseLike, read_json_case
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.rules.plan import Plan
from fitrules.io.fields import ReadOptions, check_options

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".mat", ".xls", ".ods")


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def read_unless_workbook(case: CaseLike | None) -> CaseFile | Path:
    if isinstance(case, CaseFile):
        return case
    if case is None or isinstance(case, Mapping):
        return CaseFile(case or {})
    if not _is_path(case):
        raise InputError(
            f"a case is a dict or a path, not a {type(case).__name__}; give a table under its entity"
        )
    path = Path(case)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        message = "a case is a .json or .xlsx file; give one table with --table ENTITY=FILE"
        raise InputError(Notice("file", message, source=str(path)))
    return path if path.suffix.lower() in _WORKBOOK_SUFFIXES else read_json_case(path)


def ruleset_named_by(case: CaseLike | None) -> tuple[CaseLike, str]:
    """The case, read if it is JSON, and the ruleset that it names; a path starts at the case's folder."""
    opened = read_unless_workbook(case)
    if isinstance(opened, Path):
        from fitrules.io.case import workbook_ruleset

        file, ref = str(opened), workbook_ruleset(opened)
    else:
        file, ref = opened.origin.file, opened.content.get("ruleset")
    if not isinstance(ref, str) or not ref:
        raise InputError(
            Notice("no-ruleset", "the case names no ruleset; give one with --ruleset", source=file)
        )
    is_folder = "/" in ref or "\\" in ref or ref.startswith(".")
    return opened, str((Path(file).parent / ref).absolute()) if is_folder else ref


def open_case(plan: Plan, case: CaseLike | None, tables: Mapping[str, Any], reading: ReadOptions) -> CaseFile:
    check_options(reading)
    for entity in tables:
        if entity not in plan.entities:
            raise InputError(f"the ruleset has no table {entity!r}{suggestion(entity, plan.entities.names)}")
    opened = read_unless_workbook(case)
    if isinstance(opened, Path) or any(reading.values()) or _needs_reader(plan, opened, tables):
        from fitrules.io.case import read_case

        return read_case(plan, opened, tables, **reading)
    return opened.with_tables(tables) if tables else opened


def _needs_reader(plan: Plan, case: CaseFile, tables: Mapping[str, Any]) -> bool:
    """Files need it, and so do headers that are not plain names: it converts units and spots near misses."""
    given = {**case.content, **tables}
    return any(map(_is_path, tables.values())) or any(
        Vocabulary.of(plan, entity).column(str(header)) is None
        for entity in plan.entities.names
        for header in _headers(given.get(entity))
    )


def _headers(table: Any) -> list[Any]:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return [*filter(None, table.index.names), *table.columns]
    return list(table if isinstance(table, Mapping) else getattr(table, "column_names", ()))
