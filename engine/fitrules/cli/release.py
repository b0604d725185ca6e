from typing import Annotated

import typer

from fitrules.authoring.maintenance.sealing import Release, release
from fitrules.cli import common
from fitrules.cli.output import check_output, check_output_outside, emit, frame
from fitrules.cli.result_screen import examples_passed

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
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Validate a ruleset, run its examples and seal its content hash."""
    check_output_outside(output, [ref], search_path)
    check_output(output)
    found = release(ref, replace_sealed_version=replace_sealed_version, search_path=search_path or ())
    record = found.ruleset.to_dict() | {"folder": str(found.folder), "written": found.written}
    emit(
        format,
        output,
        screen=lambda: _screen(found),
        data=found.to_dict,
        tables=lambda: {"release": frame([record])},
        warnings=found.warnings,
    )


def _screen(found: Release) -> str:
    lines = [f"withdrawn: {notice.where}: {notice.message}" for notice in found.withdrawn]
    state = "is now" if found.written else "was already"
    lines += [f"{found.ruleset} {state} sealed; {examples_passed(len(found.passed))}", found.ruleset.hash]
    return "\n".join(lines)
