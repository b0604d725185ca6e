from typing import Any

import fitrules
from fitrules.base.errors import InputError, Notice
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.progress import progress_bar


@command(
    shared.CASE_OR_DESIGN,
    shared.RULESET,
    Option("improved", "--show", "ADDRESS", "help.improved"),
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="design.xlsx",
    has_report=True,
)
def run(out: Output, improved: str | None = None, **options: Any) -> None:
    if not options.keys() & {"case", "ruleset"}:
        raise InputError(Notice("usage.no-case"))
    with progress_bar("") as progress:
        result = fitrules.what_to_change(output=improved, progress=progress, **options)
    out.emit(result)
