"""A sheet of any workbook: each cell as the user sees it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.io.cells import column_letter, some
from fitrules.io.source import HEAD_ROWS, RowBatch, TableFile

MAX_MERGED_CELLS = 2_000_000
WIDEST = 1024

Span = tuple[int, int, int, int]
"""The first and last row, from 1, and the first and last column, from 0."""
Cells = dict[int, dict[int, Any]]
"""The non-blank cells by 1-based row and 0-based column."""


@dataclass(kw_only=True)
class Sheet(TableFile):
    cells: Cells = field(default_factory=dict)
    merged: Cells = field(default_factory=dict)
    """The other cells of each merged range, with the value of its first."""
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formulas: dict[int, bool] = field(default_factory=dict)
    """For each column with formulas of numbers, whether any of them holds other than 0."""

    def finished(self, spans: Sequence[Span] = ()) -> "Sheet":
        """Ready to be read, once its cells are in."""
        _fill_merged(self, spans)
        rows = [self.row(number) for number in range(1, min(max(self.cells, default=0), HEAD_ROWS) + 1)]
        self.head = [[row.get(at) for at in range(min(max(row, default=-1) + 1, WIDEST))] for row in rows]
        return self

    def column_notices(self, positions: Sequence[int]) -> list[Notice]:
        notices = []
        if hidden := [column_letter(at) for at in positions if at in self.hidden_columns]:
            notices.append(self.notice("hidden-columns", count=len(hidden), columns=some(hidden)))
        zeros = [column_letter(at) for at in positions if at in self.formulas]
        if zeros and not any(self.formulas.values()):
            notices.append(self.notice("stored-zeros", columns=some(zeros)))
        return notices

    def row(self, number: int) -> dict[int, Any]:
        return self.cells.get(number, {}) | self.merged.get(number, {})

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        numbers = [
            number for number in sorted(self.cells) if number > first_row and self._is_data(number, positions)
        ]
        rows = [self.row(number) if number in self.merged else self.cells[number] for number in numbers]
        yield RowBatch({position: [row.get(position) for row in rows] for position in positions}, numbers)

    def _is_data(self, number: int, positions: Sequence[int]) -> bool:
        own = self.cells[number]
        filled = list(own.values())
        across = self.merged.get(number, {})
        if len(own) == 1 and isinstance(filled[0], str) and sum(c is filled[0] for c in across.values()) > 1:
            self.skip("reading.wide", number)
            return False
        if not self.keeps(number, filled, [own.get(position) for position in positions]):
            return False
        if not across.keys().isdisjoint(self.expected.amounts):
            self.remark("reading.merged", number)
        if number in self.hidden:
            self.remark("reading.hidden", number)
        if number in self.struck:
            self.remark("reading.struck", number)
        return True


def _fill_merged(sheet: Sheet, spans: Sequence[Span]) -> None:
    numbers = sorted(sheet.cells)
    count = 0
    for top, bottom, first, last in spans:
        value = sheet.cells.get(top, {}).get(first)
        # Rows with nothing of their own are left empty, or a record two rows high would count twice.
        rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        columns = range(first, min(last + 1, WIDEST))
        count += len(rows) * len(columns)
        if count > MAX_MERGED_CELLS:
            raise InputError(sheet.notice("too-large.merged", limit=MAX_MERGED_CELLS))
        for number in rows:
            for column in columns:
                if (number, column) != (top, first):
                    sheet.cells[number].pop(column, None)  # LibreOffice keeps what a merge has covered.
                    if value is not None:
                        sheet.merged.setdefault(number, {})[column] = value
