from typing import Any

from fitrules.base.language import Message
from fitrules.cli import options as shared
from fitrules.cli.command import command
from fitrules.cli.output import Output
from fitrules.cli.streams import complain


@command(
    shared.CASE,
    shared.RULESET,
    shared.SKIP,
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example="case.xlsx -o report.html",
    has_report=True,
)
def run(out: Output, **options: Any) -> None:
    rules, opened = shared.ruleset_and_case(options)
    result = rules.evaluate(opened, **options)
    out.emit(result)
    complain(Message("severity.skipped"), result.errors[:20], out.lang)
