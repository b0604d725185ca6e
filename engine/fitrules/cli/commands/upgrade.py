from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.REF,
    Option("version", "--version", "X.Y.Z", "help.upgrade-version"),
    Option("folder", "--folder", "FOLDER", "help.folder", Path),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="our-rules/1.0.0",
)
def run(out: Output, ref: str, **options: Any) -> None:
    out.emit(fitrules.upgrade_ruleset(ref, **options))
