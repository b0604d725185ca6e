from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fitrules.authoring.template.writing import template
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message, worded
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output, print_json
from fitrules.cli.streams import complain, write

USUAL_RULESET = "igbt-failure-rate"


@command(
    Option("output", "-o --output", "FILE", "help.template-output", Path),
    Option("ruleset", "--ruleset", "REF", "help.template-ruleset"),
    Option("only", "--only", "[INPUT=]CHOICE", "help.only-choice", repeats=True),
    Option("case", "--case", "CASE", "help.template-case", Path),
    Option("design", "--design", "STARTER|DESIGN", "help.template-design"),
    Option("force", "--force", "", "help.force", bool),
    shared.SEARCH_PATH,
    shared.LANG,
    example="-o case.xlsx --only discrete",
)
def run(out: Output, ruleset: str | None = None, output: Path | None = None, **options: Any) -> None:
    if "design" in options:
        if ruleset or options.keys() & {"only", "case"}:
            raise InputError(Notice("bad-option.design-alone"))
        _design(out, output, **options)
        return
    made = template(
        ruleset or (None if "case" in options else USUAL_RULESET), output, lang=out.lang, **options
    )
    if output is None:
        print_json(made, out.lang)
    else:
        write(worded(Message("done.template", file=output, ruleset=made.ruleset), out.lang))
    complain(Message("severity.warning"), made.warnings, out.lang)


def _design(
    out: Output, output: Path | None, design: str, force: bool = False, search_path: Sequence[Path] = ()
) -> None:
    from fitrules.analysis.converter.template import written

    content, warnings = written(design, output, out.lang, force, search_path)
    if output is None:
        print_json(content, out.lang)
    else:
        write(worded(Message("done.design-template", file=output), out.lang))
    complain(Message("severity.warning"), warnings, out.lang)
