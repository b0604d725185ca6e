"""The `fitrules` program. Only the module of the command that runs is imported."""

import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from fitrules.base.errors import FitrulesError
from fitrules.base.version import __version__
from fitrules.cli.screen import COMMAND_LINE, complain

BAD_INPUT = 2

COMMANDS = {
    "Evaluate": ["eval", "explain", "template", "batch"],
    "Design studies": ["sweep", "solve", "uncertainty"],
    "Wear-out": ["cycles", "lifetime"],
    "Test results": ["end-of-life", "weibull", "calibrate", "plan-test"],
    "Rulesets": ["list", "show", "validate", "diff", "new", "fmt", "release", "export-table", "import-table"],
}
"""Each is the function `command` in the module of its name."""


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fitrules {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Failure rate and wear-out life of power semiconductors, from versioned rulesets."""


def build_app(only: str | None = None) -> typer.Typer:
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    names = [name for group in COMMANDS.values() for name in group]
    for name in [only] if only in names else names:
        module = f"fitrules.cli.{name.replace('-', '_')}"
        command = importlib.import_module(module).command
        # Given whole, the first sentence is wrapped in the list of commands instead of being cut short.
        app.command(name, short_help=command.__doc__.partition("\n")[0].partition(". ")[0])(command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    COMMAND_LINE.set(["fitrules", *arguments])
    try:
        build_app(arguments[0] if arguments else None)(arguments, prog_name="fitrules")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except FitrulesError as error:
        for problem in error.problems:
            complain("note" if problem.code == "ignored-columns" else "error", [problem])
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
