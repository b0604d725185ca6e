"""A case from a workbook, and the tables of a case from files."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import is_path, reading, sha256_of
from fitrules.base.language import Message
from fitrules.base.text import fold, nearest, suggestion
from fitrules.core.cases.address import entity_named
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.rows import Origin, Rows
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Plan
from fitrules.io.cells import some, text_of, values_of
from fitrules.io.entities import request_for, sheet_names
from fitrules.io.fields import ReadOptions
from fitrules.io.inputs_sheet import (
    CHOICES_SHEETS,
    HELP_SHEETS,
    case_settings,
    inputs_source,
    is_inputs_sheet,
)
from fitrules.io.leftovers import leftovers
from fitrules.io.reader import (
    ReadRows,
    file_format,
    open_source,
    read_source,
    source_pieces,
    with_digest,
)
from fitrules.io.request import column_position
from fitrules.io.selection import ROW_OPTIONS, row_filters
from fitrules.io.source import TableFile, file_error

_Columns = dict[str, str | int]


def workbook_ruleset(path: Path) -> str | None:
    """The ruleset that a workbook names on its `inputs` sheet."""
    with reading(path), _open_workbook(path) as workbook:
        sheets = [workbook.sheet(name) for name in workbook.names if is_inputs_sheet(name)]
    return case_settings(sheets[0]).get("ruleset") if sheets else None


def read_case(
    plan: Plan,
    case: CaseFile | Path,
    tables: Mapping[str, Any],
    settings: Collection[str] = (),
    **options: Unpack[ReadOptions],
) -> CaseFile:
    """A workbook, or a case that is open already, with `tables` (paths or DataFrames) in place of its own.

    `settings` are the names of inputs that will be set for all rows.
    """
    return read_case_in_pieces(plan, case, tables, (), settings=settings, **options)[0]


def read_case_in_pieces(
    plan: Plan,
    case: CaseFile | Path,
    tables: Mapping[str, Any],
    long: Collection[str],
    *,
    piece_rows: int = 1_000_000,
    settings: Collection[str] = (),
    **options: Unpack[ReadOptions],
) -> tuple[CaseFile, dict[str, Iterator[tuple[Rows, float]]]]:
    """Like `read_case`, but the entities in `long` stay out of the case and come in pieces.

    A table that is a list of rows stays in the case.
    """
    case, sources, notices = _open_all(plan, case, tables, options)
    read: dict[str | None, ReadRows] = {}
    pieces = {}
    faults: list[Notice] = []
    common = case.content.get("inputs")
    given = {*settings, *(_inputs_in(plan, common) if isinstance(common, Mapping) else ())}
    for level, own in _share_options(plan, sources, options).items():
        request = request_for(plan, level, own, given | set(read[None].columns if None in read else ()))
        if level is not None and level in long:
            pieces[level] = source_pieces(sources[level], request, options, piece_rows)
            continue
        try:
            read[level] = with_digest(read_source(sources[level], request, options))
        except InputError as error:
            faults += error.problems
    if None in read and read[None].count > 1:
        faults.append(Notice("bad-table.second-inputs", where="inputs", source=read[None].origin.locate(1)))
    if faults:
        raise InputError(faults)
    content = dict(case.content)
    if None in read or notices:
        inputs: Rows = read.get(None) or Rows(1, {}, case.origin)
        content["inputs"] = replace(inputs, notices=(*notices, *inputs.notices))
    for entity, spec in plan.entities.specs.items():
        # An empty sheet of a template is a table left out, so that a single row may be implied.
        if entity in read and (read[entity].count or spec.get("required") or entity in content):
            content[entity] = read[entity]
    content |= {entity: read.get(entity, table) for entity, table in tables.items()}
    content = {name: table for name, table in content.items() if name not in pieces}
    if faults := list(_under_phase_names(plan, content, read.values())):
        raise InputError(faults)
    return CaseFile(content, case.origin, case.replaced | set(tables)), pieces


def _inputs_in(plan: Plan, values: Mapping[str, Any]) -> Iterator[str]:
    names = (Vocabulary.of(plan, None).column(str(key)) for key, value in values.items() if value is not None)
    return filter(None, names)


def _under_phase_names(
    plan: Plan, content: Mapping[str, Any], tables: Iterable[ReadRows]
) -> Iterator[Notice]:
    """A lone column under the name of a phase may be meant for that phase, or for all."""
    axis = content.get(plan.entities.axis or "")
    if isinstance(axis, Rows):
        names = values_of(axis.columns.get(NAME, []))
    else:
        names = [row.get(NAME) for row in axis if isinstance(row, Mapping)] if isinstance(axis, list) else []
    known = {fold(text_of(name)) for name in names} - {""}
    for rows in tables:
        for key, group in rows.groups.items():
            if fold(group) in known:
                place = rows.origin.locate(None, key)
                yield Notice(
                    "ambiguous-column.under-phase", None, key, place, input=key, phase=group, header="HEADER"
                )


def _open_all(
    plan: Plan, case: CaseFile | Path, tables: Mapping[str, Any], options: ReadOptions
) -> tuple[CaseFile, dict[str | None, TableFile], list[Notice]]:
    sheets = _chosen_sheets(plan, options.get("sheet"))
    if sheets and not any(map(is_path, tables.values())) and (None in sheets or not isinstance(case, Path)):
        raise InputError(Notice("bad-option.sheet-alone"))
    case, sources, notices = (
        _open_case(plan, case, tables, sheets) if isinstance(case, Path) else (case, {}, [])
    )
    for entity, table in {**case.content, **tables}.items():
        if entity in plan.entities and ((entity in tables and is_path(table)) or _is_columnar(table)):
            sources[entity] = _open_table(
                plan, entity, table, sheets.get(entity) or sheets.get(None), options
            )
    return case, sources, notices


def _open_workbook(path: Path) -> Any:
    from fitrules.io.workbook import open_workbook

    file_format(path)
    return open_workbook(path)


def _is_columnar(table: Any) -> bool:
    return (
        hasattr(table, "iloc")
        or hasattr(table, "column_names")
        or (
            isinstance(table, Mapping)
            and all(hasattr(column, "dtype") or isinstance(column, list | tuple) for column in table.values())
        )
    )


def _chosen_sheets(plan: Plan, option: str | None) -> dict[str | None, str]:
    """`devices=BOM,phases=Profile` by entity; a plain name under None."""
    pairs = [part.partition("=") for part in (option or "").split(",")]
    if all(entity.strip() in plan.entities and name for entity, _, name in pairs):
        return {entity.strip(): name.strip() for entity, _, name in pairs}
    return {None: option} if option else {}


def _open_case(
    plan: Plan, path: Path, replaced: Mapping[str, Any], chosen: Mapping[str | None, str]
) -> tuple[CaseFile, dict[str | None, TableFile], list[Notice]]:
    sources: dict[str | None, TableFile] = {}
    settings: dict[str, Any] = {}
    with reading(path), _open_workbook(path) as workbook:
        others = [name for name in workbook.visible if fold(name) not in HELP_SHEETS]
        for level in (None, *plan.entities.names):
            names = [chosen[level]] if level and level in chosen else _sheets_of(plan, level, workbook.names)
            others = [name for name in others if fold(name) not in map(fold, names)]
            if level in replaced or not names:
                continue
            if len(names) > 1:
                raise file_error(
                    path, "ambiguous-sheet.twice", names=map(repr, names), entity=level or "inputs"
                )
            sheet = workbook.sheet(names[0])
            if level is None:
                settings = case_settings(sheet)
                sheet = inputs_source(sheet, request_for(plan, None, {}).header_names)
            if sheet is not None and (sheet.head or sheet.names):
                sources[level] = sheet
        others = [name for name in others if workbook.sheet(name).cells]
        choices = [workbook.sheet(name) for name in workbook.names if fold(name) in CHOICES_SHEETS]
    for entity in plan.entities.names:
        if entity not in sources and entity not in replaced:
            _check_absent(plan, path, entity, others, nothing_read=not sources and not replaced)
    notices = [Notice("ignored-sheets", source=str(path), names=some(others))] if others else []
    notices += leftovers(choices[0], sources) if choices else []
    return CaseFile(settings, Origin(str(path), sha256=sha256_of(path))), sources, notices


def _sheets_of(plan: Plan, level: str | None, names: list[str]) -> list[str]:
    if level is None:
        return list(filter(is_inputs_sheet, names))
    return [name for name in names if fold(name) in map(fold, sheet_names(plan, level))]


def _check_absent(plan: Plan, path: Path, entity: str, others: list[str], *, nothing_read: bool) -> None:
    """Refuse a workbook whose sheet for `entity` may be there under another name."""
    near = [name for name in others if nearest(name, sheet_names(plan, entity), 0.8)]
    if near or (others and (plan.entities.specs[entity].get("required") or nothing_read)):
        if nothing_read and not near and any(spec.get("required") for spec in plan.entities.specs.values()):
            entity = next(name for name, spec in plan.entities.specs.items() if spec.get("required"))
        names = (near or others)[:10]
        raise file_error(path, "missing-sheet.entity", entity=entity, names=map(repr, names), sheet=names[0])


def _open_table(plan: Plan, entity: str, table: Any, sheet: str | None, options: ReadOptions) -> TableFile:
    columns = {name: place for name, (place, _) in _candidates(plan, [entity], options, strict=False).items()}
    own = options | ReadOptions(columns=columns, sheet=sheet, header_row=None, first_row=None, last_row=None)
    return open_source(table, request_for(plan, entity, own), own, sheet_names(plan, entity))


def _candidates(
    plan: Plan, levels: list[str | None], options: ReadOptions, *, strict: bool
) -> dict[str, tuple[str | int, list[str | None]]]:
    """For each chosen column, its place and the tables that can have its input."""
    found = {}
    for key, place in (options.get("columns") or {}).items():
        prefix, _, rest = key.partition(".")
        name, among = (
            (rest, [prefix] if prefix in levels else []) if prefix in plan.entities else (key, levels)
        )
        requests = {level: request_for(plan, level, {}) for level in among}
        if able := [level for level, request in requests.items() if request.input_named(name)]:
            found[key if strict else name] = (place, able)
        elif strict:
            names = [field.name for request in requests.values() for field in request.header_names.fields]
            code = "bad-option.column-input" if among else "bad-option.column-table"
            raise InputError(Notice(code, name=key, hint=suggestion(name, names)))
    return found


def _share_options(
    plan: Plan, sources: Mapping[str | None, TableFile], options: ReadOptions
) -> dict[str | None, ReadOptions]:
    """The options of each table. A row number is for one table, and a filter for those with its column."""
    shares: dict[str | None, Any] = {level: {**options, "where": []} for level in sources}
    tables = [level for level in sources if level]
    for name, key in ROW_OPTIONS.items():
        given: Any = options.get(name)
        if given is not None and not isinstance(given, Mapping):
            if len(tables) != 1:
                raise InputError(
                    Notice(
                        "bad-option.row-table",
                        option=Message(key),
                        entity=(tables or plan.entities.names)[-1],
                    )
                )
            given = {tables[0]: given}
        numbers = {entity_named(plan, word): number for word, number in (given or {}).items()}
        for word in numbers.keys() - set(tables):
            raise InputError(Notice("bad-option.no-table", option=Message(key), name=word))
        for level, share in shares.items():
            share[name] = numbers.get(level or "")
    for rule in row_filters(options):
        prefix, _, rest = rule.header.partition(".")
        meant = [level for level in tables if rest and fold(prefix) in map(fold, sheet_names(plan, level))]
        if meant:
            rule = replace(rule, header=rest)
        else:
            requests = {level: request_for(plan, level, shares[level] | {"columns": {}}) for level in tables}
            meant = [level for level in tables if requests[level].has_header(sources[level], rule.header)]
        if not meant and not tables:
            raise InputError(Notice("bad-option.no-table", option=Message("option.where"), name=rule.header))
        for level in meant or tables[-1:]:
            shares[level]["where"] += rule.as_options()
    for level, columns in _share_columns(plan, sources, options, shares).items():
        shares[level]["columns"] = columns
    return shares


def _share_columns(
    plan: Plan,
    sources: Mapping[str | None, TableFile],
    options: ReadOptions,
    own: Mapping[str | None, ReadOptions],
) -> dict[str | None, _Columns]:
    """Give each chosen column to the tables that it is meant for."""
    shares: dict[str | None, _Columns] = {level: {} for level in sources}
    for key, (place, able) in _candidates(plan, list(sources), options, strict=True).items():
        prefix, _, rest = key.partition(".")
        name = rest if prefix in plan.entities else key
        requests = {
            level: request_for(plan, level, own[level] | ReadOptions(columns={name: place})) for level in able
        }
        meant = [level for level in able if requests[level].has_header(sources[level], place)]
        if not meant:
            tables: list[str | None] = [level for level in able if level is not None] or [None]
            if len(tables) > 1 and column_position(place) is not None:
                raise InputError(
                    Notice("bad-option.column-tables", input=key, header=place, entity=tables[-1])
                )
            meant = tables[-1:]
        for level in meant:
            shares[level][name] = place
    return shares
