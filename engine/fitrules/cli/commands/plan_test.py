from typing import Any

import fitrules
from fitrules.base.text import pairs
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.MODEL,
    Option("use", "--use", "NAME=VALUE", "help.use", required=True, repeats=True, parse=pairs),
    Option("test", "--test", "NAME=VALUE", "help.test", required=True, repeats=True, parse=pairs),
    shared.SET,
    Option("cycle_time", "--cycle-time", "SECONDS", "help.cycle-time", float),
    Option("demonstrate", "--demonstrate", "LIFE", "help.demonstrate", float),
    Option("samples", "--samples", "N", "help.plan-samples", int),
    Option("test_life", "--test-life", "LIFE", "help.plan-life", float),
    Option("test_hours", "--test-hours", "HOURS", "help.plan-hours", float),
    Option("failures", "--failures", "N", "help.plan-failures", int),
    Option("failure_probability", "--b-life", "PERCENT", "help.plan-b-life", float),
    Option("confidence", "--confidence", "PERCENT", "help.plan-confidence", float),
    Option("shape", "--shape", "BETA", "help.plan-shape", float),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="--ruleset sintered-copper --use swing=90 --test swing=170 --cycle-time 2",
)
def run(out: Output, ruleset: str, **options: Any) -> None:
    out.emit(fitrules.plan_test(ruleset, **options))
