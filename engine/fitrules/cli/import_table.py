import enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.cli import common
from fitrules.cli.output import check_output, check_output_outside, emit, frame

if TYPE_CHECKING:
    from fitrules.authoring.maintenance.table_import import TableImport


class Storage(enum.StrEnum):
    json = "json"
    parquet = "parquet"


def command(
    ref: common.RefArgument,
    table: Annotated[str, typer.Argument(metavar="TABLE", help="The table's name.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="All its rows, as CSV, xlsx or Parquet.")],
    reason: Annotated[
        str | None,
        typer.Option("--reason", metavar="TEXT", help="Why an overlay changes a table of its base."),
    ] = None,
    storage: Annotated[
        Storage | None, typer.Option("--storage", help="How to store the rows; by default as before.")
    ] = None,
    column: common.ColumnOption = None,
    sheet: common.SheetOption = None,
    encoding: common.EncodingOption = None,
    decimal: common.DecimalOption = None,
    ignore: common.IgnoreOption = None,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Replace a table's rows with those of a file, if the ruleset loads with them."""
    from fitrules.authoring.maintenance.table_import import import_table

    check_output_outside(output, [ref], search_path)
    check_output(output, [file])
    found = import_table(
        ref,
        table,
        file,
        reason=reason,
        storage=storage.value if storage else None,
        search_path=search_path or (),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    rows = [("changed", key, name) for key, name in found.changed]
    rows += [("added", key, "") for key in found.added] + [("removed", key, "") for key in found.removed]
    emit(
        format,
        output,
        screen=lambda: _screen(found),
        data=found.to_dict,
        tables=lambda: {"edits": frame(rows, ["action", "key", "column"])},
        warnings=found.warnings,
        inputs=[file],
    )


def _screen(found: "TableImport") -> str:
    from fitrules.io.cells import some

    cells = [f"{found.table}[{key}].{name}" for key, name in found.changed]
    edits = [("cell", "changed", cells), ("row", "added", found.added), ("row", "removed", found.removed)]
    lines = [
        f"{len(names)} {noun}{'s' * (len(names) > 1)} {verb}: {some(names)}"
        for noun, verb, names in edits
        if names
    ]
    lines = lines or [f"No cell of {found.table} changed, so the hash is the same"]
    return "\n".join([*lines, *(f"Wrote {path}" for path in found.written_files)])
