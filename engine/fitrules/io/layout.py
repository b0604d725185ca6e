"""Deciding which column of a table gives which field, and in what unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.base.text import suggestion
from fitrules.io.cells import column_letter, is_blank, quoted, some, text_of
from fitrules.io.fields import WantedColumn
from fitrules.io.header import is_figure
from fitrules.io.names import (
    Heading,
    bare_unit,
    is_time_format,
    name_key,
    stated_unit,
    trailing_units,
    without_brackets,
)
from fitrules.io.request import TableRequest, column_position, header_keys
from fitrules.io.selection import RowFilter
from fitrules.io.source import Expected, TableFile, filled_texts
from fitrules.io.units import conversion, is_period, is_unit, unit_fault, unit_of

_DATE_HEADERS = ("date", "datum", "日期")


@dataclass(frozen=True)
class FoundColumn:
    key: str
    field: WantedColumn
    position: int
    label: str
    """How the user knows it, such as `D "Qty"`."""
    unit: str = ""
    """The unit that its header states."""
    date_position: int | None = None
    """The column that holds the dates for a column of times of day."""
    group: str = ""
    """The text above its header."""


class Matching:
    """The columns that the headers and the user's options give. `others` are the rest."""

    def __init__(self, request: TableRequest, source: TableFile) -> None:
        self.request, self.source = request, source
        self.header = request.header_of(source)
        self.titles = self.header.titles
        self.columns: dict[str, FoundColumn] = {}
        self.faults: list[Notice] = []
        self.notices: list[Notice] = []
        self._check_direction()
        self.ruled_out = {position for place in request.ignore for position in self._find(place)}
        self._take_chosen()
        self.chosen = dict(self.columns)
        settled = self.ruled_out | {column.position for column in self.chosen.values()}
        for position, title in enumerate(self.titles):
            if position not in settled and title.heading and title.heading.key not in self.chosen:
                self._take_named(position, title.heading)
        self._pair_dates(settled)
        self.filters = [(at, rule) for rule in request.filters for at in self._filter_column(rule)]
        row = self.header.row
        source.expected = Expected(
            header=[] if row is None else filled_texts(source.head[row]),
            header_row=row,
            is_sample=request.is_sample,
            amounts={column.position for column in self.columns.values() if _adds_up(column.field)},
            first_row=request.first_row,
            last_row=request.last_row,
        )

    @property
    def used(self) -> list[int]:
        pairs = ((column.position, column.date_position) for column in self.columns.values())
        return sorted({position for pair in pairs for position in pair if position is not None})

    @property
    def others(self) -> list[int]:
        return sorted(set(range(len(self.titles))) - self.ruled_out - set(self.used))

    def _filter_column(self, rule: RowFilter) -> list[int]:
        heading = self.request.header_names.read(rule.header)
        column = self.columns.get(heading.key) if heading else None
        found = self._find(rule.header) or ([column.position] if column else [])
        if len(found) > 1:
            self.fault("ambiguous-column.several", header=rule.header, columns=map(self.label, found))
        elif not found:
            self.fault("missing-column.where", header=rule.header, found=self._what_there_is())
        return found

    def _find(self, place: str | int) -> list[int]:
        """The columns that a header, a position or a letter stands for."""
        if isinstance(place, str):
            exact = [
                index for index, title in enumerate(self.titles) if title.shown == " ".join(place.split())
            ]
            keys = [header_keys(title.text) for title in self.titles]
            whole = [index for index, forms in enumerate(keys) if forms[:1] == [name_key(place)]]
            if found := exact or whole or [i for i, forms in enumerate(keys) if name_key(place) in forms]:
                return found
        position = column_position(place)
        return [position] if position is not None and position < len(self.titles) else []

    def _take_chosen(self) -> None:
        for heading, place in self.request.chosen:
            found = self._find(place)
            if len(found) == 1:
                self.take(found[0], heading, chosen=True)
            elif found:
                self.fault("ambiguous-column.several", header=place, columns=map(self.label, found))
            else:
                hint = suggestion(str(place), [title.shown for title in self.titles if title.text])
                if column_position(place) is not None or not hint:
                    hint = Message("reading.then", more=self._what_there_is())
                self.fault("missing-column.chosen", header=place, input=heading.key, hint=hint)

    def _take_named(self, position: int, heading: Heading) -> None:
        letter, earlier = self.place(position), self.columns.get(heading.key)
        if len(heading.fields) > 1:
            names = [field.name for field in heading.fields]
            self.fault("ambiguous-column.header", position, names=names, input="INPUT", header=letter)
        elif earlier is None:
            self.take(position, heading)
        elif heading.field.type == "text" and (
            heading.key == "name" or self._is_exact(earlier.position) != self._is_exact(position)
        ):
            # A parts list often has a designator and a name, and either will do.
            if self._is_exact(position):
                self.take(position, heading)
        else:
            self.fault("duplicate-column", position, other=earlier.label, input=heading.key, header=letter)

    def _is_exact(self, position: int) -> bool:
        title = self.titles[position]
        return title.heading is not None and name_key(title.text) == name_key(title.heading.field.name)

    def take(self, position: int, heading: Heading, *, chosen: bool = False) -> None:
        field = heading.field
        if heading.phase and not field.per_phase:
            self.fault("bad-column.phase", position, input=field.name, phase=heading.phase)
        unit = ""
        if field.numeric:
            unit = heading.unit if chosen and heading.unit else self._unit(position, heading, chosen)
            self._check_unit(position, heading, unit)
        group = "" if chosen else self.titles[position].above
        self.columns[heading.key] = FoundColumn(
            heading.key, field, position, self.label(position), unit, None, group
        )

    def _unit(self, position: int, heading: Heading, chosen: bool) -> str:
        title, field = self.titles[position], heading.field
        own = title.heading if title.heading and title.heading.field.name == field.name else None
        unit = own.unit if own else stated_unit(title.text, field) if chosen else ""
        second = self.request.header_names.read(title.below)
        below = second.unit if second and not is_unit(bare_unit(title.below)) else bare_unit(title.below)
        if unit and below and conversion(unit, field) != conversion(below, field):
            self.fault("bad-unit.two", position, first=unit, second=below)
        if unit or below:
            return unit or below
        # The name of a group of columns may carry their unit, but need not apply to each of them.
        group = bare_unit(title.above) if is_unit(bare_unit(title.above)) else ""
        parts = without_brackets(title.above)[1]
        parts += [unit for _, unit in trailing_units(title.above) if not unit.isalpha() or "/" in title.above]
        parts = [group, *(part for part in parts if not is_period(part))]
        return next((part for part in parts if is_unit(part) and conversion(part, field)), "")

    def _check_unit(self, position: int, heading: Heading, unit: str) -> None:
        field = heading.field
        if field.type == "time" and is_time_format(unit):
            return
        change = conversion(unit, field)
        if change is None:
            self.fault(
                "bad-unit.header-or-phase" if field.per_phase and not is_unit(unit) else "bad-unit.header",
                position,
                reason=unit_fault(unit, field),
                name=field.name,
                unit=unit,
                input=f"{heading.key}[{unit_of(field) or 1}]",
                header=self.place(position),
            )
        elif change.changes:
            wanted = unit_of(field) or Message("reading.plain-number")
            place = self.source.origin.place(None, self.label(position))
            self.notices.append(Notice("converted-unit", None, heading.key, place, unit=unit, wanted=wanted))

    def _pair_dates(self, settled: set[int]) -> None:
        dates = [
            i
            for i, title in enumerate(self.titles)
            if not set(_DATE_HEADERS).isdisjoint(header_keys(title.text))
        ]
        for key, column in self.columns.items():
            if (
                column.field.type == "time"
                and len(dates) == 1
                and dates[0] not in {column.position, *settled}
            ):
                self.columns[key] = replace(column, date_position=dates[0])

    def check_required(self) -> None:
        fields = self.request.header_names.fields
        given = {column.field.name for column in self.columns.values()}
        missing = [field for field in fields if field.required and field.name not in given]
        if len(missing) == len(self.titles) == 1 and not given and not self.titles[0].text:
            self.take(0, Heading((missing[0],)))
            self.notices.append(self.source.notice("assumed-column", input=missing[0].name))
        elif missing:
            kind = "HEADER" if any(title.text for title in self.titles) else "POSITION"
            names = [field.name for field in missing]
            options = Joined(
                (Message("option.column-as", input=name, header=kind) for name in names), "words"
            )
            self.fault("missing-column.required", names=names, found=self._what_there_is(), options=options)
        elif not self.columns and self.source.row_numbers_shown:
            first = some([field.name for field in fields], 6)
            self.fault(
                "missing-column.all", names=first, found=self._what_there_is(), input="INPUT", header="HEADER"
            )

    def _check_direction(self) -> None:
        """Refuse a table that has its headers down the side."""
        across = sum(title.heading is not None for title in self.titles)
        firsts = [next((cell for cell in row if not is_blank(cell)), None) for row in self.source.head]
        if across <= 1 and not self.request.chosen and self.request.finder.score([firsts]) > 2:
            raise InputError(self.source.notice("transposed-table"))

    def check_rows_above(self) -> None:
        numeric = [column.position for column in self.columns.values() if column.field.numeric]
        above = self.source.head[: self.header.row or 0] if self.request.header_row is None else ()
        for index, row in enumerate(above):
            if len(numeric) > 1 and all(
                position < len(row) and is_figure(row[position]) for position in numeric
            ):
                self.source.skip("reading.above-header", index + 1)
        for index in self.header.extra_rows:
            self.source.skip("reading.more-header", index + 1)

    def keep(self, others: Sequence[int]) -> dict[int, str]:
        kept = {}
        for position in others:
            title = self.titles[position]
            unit = bare_unit(title.below)
            key = f"{title.shown} ({unit})" if is_unit(unit) else title.shown
            if title.text and key not in self.columns:
                self.columns[key] = FoundColumn(
                    key, WantedColumn(key, "text"), position, self.label(position)
                )
                kept[position] = key
        return kept

    def unread(self, positions: Sequence[int]) -> list[str]:
        """What to call each of these columns, unless it is empty."""
        body = self.source.head[self.header.first_row :]
        names = [
            self.titles[position].shown or Message("reading.no-header", column=self.place(position))
            for position in positions
            if self.titles[position].text
            or (
                self.header.row is not None
                and any(text_of(row[position]) for row in body if position < len(row))
            )
        ]
        return [name if name.isprintable() else quoted(name) for name in names]

    def _what_there_is(self) -> str:
        if headers := [quoted(title.text) for title in self.titles if title.text]:
            return Message("reading.headers-are", headers=some(headers, 15))
        return (
            Message("reading.headless", count=len(self.titles)) if self.titles else Message("reading.empty")
        )

    def place(self, position: int) -> str:
        """How an option refers to a column."""
        return column_letter(position) if self.source.names is None else str(position + 1)

    def label(self, position: int) -> str:
        place, text = self.source.place(position), self.titles[position].text
        return Joined((place, f'"{quoted(text)[1:-1]}"'), "words") if text else place

    def fault(self, key: str, position: int | None = None, **arguments: Any) -> None:
        row = None if position is None or self.header.row is None else self.header.row + 1
        column = "" if position is None else self.label(position)
        self.faults.append(self.source.notice(key, row, column, **arguments))


def _adds_up(field: WantedColumn) -> bool:
    return field.is_weight or (field.type == "number" and field.unit == "h")
