"""A design to fill in or to pass on, as one workbook or one JSON file."""

import json
import os
import re
from pathlib import Path
from typing import Any

from fitrules.analysis.converter.design import Design, DesignLike, open_design
from fitrules.analysis.converter.gathering import gathered
from fitrules.analysis.converter.invented import invented_in
from fitrules.analysis.converter.starters import list_starters, starter
from fitrules.api.ruleset import SearchPath
from fitrules.authoring.template.writing import check_template_path
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output
from fitrules.base.language import LANGUAGES
from fitrules.base.serial import plain
from fitrules.base.text import suggestion

_LIST_OF_NUMBERS = re.compile(r"\[\n(?:\s*[-+.0-9e]+,?\n)+\s*\]")


def design_template(
    design: DesignLike,
    path: FilePath | None = None,
    *,
    lang: str = "en",
    force: bool = False,
    search_path: SearchPath = (),
) -> dict[str, Any]:
    """A design with its profiles, climate and cases inside it, written to `path` if that is given.

    Args:
        design: the name of a starter (see `list_starters`), or a design as `assess` takes it.
        path: an .xlsx or .json file. A table of over 100,000 rows stays in its own file, which it names.
        lang: "en" or "zh": the language of a workbook, and of a starter's names.
        force: whether to replace a file that exists.
        search_path: more folders to look in for rulesets.
    """
    return written(design, path, lang, force, search_path)[0]


def written(
    design: DesignLike, output: FilePath | None, lang: str, force: bool, search_path: SearchPath
) -> tuple[dict[str, Any], list[Notice]]:
    """The content, and what the user should know about it."""
    path = None if output is None else Path(output)
    if lang not in LANGUAGES:
        raise InputError(Notice("bad-option.report-language", where="lang", known=LANGUAGES, given=lang))
    check_template_path(path, force)
    opened = open_design(_starter_or_same(design, lang), search_path)
    content, notices = gathered(opened, path.parent if path else Path())
    content = plain(content)
    if path:
        with atomic_output(path, inputs=opened.files) as temporary:
            if path.suffix.lower() == ".json":
                temporary.write_text(design_text(content), encoding="utf-8")
            else:
                from fitrules.analysis.converter.workbook.writing import write_workbook

                base = Design({}, str(path), opened.search_path).ruleset
                write_workbook(temporary, base, json.loads(json.dumps(content)), invented_in(opened), lang)
    return content, [*opened.notices, *notices]


def design_text(content: dict[str, Any]) -> str:
    """As JSON, with each list of numbers on one line."""
    text = json.dumps(content, indent=2, ensure_ascii=False)
    return _LIST_OF_NUMBERS.sub(lambda found: f"[{' '.join(found[0][1:-1].split())}]", text) + "\n"


def _starter_or_same(design: DesignLike, lang: str) -> DesignLike:
    if not isinstance(design, str | os.PathLike) or Path(design).suffix or Path(design).is_file():
        return design
    name, known = os.fspath(design), list(list_starters())
    if name not in known:
        raise InputError(Notice("unknown-starter", name=name, names=known, hint=suggestion(name, known)))
    return starter(name, lang)
