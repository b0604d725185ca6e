from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.progress import progress_bar


@command(
    Option("a", "", "FIRST", "help.case-or-design", Path, required=True),
    Option("b", "", "SECOND", "help.compared", Path, required=True),
    shared.RULESET,
    shared.SHOW,
    shared.SET,
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="today.xlsx proposal.xlsx -o comparison.html",
    has_report=True,
)
def run(out: Output, a: Path, b: Path, **options: Any) -> None:
    with progress_bar(b.name) as progress:
        result = fitrules.compare(a, b, progress=progress, **options)
    out.emit(result)
