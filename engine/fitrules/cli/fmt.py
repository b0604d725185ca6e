from typing import Annotated

import typer

from fitrules.authoring.maintenance.formatting import Formatting, format_ruleset
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.cli import common
from fitrules.cli.output import check_output, check_output_outside, emit, frame


def command(
    refs: Annotated[
        list[str], typer.Argument(metavar="REF...", help="Rulesets: id, id@version or a folder.")
    ],
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit with 1 if a file would change.")
    ] = False,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Rewrite a ruleset's files in canonical form. Its hash stays the same."""
    check_output_outside(output, refs, search_path)
    check_output(output)
    # All are checked first, so that a fault in one leaves the others as they were.
    results = [format_ruleset(ref, check=True, search_path=search_path or ()) for ref in refs]
    if not check:
        results = [format_ruleset(ref, search_path=search_path or ()) for ref in refs]
    changed = [(str(found.folder), file, found.written) for found in results for file in found.changed]
    emit(
        format,
        output,
        screen=lambda: "\n".join(map(_lines, results)),
        data=lambda: {"format_version": FORMAT_VERSION, "rulesets": [found.to_dict() for found in results]},
        tables=lambda: {"changed": frame(changed, ["folder", "file", "written"])},
    )
    if check and changed:
        raise typer.Exit(1)


def _lines(found: Formatting) -> str:
    lines = [
        f"{'Rewrote' if found.written else 'Would rewrite'} {found.folder / file}" for file in found.changed
    ]
    return "\n".join(lines) or f"{found.folder} is in canonical form"
