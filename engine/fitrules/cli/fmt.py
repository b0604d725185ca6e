from typing import Annotated

import typer

from fitrules.cli import common
from fitrules.cli.screen import write
from fitrules.maintenance.formatting import format_ruleset


def command(
    refs: Annotated[
        list[str], typer.Argument(metavar="REF...", help="Rulesets: id, id@version or a folder.")
    ],
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit with 1 if a file would change.")
    ] = False,
    search_path: common.SearchPathOption = None,
) -> None:
    """Rewrite a ruleset's files in canonical form. Its hash stays the same."""
    changed = False
    for ref in refs:
        found = format_ruleset(ref, check=check, search_path=search_path or ())
        for file in found.changed:
            write(f"{'Would rewrite' if check else 'Rewrote'} {found.folder / file}")
        if not found.changed:
            write(f"{found.folder} is in canonical form")
        changed |= bool(found.changed)
    if check and changed:
        raise typer.Exit(1)
