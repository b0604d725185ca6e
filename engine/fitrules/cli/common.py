"""The options that commands share, and the one way in which they print or save a result."""

import enum
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fitrules.cases.document import CaseLike
from fitrules.cases.opening import ruleset_named_by
from fitrules.cli.screen import COMMAND_LINE, complain, write, write_data
from fitrules.errors import InputError, Notice
from fitrules.files import atomic_output
from fitrules.results.serial import plain
from fitrules.ruleset import Ruleset, load
from fitrules.tabular.fields import ReadOptions, column_choices
from fitrules.text import listing


class Format(enum.StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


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


def json_text(document: Any) -> str:
    return json.dumps(plain(document), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def emit(
    format: str,
    output: Path | None,
    *,
    screen: Callable[[], str],
    data: Callable[[], Any],
    tables: Callable[[], Mapping[str, Any]],
    warnings: Iterable[Notice] = (),
    inputs: Iterable[str | Path] = (),
    markdown: Callable[[], str] | None = None,
    report: object = None,
    lang: str = "en",
) -> None:
    """Print a result, or save it and print its summary. Only the form that is asked for is built.

    `tables` gives DataFrames by name, the main one first. `report` is the result that an .html file shows.
    """
    texts = {"json": lambda: json_text(data()), "csv": lambda: _csv(tables()), "markdown": markdown}
    if output is not None:
        _save(
            output,
            {".json": texts["json"], ".txt": lambda: screen() + "\n", ".md": markdown},
            tables,
            report,
            [*inputs],
            lang,
        )
    if (text := texts.get(format)) is not None:
        write_data(text())
    else:
        write(screen())
    complain("warning", warnings, lang)


def _csv(tables: Mapping[str, Any]) -> str:
    from fitrules.tabular.writer import csv_text

    return csv_text(next(iter(tables.values())))


def _save(
    output: Path,
    texts: Mapping[str, Callable[[], str] | None],
    tables: Callable[[], Mapping[str, Any]],
    report: object,
    inputs: list[str | Path],
    lang: str,
) -> None:
    suffix = output.suffix.lower()
    if (text := texts.get(suffix)) is not None:
        with atomic_output(output, inputs=inputs) as temporary:
            temporary.write_text(text(), encoding="utf-8")
    elif suffix == ".html" and report is not None:
        from fitrules.reports.writer import write_report

        write_report(report, output, lang=lang, inputs=inputs, command=COMMAND_LINE.get())
    else:
        from fitrules.tabular.writer import TABLE_SUFFIXES, write_tables

        if suffix not in TABLE_SUFFIXES:
            known = [
                *(name for name in texts if texts[name]),
                *TABLE_SUFFIXES,
                *[".html"] * (report is not None),
            ]
            raise InputError(
                Notice("output", f"the suffix must be {listing(known, 'or')}", source=str(output))
            )
        write_tables(output, tables(), inputs=inputs)
