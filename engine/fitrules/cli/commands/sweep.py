from collections.abc import Sequence
from typing import Any

import fitrules
from fitrules.base.errors import InputError, Notice
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import numbers, pairs


@command(
    shared.CASE,
    Option("vary", "--vary", "NAME=VALUES", "help.vary-grid", required=True, repeats=True, parse=pairs),
    Option("rulesets", "--ruleset", "REF", "help.rulesets", repeats=True),
    shared.SHOW,
    shared.PLOT,
    Option("contours", "--contours", "A,B,C", "help.contours", parse=numbers),
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="case.xlsx --vary devices.junction_temp=40:120:5 --plot rate.png",
)
def run(
    out: Output, rulesets: Sequence[str] = (), contours: Sequence[float] | None = None, **options: Any
) -> None:
    if contours and not out.plot:
        raise InputError(Notice("usage.needs-option", flags=["--contours"], needed="--plot"))
    options["ruleset"], search_path = next(iter(rulesets), None), options.get("search_path", ())
    first, opened = shared.ruleset_and_case(options)
    result = fitrules.sweep([first, *rulesets[1:]], opened, search_path=search_path, **options)
    out.emit(result, warnings=out.draw(result, contours=contours))
