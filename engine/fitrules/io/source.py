"""What every kind of file offers to the reader."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.rows import Origin
from fitrules.core.cases.table_read import RowsPassedOver
from fitrules.io.cells import column_letter, is_blank, is_unfilled, some, text_of

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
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
    r"((average|avg|mean|median|characteristic)( life(time)?)?|(std?|standard)[. ]*dev(iation)?"
    r"|variance|mt[tb]f"
    r"|(?P<or_group>std|sd|σ|min|max)(imum)?"
    r"|(?P<percentile>[bl] ?(10|50|63(\.2)?))(?P<life>[ -]?life|寿命)?"
    r"|(平均|中位|特征)寿命|平均值?|均值|中位数|中值|标准偏?差|方差|最[大小]值)\.?\s*[:：]?",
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
    header_row: int | None = None
    """From 0."""
    is_sample: bool = False
    amounts: Collection[int] = ()
    """The columns whose numbers add up over the rows."""
    first_row: int | None = None
    last_row: int | None = None
    """These two are row numbers that the user has given."""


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
    passed: dict[str, RowsPassedOver] = field(default_factory=dict)
    expected: Expected = Expected()

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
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
        header = self.expected.header
        if not (self.expected.first_row or 0) <= number <= (self.expected.last_row or number):
            self.pass_over("reading.outside", [number])
            return False
        if _TOTAL.fullmatch(first) and not _has_words(filled[1:]):
            self.skip("reading.total", number)
        elif len(header) > 1 and first == header[0] and filled_texts(filled) == header:
            self.skip("reading.header-again", number)
        elif self.expected.is_sample and self._names_statistic(first) and not _has_words(filled[1:]):
            self.skip("reading.statistic", number)
        elif len(filled) == 1 and _NOTE.match(first):
            self.skip("reading.note", number)
        elif all(map(is_unfilled, wanted)):
            self.skip("reading.unfilled", number)
        else:
            return True
        return False

    def _names_statistic(self, text: str) -> bool:
        """Std or Max at the head of several rows is a group, and B10 beside B9 or A10 is a unit."""
        found = _STATISTIC.fullmatch(text)
        if found is None:
            return False
        firsts = [cells[0] for row in self.head if (cells := filled_texts(row))]
        if found["percentile"] and not found["life"]:
            alike = re.compile(rf"{text[0]} ?([2-46-9]|1[1-9])|[^\W\d]{re.escape(text[1:])}", re.I)
            return not any(alike.fullmatch(first) and not _STATISTIC.fullmatch(first) for first in firsts)
        return not found["or_group"] or firsts.count(text) < 2

    def pass_over(self, key: str, numbers: Sequence[int]) -> None:
        """Record rows that are left out."""
        if numbers:
            known = self.passed.get(key) or RowsPassedOver(key.partition(".")[2], Message(key), 0, ())
            first = (*known.rows, *map(int, numbers[:10]))[:10]
            self.passed[key] = replace(known, count=known.count + len(numbers), rows=first)

    def skip(self, key: str, number: int) -> None:
        """Leave out a row unasked, which the user must hear of."""
        self.pass_over(key, [number])
        self.remark(key, number)

    def remark(self, key: str, number: int) -> None:
        self.remarks.setdefault(key, []).append(number)

    def take_remarks(self) -> list[Notice]:
        remarks, self.remarks = self.remarks, {}
        return [
            self.notice("unusual-rows", count=len(numbers), rows=some(numbers), reason=Message(key))
            for key, numbers in remarks.items()
        ]

    def column_notices(self, positions: Sequence[int]) -> list[Notice]:
        """What the user should know about reading these columns."""
        return []

    def notice(self, key: str, row: int | None = None, column: str = "", **arguments: Any) -> Notice:
        return Notice(key, source=self.origin.place(row, column), **arguments)


def filled_texts(row: Sequence[Any]) -> list[str]:
    return [text_of(cell) for cell in row if not is_blank(cell)]


def _has_words(cells: Sequence[Any]) -> bool:
    return any(isinstance(cell, str) and _WORD.search(cell) for cell in cells)


def file_error(path: object, key: str, /, **arguments: Any) -> InputError:
    return InputError(Notice(key, source=path if isinstance(path, str) else str(path), **arguments))


@contextmanager
def understood(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except FitrulesError:
        raise
    except Exception as error:  # A damaged file can fail in any layer of the library that reads it.
        raise file_error(path, key, detail=str(error)) from error
