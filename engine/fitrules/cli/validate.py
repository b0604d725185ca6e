from typing import Any

import typer

from fitrules.cli import common
from fitrules.validation import Validation, validate


def command(
    ref: common.RefArgument,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Check a ruleset and run its examples. Exits with 1 if it has faults."""
    found = validate(ref, search_path=search_path or ())

    def frames() -> dict[str, Any]:
        import pandas as pd

        return {
            "faults": pd.DataFrame(found.to_dict()["faults"], columns=["code", "source", "where", "message"])
        }

    common.emit(
        format, output, screen=lambda: validation_screen(ref, found), data=found.to_dict, tables=frames
    )
    if not found.ok:
        raise typer.Exit(1)


def validation_screen(ref: str, found: Validation) -> str:
    lines = [f"fault: {fault}" for fault in found.faults]
    lines += [
        f"{notice.code}: {notice.where}: {notice.message}" for notice in found.withdrawn + found.restated
    ]
    passed = f"{len(found.passed)} example{' passes' if len(found.passed) == 1 else 's pass'}"
    if found.ruleset is None or not found.ok:
        summary = f"{found.ruleset or ref} has {len(found.faults)} fault{'s' * (len(found.faults) > 1)}"
        return "\n".join([*lines, summary + (f"; {passed}" if found.ruleset else "")])
    status = "draft" if found.ruleset.draft else "sealed"
    return "\n".join([*lines, f"{found.ruleset} ({status}) is valid; {passed}", found.ruleset.hash])
