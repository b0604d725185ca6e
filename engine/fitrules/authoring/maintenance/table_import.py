"""Puts an edited table back into a ruleset, if the ruleset still loads with it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.authoring.maintenance.storage import write_file
from fitrules.authoring.maintenance.table_export import unknown_table
from fitrules.authoring.maintenance.table_reading import Row, read_rows
from fitrules.authoring.validation import validate
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.serial import Stamped
from fitrules.core.results.basis import Identity
from fitrules.core.rules.folder import CHANGES, MANIFEST, Folder, check_size, read_folder, read_parquet
from fitrules.core.rules.hashing import content_hash, filled_cells
from fitrules.core.rules.registry import Registry
from fitrules.core.rules.row_keys import with_row_keys, without_row_keys
from fitrules.core.rules.schema import schema_faults
from fitrules.io.cells import some
from fitrules.io.fields import ReadOptions, check_options

if TYPE_CHECKING:
    from fitrules.core.cases.rows import Rows

Storage = Literal["json", "parquet"]


@dataclass(frozen=True)
class TableImport(Stamped):
    """What an import did. `changed` has the `(key, column)` of each edited cell."""

    ruleset: Identity
    table: str
    changed: tuple[tuple[str, str], ...]
    added: tuple[str, ...]
    removed: tuple[str, ...]
    written_files: tuple[Path, ...]
    warnings: tuple[Notice, ...] = ()

    _json = ("ruleset", "table", "changed=_cells", "added", "removed", "written_files", "warnings")

    def _cells(self) -> list[dict[str, str]]:
        return [{"key": key, "column": column} for key, column in self.changed]


@dataclass(frozen=True)
class _Edits:
    cells: dict[str, Row]
    """By key, the new value of each edited cell; None is a blank."""
    added: dict[str, Row]
    removed: list[str]

    def __bool__(self) -> bool:
        return bool(self.cells or self.added or self.removed)


def import_table(
    ref: FilePath,
    table: str,
    source: Any,
    *,
    reason: str | None = None,
    storage: Storage | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> TableImport:
    """Replace the rows of a table. Nothing is written unless the ruleset loads with them.

    source: a CSV, xlsx or Parquet file, a DataFrame or an Arrow table, with numbers in their columns' units.
    reason: for a table that an overlay inherits, whose edits become entries in its changes.json.
    storage: how the ruleset's own table is stored from now on; by default as it was.
    reading: how to read the file: `columns`, `sheet`, `encoding`, `decimal`, `ignore`.
    """
    check_options(reading)
    if storage not in (None, "json", "parquet"):
        raise InputError(Notice("arguments.storage", given=storage))
    registry = Registry(search_path)
    folder, file = read_folder(registry.find(ref)), f"tables/{table}.json"
    inherited = None if file in folder.files else _inherited_table(registry, folder, table)
    if inherited and inherited.get("abstract"):
        folder, inherited, reason = _with_own_curve(folder, file, inherited, reason), None, None
    if inherited and storage is not None:
        raise InputError(Notice("arguments.storage-of-inherited", table=table, ruleset=folder.ref))
    is_own, spec = inherited is None, inherited or _own_table(folder, file)
    rows, read = read_rows(source, spec, reading)
    edits = _compare(spec["rows"], rows)
    if edits.removed and (skipped := [notice for notice in read.notices if notice.code == "unusual-rows"]):
        raise InputError([*skipped, Notice("table.rows-passed-over", keys=some(edits.removed))])
    if edits and folder.sealed_hash:
        raise InputError(Notice("sealed.import", source=str(folder.path), ruleset=folder.ref, path=str(ref)))
    if is_own:
        edited = _with_rows(folder, file, rows, storage)
    else:
        edited, file = _with_changes(folder, table, edits, reason), CHANGES
    check_size(edited)
    try:
        ruleset, left_open = _built(registry, edited)
    except RulesetError as error:
        places = {row["key"]: place for place, row in enumerate(rows)}
        raise InputError(_in_source(fault, table, places, read) for fault in error.problems) from None
    warnings = [*read.notices, *(left_open or (_failing_examples(ruleset, folder.path) if edits else ()))]
    if reason and is_own:
        warnings.append(Notice("unused.reason", table=table))
    is_reordered = (
        is_own and not edits and [row["key"] for row in spec["rows"]] != [row["key"] for row in rows]
    )
    is_moved = edited.parquet != folder.parquet
    files = _store(folder, edited, file) if edits or is_reordered or is_moved else ()
    cells = tuple((key, column) for key, row in edits.cells.items() for column in row)
    changes = (cells, tuple(edits.added), tuple(edits.removed))
    return TableImport(identity_of(ruleset), table, *changes, files, tuple(warnings))


def _failing_examples(ruleset: Ruleset, path: Path) -> Iterator[Notice]:
    if failing := dict.fromkeys(fault.where for fault in validate(ruleset).faults):
        yield Notice("example.outdated", examples=list(failing), path=str(path))


def _own_table(folder: Folder, file: str) -> dict[str, Any]:
    """Its rows may be faulty or still empty, as they are about to be replaced."""
    spec = with_row_keys(folder.files[file])
    if faults := schema_faults(spec | {"rows": [{}]}, "table", str(folder.path / file)):
        raise RulesetError(faults)
    rows = spec["rows"] if isinstance(spec.get("rows"), list) else []
    return spec | {"rows": [row for row in rows if isinstance(row, dict) and isinstance(row.get("key"), str)]}


def _built(registry: Registry, folder: Folder) -> tuple[Ruleset, tuple[Notice, ...]]:
    """The ruleset, and what it has yet to supply of its abstract base: curves are filled one at a time."""
    try:
        return Ruleset(registry.build(folder)), ()
    except RulesetError as error:
        if folder.sealed_hash or "extends" not in folder.manifest:
            raise
        files = folder.files | {MANIFEST: folder.manifest | {"abstract": True}}
        loaded = registry.build(replace(folder, files=files))
        return Ruleset(replace(loaded, hash=content_hash(folder))), error.problems


def _with_own_curve(folder: Folder, file: str, curve: dict[str, Any], reason: str | None) -> Folder:
    """The base's clause is left behind, as it does not give these points."""
    own = {field: part for field, part in curve.items() if field not in ("abstract", "source", "reason")}
    own |= {"format_version": 2} | ({"reason": reason} if reason else {})
    return replace(folder, files=folder.files | {file: own})


