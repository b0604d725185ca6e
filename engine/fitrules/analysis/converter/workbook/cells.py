"""A value of a design as it stands in one cell, and back."""

import re
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from fitrules.analysis.converter.workbook.fields import DesignField
from fitrules.base.language import LANGUAGES, Message, worded
from fitrules.base.text import fold, plain_number
from fitrules.core.formula.types import BOOLEAN, WHOLE_CASE
from fitrules.core.rules.fields import Field
from fitrules.io.cells import CellFault, check_readable, quoted, text_of
from fitrules.io.fields import WantedColumn
from fitrules.io.layout import FoundColumn
from fitrules.io.numbers import NumberReader
from fitrules.io.sheet import Sheet
from fitrules.io.units import conversion, unit_fault

_BETWEEN = re.compile(r"[;；\n]")
# Without a point or a space, 1,5 is one number with a decimal comma.
_BETWEEN_NUMBERS = re.compile(r"[;；，、\n\t]|,\s|(?<=[0-9])\s+(?=0?\.[0-9])")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]+")


def as_cell(field: DesignField, value: Any, lang: str) -> Any:
    if isinstance(value, bool):
        return worded(Message("workbook.yes" if value else "workbook.no"), lang)
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={place}" for name, place in value.items())
    if isinstance(value, list):
        parts = [as_cell(field, part, lang) for part in value] or [worded(Message("workbook.none"), lang)]
        return parts[0] if len(parts) == 1 else "; ".join(map(text_of, parts))
    return worded(field.choices[value], lang) if isinstance(value, str) and value in field.choices else value


def from_cell(field: DesignField, cell: Any, unit: str, sheet: Sheet) -> Any:
    """The value in the field's own unit, from a row that states `unit`. Raises `CellFault`."""
    check_readable(cell)
    is_day = isinstance(cell, datetime) and cell.time() == time()
    text = cell.date().isoformat() if is_day else text_of(cell)
    parts = [part.strip() for part in _BETWEEN.split(text) if part.strip()]
    match field.kind:
        case "number" | "integer":
            return _numbers(field, [cell], unit, sheet)[0]
        case "numbers":
            return _numbers(field, _terms(text) if isinstance(cell, str) else [cell], unit, sheet)
        case "boolean":
            try:
                return bool(Field(BOOLEAN, (), WHOLE_CASE, {}).convert(text, {}))
            except ValueError:
                raise CellFault(Message("cell.not-yes-or-no", cell=quoted(text))) from None
        case "choice":
            return _choice(field, text)
        case "list":
            return [_choice(field, part) for part in parts if fold(part) not in ("none", "无")]
        case "texts":
            return parts[0] if len(parts) == 1 and field.steps[-1] not in ("ignore", "where") else parts
        case "pairs":
            return dict(map(_pair, parts))
        case "any":
            number = plain_number(text)
            return text if number is None else number
    return text


def _terms(text: str) -> list[str]:
    terms = _BETWEEN_NUMBERS.split(text.strip("[]"))
    if "." in text:
        terms = [
            part for term in terms for part in ([term] if _THOUSANDS.fullmatch(term) else term.split(","))
        ]
    return [term for term in terms if term.strip()]


def _numbers(field: DesignField, cells: list[Any], unit: str, sheet: Sheet) -> list[float | int]:
    wanted = WantedColumn(field.steps[-1], "number", field.unit)
    if conversion(unit, wanted) is None:
        raise CellFault(unit_fault(unit, wanted), "bad-unit")

    def refuse(row: int, key: str, fault: CellFault) -> None:
        raise fault

    def read(cell: Any, stated: str) -> float:
        reader = NumberReader("." if "." in text_of(cell) and "," not in text_of(cell) else None, sheet)
        number = float(reader.read([cell], FoundColumn(wanted.name, wanted, 0, "", stated), refuse)[0])
        if number != number:
            raise CellFault(Message("cell.not-a-number", cell=quoted(cell)))
        return number

    units = {re.sub(r"^[-+0-9.,eE\s]+", "", text_of(cell)).strip() for cell in cells}
    if len(units) > 1 and "" in units:
        # In `1; 5; 20 ms` the unit may be meant for every term, or for the last.
        raise CellFault(Message("design-book.unit-on-some"), "bad-unit")
    numbers = [float(f"{read(cell, unit):.15g}") for cell in cells]
    return [int(number) if number.is_integer() and abs(number) < 1e15 else number for number in numbers]


def _choice(field: DesignField, text: str) -> str:
    """Its key. Any other word is left for the ruleset, which knows more spellings."""
    keys = {fold(worded(word, lang)): key for key, word in field.choices.items() for lang in LANGUAGES}
    return str(keys.get(fold(text), text))


def _pair(text: str) -> tuple[str, str | int]:
    name, _, place = (part.strip() for part in text.replace("＝", "=").partition("="))
    if not name or not place:
        raise CellFault(Message("design-book.not-a-pair", cell=quoted(text)))
    return name, int(place) if place.isdecimal() else place
