"""The one way in which commands print or save a result."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import atomic_output, check_writable
from fitrules.base.language import Message
from fitrules.base.serial import plain
from fitrules.cli.command import Command
from fitrules.cli.options import OUTPUT
from fitrules.cli.streams import complain, takes_utf8, write, write_data
from fitrules.core.rules.folder import MANIFEST
from fitrules.present import views
from fitrules.present.markdown import as_markdown
from fitrules.present.terminal import as_text

_TEXT_FORMATS = {".json": "json", ".txt": "table", ".md": "markdown"}
_WRITTEN = ("output", "plot", "draws", "save_case")
"""The options that name a file to write. Any other path is an input."""


def json_text(data: Any, lang: str = "en", *, escaped: bool = False) -> str:
    return json.dumps(plain(data, lang), indent=2, ensure_ascii=escaped, allow_nan=False) + "\n"


def print_json(data: Any, lang: str) -> None:
    """With \\u escapes where the reader expects another encoding, as a pipe on Windows does."""
    write_data(json_text(data, lang, escaped=not takes_utf8()))


@dataclass(frozen=True)
class Output:
    lang: str
    format: str
    file: Path | None
    plot: Path | None
    inputs: Sequence[Path]
    command_line: Sequence[str]
    customer_copy: bool = False

    @classmethod
    def taken_from(cls, arguments: dict[str, Any], command: Command, command_line: Sequence[str]) -> Self:
        """Take the options of printing out of `arguments`, and refuse now what would fail after the work."""
        written = [arguments[name] for name in _WRITTEN if name in arguments]
        inputs = [path for name, path in arguments.items() if isinstance(path, Path) and name not in _WRITTEN]
        inputs += map(Path, arguments.get("tables", {}).values())
        file = arguments.pop("output", None) if OUTPUT in command.options else None
        if file:
            _check_suffix(file, command.has_report)
        if plot := arguments.pop("plot", None):
            from fitrules.present.charts.figure import chart_format

            chart_format(plot)
        for path in written:
            _check_place(path, inputs, written)
        is_copy = arguments.pop("customer_copy", False)
        if is_copy and not (file and file.suffix.lower() == ".html"):
            raise InputError(Notice("usage.customer-copy"))
        lang, format = arguments.pop("lang"), arguments.pop("format", "table")
        return cls(lang, format, file, plot, inputs, command_line, is_copy)

    def emit(self, result: Any, *, data: Any = None, warnings: Iterable[Notice] = (), **extras: Any) -> None:
        """Print a result, and save it if that was asked for. Only the forms that are needed are built.

        `data` is its JSON, where that says more than the result; `extras` go to its view.
        """
        texts: dict[str, Callable[[], str]] = {
            "table": lambda: as_text(views.summary(result, **extras), self.lang) + "\n",
            "markdown": lambda: as_markdown(views.reference(result, **extras), self.lang),
            "json": lambda: json_text(data or result, self.lang),
            "csv": lambda: self._csv(result),
        }
        if self.file:
            self._save(result, self.file, texts)
        if self.format == "json":
            print_json(data or result, self.lang)
        elif self.format == "table":
            write(texts["table"]().removesuffix("\n"))
        else:
            write_data(texts[self.format]())
        complain(Message("severity.warning"), [*getattr(result, "warnings", ()), *warnings], self.lang)

    def draw(self, result: Any, **options: Any) -> Sequence[Notice]:
        """Save the plot of --plot, and return any warnings about it."""
        if self.plot is None:
            return ()
        from fitrules.present.charts.figure import save

        return save(result.plot(lang=self.lang, **options), self.plot, inputs=self.inputs)

    def _csv(self, result: Any) -> str:
        from fitrules.io.writer import csv_text

        return csv_text(next(iter(views.sheets(result, self.lang).values())))

    def _save(self, result: Any, file: Path, texts: Mapping[str, Callable[[], str]]) -> None:
        inputs = [*self.inputs, *getattr(result, "files", ())]
        if format := _TEXT_FORMATS.get(file.suffix.lower()):
            with atomic_output(file, inputs=inputs) as temporary:
                temporary.write_text(texts[format](), encoding="utf-8")
        elif file.suffix.lower() == ".html":
            views.write_report(
                result,
                file,
                lang=self.lang,
                inputs=inputs,
                command=self.command_line,
                customer_copy=self.customer_copy,
            )
        else:
            from fitrules.io.writer import write_tables

            write_tables(file, views.sheets(result, self.lang), inputs=inputs)


def _check_suffix(file: Path, has_report: bool) -> None:
    known = [*_TEXT_FORMATS, *[".html"] * has_report]
    if file.suffix.lower() not in known:
        from fitrules.io.writer import TABLE_SUFFIXES

        if file.suffix.lower() not in (known := [*known, *TABLE_SUFFIXES]):
            raise InputError(Notice("output.flag-suffix", source=str(file), suffixes=known))


def _check_place(path: Path, inputs: Sequence[Path], written: Sequence[Path]) -> None:
    # A file in a ruleset's folder would replace a part of it, or be taken for one.
    for folder in path.resolve().parents:
        if (folder / MANIFEST).is_file():
            raise InputError(Notice("output.inside-ruleset", source=str(path), folder=folder))
    if [other.resolve() for other in written].count(path.resolve()) > 1:
        raise InputError(Notice("output.named-twice", source=str(path)))
    check_writable(path, inputs=inputs)
