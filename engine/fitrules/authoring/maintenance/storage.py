"""Writes a ruleset's files so that an interruption leaves the old ones whole."""

import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitrules.authoring.maintenance.layout import LEADING_COLUMNS, column_order, file_text
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import atomic_output, check_confined
from fitrules.core.rules.folder import MAX_TABLE_BYTES, MAX_TOPIC_BYTES, Folder, kind_of
from fitrules.core.rules.hashing import filled_cells
from fitrules.core.rules.tables import EDGE_COLUMNS


def stored_bytes(folder: Folder, file: str) -> bytes:
    """The canonical content of one of a folder's JSON files. Refused if it could not be read back."""
    content = folder.files[file]
    if file in folder.parquet:
        content = content | {"rows": Path(folder.parquet[file]).name}
    stored = file_text(file, content).encode()
    limit = MAX_TABLE_BYTES if kind_of(file) == "table" else MAX_TOPIC_BYTES
    if len(stored) > limit:
        raise InputError(Notice("too-large.to-store", source=str(folder.path / file), limit=limit // 2**20))
    return stored


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_output(path) as temporary:
        temporary.write_bytes(content)


def write_file(folder: Folder, file: str) -> None:
    """Write one JSON file; its Parquet rows go first, so that it never names a file that is not there."""
    content = stored_bytes(folder, file)
    if file in folder.parquet:
        import pyarrow.parquet as pq

        with atomic_output(folder.path / folder.parquet[file]) as temporary:
            pq.write_table(arrow_table(folder.files[file]), temporary, compression="zstd")
    path = folder.path / file
    if not path.is_file() or path.read_bytes() != content:
        write_bytes(path, content)


def column_types(table: Mapping[str, Any]) -> dict[str, str]:
    """Every column that a table may have, in order: number, boolean, choice, text or list."""
    declared = {name: about.get("type", "number") for name, about in table.get("columns", {}).items()}
    types = {"aliases": "list", **dict.fromkeys(EDGE_COLUMNS, "number"), **declared}
    order = column_order([*table.get("keys", ()), *declared], bands=table.get("kind") == "bands")
    # Rows that are found by their cells seldom have names, and format 1 has no note in Chinese.
    rare = {"note_zh", *(LEADING_COLUMNS if "keys" in table else ())}
    rare -= {name for row in table["rows"] for name in row} - {"key"}
    return {name: types.get(name, "text") for name in order if name not in rare}


def arrow_table(table: Mapping[str, Any], *, every_column: bool = False) -> Any:
    """A valid table's rows. Unless `every_column`, one that is undeclared and all blank is left out."""
    import pyarrow as pa

    types = {"number": pa.float64(), "boolean": pa.bool_(), "list": pa.list_(pa.string())}
    rows, arrays = [filled_cells(row) for row in table["rows"]], {}
    for name, kind in column_types(table).items():
        cells = [row.get(name) for row in rows]
        if kind == "number":
            cells = [None if cell is None else float(cell) for cell in cells]
        array = pa.array(cells, types.get(kind, pa.string()))
        if every_column or name in table.get("columns", {}) or array.null_count < len(array):
            arrays[name] = array
    return pa.table(arrays)


def create_folder(folder: Folder, *, copies: Mapping[str, Path | bytes] | None = None) -> None:
    """Write a new folder, whole or not at all. `copies` are its other files, Parquet included, by name."""
    target = folder.path
    check_confined(target, writing=True)
    staging = target.absolute().with_name(f".new-{secrets.token_hex(4)}")
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(Notice("exists.ruleset-folder", source=str(target)))
        for file in (*folder.files, *(copies or ())):
            (staging / file).parent.mkdir(parents=True, exist_ok=True)
        for file in folder.files:
            write_bytes(staging / file, stored_bytes(folder, file))
        for file, source in (copies or {}).items():
            (staging / file).write_bytes(source if isinstance(source, bytes) else source.read_bytes())
        if target.exists():
            target.rmdir()
        staging.rename(target)
    except OSError as error:
        raise InputError(
            Notice("unwritable-file.ruleset", source=str(target), detail=error.strerror or error)
        ) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
