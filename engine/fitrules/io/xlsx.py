"""Excel's own workbooks, of which only cells, number formats and merges are parsed.

openpyxl refuses a whole workbook for an odd font, fill or validation, and any in the strict dialect.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from io import BytesIO
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601

from fitrules.base.language import Message
from fitrules.io.cells import Unreadable, is_blank
from fitrules.io.number_formats import BUILT_IN, as_shown
from fitrules.io.sheet import WIDEST, Sheet

_NO_VALUE = Unreadable(Message("cell.no-stored-value"))
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_TRUE = ("1", "true")


class XlsxBook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = fromstring(archive.read("xl/workbook.xml"))
        links = {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.join("/xl", link.get("Target", "")),
            )
            for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        self._parts: dict[str, str] = {}
        self.visible: dict[str, bool] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet":
                self._parts[sheet.attrib["name"]] = part
                self.visible[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        self._epoch: datetime = MAC_EPOCH if _is_on(book, "workbookPr", "date1904") else WINDOWS_EPOCH
        self._never_calculated = _is_on(book, "calcPr", "fullCalcOnLoad")
        parts = dict(links.values())
        self._strings = [
            _text(item)
            for item in (
                _closed(self._read(parts["sharedStrings"]), "si") if "sharedStrings" in parts else ()
            )
        ]
        self._styles = _styles(fromstring(self._read(parts["styles"]))) if "styles" in parts else {}

    def _read(self, part: str) -> bytes:
        return self._archive.read(posixpath.normpath(part).lstrip("/"))

    def fill(self, name: str, sheet: Sheet) -> Sheet:
        xml = self._read(self._parts[name])
        # A format applied to whole columns can leave a million empty rows. Where rows and cells state their
        # own places, dropping those moves nothing.
        if xml.count(b"<c r=") == xml.count(b"<c ") + xml.count(b"<c>") and xml.count(
            b"<row r="
        ) == xml.count(b"<row ") + xml.count(b"<row>"):
            xml = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))
        number, spans = 0, []
        for element in _closed(xml, "row", "col", "mergeCell"):
            if element.tag.endswith("row"):
                number = int(float(element.get("r", number + 1)))
                self._take_row(sheet, number, element)
            elif element.tag.endswith("mergeCell"):
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                spans.append((top or 1, bottom or 1 << 20, (left or 1) - 1, (right or WIDEST) - 1))
            elif element.get("hidden") in _TRUE:
                sheet.hidden_columns.update(
                    range(int(element.attrib["min"]) - 1, min(int(element.attrib["max"]), WIDEST))
                )
        return sheet.finished(spans)

    def _take_row(self, sheet: Sheet, number: int, row: Element) -> None:
        at, space = -1, row.tag.removesuffix("row")
        for cell in row.iterfind(f"{space}c"):
            place = cell.get("r")
            at = column_index_from_string(place.rstrip("0123456789")) - 1 if place else at + 1
            pattern, struck = self._styles.get(cell.get("s", "0"), ("", False))
            value = self._value(cell, space, pattern)
            if cell.find(f"{space}f") is not None and cell.get("t") != "str":
                is_zero = not (cell.findtext(f"{space}v") or "").strip("0.")
                # Some libraries store 0 for every formula, and ask the spreadsheet to calculate on opening.
                if value is None or (self._never_calculated and is_zero):
                    value = _NO_VALUE
                else:
                    sheet.formulas[at] = sheet.formulas.get(at, False) or not is_zero
            elif self._never_calculated and is_blank(value) and cell.find(f"{space}f") is not None:
                value = _NO_VALUE
            if not is_blank(value):
                sheet.cells.setdefault(number, {})[at] = value
                if struck:
                    sheet.struck.add(number)
        if row.get("hidden") in _TRUE:
            sheet.hidden.add(number)

    def _value(self, cell: Element, space: str, pattern: str) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr" and (inline := cell.find(f"{space}is")) is not None:
            return _text(inline)
        if not text:
            return None
        match kind:
            case "n":
                return as_shown(float(text), pattern, self._epoch)
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in _TRUE
            case "d":
                return from_ISO8601(text)
            case "e":
                return Unreadable(Message("cell.error-value", error=text))
        return text


def _closed(xml: bytes, *names: str) -> Iterator[Element]:
    """The elements of these names in any namespace, each dropped from memory after its turn."""
    wanted: dict[str, bool] = {}
    for _, element in iterparse(BytesIO(xml)):
        if element.tag not in wanted:
            wanted[element.tag] = element.tag.rpartition("}")[2] in names
        if wanted[element.tag]:
            yield element
            element.clear()


def _is_on(book: Element, tag: str, flag: str) -> bool:
    return any(element.get(flag) in _TRUE for element in book.iterfind(f"{{*}}{tag}"))


def _text(item: Element) -> str:
    """A string without the phonetic guide that may follow it."""
    runs = (run for part in item if not part.tag.endswith("rPh") for run in part.iter())
    text = "".join(run.text or "" for run in runs if run.tag.endswith("}t"))
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _styles(styles: Element) -> dict[str, tuple[str, bool]]:
    """The number format of each style, and whether it strikes its text through."""
    formats = {str(code): pattern for code, pattern in BUILT_IN.items()}
    formats |= {
        one.attrib["numFmtId"]: one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(at)
        for at, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val", "1") in _TRUE for mark in font.iterfind("{*}strike"))
    }
    return {
        str(at): (formats.get(style.get("numFmtId", "0"), ""), style.get("fontId") in struck)
        for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }
