"""Evaluates a table of any length, from a file to a file, a piece at a time."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from fitrules.analysis.batch.names import NameRegister, name_register, names_in
from fitrules.analysis.batch.nested import NestedTable
from fitrules.api.opening import by_entity, read_unless_workbook
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.api.stream import Stream
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, sha256_of
from fitrules.base.language import Message
from fitrules.base.serial import Record
from fitrules.base.text import suggestion
from fitrules.core.cases.address import Address, parse_address, parse_setting
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.rows import Rows
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.results.result import Result
from fitrules.core.rules.plan import Plan
from fitrules.io.case import read_case_in_pieces
from fitrules.io.cells import row_numbers
from fitrules.io.fields import ReadOptions, check_options
from fitrules.io.writer import write_pieces

PIECE_ROWS = 2**18
NESTED_PIECE_ROWS = 2**15
"""For a table whose rows each bring several of another."""
ERRORS_KEPT = 20
ROW = "row"

Pieces = Iterator[tuple[Rows, float]]


@dataclass(frozen=True, eq=False)
class Batch(Record):
    """What `evaluate_batch` returns. The file `output` has `rows` rows of `entity`, `skipped` of them bad."""

    entity: str
    output: str
    rows: int
    skipped: int
    errors: tuple[Notice, ...]
    """The first few faults of the skipped rows; the column `error` of the output has them all."""
    files: Mapping[str, str]
    """The SHA-256 of each file that was read, and of the output."""
    totals: Result = field(repr=False)
    """The outputs of the whole case, with the defaults, caps and validity of all rows, but no rows."""

    @property
    def outputs(self) -> dict[str, Any]:
        """The outputs of the whole case, in their units. They leave out the skipped rows."""
        return self.totals.outputs

    @property
    def warnings(self) -> list[Notice]:
        return self.totals.warnings

    _json = ("*totals", "files", "batch=_counts", "errors")

    def _counts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("entity", "output", "rows", "skipped")}


def evaluate_batch(
    ruleset: Ruleset | FilePath,
    case: CaseLike | None = None,
    *,
    tables: Mapping[str, Any],
    output: FilePath,
    set: Mapping[str, Any] | None = None,
    outputs: Sequence[str] | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    piece_rows: int | None = None,
    progress: Callable[[float], None] | None = None,
    threads: int | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Batch:
    """Evaluate a long table in bounded memory, and write each row's outputs in the ruleset's units.

    tables: by entity, the long table (a path, DataFrame or Arrow table), and any tables that nest in it.
        The rows of a nested table must follow the order of the rows that they belong to.
    output: a .parquet, .csv, .tsv or .xlsx file. It is written whole or not at all.
    outputs: the items of each row to write, if not the ruleset's own outputs.
    on_error: "skip" writes a bad row with its faults in the column `error`, and leaves it out of the totals.
    piece_rows: how many rows to hold at once.
    progress: called after each piece with the share done, from 0 to 1.
    The other arguments are those of `load` and `Ruleset.evaluate`.
    """
    check_options(reading)
    rules = as_ruleset(ruleset, search_path)
    plan = plan_of(rules)
    tables = by_entity(plan, tables)
    entity = _long_entity(plan, tables)
    family = plan.entities.family(entity)
    _refuse_named_rows(plan, set or {}, family)
    if piece_rows is None:
        piece_rows = NESTED_PIECE_ROWS if tables.keys() & family[1:] else PIECE_ROWS
    opened = read_unless_workbook(case)
    opened, pieces = read_case_in_pieces(plan, opened, tables, family, piece_rows=piece_rows, **reading)
    for name in family:
        if name not in pieces and (name == entity or opened.content.get(name)):
            raise InputError(Notice("batch.not-a-table", where=name))
    chosen = _chosen_outputs(plan, entity, outputs)
    stream = Stream(rules, opened, entity, set=set, outputs=chosen, on_error=on_error, threads=threads)
    read = [Path(given) for given in (opened.origin.file, *tables.values()) if _is_file(given)]
    run = _Run(plan, entity, stream, pieces, progress)
    write_pieces(output, run.frames(Path(output).parent), name=entity, inputs=read)
    files = run.totals.files | {str(path): sha256_of(path) for path in (*read, Path(output))}
    return Batch(entity, str(output), run.rows, run.skipped, tuple(run.errors), files, run.totals)


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and given != ""


def _long_entity(plan: Plan, tables: Mapping[str, Any]) -> str:
    entities = plan.entities
    for name in tables:
        if name not in entities:
            raise InputError(Notice("batch.unknown-table", name=name, hint=suggestion(name, entities.names)))
    with_outputs = {plan.items[output.key].entity for output in plan.outputs}
    able = [name for name in entities.names if name != entities.axis and not entities.parent(name)]
    main = [
        name for name in able if entities.specs[name].get("required") or entities.specs[name].get("single")
    ]
    able = main or [name for name in able if name in with_outputs] or able
    if not able:
        raise InputError(Notice("batch.no-table"))
    if len(given := [name for name in able if name in tables]) != 1:
        raise InputError(
            Notice("batch.one-table", ways=[Message("option.own-table", entity=name) for name in able])
        )
    return given[0]


def _refuse_named_rows(plan: Plan, settings: Mapping[str, Any], family: Sequence[str]) -> None:
    for text in settings:
        address = parse_setting(plan, text)
        if isinstance(address, Address) and any(entity in family for entity, _ in address.rows):
            raise InputError(Notice("address.row-of-batch", where=text))


def _chosen_outputs(plan: Plan, entity: str, names: Sequence[str] | None) -> list[str]:
    """Those of the rows, and always the totals. A bare name means the row's item where there is one."""
    declared = [plan.items[output.key] for output in plan.outputs]
    totals = [item.key for item in declared if item.entity is None]
    if names is None:
        return [*totals, *(item.key for item in declared if item.entity == entity)]
    for name in [names] if isinstance(names, str) else names:
        address = parse_address(plan, f"{entity}.{name}" if f"{entity}.{name}" in plan.items else name)
        if not isinstance(address, Address) or address.item.entity not in (entity, None):
            raise InputError(Notice("address.output-of-batch", where=name, entity=entity))
        totals.append(address.text)
    return totals


