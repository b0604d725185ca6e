"""A design with its tables and cases taken into it, so that one file can hold it all."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fitrules.analysis.converter.design import Design, copied
from fitrules.analysis.converter.profile import READ_OPTIONS
from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.workbook.fields import walk
from fitrules.analysis.converter.workbook.records import TIME, records, ruleset_of_case, wanted_columns
from fitrules.analysis.wearout.samples import Samples
from fitrules.api.opening import open_case, read_unless_workbook, ruleset_named_by
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.example import given_items
from fitrules.authoring.template.narrowing import held
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import folder_reference, names_folder, seen_from
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.rules.plan import Item, Plan
from fitrules.io.cells import text_of, values_of
from fitrules.io.columnar import in_memory
from fitrules.io.fields import WantedColumn
from fitrules.io.names import HeaderNames
from fitrules.io.plain_case import as_case, flat_tables
from fitrules.io.reader import read_table
from fitrules.io.workbook import open_workbook

MOST_ROWS = 100_000


def gathered(design: Design, folder: Path) -> tuple[dict[str, Any], list[Notice]]:
    """Its content as plain data. What must stay in a file of its own is named by a path from `folder`."""
    content, notices = copied(design.content), []
    chosen = any(stage.get("columns") for stage in content["stages"])
    for layout, record in records(design.ruleset, content):
        for steps, holder, _ in walk(schema_of(layout.sheet), record):
            if "case" in holder:
                holder["case"] = _plain_case(design, holder["case"], layout.rulesets(record, steps), folder)
            if holder.keys() & {"file", "table"}:
                keeps_headers = bool(holder.get("columns")) or (chosen and layout.sheet == "profiles")
                _take_table(design, holder, wanted_columns(layout, record, steps), keeps_headers, chosen)
            if "file" in holder:
                notices.append(Notice("kept-apart", source=holder["file"], rows=MOST_ROWS))
                holder["file"] = seen_from(folder, design.folder / holder["file"])
    for layout, record in records(design.ruleset, content):
        for _, holder, _ in walk(schema_of(layout.sheet), record):
            for key in holder.keys() & {"device", "ruleset"}:
                holder[key] = _reference(design, holder[key], folder)
    return content, notices


def _reference(design: Design, ref: Any, folder: Path) -> Any:
    if isinstance(ref, list):
        return [_reference(design, one, folder) for one in ref]
    if isinstance(ref, str) and not names_folder(ref):
        return ref
    return folder_reference(folder, plan_of(design.ruleset(ref)).definition.layers[-1].path)


def _plain_case(design: Design, case: Any, named: Sequence[Ruleset], folder: Path) -> dict[str, Any]:
    if isinstance(case, str | os.PathLike):
        case = read_unless_workbook(design.folder / case)
        try:
            ref = ruleset_named_by(case)[1]
        except InputError:
            if not named:
                raise
            ref = ""
    else:
        ref = (case.content if isinstance(case, CaseFile) else case).get("ruleset", "")
    plan = plan_of(ruleset_of_case(design.ruleset, {"ruleset": ref}, named))
    opened = open_case(plan, case, {}, {})
    tables = flat_tables(plan, opened)
    for level, rows in tables.items():
        items = given_items(plan, level, rows)
        for row in rows:
            row |= {key: _by_key(plan, items[key], row[key]) for key in row if key in items}
    head = {
        "ruleset": ref and _reference(design, ref, folder),
        "description": opened.content.get("description"),
    }
    return {key: text for key, text in head.items() if text} | as_case(tables)


def _by_key(plan: Plan, item: Item, value: Any) -> Any:
    """A choice as JSON has it, whichever of its words a sheet used."""
    if item.type.kind not in ("boolean", "choice", "list") or (code := held(plan, item, value)) is None:
        return value
    if item.type.kind == "boolean":
        return bool(code)
    table = plan.tables[item.type.domain]
    return table.keys[code] if item.type.kind == "choice" else table.members(int(code))


def _take_table(
    design: Design, spec: dict[str, Any], wanted: Sequence[WantedColumn], keeps_headers: bool, is_shared: bool
) -> None:
    """As it stands where it is plain; else as the reader makes it out, which stages may do differently."""
    path = design.folder / spec["file"] if "file" in spec else None
    table = _plain_sheet(path, spec.get("sheet")) if path else _lists(spec["table"])
    dropped: Sequence[str] = ("file", "sheet")
    if table is None:
        if is_shared and TIME in wanted:
            return
        table, dropped = _as_read(path or spec["table"], spec, wanted), ("file", *READ_OPTIONS)
    elif not keeps_headers:
        names = HeaderNames(wanted)
        renamed = {_name_of(header, names): values for header, values in table.items()}
        table = renamed if len(renamed) == len(table) and "ignore" not in spec else table
    if path is None or max(map(len, table.values()), default=0) <= MOST_ROWS:
        for key in dropped:
            spec.pop(key, None)
        spec["table"] = table


def _as_read(source: Any, spec: Mapping[str, Any], wanted: Sequence[WantedColumn]) -> dict[str, list[Any]]:
    options = {key: spec[key] for key in (*READ_OPTIONS, "time_step", "max_step") if key in spec}
    if TIME not in wanted:
        rows = read_table(source, wanted, **options)
        return {name: np.asarray(values, float).tolist() for name, values in rows.columns.items()}
    pieces = [piece for piece, _ in Samples(source, [one for one in wanted if one != TIME], **options)]
    names = [
        one.name for one in wanted if one.name in pieces[0] and not (one == TIME and "time_step" in spec)
    ]
    return {name: np.concatenate([piece[name] for piece in pieces]).tolist() for name in names}


def _name_of(header: str, names: HeaderNames) -> str:
    heading = names.read(header)
    is_plain = heading and len(heading.fields) == 1 and heading.unit in ("", heading.field.unit)
    return heading.key if heading and is_plain else header


def _all_numbers(table: dict[str, list[Any]]) -> dict[str, list[Any]] | None:
    is_plain = all(
        name and all(type(cell) in (int, float) for cell in cells) for name, cells in table.items()
    )
    return table if table and is_plain else None


def _lists(table: Any) -> dict[str, list[Any]] | None:
    source = in_memory(table)
    found = dict(zip(source.names or (), map(values_of, source.columns), strict=True))
    return _all_numbers(found) if len(found) == len(source.columns) else None


def _plain_sheet(path: Path, name: str | None) -> dict[str, list[Any]] | None:
    """A sheet that holds a row of headers and then only numbers."""
    if not name or path.suffix.lower() not in (".xlsx", ".xlsm") or not path.is_file():
        return None
    with open_workbook(path) as book:
        cells = book.sheet(name).cells
    if not cells or max(cells) - min(cells) >= len(cells):
        return None
    head, *rows = (cells[number] for number in sorted(cells))
    found = {text_of(header): [row.get(at) for row in rows] for at, header in head.items()}
    is_whole = len(found) == len(head) and all(row.keys() <= head.keys() for row in rows)
    return _all_numbers(found) if is_whole and all(isinstance(one, str) for one in head.values()) else None
