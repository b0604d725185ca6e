"""Finding the header among the first rows of a sheet, and joining a header of several rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from fitrules.io.cells import is_blank, is_error_value, is_placeholder, is_unfilled, text_of
from fitrules.io.names import HeaderNames, Heading, bare_unit, name_key, without_brackets
from fitrules.io.source import Grid
from fitrules.io.units import is_unit

_COMMENT = re.compile(r"#|%|//|!")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_STARTS_AS_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d\s.,:/+\-eETZ%]*$|[-+]?\d[\d.,]*\s*[^\W\d]{1,3}$")


@dataclass(frozen=True)
class Title:
    """The header of one column, with the cells of the header rows above and below it."""

    text: str = ""
    above: str = ""
    below: str = ""
    heading: Heading | None = None

    @property
    def shown(self) -> str:
        return " ".join(self.text.split())


@dataclass(frozen=True)
class Header:
    titles: Sequence[Title]
    row: int | None = None
    """The 0-based row of the header, if it has one."""
    first_row: int = 0
    """The 0-based row at which the data starts."""
    extra_rows: Sequence[int] = ()
    """The 0-based rows between the two that were taken for more of the header by their form alone."""


@dataclass(frozen=True)
class HeaderFinder:
    header_names: HeaderNames
    is_chosen: Callable[[str], bool]
    """Whether the user has named this header in an option."""
    number_positions: Sequence[int]
    """The columns of numbers that the user has chosen by position."""

    def score(self, head: Grid) -> int:
        return max(map(self._count, head), default=0)

    def find(self, head: Grid, number: int | None = None) -> Header:
        """The header in the row of this `number`, none if it is 0, or else the likeliest."""
        width = max(map(len, head), default=0)
        rows = [[*row, *[None] * (width - len(row))] for row in head]
        if number is not None:
            return self._join(rows, number - 1) if number else Header([Title()] * width)

        def merit(index: int) -> tuple[int, bool, int]:
            row = rows[index]
            return self._count(row), not any(map(is_figure, row)), len({text_of(cell) for cell in row} - {""})

        # A word such as Failure may stand among the data too.
        shapes = [list(map(is_figure, row)) for row in rows]
        able = [
            index
            for index, shape in enumerate(shapes)
            if self._count(rows[index])
            and not (any(shape) and shapes[max(index - 1, 0) : index + 2].count(shape) > 1)
        ]
        if not able:
            return self._past_labels(rows, self._find_by_position(rows, width))
        header = self._join(rows, max(able, key=merit))
        while (lower := self._header_below(rows, header)) is not None:
            header = self._join(rows, lower)
        return self._past_labels(rows, header)

    def _header_below(self, rows: Grid, header: Header) -> int | None:
        """A row that comes before any data, and has a better claim than a line of a preamble or a comment."""
        assert header.row is not None
        upper = rows[header.row]
        numeric = [
            at
            for at, title in enumerate(header.titles)
            if (title.heading and title.heading.field.numeric) or self.is_chosen(title.text)
        ]
        is_comment = _is_comment(upper)
        for index in range(header.row + 1, len(rows) if numeric else 0):
            row, count = rows[index], self._count(rows[index])
            if _is_comment(row) and (is_comment or not count):
                continue
            if any(is_figure(row[at]) for at in numeric):
                break
            is_rival = count >= self._count(upper) and index >= header.first_row and row != upper
            if (is_rival or (is_comment and count)) and not any(map(is_figure, row)):
                return index
        return None

    def _past_labels(self, rows: Grid, header: Header) -> Header:
        """Without comments under the header, or rows that have a word where all later ones have a time."""
        start = first = header.first_row
        while first < len(rows) and _is_comment(rows[first]) and not any(map(is_figure, rows[first][:1])):
            first += 1
        fields = self.header_names.fields
        if first == len(rows) or any(map(_is_comment, rows[first : first + 3])) or _has_words(rows[first:]):
            first = start
        firsts = [text_of(row[0]) for row in rows[first : first + 8] if row]
        words = sum(1 for _ in takewhile(lambda text: text and not is_figure(text), firsts))
        times = firsts[words:]
        if 0 < words <= 3 <= len(times) and all(map(is_figure, times)):
            is_series = any(field.type == "time" for field in fields)
            if all(map(_DATE.match, times)) or is_series:
                first += sum(1 for _ in takewhile(_is_label, firsts[:words]))
        return replace(header, first_row=first, extra_rows=range(start, first))

    def from_names(self, names: Sequence[str]) -> Header:
        return Header([Title(name, heading=self.header_names.read(name)) for name in names])

    def _count(self, row: Sequence[Any]) -> int:
        if any(is_figure(row[index]) for index in self.number_positions if index < len(row)):
            return 0
        found = set()
        for text in {text_of(cell) for cell in row if not is_figure(cell)} - {""}:
            if self.is_chosen(text):
                found.add(text)
            elif heading := self.header_names.read(text):
                found.add(heading.key)
        return len(found)

    def _find_by_position(self, rows: Grid, width: int) -> Header:
        """With no known name to go by, the header is the text that stands above the numbers."""
        positions = [index for index in self.number_positions if index < width]
        wanted = [[row[index] for index in positions] or [c for c in row if not is_blank(c)] for row in rows]
        test = all if positions else any
        first = next((i for i, cells in enumerate(wanted) if cells and test(map(is_figure, cells))), None)
        if first is None:
            filled = [index for index, cells in enumerate(wanted) if not all(map(is_blank, cells))]
            return self._join(rows, filled[0]) if filled else Header([Title()] * width)
        while first and any(map(is_figure, wanted[first - 1])):
            first -= 1
        above = [index for index in range(first) if not all(map(is_blank, wanted[index]))]
        if not above:
            return Header([Title()] * width, None, first)
        has_units = len(above) > 1 and any(_is_unit_cell(cell) for cell in wanted[above[-1]])
        return replace(self._join(rows, above[-2 if has_units else -1]), first_row=first)

    def _join(self, rows: Grid, index: int) -> Header:
        main = [text_of(cell) for cell in rows[index]]
        upper_rows = [row for row in rows[:index] if not _is_rule(row)]
        if upper_rows and _is_comment(upper_rows[-1]) and not _is_comment(rows[index]):
            upper_rows = []
        above = [text_of(cell) for cell in upper_rows[-1]] if upper_rows else [""] * len(main)
        if any(map(is_figure, above)):
            above = [""] * len(main)
        last = index
        below = [""] * len(main)
        while last + 1 < len(rows) and last < index + 2 and self._continues(main, rows[last + 1]):
            last += 1
            lower = [text_of(cell) for cell in rows[last]]
            if any(self._renames(upper, text) for upper, text in zip(_spread(main), lower, strict=True)):
                above, main = main, [text or upper for upper, text in zip(main, lower, strict=True)]
            else:
                below = [
                    old if text in ("", top) else text
                    for top, old, text in zip(main, below, lower, strict=True)
                ]
        if self._names_groups(main, below):
            above, below = [f"@{text}" if text else "" for text in below], [""] * len(main)
        elif self._names_groups(main, _spread(above)):
            above = [f"@{text}" if text else "" for text in _spread(above)]
        titles = [self._title(*cells) for cells in zip(main, above, _spread(above), below, strict=True)]
        if _is_caption(above, main):
            titles = [
                title if text in ("", title.text) or _is_unit_cell(text) else Title(text, "", lower)
                for title, text, lower in zip(titles, main, below, strict=True)
            ]
        return Header(_with_phases(titles), index, last + 1)

    def _names_groups(self, main: Sequence[str], labels: Sequence[str]) -> bool:
        """Whether words that look like units, as A and M2 do, tell apart groups of the same inputs."""
        headings = map(self.header_names.read, main)
        groups: dict[str, list[str]] = {}
        for heading, label in zip(headings, labels, strict=True):
            if heading and heading.field.per_phase and label:
                groups.setdefault(label, []).append(heading.key)
        inputs = {tuple(sorted(keys)) for keys in groups.values()}
        are_alike = len(groups) > 1 and len(inputs) == 1 and len(set(*inputs)) > 1
        return are_alike and any(map(_is_unit_cell, groups))

    def _continues(self, main: Sequence[str], row: Sequence[Any]) -> bool:
        """Whether the row under the header is more of the header."""
        lower = [text_of(cell) for cell in row]
        if any(is_figure(cell) and text_of(cell) != "1" for cell in row) or not any(lower):
            return False
        evidence, data = _is_rule(row), False
        for position, (upper, text) in enumerate(zip(main, lower, strict=True)):
            heading = self.header_names.read(upper)
            chosen = self.is_chosen(upper) or position in self.number_positions
            if _is_unit_cell(text) and (chosen or (heading and heading.field.numeric)):
                return True
            if not text or is_placeholder(text):
                continue
            same = self.header_names.read(text)
            if text == upper or self._renames(upper, text) or (heading and same and same.key == heading.key):
                evidence = True
            elif heading and heading.field.numeric and heading.field.per_phase and not is_figure(text):
                evidence |= _spread(main).count(upper) > 1
                data |= _spread(main).count(upper) == 1
            elif heading or chosen:
                data = True
        return evidence and not data

    def _renames(self, upper: str, lower: str) -> bool:
        """Whether `lower` is the real header of a column, under the name of a group."""
        if not lower or lower == upper:
            return False
        heading, joined = self.header_names.read(upper), self.header_names.read(f"{upper} {lower}")
        if heading is not None:
            return joined is not None and joined.field.name != heading.field.name
        return bool(joined or self.header_names.read(lower)) and not self.is_chosen(upper)

    def _title(self, text: str, above: str, group: str, below: str) -> Title:
        read = self.header_names.read
        if not text:
            # The lower cell of a merged header is empty, as is the right one.
            return Title(above or (group if below else ""), "", below, read(above))
        if group == text:
            return Title(text, "", below, read(text))
        joined = read(f"{without_brackets(group)[0]} {text}") if group else None
        if heading := joined or read(text):
            return Title(text, group if above or not _is_unit_cell(group) else "", below, heading)
        if _is_unit_cell(text) and above:
            return Title(above, "", text, read(above))
        parent = read(group)
        if parent is None or self.is_chosen(text) or not (above or parent.field.per_phase):
            return Title(text, group, below)
        # Under the name of an input, other words are a phase, or else a unit that will be refused.
        return Title(group, "", text, parent)


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number, a date, a time or a formula's error, and so is no header."""
    if not isinstance(cell, str):
        return cell is not None
    return _STARTS_AS_NUMBER.match(cell.strip()) is not None or is_error_value(cell.strip())


