from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("old", "", "OLD", "help.ref", required=True),
    Option("new", "", "NEW", "help.new-ruleset", required=True),
    Option("case", "--case", "CASE", "help.diff-case", Path),
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="igbt-failure-rate our-rules/1.0.0 --case case.xlsx",
    has_report=True,
)
def run(out: Output, old: str, new: str, **options: Any) -> int:
    found = fitrules.diff(old, new, **options)
    out.emit(found)
    return int(not found.identical)
