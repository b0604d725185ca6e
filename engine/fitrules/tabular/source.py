"""What every kind of file offers to the reader."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from fitrules.cases.rows import Origin
from fitrules.errors import InputError, Notice
from fitrules.tabular.cells import column_letter, is_unfilled, some

HEAD_ROWS = 200
"""How far down a header is looked for."""

Grid = Sequence[Sequence[Any]]
Score = Callable[[Grid], int]
"""How many of the wanted columns the best header in some rows names."""

_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|summe|gesamt|[合总小共]\s*计)\s*[:：]?", re.I)
_NOTE = re.compile(r"```|#\s|//|(notes?|remarks?|source|备?注\s*\d*|说明)\s*[:：]", re.I)
_WORD = re.compile(r"[^\W\d]{2}")


@dataclass(frozen=True)
class Block:
    """Consecutive rows of the wanted columns, as stored, by 0-based position."""

    columns: dict[int, Any]
    row_numbers: Sequence[int]
    done: float = 1.0


@dataclass(kw_only=True)
class Source:
    """A table before its header is understood."""

    origin: Origin
    head: Grid = ()
    """The first rows of a sheet or a text file, somewhere among which is the header."""
    names: Sequence[str] | None = None
    """The headers of a table that stores them apart from its rows; empty strings where it has none."""
    delimiter: str = ""
    row_numbers_shown: bool = True
    guess: Notice | None = None
    """What had to be assumed to decode the text."""
    remarks: dict[str, list[int]] = field(default_factory=dict)
    """Row numbers by what the user should be told about them."""

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[Block]:
        """The rows from the 0-based `first_row` on. Without `piece_rows`, all will be kept in memory."""
        raise NotImplementedError

    def place(self, position: int) -> str:
        """What the user calls a 0-based column."""
        return column_letter(position) if self.names is None else str(position + 1)

    @property
    def typed(self) -> bool:
        """Whether a program wrote the cells, so that their text needs no tidying."""
        return self.names is not None and not self.origin.sheet

    def keeps(self, number: int, filled: Sequence[Any], wanted: Sequence[Any]) -> bool:
        """Whether a row is data, from its non-blank cells and those in the wanted columns."""
        if not filled:
            return False
        first = filled[0].strip() if isinstance(filled[0], str) else ""
        if _TOTAL.fullmatch(first) and not any(isinstance(c, str) and _WORD.search(c) for c in filled[1:]):
            self.remark("passed over as a total", number)
        elif len(filled) == 1 and _NOTE.match(first):
            self.remark("passed over as a note", number)
        elif all(map(is_unfilled, wanted)):
            self.remark("passed over, with nothing in the columns that are read", number)
        else:
            return True
        return False

    def remark(self, text: str, number: int) -> None:
        self.remarks.setdefault(text, []).append(number)

    def take_remarks(self) -> list[Notice]:
        remarks, self.remarks = self.remarks, {}
        return [
            self.notice("unusual-rows", f"{'rows' if len(numbers) > 1 else 'row'} {some(numbers)}: {text}")
            for text, numbers in remarks.items()
        ]

    def notice(self, code: str, message: str, row: int | None = None) -> Notice:
        place = ", ".join(filter(None, (self.origin.locate(), "" if row is None else f"row {row}")))
        return Notice(code, message, "", place)


def file_error(path: object, code: str, message: str) -> InputError:
    return InputError(Notice(code, message, "", str(path)))
