from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.REF,
    Option("replace_sealed_version", "--replace-sealed-version", "", "help.replace-sealed", bool),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="our-rules/1.0.0",
)
def run(out: Output, ref: str, **options: Any) -> None:
    out.emit(fitrules.release(ref, **options))
