"""Excel workbooks: each cell as the user sees it, with merged cells, percentages and dates."""

import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from fitrules.base.errors import FitrulesError, InputError
from fitrules.base.language import Message
from fitrules.base.text import fold, suggestion
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import Measured, Unreadable, is_blank, some
from fitrules.io.source import HEAD_ROWS, RowBatch, Score, TableFile, file_error
from fitrules.io.units import is_unit

MAX_UNPACKED_BYTES = 256 << 20
MAX_MERGED_CELLS = 2_000_000

_WIDEST = 1024
_NO_VALUE = Unreadable(Message("cell.no-stored-value"))
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|General|([^\x00-\x7f])', re.I)
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")
# Built-in formats that only East Asian editions of Excel define, and openpyxl takes for General.
_ASIAN_FORMATS = dict.fromkeys([*range(27, 32), 36, *range(50, 55), 57, 58], "yyyy-mm-dd") | dict.fromkeys(
    [32, 33, 34, 35, 55, 56], "h:mm:ss"
)

Cells = dict[int, dict[int, Any]]
"""The non-blank cells by 1-based row and 0-based column."""


@dataclass(kw_only=True)
class Sheet(TableFile):
    cells: Cells
    merged: Cells = field(default_factory=dict)
    """The other cells of each merged range, with the value of its first."""
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)

    def row(self, number: int) -> dict[int, Any]:
        return self.cells.get(number, {}) | self.merged.get(number, {})

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        numbers = [
            number for number in sorted(self.cells) if number > first_row and self._is_data(number, positions)
        ]
        rows = [self.row(number) if number in self.merged else self.cells[number] for number in numbers]
        yield RowBatch({position: [row.get(position) for row in rows] for position in positions}, numbers)

    def _is_data(self, number: int, positions: Sequence[int]) -> bool:
        own = self.cells[number]
        filled = list(own.values())
        across = self.merged.get(number, {})
        if len(own) == 1 and isinstance(filled[0], str) and sum(c is filled[0] for c in across.values()) > 1:
            self.remark("reading.wide", number)
            return False
        if not self.keeps(number, filled, [own.get(position) for position in positions]):
            return False
        if not across.keys().isdisjoint(self.expected.amounts):
            self.remark("reading.merged", number)
        if number in self.hidden:
            self.remark("reading.hidden", number)
        if number in self.struck:
            self.remark("reading.struck", number)
        return True


class Workbook:
    """An open workbook, whose sheets are read when they are asked for."""

    def __init__(self, path: Path, book: Any, *, never_calculated: bool) -> None:
        self.path = path
        self._book = book
        self._never_calculated = never_calculated
        self.names: list[str] = [sheet.title for sheet in book.worksheets]
        self.visible: list[str] = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]

    def sheet(self, name: str) -> Sheet:
        found = [name] if name in self.names else [title for title in self.names if fold(title) == fold(name)]
        if len(found) != 1:
            raise file_error(self.path, "missing-sheet", name=name, hint=suggestion(name, self.names))
        with _understood(self.path):
            return self._load(self._book[found[0]])

    def best_sheet(self, score: Score, likely: Sequence[str]) -> Sheet:
        """The one visible sheet that has a `likely` name, or else that holds the wanted columns."""
        named = [name for name in self.visible if fold(name) in map(fold, likely)]
        sheets = [sheet for sheet in map(self.sheet, named or self.visible) if sheet.cells]
        if not sheets:
            raise file_error(self.path, "empty-file.workbook")
        scores = [score(sheet.head) for sheet in sheets]
        rivals = [
            sheet for sheet, count in zip(sheets, scores, strict=True) if count * 2 > max(scores)
        ] or sheets
        if len(rivals) > 1:
            names = some([repr(sheet.origin.sheet) for sheet in rivals])
            raise file_error(self.path, "ambiguous-sheet", names=names)
        return rivals[0]

    def _load(self, worksheet: Any) -> Sheet:
        sheet = Sheet(origin=Origin(str(self.path), worksheet.title), cells={})
        style = cache(lambda style_id: _style(ReadOnlyCell(worksheet, 1, 1, None, style_id=style_id)))
        with worksheet._get_source() as xml:
            parser = _Parser(xml, worksheet._shared_strings, data_only=True, epoch=self._book.epoch)
            parser.never_calculated = self._never_calculated
            for number, cells in parser.parse():
                for cell in cells:
                    if not is_blank(cell["value"]):
                        shown = style(cell["style_id"] or 0)
                        sheet.cells.setdefault(number, {})[cell["column"] - 1] = shown.apply(
                            cell, self._book.epoch
                        )
                        if shown.struck:
                            sheet.struck.add(number)
                if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                    sheet.hidden.add(number)
        _fill_merged(sheet, parser.merged_cells.mergeCell if parser.merged_cells else ())
        rows = [sheet.row(number) for number in range(1, min(max(sheet.cells, default=0), HEAD_ROWS) + 1)]
        sheet.head = [
            [row.get(column) for column in range(min(max(row, default=-1) + 1, _WIDEST))] for row in rows
        ]
        return sheet


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    with path.open("rb") as file:
        with _understood(path):
            with zipfile.ZipFile(file) as archive:
                settings = _check_archive(path, archive)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        try:
            yield Workbook(path, book, never_calculated=b'fullCalcOnLoad="1"' in settings)
        finally:
            book.close()


