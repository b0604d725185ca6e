"""What every kind of file offers to the reader."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import column_letter, is_blank, is_unfilled, some, text_of, values_of

HEAD_ROWS = 200
"""How far down a header is looked for."""

Grid = Sequence[Sequence[Any]]
Score = Callable[[Grid], int]
"""How many of the wanted columns the best header in some rows names."""

_TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?( .*)?|sum( of .*)?|summe|gesamt|.* total"
    r"|[合总小共]\s*计(\s*[（(].*)?|.*[合总小]计)\s*[:：]?",
    re.I,
)
_STATISTIC = re.compile(
    r"(average|avg|mean|median|(std?|standard)[. ]*dev(iation)?|variance"
    r"|(?P<or_group>std|sd|σ|min|max)(imum)?|平均值?|均值|中位数|中值|标准偏?差|方差|最[大小]值)\.?\s*[:：]?",
    re.I,
)
_NOTE = re.compile(r"```|#\s|//|(notes?|remarks?|source|备?注\s*\d*|说明)\s*[:：]", re.I)
_WORD = re.compile(r"[^\W\d]{2}")


@dataclass(frozen=True)
class RowBatch:
    """Consecutive rows of the wanted columns, as stored, by 0-based position."""

    columns: dict[int, Any]
    row_numbers: Sequence[int]
    done: float = 1.0


@dataclass(frozen=True)
class Expected:
    """What the header has shown about the rows below it."""

    header: Sequence[str] = ()
    is_sample: bool = False
    amounts: Collection[int] = ()
    """The columns whose numbers add up over the rows."""


@dataclass(kw_only=True)
class TableFile:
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
    """Row numbers by the key of what the user should be told about them."""
    expected: Expected = Expected()

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        """The rows from the 0-based `first_row` on. Without `piece_rows`, all will be kept in memory."""
        raise NotImplementedError

    def sample(self, first_row: int, position: int) -> Sequence[Any]:
        """The first cells of a column."""
        if self.names is None:
            return [row[position] for row in self.head[first_row:] if position < len(row)]
        for block in self.blocks(first_row, [position], HEAD_ROWS):
            cells = block.columns[position]
            return values_of(getattr(cells, "iloc", cells)[:HEAD_ROWS])
        return ()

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
        header = self.expected.header
        if _TOTAL.fullmatch(first) and not _has_words(filled[1:]):
            self.remark("reading.total", number)
        elif len(header) > 1 and first == header[0] and filled_texts(filled) == header:
            self.remark("reading.header-again", number)
        elif self.expected.is_sample and self._names_statistic(first) and not _has_words(filled[1:]):
            self.remark("reading.statistic", number)
        elif len(filled) == 1 and _NOTE.match(first):
            self.remark("reading.note", number)
        elif all(map(is_unfilled, wanted)):
            self.remark("reading.unfilled", number)
        else:
            return True
        return False

    def _names_statistic(self, text: str) -> bool:
        """A word such as Std or Max that heads several rows is the name of a group."""
        found = _STATISTIC.fullmatch(text)
        if found and found["or_group"]:
            return sum(filled_texts(row)[:1] == [text] for row in self.head) < 2
        return found is not None

    def remark(self, key: str, number: int) -> None:
        self.remarks.setdefault(key, []).append(number)

    def take_remarks(self) -> list[Notice]:
        remarks, self.remarks = self.remarks, {}
        return [
            self.notice("unusual-rows", count=len(numbers), rows=some(numbers), reason=Message(key))
            for key, numbers in remarks.items()
        ]

    def notice(self, key: str, row: int | None = None, column: str = "", **arguments: Any) -> Notice:
        return Notice(key, source=self.origin.place(row, column), **arguments)


def filled_texts(row: Sequence[Any]) -> list[str]:
    return [text_of(cell) for cell in row if not is_blank(cell)]


def _has_words(cells: Sequence[Any]) -> bool:
    return any(isinstance(cell, str) and _WORD.search(cell) for cell in cells)


def file_error(path: object, key: str, /, **arguments: Any) -> InputError:
    return InputError(Notice(key, source=path if isinstance(path, str) else str(path), **arguments))
