"""How a table will be read: by its headers first, and then by a look at its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.core.cases.table_read import ColumnRead, TableRead
from fitrules.core.cases.vocabulary import NAME
from fitrules.io.cells import some
from fitrules.io.channels import check_channels
from fitrules.io.clock import Clock, durations, likely_clocks
from fitrules.io.fields import UnreadColumn
from fitrules.io.layout import FoundColumn, Matching
from fitrules.io.names import Heading
from fitrules.io.questions import Questions
from fitrules.io.request import CLOCK, TableRequest
from fitrules.io.sample import FirstRows, lists_parts, take_sample
from fitrules.io.selection import RowFilter
from fitrules.io.source import RowBatch, TableFile
from fitrules.io.units import ANY_UNIT, unit_of


@dataclass(frozen=True)
class Layout:
    columns: Sequence[FoundColumn]
    first_row: int
    positions: Sequence[int]
    """All the columns that must be fetched."""
    filters: Sequence[tuple[int, RowFilter]]
    notices: Sequence[Notice]
    record: TableRead
    others: Sequence[str]
    """The keys of the columns that were kept without being asked for."""
    labels: Mapping[str, str]
    clock: Clock | None
    """Where the weight of each row comes from, if that is a time that no column gives."""
    designators: int | None
    """The column of names that may each stand for several rows."""
    weighs: bool
    """Whether one of those two, or a column of times that the user has chosen, gives the weights."""


def lay_out(request: TableRequest, source: TableFile, decimal: str | None = None) -> Layout:
    return _Survey(request, source, decimal).layout()


class _Survey:
    def __init__(self, request: TableRequest, source: TableFile, decimal: str | None) -> None:
        self.request, self.source, self.decimal = request, source, decimal
        self.match = Matching(request, source)
        self.clock: Clock | None = None
        self.designators: int | None = None
        self.sample = FirstRows({}, RowBatch({}, ()), is_whole=False)
        self.dated: set[int] = set()
        """The columns that hold times or parts of dates, whether or not they are of use."""

    def layout(self) -> Layout:
        match, request = self.match, self.request
        if match.used and not match.faults and any(field.assumed for field in request.header_names.fields):
            self.sample = take_sample(match)
            self._choose_names()
            self._find_weights()
        questions = Questions(match, self.sample, self._sources(), self.dated)
        questions.about_columns()
        if not match.faults:
            match.check_required()
        if not match.faults:
            check_channels(match)
        if not match.faults and self.sample.is_whole:
            questions.about_rows()
        if match.faults:
            raise InputError(match.faults)
        confirmed = any(not match.titles[position].text.isascii() for position in match.used)
        kept = match.keep(match.others) if request.keep_others else {}
        positions = sorted({*match.used, *self._sources()})
        consulted = {*positions, *(position for position, _ in match.filters)}
        if ignored := match.unread([position for position in match.others if position not in consulted]):
            match.notices.append(self.source.notice("ignored-columns", names=some(ignored, 25)))
        match.check_rows_above()
        if self.source.guess and not confirmed:
            match.notices.append(self.source.guess)
        match.notices += self.source.column_notices(positions) if positions else []
        columns = sorted(match.columns.values(), key=lambda column: column.position)
        labels = {column.key: column.label for column in columns}
        if request.weight and self._sources():
            labels.setdefault(request.weight.name, match.label(self._sources()[0]))
        record = self._record(columns, [at for at in range(len(match.titles)) if at not in consulted])
        return Layout(
            columns,
            match.header.first_row,
            positions,
            match.filters,
            match.notices,
            record,
            list(kept.values()),
            labels,
            self.clock,
            self.designators,
            bool(self._sources()),
        )

    def _sources(self) -> list[int]:
        """The columns from which the weights are worked out."""
        if self.request.is_log and (time := self.match.columns.get(CLOCK.name)) and time.field is CLOCK:
            return [time.position]
        if self.clock:
            return list(self.clock.parts.values())
        return [] if self.designators is None else [self.designators]

    def _choose_names(self) -> None:
        """Names that repeat are those of a station or a type, and not of the rows."""
        match = self.match
        names = match.columns.get(NAME)
        if names is None or NAME in match.chosen or not _repeats(self.sample.columns[names.position]):
            return
        for at in self._named_alike():
            if not _repeats(self.sample.columns[at]) and all(self.sample.columns[at].texts):
                match.take(at, Heading((names.field,)))
                return
        if self.request.is_log and len(match.columns) > 1:
            del match.columns[NAME]

    def _named_alike(self) -> list[int]:
        titles = self.match.titles
        return [at for at in self.match.others if (heading := titles[at].heading) and heading.key == NAME]

    def _find_weights(self) -> None:
        match, weight = self.match, self.request.weight
        if weight is None or weight.name in self.request.given or not len(self.sample.block.row_numbers):
            return
        if weight.type == "integer" and NAME in match.columns:
            listing = [
                at
                for at in (match.columns[NAME].position, *self._named_alike())
                if lists_parts(self.sample.columns[at])
            ]
            self.designators = next(
                iter(listing),
                None if self.sample.is_whole or self.source.typed else match.columns[NAME].position,
            )
        elif self.request.is_log and weight.name not in match.columns and not self._sources():
            doubtful = None
            for clock in likely_clocks([self.sample.columns[at] for at in match.others]):
                self.dated |= set(clock.parts.values())
                seconds = clock.seconds(self.source, self.sample.block.columns, self.decimal)
                if seconds is not None and durations(seconds):
                    self.clock = clock
                    return
                varied = [at for at in clock.parts.values() if len(set(self.sample.columns[at].texts)) > 1]
                doubtful = next(iter(varied), None) if doubtful is None else doubtful
            if doubtful is not None:
                match.notices.append(
                    self.source.notice("unread-times", None, match.label(doubtful), input=weight.name)
                )

    def _record(self, columns: Sequence[FoundColumn], ignored: Sequence[int]) -> TableRead:
        match, weight = self.match, self.request.weight

        def entry(key: str, positions: Sequence[int], stated: str, unit: str, note: str = "") -> ColumnRead:
            places = Joined(map(self.source.place, positions))
            headers = Joined(match.titles[at].shown for at in positions)
            return ColumnRead(key, places, headers, stated, stated if unit == ANY_UNIT else unit, note)

        read = [
            entry(
                c.key,
                [at for at in (c.date_position, c.position) if at is not None],
                c.unit,
                unit_of(c.field),
            )
            for c in columns
        ]
        if (
            weight
            and (sources := self._sources())
            and (self.request.is_log or weight.name not in match.columns)
        ):
            note = Message("reading.from-times" if self.request.is_log else "reading.from-names")
            read.append(entry(weight.name, sorted(sources), "", weight.unit, note))
        origin, row = self.source.origin, match.header.row
        return TableRead(
            self.request.table,
            origin.file,
            origin.sheet,
            None if row is None else row + 1,
            tuple(read),
            tuple(match.unread(ignored)),
        )


def _repeats(column: UnreadColumn) -> bool:
    names = [text for text in column.texts if text]
    return len(names) > 1 and 2 * len(set(names)) <= len(names) + 1 and len(set(names)) < len(names)
