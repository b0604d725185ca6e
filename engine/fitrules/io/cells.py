"""What a cell can hold, and cells as text, choices and yes or no."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.base.text import fold
from fitrules.core.cases.rows import Origin, Rows
from fitrules.core.formula.types import BOOLEAN, WHOLE_CASE
from fitrules.core.rules.fields import Field

MAX_FAULTS = 20

_PADDING = re.compile(
    r"^[\s\x00\x1a\u200b-\u200f\u2060\ufeff]+|(?<![\s\x00])[\s\x00\x1a\u200b-\u200f\u2060\ufeff]+$"
)
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_PLACEHOLDER = re.compile(r"[-\u2010-\u2015\u2212－/／\\]+|n/a|n\.a\.|不适用", re.I)
_ERROR_VALUE = re.compile(r"#(N/A|NV|[A-ZÄÖÜ][A-ZÄÖÜ/0]+[!?])")  # in any language of Excel
_YES_OR_NO = Field(BOOLEAN, (), WHOLE_CASE, {})


@dataclass(frozen=True)
class Measured:
    """A number whose cell format shows a unit, as Excel shows 0.7 as 70%."""

    value: float
    unit: str


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error if its column is used."""

    reason: str


class CellFault(ValueError):
    """What is wrong with one value; whoever catches it knows where the value stands."""

    def __init__(self, message: str, code: str = "bad-cell") -> None:
        super().__init__(message)
        self.code = code

    def __str__(self) -> str:
        """`str` hands on a phrase as it is."""
        message: str = self.args[0]
        return message


class BadNumber(Number):
    """Stands in a column for a number that could not be read; `float()` of it raises the fault."""

    def __init__(self, fault: CellFault) -> None:
        self._message = str(fault)

    def __float__(self) -> float:
        raise CellFault(self._message)

    def __repr__(self) -> str:
        return f"BadNumber({self._message!r})"

    def __hash__(self) -> int:
        return hash(self._message)


class Faults:
    """Collects the faults of a table, so that they are reported together but not by the thousand."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._notices: list[Notice] = []
        self._count = 0

    def add(self, row: int, key: str, fault: CellFault) -> None:
        self._count += 1
        if self._count <= MAX_FAULTS:
            self._notices.append(Notice(fault.code, str(fault), key, self._origin.locate(row, key)))

    def raise_any(self) -> None:
        if self._count > MAX_FAULTS:
            more = self._count - MAX_FAULTS
            self._notices.append(Notice("bad-cell.more", source=self._origin.locate(), count=more))
        if self._notices:
            raise InputError(self._notices)


def trimmed(text: str) -> str:
    text = text.strip()
    return text if text.isascii() and text.isprintable() else _PADDING.sub("", text)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not trimmed(cell))


def is_placeholder(text: str) -> bool:
    """Whether `text` is a dash or the like, which people type to show that a cell is left empty."""
    return _PLACEHOLDER.fullmatch(text) is not None


def is_error_value(text: str) -> bool:
    return _ERROR_VALUE.fullmatch(text) is not None


def is_unfilled(cell: object) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and is_placeholder(trimmed(cell)))


def quoted(cell: object) -> str:
    """A cell for a message: short, and free of control characters."""
    text = " ".join(text_of(cell).split())
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def text_of(cell: object) -> str:
    if cell is None or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, str):
        return trimmed(cell)
    if isinstance(cell, Measured):
        return f"{text_of(cell.value)}{cell.unit}"
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return str(cell)


def unguarded(text: str) -> str:
    """Text without the marks that keep a spreadsheet from taking it for a formula or a number."""
    if _GUARDED.match(text):
        return text[1:]
    return formula[1] if (formula := _TEXT_FORMULA.fullmatch(text)) else text


def check_readable(cell: object) -> None:
    if isinstance(cell, Unreadable):
        raise CellFault(cell.reason)
    if isinstance(cell, str) and is_error_value(cell.strip()):
        raise CellFault(Message("cell.error-value", error=cell.strip()))


def word_of(cell: object, *, as_text: bool, from_csv: bool) -> object:
    """The value of a cell that is not meant as a quantity, or None if it is blank."""
    check_readable(cell)
    if isinstance(cell, str):
        text = trimmed(cell)
        if not text or is_placeholder(text):
            return None
        text = unicodedata.normalize("NFC", text.replace("\u00a0", " "))
        return unguarded(text) if from_csv else text
    if cell is None:
        return None
    if as_text or isinstance(cell, Measured):
        return text_of(cell)
    if isinstance(cell, date | time | timedelta):
        raise CellFault(Message("cell.became-date", cell=str(cell)))
    return cell


def values_of(column: Any) -> list[Any]:
    """Any kind of column as a list of Python values, with None for a blank."""
    if hasattr(column, "to_pylist"):
        values = column.to_pylist()
    elif hasattr(column, "isna"):
        values = [
            None if blank else value for value, blank in zip(column.tolist(), column.isna(), strict=True)
        ]
    else:
        values = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if isinstance(value, float) and value != value else value for value in values]


def texts(rows: Rows, key: str) -> list[str | None]:
    """A column as text, with None for a blank."""
    return [text_of(value) or None for value in values_of(rows.columns[key])]


def row_numbers(rows: Rows) -> NDArray[np.int64]:
    """The number by which the user knows each row."""
    numbers = range(1, rows.count + 1) if rows.origin.row_numbers is None else rows.origin.row_numbers
    return (
        np.arange(numbers.start, numbers.stop) if isinstance(numbers, range) else np.array(numbers, np.int64)
    )


def booleans(
    rows: Rows, key: str, *, true: Iterable[str] = (), false: Iterable[str] = ()
) -> NDArray[np.float64]:
    """Yes and no as 1 and 0, with NaN for a blank. `true` and `false` are further words for each."""
    meanings = {fold(word): 1.0 for word in true} | {fold(word): 0.0 for word in false}
    faults = Faults(rows.origin)
    flags = np.full(rows.count, np.nan)
    for row, text in enumerate(texts(rows, key)):
        if text is not None:
            try:
                flags[row] = meanings[fold(text)] if fold(text) in meanings else _YES_OR_NO.convert(text, {})
            except ValueError:
                faults.add(row, key, CellFault(Message("cell.not-yes-or-no", cell=quoted(text))))
    faults.raise_any()
    return flags


def column_letter(index: int) -> str:
    """The name that a spreadsheet gives to a 0-based column."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def some(items: Sequence[object], limit: int = 10) -> str:
    """The first of a list that may be long."""
    first = Joined(item if isinstance(item, str) else str(item) for item in items[:limit])
    return Message("reading.and-more", first=first, count=len(items) - limit) if len(items) > limit else first
