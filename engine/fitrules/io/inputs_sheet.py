"""The sheet of a workbook that names the ruleset and holds the inputs common to all rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitrules.base import about
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import LANGUAGES, Message, worded
from fitrules.base.text import fold
from fitrules.io.cells import column_letter, is_unfilled, text_of
from fitrules.io.columnar import ColumnsInMemory
from fitrules.io.names import HeaderNames, bare_unit, name_key
from fitrules.io.source import TableFile
from fitrules.io.units import is_unit

if TYPE_CHECKING:
    from fitrules.io.sheet import Sheet


def about_row(label_key: str) -> str:
    """The name of a row for the title block, which no input can have."""
    return Message("workbook.about", label=Message(label_key))


def spellings(key: str, *more: str) -> set[str]:
    """A word of a workbook in every language. Stored workbooks hold these, so none may change."""
    return {fold(spelling) for spelling in (*(worded(Message(key), lang) for lang in LANGUAGES), *more)}


CHOICES_SHEETS = spellings("workbook.choices")
HELP_SHEETS = spellings("workbook.help") | CHOICES_SHEETS

_SETTINGS = {
    form: str(Message(key))
    for key in ("workbook.ruleset", "workbook.format-version", "workbook.description")
    for form in spellings(key)
} | {
    name_key(spelling): f"about.{name}"
    for name, key in about.LABELS.items()
    for spelling in (f"about.{name}", *(worded(about_row(key), lang) for lang in LANGUAGES))
}
_INPUTS_SHEETS = spellings("workbook.inputs", "common inputs", "输入")
_VALUE_HEADERS = spellings("workbook.value", "values", "值", "取值")
_UNIT_HEADERS = spellings("workbook.unit", "units")


@dataclass(kw_only=True)
class _NamesAndValues(ColumnsInMemory):
    """Rows of a name and a value, turned into a table of one row."""

    places: Sequence[str]
    notices: Sequence[Notice]

    def place(self, position: int) -> str:
        return self.places[position]

    def column_notices(self, positions: Sequence[int]) -> list[Notice]:
        return list(self.notices)


def is_inputs_sheet(name: str) -> bool:
    return fold(name) in _INPUTS_SHEETS


def case_settings(sheet: "Sheet") -> dict[str, Any]:
    """`ruleset`, `format_version`, `description` and `about`, from the values or beside their names."""
    _, value_column, _ = _header(sheet)
    settings: dict[str, Any] = {}
    for row in sheet.cells.values():
        for column, cell in row.items():
            if key := _SETTINGS.get(name_key(text_of(cell))):
                text = text_of(row.get(column + 1 if value_column is None else value_column))
                if text and column != value_column:
                    settings.setdefault(
                        key, int(text) if key == "format_version" and text.isdecimal() else text
                    )
    for key in [key for key in settings if key.startswith("about.")]:
        settings.setdefault("about", {})[key.removeprefix("about.")] = settings.pop(key).removesuffix(
            " 00:00:00"
        )
    return settings


def _header(sheet: "Sheet") -> tuple[int, int | None, int | None]:
    """The number of the header row, or 0, and the columns of values and of units that it names."""
    rows = {
        number: {fold(text_of(cell)): at for at, cell in row.items()} for number, row in sheet.cells.items()
    }
    headed = [number for number, words in rows.items() if not _VALUE_HEADERS.isdisjoint(words)]
    if not headed:
        return 0, None, None
    number = max(headed, key=lambda number: len(rows[number]))
    value, unit = (
        next((at for word, at in rows[number].items() if word in words), None)
        for words in (_VALUE_HEADERS, _UNIT_HEADERS)
    )
    return number, value, unit


def inputs_source(sheet: "Sheet", header_names: HeaderNames) -> TableFile | None:
    """The inputs on a sheet, which has a row for each or else a column for each; None if it gives none."""
    header, value_column, unit_column = _header(sheet)
    cells = [
        (n, at, text_of(cell))
        for n, row in sheet.cells.items()
        for at, cell in row.items()
        if at != value_column
    ]
    named = [
        (number, at) for number, at, text in cells if header_names.read(text) or name_key(text) in _SETTINGS
    ]
    down, across = Counter(at for _, at in named), Counter(number for number, _ in named)
    if not header and named and _runs_across(sheet, down, across):
        return sheet
    name_column = max(sorted(down), key=down.__getitem__, default=min((at for _, at, _ in cells), default=0))
    value_column = name_column + 1 if value_column is None else value_column
    names, columns, places = [], [], []
    for number, row in sorted(sheet.cells.items()):
        name, value = text_of(row.get(name_column)), row.get(value_column)
        if (
            number == header
            or (number < header and not header_names.read(name))
            or name_key(name) in _SETTINGS
            or is_unfilled(value)
        ):
            continue
        if not name:
            raise InputError(sheet.notice("bad-cell.no-name", number))
        unit = bare_unit(text_of(row.get(value_column + 1 if unit_column is None else unit_column)))
        stated = unit and (unit_column is not None or is_unit(unit)) and f"({unit})" not in name
        names.append(f"{name} ({unit})" if stated else name)
        columns.append([value])
        places.append(Message("reading.column-and-row", column=column_letter(value_column), row=number))
    if not names:
        return None
    return _NamesAndValues(
        origin=sheet.origin,
        names=names,
        columns=columns,
        places=places,
        notices=sheet.column_notices([value_column]),
        row_numbers_shown=False,
    )


def _runs_across(sheet: "Sheet", down: Counter[int], across: Counter[int]) -> bool:
    if max(across.values()) != max(down.values()):
        return max(across.values()) > max(down.values())
    return max(map(len, sheet.cells.values())) == 1 and len(sheet.cells) == 2 and len(across) == 1