def _check_archive(path: Path, archive: zipfile.ZipFile) -> bytes:
    """Refuse what is too large or is no workbook, and return the workbook's settings."""
    # The sizes can be trusted: zipfile reads no further than they say.
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise file_error(path, "too-large.workbook", size=size / 2**20, limit=MAX_UNPACKED_BYTES >> 20)
    if "xl/workbook.xml" not in archive.namelist():
        raise file_error(path, "unknown-format.not-workbook")
    return archive.read("xl/workbook.xml")


@contextmanager
def _understood(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of every feature that it could not write back.
            yield
    except FitrulesError:
        raise
    except Exception as error:  # A damaged file can fail in any layer: zip, XML or openpyxl's own model.
        raise file_error(path, "damaged-file.workbook", detail=str(error)) from error


class _Parser(WorkSheetParser):
    """openpyxl's streaming parser, which otherwise gives an uncalculated formula as a blank."""

    never_calculated = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            missing = cell["value"] is None and element.get("t") != "str"
            # Some libraries store 0 for every formula, and ask the spreadsheet to calculate on opening.
            if missing or (self.never_calculated and not cell["value"]):
                cell["value"] = _NO_VALUE
        return cell


@dataclass(frozen=True)
class _Style:
    """What a cell's format makes of a number."""

    shows: str = "number"
    unit: str = ""
    scale: float = 1.0
    struck: bool = False

    def apply(self, cell: dict[str, Any], epoch: datetime) -> Any:
        value = cell["value"]
        if cell["data_type"] == "e":
            return Unreadable(Message("cell.error-value", error=value))
        if isinstance(value, str):
            return (
                _ESCAPED_CONTROL.sub(lambda found: chr(int(found[1], 16)), value) if "_x" in value else value
            )
        if cell["data_type"] != "n" or isinstance(value, Unreadable):
            return value
        try:
            if self.shows == "number":
                return Measured(float(f"{value * self.scale:.15g}"), self.unit) if self.unit else float(value)
            # A day number holds the time to some microseconds only.
            if self.shows == "duration" or value < 1:
                return timedelta(seconds=round(value * 86400, 4))
            day: Any = from_excel(int(value), epoch)
            return day + timedelta(seconds=round(value % 1 * 86400, 4))
        except (OverflowError, ValueError):
            return Unreadable(Message("cell.not-a-date" if self.shows == "date" else "cell.not-a-duration"))


def _style(cell: Any) -> _Style:
    struck = bool(cell.font.strike)
    pattern = _ASIAN_FORMATS.get(cell.style_array.numFmtId) or cell.number_format.split(";")[0]
    codes = _LITERAL.sub("", pattern)
    literal = "".join("".join(parts) for parts in _LITERAL.findall(pattern)).strip()
    if "%" in codes:
        return _Style("number", "%", 100.0, struck)
    if (is_date_format(codes) or is_date_format(pattern)) and not re.search(r"[#?]|(?<![s.0])0|^0", codes):
        dated = re.search("[yd]", codes, re.I) is not None
        return _Style("date" if dated else "duration", struck=struck)
    thousands = len(found[1]) if (found := re.search(r"[0#](,+)\s*$", codes)) else 0
    return _Style("number", literal if is_unit(literal) else "", 1000.0**-thousands, struck)


def _fill_merged(sheet: Sheet, ranges: Sequence[Any]) -> None:
    numbers = sorted(sheet.cells)
    count = 0
    for span in ranges:
        first = span.min_col - 1
        value = sheet.cells.get(span.min_row, {}).get(first)
        # Rows with nothing of their own are left empty, or a record two rows high would count twice.
        rows = numbers[bisect_left(numbers, span.min_row) : bisect_right(numbers, span.max_row)]
        columns = range(first, min(span.max_col, _WIDEST))
        count += len(rows) * len(columns)
        if count > MAX_MERGED_CELLS:
            raise InputError(sheet.notice("too-large.merged", limit=MAX_MERGED_CELLS))
        for number in rows:
            for column in columns:
                if (number, column) != (span.min_row, first):
                    sheet.cells[number].pop(column, None)  # LibreOffice keeps what a merge has covered.
                    if value is not None:
                        sheet.merged.setdefault(number, {})[column] = value
