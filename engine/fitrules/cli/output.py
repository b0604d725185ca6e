"""The one way in which commands print or save a result."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import atomic_output, check_writable
from fitrules.base.serial import plain
from fitrules.base.text import listing
from fitrules.cli.screen import COMMAND_LINE, complain, write, write_data
from fitrules.core.rules.registry import Registry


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
    from fitrules.io.writer import csv_text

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
        from fitrules.present.reports.writer import write_report

        write_report(report, output, lang=lang, inputs=inputs, command=COMMAND_LINE.get())
    else:
        from fitrules.io.writer import write_tables

        _check_suffix(output, [name for name in texts if texts[name]], report is not None)
        write_tables(output, tables(), inputs=inputs)


def _check_suffix(output: Path, texts: Sequence[str], has_report: bool) -> None:
    from fitrules.io.writer import TABLE_SUFFIXES

    if output.suffix.lower() not in (known := [*texts, *TABLE_SUFFIXES, *[".html"] * has_report]):
        raise InputError(Notice("output", f"the suffix must be {listing(known, 'or')}", source=str(output)))


def check_output(output: Path | None, inputs: Iterable[str | Path] = (), *, has_report: bool = False) -> None:
    """For a command that writes other files too: refuse now what `emit` would refuse after them."""
    if output is not None:
        _check_suffix(output, (".json", ".txt"), has_report)
        check_writable(output, inputs=inputs)


def check_output_outside(
    output: Path | None, refs: Iterable[str], search_path: Sequence[Path] | None
) -> None:
    """A file in a ruleset's folder would replace a part of it, or be taken for one."""
    if output is None:
        return
    for folder in map(Registry(search_path or ()).find, refs):
        if output.resolve().is_relative_to(folder.resolve()):
            message = f"lies inside the ruleset {folder}; choose another place"
            raise InputError(Notice("output", message, source=str(output)))


def frame(rows: Iterable[Any], columns: Sequence[str] | None = None) -> Any:
    """A DataFrame, for a command that needs pandas for nothing else."""
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns)
