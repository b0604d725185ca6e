from dataclasses import replace
from pathlib import Path
from typing import Any

import fitrules
from fitrules.base.language import Message
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.progress import progress_bar
from fitrules.cli.streams import complain


@command(
    shared.CASE,
    Option("output", "-o --output", "FILE", "help.batch-output", Path, required=True),
    shared.RULESET,
    replace(shared.SHOW, help="help.batch-show"),
    shared.SKIP,
    Option("piece_rows", "--piece-rows", "COUNT", "help.piece-rows", int),
    Option("threads", "--threads", "COUNT", "help.threads", int),
    *shared.CASE_INPUTS,
    shared.LANG,
    shared.FORMAT,
    example="case.json --table devices=devices.parquet -o rates.parquet",
)
def run(out: Output, **options: Any) -> None:
    rules, opened = shared.ruleset_and_case(options)
    options.setdefault("tables", {})
    with progress_bar(options["output"].name) as progress:
        result = fitrules.evaluate_batch(rules, opened, progress=progress, **options)
    out.emit(result)
    complain(Message("severity.skipped"), result.errors, out.lang)
