import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import fitrules
from fitrules.analysis.converter.source import is_design
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.serial import versioned
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import at_least
from fitrules.cli.streams import complain

LEVELS_ON_A_TERMINAL = 2


@command(
    Option("words", "", "[CASE] ADDRESS", "help.address", required=True, repeats=True),
    Option("depth", "--depth", "COUNT", "help.depth", int, parse=at_least(0)),
    Option("whole", "--all", "", "help.all-levels", bool),
    shared.RULESET,
    *shared.CASE_INPUTS,
    *shared.PRINTING,
    example='case.xlsx "devices[Q1].failure_rate" --depth 3',
)
def run(out: Output, words: Sequence[str], whole: bool, depth: int | None = None, **options: Any) -> None:
    if len(words) > 2 or (len(words) == 1 and "ruleset" not in options):
        raise InputError(Notice("usage.explain"))
    options["case"] = Path(words[0]) if len(words) == 2 else None
    result: fitrules.Result | fitrules.Assessment
    if "ruleset" not in options and is_design(options["case"]):
        if options.keys() - {"case", "set", "search_path"}:
            raise InputError(Notice("usage.explain-design"))
        result = fitrules.assess(options.pop("case"), **options)
        source = result.ruleset_of(words[-1])
    else:
        rules, opened = shared.ruleset_and_case(options)
        result = rules.evaluate(opened, **options)
        source = result.ruleset
    tree = in_full = result.explain(words[-1], depth=depth)
    if depth is None and not whole and out.format == "table" and not out.file and sys.stdout.isatty():
        tree = result.explain(words[-1], depth=LEVELS_ON_A_TERMINAL)
    data = versioned(ruleset=source, **tree.to_dict(out.lang))
    out.emit(tree, data=data, warnings=result.warnings, ruleset=source)
    if tree != in_full:
        complain(Message("severity.note"), [Notice("shortened", levels=LEVELS_ON_A_TERMINAL)], out.lang)
