from pathlib import Path
from typing import Any

import fitrules
from fitrules.base.text import pairs
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.io.writer import write_tables


@command(
    shared.CASE_OR_DESIGN,
    Option(
        "vary", "--vary", "NAME=DISTRIBUTION", "help.vary-draws", required=True, repeats=True, parse=pairs
    ),
    shared.RULESET,
    shared.SHOW,
    Option("samples", "--samples", "COUNT", "help.samples", int, 10_000),
    Option("seed", "--seed", "NUMBER", "help.seed", int, 0),
    Option(
        "out_of_range", "--out-of-range", "", "help.out-of-range", ("refuse", "truncate", "clip"), "refuse"
    ),
    Option("percentiles", "--percentile", "PERCENT", "help.percentile", float, repeats=True),
    Option("b_lives", "--b-life", "PERCENT", "help.b-life-draws", float, repeats=True),
    shared.PLOT,
    Option("draws", "--draws", "FILE", "help.draws", Path),
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example='case.xlsx --vary "devices.junction_temp=normal(90,5)"',
    has_report=True,
)
def run(out: Output, draws: Path | None = None, **options: Any) -> None:
    result = fitrules.uncertainty(*shared.studied(options), **options)
    if draws:
        write_tables(draws, {"draws": result.draws()}, inputs=out.inputs)
    out.emit(result, warnings=out.draw(result))
