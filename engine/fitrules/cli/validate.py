import typer

from fitrules.authoring.validation import Validation, validate
from fitrules.cli import common
from fitrules.cli.output import check_output_outside, emit, frame
from fitrules.cli.result_screen import examples_passed


def command(
    ref: common.RefArgument,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Check a ruleset and run its examples. Exits with 1 if it has faults."""
    check_output_outside(output, [ref], search_path)
    found = validate(ref, search_path=search_path or ())
    emit(
        format,
        output,
        screen=lambda: _screen(ref, found),
        data=found.to_dict,
        tables=lambda: {"faults": frame(found.to_dict()["faults"], ["code", "source", "where", "message"])},
    )
    if not found.ok:
        raise typer.Exit(1)


def _screen(ref: str, found: Validation) -> str:
    lines = [f"fault: {fault}" for fault in found.faults]
    lines += [
        f"{notice.code}: {notice.where}: {notice.message}" for notice in found.withdrawn + found.restated
    ]
    passed = examples_passed(len(found.passed))
    if found.ruleset is None or not found.ok:
        summary = f"{found.ruleset or ref} has {len(found.faults)} fault{'s' * (len(found.faults) > 1)}"
        return "\n".join([*lines, summary + (f"; {passed}" if found.ruleset else "")])
    status = "draft" if found.ruleset.draft else "sealed"
    return "\n".join([*lines, f"{found.ruleset} ({status}) is valid; {passed}", found.ruleset.hash])
