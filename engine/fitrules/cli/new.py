from pathlib import Path
from typing import Annotated

import typer

from fitrules.authoring.maintenance.drafts import new_ruleset
from fitrules.cli import common
from fitrules.cli.output import check_output, check_output_outside, emit, frame
from fitrules.core.rules.folder import CHANGES


def command(
    ref: common.RefArgument,
    id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Start an overlay of REF with this id.")
    ] = None,
    version: Annotated[
        str | None,
        typer.Option(
            "--version", metavar="X.Y.Z", help="The new version. Without --id, REF is copied to it."
        ),
    ] = None,
    title: Annotated[str | None, typer.Option("--title", metavar="TEXT", help="Its English title.")] = None,
    rebase: Annotated[
        str | None,
        typer.Option("--rebase", metavar="REF", help="The next version of an overlay extends this."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--folder", metavar="FOLDER", help="Where to write it; by default ID/VERSION, or beside REF."
        ),
    ] = None,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Start an overlay of a ruleset (--id), or its next version (--version)."""
    check_output_outside(output, [ref], search_path)
    check_output(output)
    draft = new_ruleset(
        ref, id=id, version=version, title=title, rebase=rebase, folder=folder, search_path=search_path or ()
    )
    overlay = f", an overlay of {draft.base}" if draft.base else ""
    edit = "Edit its files" if id is None else f"List its changes in {draft.folder / CHANGES}"
    lines = [
        f"Started the draft {draft.ruleset}{overlay}, in {draft.folder}",
        f"{edit}, then run: fitrules release {draft.folder}",
    ]
    record = draft.ruleset.to_dict() | {"folder": str(draft.folder), "base": draft.base}
    emit(
        format,
        output,
        screen=lambda: "\n".join(lines),
        data=draft.to_dict,
        tables=lambda: {"draft": frame([record])},
        warnings=draft.warnings,
    )
