"""Reads a case into flat tables whose columns carry the ruleset's names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fitrules.base import about
from fitrules.base.errors import InputError, Notice
from fitrules.base.jsonfile import read_json, version_fault
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.cases.columns import is_blank
from fitrules.core.cases.rows import Origin, Rows
from fitrules.core.cases.vocabulary import Vocabulary
from fitrules.core.rules.plan import Plan

MAX_CASE_BYTES = 256 * 2**20
HEADER_FIELDS = ("$schema", "format_version", "description", "about", "ruleset", "inputs")


@dataclass(frozen=True)
class Stray:
    """A column that is wrong as a whole, with the rows that use it and the field that was likely meant."""

    code: str
    message: str
    rows: list[int] | None = None
    meant: str | None = None


@dataclass
class FlatTable:
    rows: Rows
    parents: list[int] | None = None
    """For rows that nest inside their parent's, the place of that row."""
    strays: list[Stray] = field(default_factory=list)


@dataclass(frozen=True)
class CaseFile:
    """A case's content, and the file that it came from."""

    content: Mapping[str, Any]
    origin: Origin = field(default_factory=Origin)
    replaced: frozenset[str] = frozenset()
    """Entities whose table was given apart, and takes the place of rows nested in the case."""

    def with_tables(self, tables: Mapping[str, Any]) -> "CaseFile":
        return CaseFile({**self.content, **tables}, self.origin, self.replaced | set(tables))


CaseLike = Mapping[str, Any] | str | os.PathLike[str] | CaseFile


def read_json_case(path: Path) -> CaseFile:
    content, digest = read_json(path, InputError, MAX_CASE_BYTES)
    return CaseFile(content, Origin(str(path), sha256=digest))


def flatten(plan: Plan, case: CaseFile) -> dict[str | None, FlatTable]:
    """One table for each entity that the case gives, and under None its `inputs` as one row."""
    content, known = case.content, (*HEADER_FIELDS, *plan.entities.names)
    faults = [_stray_key(plan, str(key), known) for key in content if key not in known]
    if not _is_title_block(content.get("about")) and "about" not in plan.entities:
        faults.append(Message("case.bad-about", names=list(about.LABELS)))
    if fault := version_fault(content.get("format_version", 1)):
        faults = [fault]
    if faults:
        raise InputError(Notice("case", fault, source=case.origin.file) for fault in faults)
    flattener = _Flattener(plan, case.origin, case.replaced)
    inputs = content.get("inputs", {})
    if not isinstance(inputs, Mapping | Rows):
        raise flattener.fault("inputs", "case.not-an-object")
    flat: dict[str | None, FlatTable] = {}
    flat[None] = flattener.table(None, inputs if isinstance(inputs, Rows) else [inputs])
    for entity in plan.entities.names:
        nested = flattener.nested.get(entity)
        if nested and content.get(entity) is not None:
            raise flattener.fault(entity, "case.nested-and-table")
        if nested:
            flat[entity] = flattener.table(entity, [row for _, row in nested])
            flat[entity].parents = [parent for parent, _ in nested]
        elif content.get(entity) is not None:
            flat[entity] = flattener.table(entity, content[entity])
    return flat


def _is_title_block(given: object) -> bool:
    return given is None or (
        isinstance(given, Mapping)
        and all(name in about.LABELS and isinstance(text, str | int | None) for name, text in given.items())
    )


def about_of(plan: Plan, case: CaseFile) -> dict[str, str]:
    """What the case says for a report's title block."""
    given = None if "about" in plan.entities else case.content.get("about")
    return {name: str(text) for name, text in (given or {}).items() if text is not None}


def _stray_key(plan: Plan, key: str, known: tuple[str, ...]) -> str:
    if Vocabulary.of(plan, None).column(key):
        return Message("case.outside-inputs", key=key)
    return Message("case.unknown-key", key=key, hint=suggestion(key, known[1:]))