def _inherited_table(registry: Registry, folder: Folder, table: str) -> dict[str, Any]:
    tables: dict[str, dict[str, Any]] = plan_of(_built(registry, folder)[0]).document["tables"]
    if table not in tables:
        advice = Notice("unknown-table.write-first", table=table)
        raise InputError([*unknown_table(folder.ref, table, tables).problems, advice])
    return tables[table]


def _compare(before: list[Row], after: list[Row]) -> _Edits:
    old, new = ({row["key"]: filled_cells(row) for row in rows} for rows in (before, after))
    cells = {
        key: {column: row.get(column) for column in row | old[key] if row.get(column) != old[key].get(column)}
        for key, row in new.items()
        if key in old and row != old[key]
    }
    added = {key: row for key, row in new.items() if key not in old}
    return _Edits(cells, added, [key for key in old if key not in new])


def _with_rows(folder: Folder, file: str, rows: list[Row], storage: Storage | None) -> Folder:
    parquet = {name: stored for name, stored in folder.parquet.items() if name != file or storage != "json"}
    if storage == "parquet":
        parquet[file] = file.removesuffix(".json") + ".parquet"
    return replace(
        folder,
        files=folder.files | {file: without_row_keys(folder.files[file] | {"rows": rows})},
        parquet=parquet,
    )


def _with_changes(folder: Folder, table: str, edits: _Edits, reason: str | None) -> Folder:
    if not edits:
        return folder
    if not reason:
        raise InputError(Notice("overlay.import-needs-reason", ruleset=folder.ref, table=table))
    entries = [entry | {"reason": reason} for entry in _entries(f"tables/{table}/rows", edits)]
    content = folder.files.get(CHANGES, {"format_version": folder.format_version, "changes": []})
    return replace(
        folder, files=folder.files | {CHANGES: content | {"changes": content["changes"] + entries}}
    )


def _entries(rows: str, edits: _Edits) -> Iterator[dict[str, Any]]:
    for key, cells in edits.cells.items():
        yield {"change": f"{rows}/{key}", "set": cells}
    for key, row in edits.added.items():
        yield {
            "add": f"{rows}/{key}",
            "set": {name: cell for name, cell in row.items() if name != "key"} or row,
        }
    if edits.removed:
        yield {"remove": [f"{rows}/{key}" for key in edits.removed]}


def _in_source(fault: Notice, table: str, places: dict[str, int], read: Rows) -> Notice:
    """A fault of one row, pointing into the imported file."""
    inner = fault.where.removeprefix(f"tables/{table}/rows/")
    key, column = (inner, None) if inner in places else inner.rpartition("/")[::2]
    return replace(fault, source=read.origin.locate(places[key], column)) if key in places else fault


def _store(before: Folder, after: Folder, file: str) -> tuple[Path, ...]:
    stored = after.parquet.get(file)
    is_stray = stored and file not in before.parquet and (after.path / stored).exists()
    # One that holds these very rows is left from an import that was interrupted.
    if (
        stored
        and is_stray
        and read_parquet(after.path / stored)[0] != list(map(filled_cells, after.files[file]["rows"]))
    ):
        raise InputError(Notice("exists.stray-parquet", source=str(after.path / stored)))
    (after.path / file).parent.mkdir(exist_ok=True)
    write_file(after, file)
    if file in before.parquet and not stored:
        (before.path / before.parquet[file]).unlink()
    return tuple(after.path / name for name in (file, stored) if name)
