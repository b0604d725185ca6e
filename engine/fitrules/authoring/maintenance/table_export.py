"""A ruleset's table as a spreadsheet, CSV or Parquet file, or as text for git."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitrules.api.ruleset import Ruleset, SearchPath, plan_of
from fitrules.authoring.jsontext import one_line
from fitrules.authoring.maintenance.storage import arrow_table, column_types
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.rules.folder import read_parquet
from fitrules.core.rules.hashing import filled_cells
from fitrules.core.rules.registry import Registry

if TYPE_CHECKING:
    import pandas as pd

ALIAS_SEPARATOR = ";"


def export_table(
    ruleset: Ruleset | FilePath, table: str, path: FilePath | None = None, *, search_path: SearchPath = ()
) -> pd.DataFrame:
    """A table with every overlay's changes, each number in its column's unit.

    path: an .xlsx, .csv, .tsv or .parquet file to write it to, which `import_table` reads back.
    """
    from fitrules.io.writer import write_tables

    if not isinstance(ruleset, Ruleset):
        ruleset = Ruleset(Registry(search_path).load(ruleset, allow_edited=True))
    tables = plan_of(ruleset).document["tables"]
    if table not in tables:
        raise unknown_table(str(ruleset), table, tables)
    frame = arrow_table(tables[table], every_column=True).to_pandas()
    if "aliases" in frame:
        frame["aliases"] = [joined(row.get("aliases")) for row in tables[table]["rows"]]
    for column, kind in column_types(tables[table]).items():
        if kind == "boolean":
            frame[column] = frame[column].astype("boolean")
    if path is not None:
        write_tables(path, {table: frame}, inputs=stored_files(ruleset))
    return frame


def stored_files(ruleset: Ruleset) -> list[Path]:
    """The files of a ruleset and its bases, which an export must not replace."""
    layers = plan_of(ruleset).definition.layers
    return [layer.path / file for layer in layers for file in (*layer.files, *layer.parquet.values())]


def unknown_table(ref: str, table: str, tables: dict[str, Any]) -> InputError:
    hint = suggestion(table, tables) or (Message("hint.show-tables", ruleset=ref) if tables else "")
    return InputError(Notice("unknown-table.in-ruleset", ruleset=ref, table=table, hint=hint))


def joined(aliases: list[str] | None) -> str | None:
    return f"{ALIAS_SEPARATOR} ".join(aliases) if aliases else None


def parquet_lines(path: Path) -> str:
    """A Parquet file with one line for each row, as a JSON table has."""
    return "\n".join(one_line(_printable(filled_cells(row))) for row in read_parquet(path)[0])


def _printable(value: Any) -> Any:
    """git shows faulty tables too, so a cell that JSON cannot hold becomes text."""
    if isinstance(value, dict):
        return {name: _printable(cell) for name, cell in value.items()}
    if isinstance(value, list):
        return [_printable(part) for part in value]
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and value - value == 0)
    return value if is_plain else str(value)
