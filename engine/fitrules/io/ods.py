"""OpenDocument spreadsheets, which store each value with the text that its cell shows."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from fitrules.base.errors import InputError
from fitrules.base.language import Message
from fitrules.io.cells import Measured, Unreadable, is_blank
from fitrules.io.sheet import WIDEST, Sheet, Span
from fitrules.io.units import is_unit

MAX_CELLS = 10_000_000

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SHOWN = re.compile(r"[-\u2212]?([\d.,]+)\s*(\D.*)")


class OdsBook:
    def __init__(self, archive: ZipFile) -> None:
        content = fromstring(archive.read("content.xml"))
        styles = [(one.get(f"{_STYLE}name"), part) for one in content.iter(f"{_STYLE}style") for part in one]
        hidden = {name for name, part in styles if part.get(f"{_TABLE}display") == "false"}
        self._struck = {
            name for name, part in styles if part.get(f"{_STYLE}text-line-through-style", "none") != "none"
        }
        self._tables = {table.attrib[f"{_TABLE}name"]: table for table in content.iter(f"{_TABLE}table")}
        self.visible = {
            name: table.get(f"{_TABLE}style-name") not in hidden for name, table in self._tables.items()
        }

    def fill(self, name: str, sheet: Sheet) -> Sheet:
        table, count = self._tables[name], 0
        spans: list[Span] = []
        for places, column in _repeated(table.iter(f"{_TABLE}table-column"), "columns", 0):
            if _is_hidden(column):
                sheet.hidden_columns.update(places[:WIDEST])
        for numbers, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows", 1):
            cells: dict[int, Any] = {}
            is_struck = False
            for places, cell in _repeated(iter(row), "columns", 0):
                if not is_blank(value := _value(cell)):
                    cells |= dict.fromkeys(places[:WIDEST], value)
                    is_struck |= cell.get(f"{_TABLE}style-name") in self._struck
                    if cell.get(f"{_TABLE}formula") and not isinstance(value, str):
                        sheet.formulas[places[0]] = sheet.formulas.get(places[0], False) or bool(value)
                    down, across = (
                        int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
                    )
                    if down * across > 1:
                        spans.append((numbers[0], numbers[0] + down - 1, places[0], places[0] + across - 1))
            if (count := count + len(cells) * len(numbers)) > MAX_CELLS:
                raise InputError(sheet.notice("too-large.values", limit=MAX_CELLS))
            if cells:
                sheet.cells |= {number: dict(cells) for number in numbers}
                sheet.hidden.update(numbers if _is_hidden(row) else ())
                sheet.struck.update(numbers if is_struck else ())
        return sheet.finished(spans)


def _repeated(elements: Iterator[Element], way: str, start: int) -> Iterator[tuple[range, Element]]:
    for element in elements:
        places = range(start, start + int(element.get(f"{_TABLE}number-{way}-repeated", 1)))
        yield places, element
        start = places.stop


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(element: Element) -> str:
    is_space = element.tag.rpartition("}")[2] in ("s", "tab", "line-break")
    return (
        " " * is_space + (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
    )


def _value(cell: Element) -> Any:
    text = "\n".join(map(_text, cell.iterfind("{*}p")))
    if cell.get(_ERROR) == "error":
        return Unreadable(Message("cell.error-value", error=text))
    match cell.get(f"{_OFFICE}value-type"):
        case "percentage":
            return Measured(float(f"{float(cell.attrib[f'{_OFFICE}value']) * 100:.15g}"), "%")
        case "float" | "currency":
            number, shown = float(cell.attrib[f"{_OFFICE}value"]), _SHOWN.fullmatch(text)
            if not shown or not is_unit(shown[2]):
                return number
            # A format may show thousands, as 1.5 kW for 1500.
            rounded = float(re.sub(r"[.,](?=.*[.,])", "", shown[1]).replace(",", "."))
            return number if 0 < 100 * rounded < abs(number) else Measured(number, shown[2])
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case "date":
            return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        case "time" if found := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
            return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if found[1] else 1)
        case None if cell.get(f"{_TABLE}formula") and cell.find("{*}p") is None:
            return Unreadable(Message("cell.no-stored-value"))
    return text
