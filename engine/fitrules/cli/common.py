"""The options that commands share."""

import enum
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fitrules.api.opening import ruleset_named_by
from fitrules.api.ruleset import Ruleset, load
from fitrules.base.errors import InputError
from fitrules.core.cases.document import CaseLike
from fitrules.io.fields import ReadOptions, column_choices


class Format(enum.StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


class FormatOrMarkdown(enum.StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"


class Lang(enum.StrEnum):
    en = "en"
    zh = "zh"


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


CaseArgument = Annotated[Path | None, typer.Argument(metavar="[CASE]", help="A case, as .json or .xlsx.")]
RefArgument = Annotated[str, typer.Argument(metavar="REF", help="A ruleset: id, id@version or a folder.")]
RulesetOption = Annotated[
    str | None, _repeated("--ruleset", "REF", "The ruleset: id, id@version or a folder.")
]
SearchPathOption = Annotated[
    list[Path] | None,
    _repeated("--search-path", "FOLDER", "Also look here for rulesets (or set FITRULES_PATH)."),
]
TableOption = Annotated[list[str] | None, _repeated("--table", "ENTITY=FILE", "Take one table from a file.")]
SetOption = Annotated[
    list[str] | None, _repeated("--set", "NAME=VALUE", "Set an input, parameter or table cell.")
]
ColumnOption = Annotated[
    list[str] | None,
    _repeated("--column", "INPUT=HEADER", "Say which column holds an input, by header or position."),
]
SheetOption = Annotated[str | None, _repeated("--sheet", "NAME", "The sheet, or .mat variable, to read.")]
EncodingOption = Annotated[str | None, _repeated("--encoding", "NAME", "The encoding of a CSV file.")]
DecimalOption = Annotated[str | None, _repeated("--decimal", "MARK", "The decimal mark in a table: . or ,")]
IgnoreOption = Annotated[list[str] | None, _repeated("--ignore-column", "HEADER", "Pass over this column.")]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save the result; the suffix sets the format."),
]
SkipOption = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Report rows with errors, and leave them out of the totals.")
]
LangOption = Annotated[Lang, typer.Option("--lang", help="The language of labels.")]


def pairs(flag: str, given: Sequence[str] | None) -> dict[str, str]:
    """Repeated NAME=VALUE options. An = inside brackets belongs to a row's name."""
    found: dict[str, str] = {}
    for text in given or ():
        after_rows = text.rfind("].") + 1 if 0 <= text.find("[") < text.find("=") else 0
        at = text.find("=", after_rows)
        name, value = text[:at].strip(), text[at + 1 :].strip()
        if at < 1 or not value:
            raise InputError(f"{flag} {text}: write it as NAME=VALUE")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice")
    return found


def read_options(
    column: Sequence[str] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    ignore: Sequence[str] | None,
) -> ReadOptions:
    columns = column_choices(column or [])
    return ReadOptions(columns=columns, sheet=sheet, encoding=encoding, decimal=decimal, ignore=ignore or ())


def case_and_ruleset(
    case: Path | None, ruleset: str | None, search_path: Sequence[Path] | None
) -> tuple[CaseLike | None, Ruleset]:
    """The ruleset of --ruleset, or else the one that the case names."""
    if ruleset is None and case is None:
        raise InputError("give a case file, or --ruleset with --table or --set")
    opened, ref = (case, ruleset) if ruleset is not None else ruleset_named_by(case)
    return opened, load(ref, search_path=search_path or ())


def input_files(case: Path | None, tables: Mapping[str, str]) -> list[str | Path]:
    return [*tables.values(), *filter(None, [case])]
