from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.REF,
    Option("table", "", "TABLE", "help.table-name", required=True),
    Option("file", "", "FILE", "help.table-file", Path, required=True),
    Option("reason", "--reason", "TEXT", "help.reason"),
    Option("storage", "--storage", "", "help.storage", ("json", "parquet")),
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example='our-rules/1.0.0 packages packages.xlsx --reason "Our field data."',
)
def run(out: Output, ref: str, table: str, file: Path, **options: Any) -> None:
    out.emit(fitrules.import_table(ref, table, file, **options))
