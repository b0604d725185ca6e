from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("log", "", "LOG", "help.log", Path, required=True),
    shared.PROCEDURE,
    shared.SET,
    Option("criteria", "--criterion", "SIGNAL", "help.criterion", repeats=True),
    Option("carry", "--carry", "COLUMN", "help.carry", repeats=True),
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="rig-log.csv -o results.csv",
)
def run(out: Output, log: Path, **options: Any) -> None:
    out.emit(fitrules.end_of_life(log, **options))
