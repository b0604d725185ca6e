"""The `fitrules` program. Only the module of the command that runs is imported."""

import atexit
import gc
import importlib
import os
import re
import sys
from collections.abc import Sequence

from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import LANGUAGES, Message, front_end
from fitrules.base.text import suggestion
from fitrules.base.version import __version__
from fitrules.cli.command import Command, Option
from fitrules.cli.help import command_help, program_help
from fitrules.cli.options import LANG
from fitrules.cli.output import Output
from fitrules.cli.streams import ReaderGoneError, complain, write
from fitrules.present.terminal import as_text

BAD_INPUT = 2
INTERRUPTED = 130

COMMANDS = {
    "job.evaluate": ["serve", "eval", "explain", "template", "batch"],
    "job.studies": ["what-to-change", "compare", "sweep", "solve", "uncertainty"],
    "job.wear-out": ["assess", "import-device", "cycles", "lifetime"],
    "job.test-results": ["end-of-life", "weibull", "calibrate", "plan-test"],
    "job.read-rulesets": ["list", "show", "validate", "diff"],
    "job.write-rulesets": ["new", "upgrade", "settle", "fmt", "release", "export-table", "import-table"],
}
"""By job. Each is `run` in the module of its name in commands/, and `command.NAME` in the catalogue."""
NAMES = [name for group in COMMANDS.values() for name in group]
PROGRAM = Command(
    lambda out, version: write(f"fitrules {__version__}"),
    [Option("version", "--version", "", "", bool), LANG],
    "",
)


def find_command(name: str) -> Command:
    if name not in NAMES:
        raise InputError(Notice("usage.unknown-command", name=name, hint=suggestion(name, NAMES)))
    found: Command = importlib.import_module(f"fitrules.cli.commands.{name.replace('-', '_')}").run
    return found


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    if arguments is None:
        # The process is ours, and collecting its garbage as it ends would take a sixth of a short run.
        atexit.register(gc.freeze)
    typed, lang = list(sys.argv[1:] if arguments is None else arguments), "en"
    with front_end("cli"):
        try:
            lang, words = _language(typed)
            return _run(words, typed, lang)
        except FitrulesError as error:
            for problem in error.problems:
                is_note = problem.code == "ignored-columns"
                complain(Message("severity.note" if is_note else "severity.error"), [problem], lang)
            return BAD_INPUT
        except MemoryError:
            complain(Message("severity.error"), [Notice("out-of-memory")], lang)
            return BAD_INPUT
        except ReaderGoneError:
            return 0
        except KeyboardInterrupt:
            return INTERRUPTED


def _language(typed: Sequence[str]) -> tuple[str, list[str]]:
    """The language, and the other words. It is needed first, to word any fault in them."""
    name, lang, others, words = "FITRULES_LANG", os.environ.get("FITRULES_LANG") or "en", [], iter(typed)
    for word in words:
        if word.partition("=")[0] == "--lang":
            name, lang = "--lang", word.partition("=")[2] or next(words, "")
        else:
            others.append(word)
    if (lang := re.split("[-_.]", lang.lower())[0]) not in LANGUAGES:  # zh_CN.UTF-8 is zh.
        raise InputError(Notice("usage.choice", flag=name, choices=LANGUAGES))
    return lang, others


def _run(words: Sequence[str], typed: Sequence[str], lang: str) -> int:
    name = words[0] if words and not words[0].startswith("-") else ""
    command = find_command(name) if name else PROGRAM
    if not words or {"--help", "-h"} & set(words):
        page = command_help(name, command) if name else program_help(COMMANDS)
        write(as_text(page, lang), sys.stdout if words else sys.stderr)
        return 0 if words else BAD_INPUT
    arguments = command.arguments(words[1:] if name else words) | {"lang": lang}
    return command.run(Output.taken_from(arguments, command, ["fitrules", *typed]), **arguments) or 0