class _Run:
    """Gives the output a piece at a time. Every check ends before the last, so a fault leaves no file."""

    totals: Result

    def __init__(
        self,
        plan: Plan,
        entity: str,
        stream: Stream,
        pieces: Mapping[str, Pieces],
        progress: Callable[[float], None] | None,
    ) -> None:
        self._entity, self._stream, self._pieces, self._progress = entity, stream, pieces[entity], progress
        children = plan.entities.children(entity)
        for name in pieces.keys() - {entity, *children}:
            raise InputError(Notice("batch.not-nested", where=name, entity=entity))
        self._nested = [
            NestedTable(name, entity, plan.entities.specs[name]["parent_field"], pieces[name])
            for name in children
            if name in pieces
        ]
        self.rows = self.skipped = 0
        self.errors: list[Notice] = []

    def frames(self, folder: Path) -> Iterator[pd.DataFrame]:
        file = ""
        with name_register(folder) as register:
            for rows, done in self._pieces:
                file = rows.origin.locate()
                yield self._frame(rows, register)
                if self._progress:
                    self._progress(done)
            register.refuse_duplicates(self._entity, file)
        for table in self._nested:
            table.finish()
        try:
            self.totals = self._stream.finish()
        except InputError as error:
            raise InputError([*error.problems, *(self.errors if self.skipped == self.rows else ())]) from None

    def _frame(self, rows: Rows, register: NameRegister) -> pd.DataFrame:
        names, numbers = names_in(rows, NAME), row_numbers(rows)
        register.add(names, numbers)
        nested = {table.entity: found for table in self._nested if (found := table.take(names)) is not None}
        try:
            result = self._stream.add({self._entity: rows, **nested})
        except InputError as error:
            about = " ".join(f"{problem.where} {problem.message}" for problem in error.problems)
            hints = [hint for table in self._nested if table.entity in about for hint in table.hint()]
            raise InputError([*error.problems, *hints]) from None
        frame = result.table(self._entity)
        self.rows += rows.count
        self.skipped += int(frame["error"].notna().sum()) if result.errors else 0
        self.errors += result.errors[: ERRORS_KEPT - len(self.errors)]
        if ROW not in frame:
            frame.insert(0, ROW, numbers)
        return frame
