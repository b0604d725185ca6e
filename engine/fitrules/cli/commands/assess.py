from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("design", "", "DESIGN", "help.design", Path, required=True),
    shared.SET,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example='design.json --set "stages[inverter].thermal.sink.rth=0.02"',
)
def run(out: Output, design: Path, **options: Any) -> None:
    out.emit(fitrules.assess(design, **options))
