from collections.abc import Sequence
from pathlib import Path

from fitrules.authoring.maintenance.stored_table import stored_table
from fitrules.authoring.maintenance.table_export import parquet_lines
from fitrules.base.errors import InputError, Notice
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.streams import write_data


@command(
    Option("ref", "", "REF", "help.export-ref", required=True),
    Option("table", "", "[TABLE]", "help.table-name"),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="igbt-failure-rate packages -o packages.xlsx",
)
def run(out: Output, ref: str, table: str | None = None, search_path: Sequence[Path] = ()) -> None:
    if table is None and Path(ref).suffix.lower() == ".parquet":
        if out.file or out.format != "table":
            raise InputError(Notice("usage.parquet-alone"))
        write_data(parquet_lines(Path(ref)) + "\n")
    else:
        is_saved = out.file is not None and out.file.suffix not in (".txt", ".md")
        out.emit(stored_table(ref, table, search_path), saved_to=out.file if is_saved else None)
