from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.REF,
    Option("numbers", "", "NUMBER", "help.conflict-numbers", int, repeats=True),
    Option("keep", "--keep", "", "help.keep", ("base", "overlay")),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="our-rules/2.0.0 1 --keep overlay",
)
def run(out: Output, ref: str, **options: Any) -> int:
    found = fitrules.settle(ref, **options)
    out.emit(found)
    return int(bool(found.conflicts))
