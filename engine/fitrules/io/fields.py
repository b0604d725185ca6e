"""What a caller tells the reader: the columns that it wants, and the user's options."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypedDict

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import suggestion

FieldType = Literal["number", "integer", "boolean", "choice", "list", "text", "time"]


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

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "integer", "time")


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
