from typing import Annotated

import typer

from fitrules.cli import common
from fitrules.cli.screen import complain, write
from fitrules.maintenance.sealing import release

ReplaceOption = Annotated[
    bool,
    typer.Option(
        "--replace-sealed-version", help="Seal other content under a version that is sealed already."
    ),
]


def command(
    ref: common.RefArgument,
    replace_sealed_version: ReplaceOption = False,
    search_path: common.SearchPathOption = None,
) -> None:
    """Validate a ruleset, run its examples and seal its content hash."""
    found = release(ref, replace_sealed_version=replace_sealed_version, search_path=search_path or ())
    for notice in found.withdrawn:
        write(f"withdrawn: {notice.where}: {notice.message}")
    passed = f"{len(found.passed)} example{' passes' if len(found.passed) == 1 else 's pass'}"
    write(f"{found.ruleset} {'is now' if found.written else 'was already'} sealed; {passed}")
    write(found.ruleset.hash)
    complain("warning", found.warnings)
