import os
from pathlib import Path
from typing import Annotated

import typer

from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, job_for, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import atomic_output
from fitrules.cli import common
from fitrules.cli.output import json_text
from fitrules.cli.screen import complain, write, write_data

USUAL_RULESET = "igbt-failure-rate"

OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="The .xlsx or .json file to write; else JSON is printed."
    ),
]
RulesetOption = Annotated[
    str | None, typer.Option("--ruleset", metavar="REF", help=f"The ruleset, if not {USUAL_RULESET}.")
]
OnlyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--only",
        metavar="[INPUT=]CHOICE",
        help="Fix a choice, and leave out the inputs that it makes needless.",
    ),
]
CaseOption = Annotated[
    Path | None, typer.Option("--case", metavar="CASE", help="Fill it from this case instead of an example.")
]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def command(
    output: OutputOption = None,
    ruleset: RulesetOption = None,
    only: OnlyOption = None,
    case: CaseOption = None,
    force: ForceOption = False,
    search_path: common.SearchPathOption = None,
    lang: common.LangOption = common.Lang.en,
) -> None:
    """Write a case to fill in, with units, help, choices and an example."""
    from fitrules.authoring.template.form import build_form

    if output is not None:
        _check_output(output, force)
    opened, rules = common.case_and_ruleset(case, ruleset or (None if case else USUAL_RULESET), search_path)
    job_for(rules, None, "raise", None)  # Refuses a ruleset that cannot be evaluated.
    values = open_case(plan_of(rules), opened, {}, {}) if case else None
    form = build_form(rules, only=only or (), case=values)
    named = ruleset or (values.content["ruleset"] if values else USUAL_RULESET)
    ref = _reference(rules, named, output.parent if output else Path())
    if output is None:
        write_data(json_text(form.to_dict(ref)))
    else:
        with atomic_output(output, inputs=[case] if case else []) as temporary:
            if output.suffix.lower() == ".json":
                temporary.write_text(json_text(form.to_dict(ref)), encoding="utf-8")
            else:
                from fitrules.authoring.template.workbook import write_workbook

                write_workbook(temporary, form, ref, lang)
        write(f"Wrote {output} for {rules}. Fill it in, then run: fitrules eval {output}")
    if not form.filled:
        message = "the ruleset has no example that fits, so the template is blank"
        complain("warning", [Notice("no-example", message)], lang)


def _check_output(output: Path, force: bool) -> None:
    if output.suffix.lower() not in (".xlsx", ".json"):
        raise InputError(Notice("output", "the suffix must be .xlsx or .json", source=str(output)))
    if output.exists() and not force:
        message = "exists already, and may have been filled in; choose another name, or give --force"
        raise InputError(Notice("output", message, source=str(output)))


def _reference(rules: Ruleset, named: str, folder: Path) -> str:
    """How a case in `folder` names the ruleset: by pinned version, or by path if the user did."""
    if named in (rules.id, str(rules)):
        return str(rules)
    path = plan_of(rules).definition.layers[-1].path.resolve()
    try:
        relative = Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return path.as_posix()
    return relative if relative.startswith(".") else f"./{relative}"
