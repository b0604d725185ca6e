"""Opens a case in whichever form it comes. Only table files bring in the reader and its libraries."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import is_path, is_workbook, names_folder
from fitrules.core.cases.address import Address, entity_named, parse_address
from fitrules.core.cases.casefile import CaseFile, CaseLike, read_json_case
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.rules.plan import Plan
from fitrules.io.fields import ReadOptions, check_options

_TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".mat", ".epw")


def read_unless_workbook(case: CaseLike | None) -> CaseFile | Path:
    if isinstance(case, CaseFile):
        return case
    if case is None or isinstance(case, Mapping):
        return CaseFile(case or {})
    if not is_path(case):
        raise InputError(Notice("case.wrong-type", type=type(case).__name__))
    path = Path(case)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(Notice("file.table-as-case", source=str(path)))
    return path if is_workbook(path) else read_json_case(path)


def ruleset_named_by(case: CaseLike | None) -> tuple[CaseLike, str]:
    """The case, read if it is JSON, and the ruleset that it names; a path starts at the case's folder."""
    opened = read_unless_workbook(case)
    if isinstance(opened, Path):
        from fitrules.io.case import workbook_ruleset

        file, ref = str(opened), workbook_ruleset(opened)
    else:
        file, ref = opened.origin.file, opened.content.get("ruleset")
    if not isinstance(ref, str) or not ref:
        raise InputError(Notice("no-ruleset.case", source=file))
    return opened, str((Path(file).parent / ref).absolute()) if names_folder(ref) else ref


def by_entity(plan: Plan, tables: Mapping[str, Any]) -> dict[str, Any]:
    """Tables under the names of their entities, which the user may call by label or alias."""
    words: dict[str, str] = {}
    for word in tables:
        if (first := words.setdefault(entity := entity_named(plan, word), word)) != word:
            raise InputError(Notice("duplicate.two-tables", where=entity, first=first, second=word))
    return {entity: tables[word] for entity, word in words.items()}


def open_case(
    plan: Plan,
    case: CaseLike | None,
    tables: Mapping[str, Any],
    reading: ReadOptions,
    settings: Iterable[str] = (),
) -> CaseFile:
    """`settings` are the addresses that will be set, so that the reader knows them to take no default."""
    check_options(reading)
    tables = by_entity(plan, tables)
    opened = read_unless_workbook(case)
    if isinstance(opened, Path) or any(reading.values()) or _needs_reader(plan, opened, tables):
        from fitrules.io.case import read_case

        return read_case(plan, opened, tables, set(_set_throughout(plan, settings)), **reading)
    return opened.with_tables(tables) if tables else opened


def _set_throughout(plan: Plan, addresses: Iterable[str]) -> Iterator[str]:
    for text in addresses:
        with suppress(InputError):  # It is reported when the value is set.
            if isinstance(target := parse_address(plan, text), Address) and not target.rows:
                yield target.item.name


def _needs_reader(plan: Plan, case: CaseFile, tables: Mapping[str, Any]) -> bool:
    """Files need it, and so do headers that are not plain names: it converts units and spots near misses."""
    given = {**case.content, **tables}
    return any(map(is_path, tables.values())) or any(
        Vocabulary.of(plan, entity).column(str(header)) is None
        for entity in plan.entities.names
        for header in _headers(given.get(entity))
    )


def _headers(table: Any) -> list[Any]:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        times = ["time"] if table.index.dtype.kind in "mM" else []
        return [*filter(None, table.index.names), *times, *table.columns]
    return list(table if isinstance(table, Mapping) else getattr(table, "column_names", ()))
