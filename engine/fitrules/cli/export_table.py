from pathlib import Path
from typing import Annotated, Any

import typer

from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.authoring.maintenance.layout import one_line, ordered_rows
from fitrules.authoring.maintenance.storage import column_types
from fitrules.authoring.maintenance.table_export import export_table, joined, parquet_lines, stored_files
from fitrules.base.errors import InputError
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.screen import grid, write, write_data
from fitrules.core.rules.registry import Registry


def command(
    ref: Annotated[str, typer.Argument(metavar="REF", help="A ruleset; or, with no TABLE, a Parquet file.")],
    table: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="The table's name.")] = None,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Print a ruleset's table, or save it for editing (-o FILE.xlsx or .csv).

    Given a Parquet file alone, it prints a line for each row, which suits git's textconv.
    """
    if table is None and Path(ref).suffix.lower() == ".parquet":
        if output is not None or format != common.Format.table:
            raise InputError("-o and --format need a ruleset and the name of its table")
        write_data(parquet_lines(Path(ref)) + "\n")
        return
    ruleset = Ruleset(Registry(search_path or ()).load(ref, allow_edited=True))
    tables = plan_of(ruleset).document["tables"]
    if table is None:
        raise InputError(f"name a table of {ruleset}: {', '.join(tables) or 'it has none'}")
    frame = export_table(ruleset, table)
    rows = ordered_rows(tables[table]["rows"], tables[table].get("columns", {}))
    emit(
        format,
        output,
        screen=lambda: _screen(
            column_types(tables[table]), rows[: 10 if output and output.suffix != ".txt" else None]
        ),
        data=lambda: {
            "format_version": FORMAT_VERSION,
            "ruleset": identity_of(ruleset).to_dict(),
            "table": table,
            "rows": rows,
        },
        tables=lambda: {table: frame},
        inputs=stored_files(ruleset),
    )
    if output is not None and format == common.Format.table:
        write(f"Wrote {len(rows)} row{'s' * (len(rows) > 1)} to {output}")


def _screen(types: dict[str, str], rows: list[dict[str, Any]]) -> str:
    headers = [name for name in types if any(name in row for row in rows)]
    align = "".join(">" if types[name] == "number" else "<" for name in headers)
    return grid(
        [[_text(row.get(name, "")) for name in headers] for row in rows], align, headers=headers, indent=0
    )


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else joined(cell) or "" if isinstance(cell, list) else one_line(cell)
