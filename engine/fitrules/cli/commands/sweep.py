from collections.abc import Sequence
from typing import Any

import fitrules
from fitrules.base.errors import InputError, Notice
from fitrules.base.text import pairs
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import numbers


@command(
    shared.CASE_OR_DESIGN,
    Option("vary", "--vary", "NAME=VALUES", "help.vary-grid", required=True, repeats=True, parse=pairs),
    Option("rulesets", "--ruleset", "REF", "help.rulesets", repeats=True),
    shared.SHOW,
    shared.PLOT,
    Option("contours", "--contours", "A,B,C", "help.contours", parse=numbers),
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="case.xlsx --vary devices.junction_temp=40:120:5 --plot rate.png",
    has_report=True,
)
def run(
    out: Output, rulesets: Sequence[str] = (), contours: Sequence[float] | None = None, **options: Any
) -> None:
    if contours and not out.plot:
        raise InputError(Notice("usage.needs-option", flags=["--contours"], needed="--plot"))
    options["ruleset"] = next(iter(rulesets), None)
    first, opened = shared.studied(options)
    result = fitrules.sweep([first, *rulesets[1:]] if rulesets[1:] else first, opened, **options)
    out.emit(result, warnings=out.draw(result, contours=contours))
