"""CSV and other delimited text.

The standard parser copes with every irregularity. Long regular stretches go through Arrow instead.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import is_blank
from fitrules.io.decoding import detect_encoding, undecodable_line
from fitrules.io.header import is_figure
from fitrules.io.source import HEAD_ROWS, RowBatch, Score, TableFile, file_error

MAX_WHOLE_BYTES = 1 << 30
MAX_LINE = 1 << 20

_DELIMITERS = ("\t", ";", ",", "|", "，", " ")
_DECLARED = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*\n', re.I)
_LARGEST_CHUNK, _SMALLEST_CHUNK = 1 << 23, 1 << 15


@dataclass(kw_only=True)
class DelimitedFile(TableFile):
    path: Path
    encoding: str

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        size = self.path.stat().st_size
        if piece_rows is None and size > MAX_WHOLE_BYTES:
            raise file_error(self.path, "too-large.text", limit=MAX_WHOLE_BYTES >> 30)
        width = self._width(first_row)
        with _opened(self.path, self.encoding) as file:
            number = 1 + sum(1 for _ in islice(self._records(_lines(file, self.path), 1), first_row))
            while True:
                # Chunks shrink towards the end, so that the standard parser sees any total or footnote.
                length = min(_LARGEST_CHUNK, max((size - file.buffer.tell()) // 5, _SMALLEST_CHUNK))
                text = file.read(length) + next(_lines(file, self.path), "")
                if not text:
                    return
                columns = self._regular(text, width, positions) if length > _SMALLEST_CHUNK else None
                numbers: Sequence[int]
                if columns is not None:
                    numbers = range(number, number + len(columns[positions[0]]))
                    number += len(numbers)
                else:
                    columns, numbers, number = self._irregular(text, file, number, width, positions)
                yield RowBatch(columns, numbers, file.buffer.tell() / size)

    def column_notices(self, positions: Sequence[int]) -> list[Notice]:
        """A header with more cells than every row may have been split inside one of its names."""
        width, index = len(self.expected.header), self.expected.header_row
        lengths = [len(row) for row in self.head[(index or 0) + 1 :] if any(map(is_figure, row))]
        if index is None or len(lengths) < 3 or max(lengths) >= width or positions[-1] >= max(lengths):
            return []
        return [self.notice("wide-header", index + 1, headers=width, cells=max(lengths), mark=self.delimiter)]

    def _width(self, first_row: int) -> int:
        """The number of cells in a row: that of the header, or more if every row ends in a separator."""
        body = [row for row in self.head[first_row : self.expected.last_row] if not all(map(is_blank, row))]
        header = [row for row in self.head[:first_row] if not all(map(is_blank, row))][-2:]
        if len(lengths := set(map(len, body))) == 1 and lengths <= set(map(len, header)):
            return len(body[0])
        width = max(map(len, header or body[:1]), default=0)
        if all(len(row) > width and all(map(is_blank, row[width:])) for row in body):
            return min(map(len, body), default=width)
        return width

    def _regular(self, text: str, width: int, positions: Sequence[int]) -> dict[int, pa.Array] | None:
        """The wanted columns of `text`, if each of its lines is one full row."""
        quoted = '"' in text
        if self.delimiter in "， " or (quoted and (text.count('"') % 2 or ' "' in text)):
            return None
        names = [str(position) for position in positions]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(text.encode()),
                pyarrow.csv.ReadOptions(column_names=[str(position) for position in range(width)]),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=quoted, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowException:
            return None
        if quoted and table.num_rows != text.count("\n"):
            return None
        columns = {position: table[str(position)].combine_chunks() for position in positions}
        empty = None
        for column in columns.values():
            blank = pc.equal(pc.utf8_trim_whitespace(column), "")
            empty = blank if empty is None else pc.and_(empty, blank)
            if not pc.any(empty).as_py():
                return columns
        return None

    def _irregular(
        self, text: str, file: TextIO, number: int, width: int, positions: Sequence[int]
    ) -> tuple[dict[int, pa.Array], list[int], int]:
        """The wanted columns, their row numbers and the next one. A quoted cell may run on into `file`."""
        chunk = io.StringIO(text)
        rows, numbers = [], []
        for record in self._records(chain(chunk, _lines(file, self.path)), number):
            wanted = [record[position] if position < len(record) else "" for position in positions]
            if self.keeps(number, [cell for cell in record if not is_blank(cell)], wanted):
                self._check_length(record, number, width, positions[-1])
                rows.append(wanted)
                numbers.append(number)
            number += 1
            if chunk.tell() == len(text):
                break
        columns = [pa.array([row[index] for row in rows], pa.string()) for index in range(len(positions))]
        return dict(zip(positions, columns, strict=True)), numbers, number

    def _check_length(self, record: Sequence[str], number: int, width: int, last_wanted: int) -> None:
        if len(record) <= last_wanted:
            self.remark("reading.short", number)
        elif len(record) > width and (self.delimiter == "," or not all(map(is_blank, record[width:]))):
            raise InputError(
                self.notice("ragged-row", number, cells=len(record), width=width, mark=self.delimiter)
            )

    def _records(self, lines: Iterable[str], number: int) -> Iterator[list[str]]:
        taken: list[str] = []

        def noted() -> Iterator[str]:
            for line in lines:
                taken.append(line)
                yield line

        try:
            for record in _parse(noted(), self.delimiter):
                # A stray quote would swallow rows, so a cell of several lines must be well formed.
                if len(taken) > 1 or (record and record[-1].endswith("\n")):
                    list(_parse(taken, self.delimiter, strict=True))
                taken.clear()
                yield record
                number += 1
        except csv.Error as error:
            raise InputError(self.notice("bad-quotes", number)) from error


def open_delimited(path: Path, score: Score, encoding: str | None) -> DelimitedFile:
    encoding, guess = detect_encoding(path, encoding)
    with _opened(path, encoding) as file:
        lines = list(islice(_lines(file, path), HEAD_ROWS))
    if not "".join(lines).strip():
        raise file_error(path, "empty-file")
    declared = _DECLARED.fullmatch(lines[0])
    heads = {delimiter: _head(lines, delimiter) for delimiter in ([declared[1]] if declared else _DELIMITERS)}
    delimiter = max(heads, key=lambda delimiter: _merit(heads[delimiter], delimiter, score))
    origin = Origin(str(path))
    return DelimitedFile(
        origin=origin,
        head=_bracketed(heads[delimiter], delimiter),
        delimiter=delimiter,
        guess=guess,
        path=path,
        encoding=encoding,
    )


def _bracketed(head: list[list[str]], delimiter: str) -> list[list[str]]:
    """Rejoin headers such as V(a,b), where that makes their row as wide as most others."""
    widths = Counter(len(row) for row in head if any(map(is_figure, row))).most_common(1)
    for index, row in enumerate(head):
        if widths and len(row) > widths[0][0] and not is_figure(row[0]):
            cells = [row[0]]
            for cell in row[1:]:
                if sum(map(cells[-1].count, "([{（")) > sum(map(cells[-1].count, ")]}）")):
                    cells[-1] += delimiter + cell
                else:
                    cells.append(cell)
            if len(cells) == widths[0][0] and not any(map(is_figure, cells)):
                head[index] = cells
    return head


def _merit(head: Sequence[Sequence[str]], delimiter: str, score: Score) -> tuple[int, bool]:
    """How many known headers a delimiter reveals, and then whether it splits the rows evenly."""
    rows = [row for row in head if row]
    width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    # Under a header of one word, 12,5 is a number and not two cells.
    headed = any(len(row) == 1 and score([row]) for row in rows)
    even = width > 1 and count * 2 >= len(rows) and not headed
    if delimiter == " ":
        # Spaces also occur inside headers, so they separate cells only if header and numbers line up.
        aligned = even and len(rows[-1]) == width and all(len(row) == width for row in rows if score([row]))
        if not (aligned and all(map(is_figure, rows[-1]))):
            return -1, False
    return score(head), even


def _head(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    head: list[list[str]] = []
    with suppress(csv.Error):  # Reading the rows reports it.
        for record in _parse(lines, delimiter):
            head.append(record)
    return head


def _parse(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _lines(file: TextIO, path: Path) -> Iterator[str]:
    while line := file.readline(MAX_LINE):
        if len(line) == MAX_LINE:
            raise file_error(path, "too-large.line", limit=MAX_LINE)
        yield line


@contextmanager
def _opened(path: Path, encoding: str) -> Iterator[TextIO]:
    try:
        with reading(path), path.open(encoding=encoding) as file:
            yield file
    except UnicodeError as error:
        place = str(path)
        with suppress(UnicodeError):
            place = undecodable_line(path, encoding)
        raise file_error(place, "unknown-encoding.invalid", encoding=encoding) from error
