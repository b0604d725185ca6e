from pathlib import Path
from typing import Any

import fitrules
from fitrules.base.errors import InputError, Notice
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("design", "", "DESIGN", "help.design", Path, required=True),
    shared.SET,
    Option("save_case", "--save-case", "FILE", "help.save-case", Path),
    Option("stage", "--stage", "NAME", "help.stage"),
    shared.PLOT,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example='design.json --set "stages[inverter].thermal.sink.rth=0.02"',
    has_report=True,
)
def run(
    out: Output, design: Path, save_case: Path | None = None, stage: str | None = None, **options: Any
) -> None:
    if stage is not None and save_case is None:
        raise InputError(Notice("usage.stage-alone"))
    result = fitrules.assess(design, **options)
    if save_case:
        result.save_case(save_case, stage)
    out.emit(result, warnings=out.draw(result))