def _is_comment(row: Sequence[Any]) -> bool:
    """A lone # heads a column of row numbers."""
    first = text_of(row[0]) if row else ""
    return first != "#" and not is_error_value(first) and _COMMENT.match(first) is not None


def _has_words(rows: Grid) -> bool:
    """Whether rows start with names, among which one like #1 is no comment."""
    return not all(is_figure(row[0]) or is_blank(row[0]) for row in rows[:3])


def _is_label(text: str) -> bool:
    return not is_placeholder(text) and text.casefold() != "nan" and not re.search(r"^#|^\d|\d:\d", text)


def _is_caption(above: Sequence[str], main: Sequence[str]) -> bool:
    """Whether the row above the header is one text that starts over its first column."""
    first = next((position for position, text in enumerate(main) if text), 0)
    return len(set(above) - {""}) == 1 and bool(above[first])


def _is_rule(row: Sequence[Any]) -> bool:
    """Whether a row has only dashes, as a line under a header or a row of units that has none does."""
    return all(map(is_unfilled, row)) and not all(map(is_blank, row))


def _is_unit_cell(cell: Any) -> bool:
    return isinstance(cell, str) and not is_figure(cell) and is_unit(bare_unit(cell))


def _spread(texts: Sequence[str]) -> list[str]:
    """A row in which each text also covers the empty cells to its right, as merged cells do in a CSV file."""
    spread: list[str] = []
    for text in texts:
        spread.append(text or (spread[-1] if spread else ""))
    return spread


def _with_phases(titles: Sequence[Title]) -> list[Title]:
    """Read a row of phase names: under one wide header, or over columns that repeat."""
    titles = list(titles)
    for index, title in enumerate(titles):
        left = titles[index - 1] if index else Title()
        if not title.text and title.below and left.heading and left.heading.field.per_phase and left.below:
            titles[index] = replace(left, below=title.below)
    keys = [title.heading.key if title.heading and title.heading.field.per_phase else "" for title in titles]
    repeated = [title for title, key in zip(titles, keys, strict=True) if key and keys.count(key) > 1]
    groups = {title.above for title in repeated if not title.below or _is_unit_cell(title.below)}
    for index, title in enumerate(titles):
        if not keys[index] or title.heading is None or title.heading.phase:
            continue
        if title in repeated and name_key(title.below) and not _is_unit_cell(title.below):
            phase, title = title.below, replace(title, below="")
        elif title.above.startswith("@") or (len(groups) > 1 and title.above in groups):
            phase = title.above
        else:
            continue
        assert title.heading is not None
        titles[index] = replace(title, heading=replace(title.heading, phase=phase.lstrip("@").strip()))
    return titles
