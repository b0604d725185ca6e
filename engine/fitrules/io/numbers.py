"""Columns of numbers, however they are written: decimal commas, grouped digits, units in the cell."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fitrules.base.language import Joined, Message
from fitrules.core.cases.columns import numbers as numeric_column
from fitrules.io.cells import (
    CellFault,
    Measured,
    check_readable,
    is_placeholder,
    quoted,
    trimmed,
    unguarded,
    values_of,
)
from fitrules.io.layout import FoundColumn
from fitrules.io.source import TableFile
from fitrules.io.units import ANY_UNIT, Conversion, conversion, is_unit, unit_fault

Floats = NDArray[np.float64]

_NUMBER = re.compile(r"([+-]?)\s?([0-9][0-9.,' ]*|[.,][0-9]+)([eE][+-]?[0-9]+)?(.*)", re.S)
_FORMS = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]+)?"),
}
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "。": "."})
_EVIDENCE_ROWS = 2000


class NumberReader:
    """Reads the numbers of one table, and learns its decimal mark from those that leave no doubt."""

    def __init__(self, decimal: str | None, table: TableFile) -> None:
        self._declared = decimal
        self._marks = {decimal} if decimal else set()
        # 1.234 may be 1234 between semicolons, or as text in a workbook. Between tabs it rarely is.
        self._presumed = set() if table.delimiter == ";" or table.origin.sheet else {"."}
        self._doubtful = table.delimiter == "\t"
        self.remarks: dict[tuple[str, str], tuple[int, str]] = {}
        """The first row and the message, by column and code, of what the user should know."""

    def observe(self, cells: Iterable[Any]) -> None:
        if self._declared:
            return
        for cell in cells:
            if isinstance(cell, str) and (parts := _split(cell)) and len(marks := _readings(parts[1])) == 1:
                self._marks.update(marks)

    def observe_start(self, values: Any) -> None:
        """Look at the first cells of a column, before any column is read."""
        if isinstance(values, list) or is_text(values):
            self.observe(values_of(values[:_EVIDENCE_ROWS]))

    def read(self, values: Any, column: FoundColumn, report: Callable[[int, str, CellFault], None]) -> Floats:
        """`values`, from `as_array`, in the unit of the column's field, with NaN for a blank."""
        change = conversion(column.unit, column.field) or Conversion()
        if self._doubtful and not self._marks:
            self._tell_presumption(values, column.key)
        numbers = self._plain(values)
        if numbers is not None:
            converted: Floats = change(numbers)
            return converted
        cells = values_of(values)
        self.observe({cell for cell in cells if isinstance(cell, str)})
        numbers = np.full(len(cells), np.nan)
        known: dict[str, float] = {}
        for row, cell in enumerate(cells):
            try:
                if type(cell) is float:
                    numbers[row] = change(cell)
                elif isinstance(cell, str):
                    if cell not in known:
                        known[cell] = self._in_unit(cell, row, column, change)
                    numbers[row] = known[cell]
                elif cell is not None:
                    numbers[row] = self._in_unit(cell, row, column, change)
            except CellFault as fault:
                report(row, column.key, fault)
        return numbers

    def _tell_presumption(self, values: Any, key: str) -> None:
        for row, cell in enumerate(values_of(values[:_EVIDENCE_ROWS])):
            if "." in cell:
                message = Message("cell.decimal-point", cell=quoted(cell))
                self.remarks[key, "assumed-decimal"] = (row, message)
                self._doubtful = False
                return

    def _plain(self, values: Any) -> Floats | None:
        """The whole column at once, if no cell needs a closer look."""
        if isinstance(values, np.ndarray):
            return numeric_column(values)
        if isinstance(values, list):
            return None
        kind = values.type
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_null(kind):
            return _floats(values) if pa.types.is_null(kind) else numeric_column(values)
        if not is_text(values):
            return None
        marks = self._marks or self._presumed
        if marks != {"."}:
            if pc.any(pc.match_substring(values, ".")).as_py():
                return None
            if marks == {","}:
                values = pc.replace_substring(values, ",", ".")
        try:
            numbers = _floats(values)
        except pa.ArrowInvalid:
            values = pc.utf8_trim_whitespace(values)
            values = pc.if_else(pc.equal(values, ""), None, values)
            try:
                numbers = _floats(values)
            except pa.ArrowInvalid:
                return None
        return numbers if np.count_nonzero(np.isfinite(numbers)) + values.null_count == len(numbers) else None

    def _in_unit(self, cell: Any, row: int, column: FoundColumn, change: Conversion) -> float:
        if isinstance(cell, str) and trimmed(cell).casefold() in column.field.blanks:
            return math.nan
        value, unit = self._measure(cell, row, column.key)
        if not unit:
            return float(change(value))
        own = conversion(unit, column.field)
        if column.field.unit == ANY_UNIT and unit != column.unit:
            raise CellFault(Message("cell.own-unit", cell=quoted(cell)), "bad-unit")
        if own is None:
            raise CellFault(Joined((quoted(cell), unit_fault(unit, column.field)), "places"), "bad-unit")
        if own.changes and own != change and column.field.type != "time":
            amount = f"{float(own(value)):.7g} {column.field.unit}".strip()
            message = Message("cell.converted", cell=quoted(cell), amount=amount)
            self.remarks.setdefault((column.key, "converted-unit"), (row, message))
        return float(own(value))

    def _measure(self, cell: Any, row: int, key: str) -> tuple[float, str]:
        """The number in a cell, and the unit that the cell itself states."""
        check_readable(cell)
        if isinstance(cell, Measured):
            return cell.value, cell.unit
        if isinstance(cell, timedelta):
            return cell / timedelta(seconds=1), "s"
        if isinstance(cell, date):
            raise CellFault(Message("cell.date-for-number", cell=quoted(cell)))
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            try:
                return float(cell), ""
            except (OverflowError, ValueError):
                raise CellFault(Message("cell.overflow")) from None
        if not isinstance(cell, str):
            raise CellFault(Message("cell.not-a-number", cell=quoted(cell)))
        text = trimmed(cell)
        if not text:
            return math.nan, ""
        if is_placeholder(text):
            self.remarks.setdefault(
                (key, "placeholder"), (row, Message("cell.placeholder", cell=quoted(text)))
            )
            return math.nan, ""
        if clock := _CLOCK.fullmatch(text):
            return float(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3]), "s"
        parts = _split(text)
        if parts is None:
            raise CellFault(Message("cell.not-a-number", cell=quoted(text)))
        sign, digits, exponent, unit = parts
        value = float(sign + self._settle(digits, text, row, key) + exponent)
        if math.isinf(value):
            raise CellFault(Message("cell.out-of-range", cell=quoted(text)))
        return value, unit

    def _settle(self, digits: str, text: str, row: int, key: str) -> str:
        readings = _readings(digits)
        if self._declared and self._declared not in readings:
            raise CellFault(Message("cell.other-mark", cell=quoted(text), mark=self._declared))
        if not readings:
            raise CellFault(Message("cell.not-a-number", cell=quoted(text)))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        marks = self._marks or (self._presumed if "." in digits else set())
        if len(marks) != 1:
            small, large = sorted(readings.values(), key=float)
            key = "cell.ambiguous-comma" if "," in digits else "cell.ambiguous-point"
            raise CellFault(Message(key, cell=quoted(text), small=small, large=large), "ambiguous-number")
        (mark,) = marks
        if mark not in digits and not self._declared:
            message = Message("cell.grouped", cell=quoted(text), number=readings[mark], mark=mark)
            self.remarks.setdefault((key, "grouped-digits"), (row, message))
        return readings[mark]


