"""What a caller asks of a table, and how the user refers to its columns."""

import re
from collections.abc import Callable, Collection, Sequence

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import suggestion
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.header import Header, HeaderFinder
from fitrules.io.names import HeaderNames, Heading, name_key, trailing_units, without_brackets
from fitrules.io.selection import row_filters, row_number
from fitrules.io.source import TableFile
from fitrules.io.units import conversion

CLOCK = WantedColumn("time", "time")
"""The column from which rows take their durations. It is found by its values, or chosen."""


class TableRequest:
    """The fields that a caller wants, with the columns that the user has chosen or ruled out."""

    def __init__(
        self,
        fields: Sequence[WantedColumn],
        options: ReadOptions,
        *,
        keep_others: bool = False,
        is_sample: bool = False,
        foreign: Callable[[Sequence[str]], str | None] = lambda keys: None,
        for_binder: bool = False,
        table: str = "",
        given: Collection[str] = (),
    ) -> None:
        self.table = table
        self.given = given
        """The fields that have a value from elsewhere, and so take no default."""
        self.header_row, self.first_row, self.last_row = (
            row_number(options, name) for name in ("header_row", "first_row", "last_row")
        )
        self.filters = row_filters(options)
        self.weight = next((field for field in fields if field.is_weight), None)
        self.is_log = self.weight is not None and conversion("h", self.weight) is not None
        """Whether each row holds for a time."""
        self.keep_others = keep_others
        self.is_sample = is_sample
        """Whether the rows are measurements, below which people put their mean and the like."""
        self.foreign = foreign
        """For the keys of a header that means something else, any reason to refuse it; else None."""
        self.for_binder = for_binder
        """Whether to leave a bad number in its column, for the binder to report or skip with its row."""
        self.header_names = HeaderNames(fields)
        ignore = options.get("ignore") or ()
        self.ignore = [ignore] if isinstance(ignore, str) else [str(header) for header in ignore]
        self.chosen = [(self._heading(name), place) for name, place in (options.get("columns") or {}).items()]
        self._chosen_keys = {name_key(place) for _, place in self.chosen if isinstance(place, str)} - {""}
        positions = [column_position(place) for heading, place in self.chosen if heading.field.numeric]
        self.finder = HeaderFinder(
            self.header_names, self._is_chosen, [position for position in positions if position is not None]
        )

    def _is_chosen(self, text: str) -> bool:
        return bool(self._chosen_keys) and not self._chosen_keys.isdisjoint(header_keys(text))

    def input_named(self, name: str) -> Heading | None:
        return self.header_names.read(name) or (HeaderNames([CLOCK]).read(name) if self.is_log else None)

    def _heading(self, name: str) -> Heading:
        heading = self.input_named(name)
        if heading is None or len(heading.fields) > 1:
            hint = suggestion(name, [field.name for field in self.header_names.fields])
            raise InputError(Notice("bad-option.column-field", name=name, hint=hint))
        return heading

    def has_header(self, source: TableFile, place: str | int) -> bool:
        return any(name_key(str(place)) in header_keys(title.text) for title in self.header_of(source).titles)

    def header_of(self, source: TableFile) -> Header:
        if source.names is not None:
            return self.finder.from_names(source.names)
        if self.header_row is not None and self.header_row > len(source.head):
            raise InputError(source.notice("bad-option.header-row", rows=len(source.head)))
        return self.finder.find(source.head, self.header_row)


def header_keys(text: str) -> list[str]:
    """The ways to refer to a header: whole, or without its unit."""
    if not text or len(text) > 300:
        return []
    rest = without_brackets(text)[0]
    return [name_key(form) for form in (text, rest, *(name for name, _ in trailing_units(rest)))]


def column_position(place: str | int) -> int | None:
    """The 0-based column that a 1-based position or a column letter stands for."""
    text = str(place).strip()
    if re.fullmatch(r"[1-9][0-9]{0,5}", text):
        return int(text) - 1
    if re.fullmatch(r"[A-Z]{1,2}", text):
        return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(text))) - 1
    return None
