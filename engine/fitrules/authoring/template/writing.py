"""A case to fill in, as JSON or as a workbook."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fitrules.api.opening import open_case, ruleset_named_by
from fitrules.api.ruleset import Ruleset, job_for, load, plan_of
from fitrules.authoring.template.form import build_form
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output, folder_reference
from fitrules.base.serial import Record, plain


@dataclass(frozen=True)
class Template(Record):
    """`case` has None for each input that is left open, and is the JSON form."""

    ruleset: str
    case: Mapping[str, Any]
    output: Path | None
    warnings: Sequence[Notice]

    _json = ("*case",)


def template(
    ruleset: Ruleset | str | None = None,
    output: FilePath | None = None,
    *,
    only: Iterable[str] = (),
    case: FilePath | None = None,
    force: bool = False,
    search_path: Sequence[FilePath] = (),
    lang: str = "en",
) -> Template:
    """A case to fill in, written to `output` (.xlsx or .json) if that is given.

    It holds the values of `case`, which may also name the ruleset, or else an example. Each of `only` fixes
    a choice, and leaves out the inputs that this makes needless.
    """
    path = None if output is None else Path(output)
    check_template_path(path, force)
    opened, named = ruleset_named_by(case) if ruleset is None else (case, ruleset)
    rules = named if isinstance(named, Ruleset) else load(named, search_path=search_path)
    job_for(rules, None, "raise", None)  # Refuses a ruleset that cannot be evaluated.
    values = open_case(plan_of(rules), opened, {}, {}) if case else None
    form = build_form(rules, only=only, case=values)
    ref = _reference(rules, str(named), path.parent if path else Path())
    content = plain(form.as_case(ref))
    if path:
        with atomic_output(path, inputs=[case] if case else []) as temporary:
            if path.suffix.lower() == ".json":
                temporary.write_text(
                    json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
                )
            else:
                from fitrules.authoring.template.workbook import write_workbook

                write_workbook(temporary, form, ref, lang)
    return Template(str(rules), content, path, () if form.filled else (Notice("no-example"),))


def check_template_path(path: Path | None, force: bool) -> None:
    if path and path.suffix.lower() not in (".xlsx", ".json"):
        raise InputError(Notice("output.template-suffix", source=str(path)))
    if path and path.exists() and not force:
        raise InputError(Notice("output.template-exists", source=str(path)))


def _reference(rules: Ruleset, named: str, folder: Path) -> str:
    """How a case in `folder` names the ruleset: by pinned version, or by path if the user did."""
    if named in (rules.id, str(rules)):
        return str(rules)
    return folder_reference(folder, plan_of(rules).definition.layers[-1].path)
