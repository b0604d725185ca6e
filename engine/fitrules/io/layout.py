"""Deciding which column of a table gives which field, and in what unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.base.text import suggestion
from fitrules.io.cells import column_letter, is_blank, quoted, some, text_of
from fitrules.io.fields import WantedColumn
from fitrules.io.header import Header, is_figure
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
from fitrules.io.source import Expected, TableFile, filled_texts
from fitrules.io.suspects import suspected_field
from fitrules.io.units import conversion, is_period, is_unit, refusal, unit_of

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


@dataclass(frozen=True)
class Layout:
    columns: Sequence[FoundColumn]
    first_row: int
    notices: Sequence[Notice]
    others: Sequence[str] = ()
    """The keys of the columns that were kept without being asked for."""

    @property
    def positions(self) -> list[int]:
        used = {position for column in self.columns for position in (column.position, column.date_position)}
        return sorted(position for position in used if position is not None)


def lay_out(request: TableRequest, source: TableFile) -> Layout:
    return _Matching(request, source, request.header_of(source)).layout()


class _Matching:
    def __init__(self, request: TableRequest, source: TableFile, header: Header) -> None:
        self.request, self.source, self.header = request, source, header
        self.titles = header.titles
        self.columns: dict[str, FoundColumn] = {}
        self.faults: list[Notice] = []
        self.notices: list[Notice] = []

    def layout(self) -> Layout:
        self._check_direction()
        ruled_out = {position for place in self.request.ignore for position in self._find(place)}
        self._take_chosen()
        chosen = dict(self.columns)
        settled = ruled_out | {column.position for column in chosen.values()}
        for position, title in enumerate(self.titles):
            if position not in settled and title.heading and title.heading.key not in chosen:
                self._take_named(position, title.heading)
        self._pair_dates(settled)
        used = Layout(list(self.columns.values()), 0, ()).positions
        others = [position for position in range(len(self.titles)) if position not in {*ruled_out, *used}]
        self._check_near_misses(others, {column.field.name for column in chosen.values()})
        if not self.faults:
            self._check_required()
        if self.faults:
            raise InputError(self.faults)
        kept = self._keep(others) if self.request.keep_others else {}
        self._list_ignored([position for position in others if position not in kept])
        self._check_rows_above()
        columns = sorted(self.columns.values(), key=lambda column: column.position)
        confirmed = any(not self.titles[position].text.isascii() for position in used)
        if self.source.guess and not confirmed:
            self.notices.append(self.source.guess)
        self.source.expected = Expected(
            header=[] if self.header.row is None else filled_texts(self.source.head[self.header.row]),
            is_sample=self.request.is_sample,
            amounts={column.position for column in columns if _adds_up(column.field)},
        )
        return Layout(columns, self.header.first_row, self.notices, list(kept.values()))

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
                self._take(found[0], heading, chosen=True)
            elif found:
                self._fault("ambiguous-column.several", header=place, columns=map(self._label, found))
            else:
                hint = suggestion(str(place), [title.shown for title in self.titles if title.text])
                if column_position(place) is not None or not hint:
                    hint = Message("reading.then", more=self._what_there_is())
                self._fault("missing-column.chosen", header=place, input=heading.key, hint=hint)

    def _take_named(self, position: int, heading: Heading) -> None:
        letter, earlier = self._place(position), self.columns.get(heading.key)
        if len(heading.fields) > 1:
            names = [field.name for field in heading.fields]
            self._fault("ambiguous-column.header", position, names=names, input="INPUT", header=letter)
        elif earlier is None:
            self._take(position, heading)
        elif heading.field.type == "text" and (
            heading.key == "name" or self._is_exact(earlier.position) != self._is_exact(position)
        ):
            # A parts list often has a designator and a name, and either will do.
            if self._is_exact(position):
                self._take(position, heading)
        else:
            self._fault("duplicate-column", position, other=earlier.label, input=heading.key, header=letter)

    def _is_exact(self, position: int) -> bool:
        title = self.titles[position]
        return title.heading is not None and name_key(title.text) == name_key(title.heading.field.name)

    def _take(self, position: int, heading: Heading, *, chosen: bool = False) -> None:
        field = heading.field
        if heading.phase and not field.per_phase:
            self._fault("bad-column.phase", position, input=field.name, phase=heading.phase)
        unit = ""
        if field.numeric:
            unit = heading.unit if chosen and heading.unit else self._unit(position, heading, chosen)
            self._check_unit(position, heading, unit)
        group = "" if chosen else self.titles[position].above
        self.columns[heading.key] = FoundColumn(
            heading.key, field, position, self._label(position), unit, None, group
        )

    def _unit(self, position: int, heading: Heading, chosen: bool) -> str:
        title, field = self.titles[position], heading.field
        own = title.heading if title.heading and title.heading.field.name == field.name else None
        unit = own.unit if own else stated_unit(title.text, field) if chosen else ""
        second = self.request.header_names.read(title.below)
        below = second.unit if second and not is_unit(bare_unit(title.below)) else bare_unit(title.below)
        if unit and below and conversion(unit, field) != conversion(below, field):
            self._fault("bad-unit.two", position, first=unit, second=below)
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
            self._fault(
                "bad-unit.header-or-phase" if field.per_phase and not is_unit(unit) else "bad-unit.header",
                position,
                reason=refusal(unit, field),
                name=field.name,
                unit=unit,
                input=f"{heading.key}[{unit_of(field) or 1}]",
                header=self._place(position),
            )
        elif change.changes:
            wanted = unit_of(field) or Message("reading.plain-number")
            place = self.source.origin.place(None, self._label(position))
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

    def _check_near_misses(self, others: Sequence[int], chosen: set[str]) -> None:
        names = self.request.header_names
        # Two fields that share their values, as one and its opposite do, stand in for each other.
        given = {column.field.departs for column in self.columns.values()} - {None}
        absent = [
            f for f in names.fields if f.assumed and f.name not in self.columns and f.departs not in given
        ]
        for position in others:
            title = self.titles[position]
            if title.heading or not title.text:
                continue
            reason = self.request.foreign(header_keys(title.text.partition("@")[0]))
            if reason:
                self._fault("bad-column.foreign", position, reason=reason, header=title.shown)
            if reason is not None:
                continue
            sample = partial(self.source.sample, self.header.first_row, position)
            field = suspected_field(title.text, sample, names, absent) or names.near_miss(title.text)
            if field and field.name not in chosen and (field.per_phase or field.name not in self.columns):
                key = "near-miss.or-phase" if field.per_phase else "near-miss"
                self._fault(key, position, input=field.name, header=title.shown)

    def _check_required(self) -> None:
        fields = self.request.header_names.fields
        given = {column.field.name for column in self.columns.values()}
        missing = [field for field in fields if field.required and field.name not in given]
        if len(missing) == len(self.titles) == 1 and not given and not self.titles[0].text:
            self._take(0, Heading((missing[0],)))
            self.notices.append(self.source.notice("assumed-column", input=missing[0].name))
        elif missing:
            kind = "HEADER" if any(title.text for title in self.titles) else "POSITION"
            names = [field.name for field in missing]
            options = Joined(
                (Message("option.column-as", input=name, header=kind) for name in names), "words"
            )
            self._fault("missing-column.required", names=names, found=self._what_there_is(), options=options)
        elif not self.columns and self.source.row_numbers_shown:
            names = some([field.name for field in fields], 6)
            self._fault(
                "missing-column.all", names=names, found=self._what_there_is(), input="INPUT", header="HEADER"
            )

    def _check_direction(self) -> None:
        """Refuse a table that has its headers down the side."""
        across = sum(title.heading is not None for title in self.titles)
        firsts = [next((cell for cell in row if not is_blank(cell)), None) for row in self.source.head]
        if across <= 1 and not self.request.chosen and self.request.finder.score([firsts]) > 2:
            raise InputError(self.source.notice("transposed-table"))

    def _check_rows_above(self) -> None:
        numeric = [column.position for column in self.columns.values() if column.field.numeric]
        for index, row in enumerate(self.source.head[: self.header.row or 0]):
            if len(numeric) > 1 and all(
                position < len(row) and is_figure(row[position]) for position in numeric
            ):
                self.source.remark("reading.above-header", index + 1)

    def _keep(self, others: Sequence[int]) -> dict[int, str]:
        kept = {}
        for position in others:
            title = self.titles[position]
            unit = bare_unit(title.below)
            key = f"{title.shown} ({unit})" if is_unit(unit) else title.shown
            if title.text and key not in self.columns:
                self.columns[key] = FoundColumn(
                    key, WantedColumn(key, "text"), position, self._label(position)
                )
                kept[position] = key
        return kept

    def _list_ignored(self, others: Sequence[int]) -> None:
        body = self.source.head[self.header.first_row :]
        names = [
            self.titles[position].shown or Message("reading.no-header", column=self._place(position))
            for position in others
            if self.titles[position].text
            or (
                self.header.row is not None
                and any(text_of(row[position]) for row in body if position < len(row))
            )
        ]
        if names:
            text = some([name if name.isprintable() else quoted(name) for name in names], 25)
            self.notices.append(self.source.notice("ignored-columns", names=text))

    def _what_there_is(self) -> str:
        if headers := [quoted(title.text) for title in self.titles if title.text]:
            return Message("reading.headers-are", headers=some(headers, 15))
        return (
            Message("reading.headless", count=len(self.titles)) if self.titles else Message("reading.empty")
        )

    def _place(self, position: int) -> str:
        """How an option refers to a column."""
        return column_letter(position) if self.source.names is None else str(position + 1)

    def _label(self, position: int) -> str:
        place, text = self.source.place(position), self.titles[position].text
        return Joined((place, f'"{quoted(text)[1:-1]}"'), "words") if text else place

    def _fault(self, key: str, position: int | None = None, **arguments: Any) -> None:
        row = None if position is None or self.header.row is None else self.header.row + 1
        column = "" if position is None else self._label(position)
        self.faults.append(self.source.notice(key, row, column, **arguments))


def _adds_up(field: WantedColumn) -> bool:
    return field.is_weight or (field.type == "number" and field.unit == "h")
