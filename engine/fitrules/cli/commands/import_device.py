from collections.abc import Sequence
from pathlib import Path
from typing import Any

import fitrules
from fitrules.base.text import pairs
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("files", "", "FILE...", "help.device-files", Path, required=True, repeats=True),
    Option("id", "--id", "ID", "help.device-id", required=True),
    Option("folder", "--folder", "FOLDER", "help.device-folder", Path),
    Option("version", "--version", "X.Y.Z", "help.device-version", default="1.0.0"),
    Option("set", "--set", "NAME=VALUE", "help.device-set", repeats=True, parse=pairs),
    shared.PLOT,
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="igbt.xml diode.xml --id our-module --plot curves.png",
)
def run(out: Output, files: Sequence[Path], **options: Any) -> None:
    result = fitrules.import_device(files, **options)
    out.emit(result, warnings=out.draw(result))
