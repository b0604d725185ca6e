from collections.abc import Sequence
from typing import Any

import fitrules
from fitrules.base.errors import InputError, Notice
from fitrules.base.text import pairs
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


def _variable(flag: str, given: Sequence[str]) -> dict[str, str] | str:
    if len(given) > 1:
        raise InputError(Notice("usage.one-variable"))
    return pairs(flag, given) if "=" in given[0].rpartition("]")[2] else given[0].strip()


@command(
    shared.CASE_OR_DESIGN,
    Option(
        "vary", "--vary", "NAME[=LOW:HIGH]", "help.vary-one", required=True, repeats=True, parse=_variable
    ),
    Option("target", "--target", "OUTPUT=VALUE", "help.target", required=True, repeats=True, parse=pairs),
    Option("along", "--along", "NAME=VALUES", "help.along", repeats=True, parse=pairs),
    shared.RULESET,
    shared.PLOT,
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="case.xlsx --vary devices.junction_temp=25:175 --target failure_rate=100",
    has_report=True,
)
def run(out: Output, **options: Any) -> None:
    result = fitrules.solve(*shared.studied(options), **options)
    out.emit(result, warnings=out.draw(result))