class _Flattener:
    def __init__(self, plan: Plan, origin: Origin, replaced: frozenset[str]) -> None:
        self.plan, self.origin, self.replaced = plan, origin, replaced
        self.nested: dict[str, list[tuple[int, Any]]] = {}

    def fault(self, where: str, key: str) -> InputError:
        return InputError(Notice(key, where=where, source=self.origin.file))

    def table(self, entity: str | None, given: Any) -> FlatTable:
        if isinstance(given, list | tuple):
            return self._from_records(entity, given)
        if isinstance(given, Rows):
            return self._from_columns(entity, given)
        if hasattr(given, "column_names"):
            columns = list(zip(given.column_names, given.columns, strict=True))
        elif hasattr(given, "iloc") and hasattr(given, "columns"):
            named_index = any(name is not None for name in given.index.names)
            columns = list((given.reset_index(allow_duplicates=True) if named_index else given).items())
        elif isinstance(given, Mapping) and given and all(map(_is_column, given.values())):
            columns = list(given.items())
        else:
            raise self.fault(entity or "inputs", "case.not-a-table")
        lengths = {len(column) for _, column in columns} or {len(given)}
        named = {str(header): list(cells) if isinstance(cells, tuple) else cells for header, cells in columns}
        if len(lengths) > 1 or len(named) < len(columns):
            raise self.fault(entity or "inputs", "case.uneven-columns")
        return self._from_columns(entity, Rows(lengths.pop(), named))

    def _from_columns(self, entity: str | None, rows: Rows) -> FlatTable:
        vocabulary = Vocabulary.of(self.plan, entity)
        headers: dict[str, str] = {}
        columns, strays = {}, []
        for header, cells in rows.columns.items():
            name = vocabulary.column(header)
            if name is None:
                strays.append(
                    Stray("unknown-field", vocabulary.refusal(header), None, vocabulary.nearest(header))
                )
            elif name in headers:
                message = Message("duplicate.two-headers", first=headers[name], second=header, name=name)
                strays.append(Stray("duplicate", message))
            else:
                columns[name], headers[name] = cells, header
        return FlatTable(Rows(rows.count, columns, rows.origin, rows.notices), None, strays)

    def _from_records(self, entity: str | None, records: list[Any] | tuple[Any, ...]) -> FlatTable:
        vocabulary = Vocabulary.of(self.plan, entity)
        columns: dict[str, list[Any]] = {}
        unknown: dict[str, list[int]] = {}
        twice: dict[str, list[int]] = {}
        for place, record in enumerate(records):
            for header, cell in self._cells(entity, place, record):
                if (name := vocabulary.column(header)) is None:
                    unknown.setdefault(header, []).append(place)
                    continue
                if name not in columns:
                    columns[name] = [None] * len(records)
                if not is_blank(cell):
                    if columns[name][place] is not None:
                        twice.setdefault(name, []).append(place)
                    columns[name][place] = cell
        strays = [
            Stray("duplicate", Message("duplicate.given-twice", name=name), rows)
            for name, rows in twice.items()
        ]
        for header, rows in unknown.items():
            strays.append(
                Stray("unknown-field", vocabulary.refusal(header), rows, vocabulary.nearest(header))
            )
        return FlatTable(Rows(len(records), columns, self.origin), None, strays)

    def _cells(self, entity: str | None, place: int, record: Any) -> list[tuple[str, Any]]:
        """A row's own cells. Its nested rows are put aside, and values for one phase become `name@phase`."""
        where = f"{entity}[#{place + 1}]" if entity else "inputs"
        if not isinstance(record, Mapping):
            raise self.fault(where, "case.row-not-an-object")
        children = self.plan.entities.children(entity) if entity else ()
        cells = []
        for key, cell in record.items():
            if key in children:
                if not isinstance(cell, list | tuple | None):
                    raise self.fault(f"{where}.{key}", "case.not-rows")
                if key not in self.replaced:
                    self.nested.setdefault(key, []).extend((place, row) for row in cell or ())
            elif entity and key == self.plan.entities.axis and cell is not None:
                if not isinstance(cell, Mapping) or not all(isinstance(v, Mapping) for v in cell.values()):
                    raise self.fault(f"{where}.{key}", "case.not-by-axis")
                cells += [(f"{name}@{row}", value) for row in cell for name, value in cell[row].items()]
            elif not (entity and key == self.plan.entities.axis):
                cells.append((str(key), cell))
        return cells


def _is_column(cells: Any) -> bool:
    if isinstance(cells, np.ndarray):
        return cells.ndim == 1
    return isinstance(cells, list | tuple) or hasattr(cells, "to_numpy")
