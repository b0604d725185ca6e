from typing import Any

import fitrules
from fitrules.authoring.reference.excerpt import excerpt
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import at_least


@command(
    shared.REF,
    Option("name", "", "[NAME]", "help.show-name"),
    Option("rows", "--rows", "COUNT", "help.rows", int, parse=at_least(1)),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="igbt-failure-rate junction_temp",
)
def run(out: Output, ref: str, name: str | None = None, rows: int | None = None, **options: Any) -> None:
    out.emit(excerpt(fitrules.load(ref, **options), name, rows=rows))
