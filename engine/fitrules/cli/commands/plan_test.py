from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import pairs


@command(
    shared.MODEL,
    Option("use", "--use", "NAME=VALUE", "help.use", required=True, repeats=True, parse=pairs),
    Option("test", "--test", "NAME=VALUE", "help.test", required=True, repeats=True, parse=pairs),
    shared.SET,
    Option("cycle_time", "--cycle-time", "SECONDS", "help.cycle-time", float),
    Option("demonstrate", "--demonstrate", "LIFE", "help.demonstrate", float),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="--ruleset sintered-copper --use swing=90 --test swing=170 --cycle-time 2",
)
def run(out: Output, ruleset: str, **options: Any) -> None:
    out.emit(fitrules.plan_test(ruleset, **options))