def as_array(values: Any) -> Any:
    """A column as a NumPy array of numbers, a plain Arrow array, or a list of cells."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
        values = values.dictionary_decode() if pa.types.is_dictionary(values.type) else values
        return values.cast(pa.large_string()) if pa.types.is_string_view(values.type) else values
    dtype = getattr(values, "dtype", None)
    if dtype is None or getattr(values, "ndim", 1) != 1 or np.ma.isMaskedArray(values):
        return values_of(values if dtype is not None else list(values))
    if isinstance(dtype, np.dtype) and dtype.kind in "fiu":
        return np.asarray(values)
    if isinstance(dtype, np.dtype) and dtype.kind not in "mM":
        return values_of(values)
    try:
        return as_array(pa.array(values, from_pandas=True))
    except pa.ArrowException:
        return values_of(values)


def is_text(values: Any) -> bool:
    return isinstance(values, pa.Array) and values.type in (pa.string(), pa.large_string())


def _floats(values: pa.Array) -> Floats:
    numbers: Floats = values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return numbers


def _split(text: str) -> tuple[str, str, str, str] | None:
    """The sign, digits, exponent and unit of a number."""
    # Normalising would turn 10³ into 103.
    if len(text) > 100 or re.search(r"\d[²³¹⁰-⁹]|^[²³¹⁰-⁹①-⑳]", text):
        return None
    text = unicodedata.normalize("NFKC", unguarded(trimmed(text)).replace("º", "°")).translate(_SIGNS)
    found = _NUMBER.fullmatch(text)
    if found is None or ((unit := found[4].strip()) and (unit[0].isdigit() or not is_unit(unit))):
        return None
    return found[1], found[2].strip(), found[3] or "", unit


def _readings(digits: str) -> dict[str, str]:
    """What the digits come to under each decimal mark that can apply to them."""
    return {
        mark: re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(digits)
    }
