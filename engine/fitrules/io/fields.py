"""What a caller tells the reader: the columns that it wants, and the user's options."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Translated
from fitrules.base.text import plain_number, suggestion
from fitrules.io.cells import is_unfilled, text_of, values_of

_PIECES = re.compile(r"(?<=\d)\s?(pcs?|ea|x|[个只件颗次])$", re.I)

FieldType = Literal["number", "integer", "boolean", "choice", "list", "text", "time"]
Evidence = Literal["clear", "strong", "weak"] | None
"""That a column gives an input: enough to read it, to stop and ask, or to warn."""


def _filled_text(cell: object) -> str:
    return "" if is_unfilled(cell) else text_of(cell)


@dataclass(frozen=True)
class UnreadColumn:
    """The first rows of a column, to be judged by their values."""

    position: int
    header: str
    unit: str
    cells: Any
    beside: Mapping[str, "UnreadColumn"]
    """The columns that are read, by input."""

    @cached_property
    def texts(self) -> list[str]:
        text = lru_cache(maxsize=None, typed=True)(_filled_text)
        return [
            text(cell) if isinstance(cell, str | float | int) else _filled_text(cell)
            for cell in values_of(self.cells)
        ]

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """With NaN for a cell that holds no plain number."""
        known = {text: plain_number(_PIECES.sub("", text).replace(",", ".")) for text in set(self.texts)}
        return np.array([known[text] for text in self.texts], np.float64)


@dataclass(frozen=True)
class WantedColumn:
    """A column that a table may have, and every name that it goes by."""

    name: str
    type: FieldType = "number"
    unit: str = ""
    """`°C` is a temperature and `K` a temperature difference. A `time` is always in seconds."""
    aliases: Sequence[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    symbol: str = ""
    per_phase: bool = False
    """Whether a header may name one phase, as in `power@on`."""
    required: bool = False
    """Whether the column must exist. Its cells may still be blank."""
    assumed: bool = False
    """Whether a default or a formula stands in for a missing column, so that no error would show the loss."""
    is_weight: bool = False
    """Whether it says how much each row counts, and is 1 if it is not given."""
    departs: Callable[[str], bool | None] | None = field(default=None, compare=False, repr=False)
    """For a word that is one of its values, whether that differs from the assumed one; else None."""
    judge: Callable[[UnreadColumn], Evidence] | None = field(default=None, compare=False, repr=False)
    """The caller's own view of whether an unread column gives an `assumed` field."""
    default: float | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)
    blanks: Sequence[str] = ()
    """Further texts that leave a number blank."""
    at_least: Callable[[str], bool | None] | None = field(default=None, compare=False, repr=False)
    """Lets a cell give a lower bound (`>1000`), and tells whether a word after a number makes it one."""
    advice: str = ""
    """What else to say of an unread column that may give it."""
    refers_to: Sequence[str] = ()
    """The names of the table whose rows it names."""

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "integer", "time")

    @property
    def title(self) -> str:
        """For a sentence: its name, which in Chinese follows its Chinese name."""
        label = self.labels.get("zh") or next((alias for alias in self.aliases if alias[:1] >= "\u4e00"), "")
        return Translated({"en": self.name, "zh": f"{label}\uff08{self.name}\uff09" if label else self.name})


class ReadOptions(TypedDict, total=False):
    """How to read a table where the file itself does not say."""

    columns: Mapping[str, str | int] | None
    """The header, 1-based position or column letter of an input. A key may add a unit: `power[kW]`."""
    sheet: str | None
    """The sheet of a workbook, or the variable of a MATLAB file."""
    encoding: str | None
    decimal: str | None
    """The decimal mark, `.` or `,`."""
    ignore: Sequence[str] | None
    """Headers to pass over."""
    header_row: int | Mapping[str, int] | None
    """The row of the header as an editor numbers it, or 0 for none. For several tables, by entity."""
    first_row: int | Mapping[str, int] | None
    last_row: int | Mapping[str, int] | None
    where: Sequence[str] | Mapping[str, Any] | None
    """Only the rows with these values: `["class=IGBT", "lot!=B"]`, or `{"class": "IGBT"}`."""


def check_options(given: Mapping[str, object], known: type = ReadOptions) -> None:
    """Refuse a name in `**options` as Python refuses any other, also where the option would go unused."""
    if unknown := given.keys() - known.__annotations__.keys():
        name = min(unknown)
        raise TypeError(f"unexpected keyword argument {name!r}{suggestion(name, known.__annotations__)}")


def column_choices(pairs: Iterable[str] | None) -> dict[str, str | int]:
    """The `columns` option from arguments of the form `INPUT=HEADER`."""
    choices: dict[str, str | int] = {}
    for pair in pairs or ():
        name, _, header = (part.strip() for part in pair.partition("="))
        if not name or not header:
            raise InputError(Notice("bad-option.column-form", given=pair))
        if choices.setdefault(name, header) != header:
            raise InputError(Notice("bad-option.column-twice", name=name))
    return choices


def row_numbers(flag: str, given: Sequence[str]) -> int | dict[str, int]:
    """A row option from arguments of the form `ROW`, or `ENTITY=ROW` for each of several tables."""
    numbers = {
        entity.strip(): number.strip() for entity, _, number in (text.rpartition("=") for text in given)
    }
    if (
        len(numbers) < len(given)
        or ("" in numbers and len(numbers) > 1)
        or not all(map(str.isdecimal, numbers.values()))
    ):
        raise InputError(Notice("bad-option.row-form", option=flag))
    return int(numbers[""]) if "" in numbers else {entity: int(number) for entity, number in numbers.items()}
