from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.REF,
    Option("id", "--id", "ID", "help.new-id"),
    Option("version", "--version", "X.Y.Z", "help.new-version"),
    Option("title", "--title", "TEXT", "help.title"),
    Option("rebase", "--rebase", "REF", "help.rebase"),
    Option("folder", "--folder", "FOLDER", "help.folder", Path),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="igbt-failure-rate --id our-rules",
)
def run(out: Output, ref: str, **options: Any) -> None:
    out.emit(fitrules.new_ruleset(ref, **options))
