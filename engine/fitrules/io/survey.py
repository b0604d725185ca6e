"""How a table will be read: by its headers first, and then by a look at its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.core.cases.table_read import ColumnRead, TableRead
from fitrules.core.cases.vocabulary import NAME
from fitrules.io.cells import quoted, some
from fitrules.io.clock import Clock, durations, is_rising, likely_clocks
from fitrules.io.designators import parts_named
from fitrules.io.doubts import GRADES, asks_amount, evidence, other_kinds
from fitrules.io.fields import Evidence, UnreadColumn, WantedColumn
from fitrules.io.layout import FoundColumn, Matching
from fitrules.io.names import Heading, bare_unit, stated_unit, without_brackets
from fitrules.io.request import CLOCK, TableRequest, header_keys
from fitrules.io.selection import RowFilter, chosen_blocks, joined, rows_of, sliced
from fitrules.io.source import RowBatch, TableFile
from fitrules.io.summary_rows import summary_row
from fitrules.io.units import ANY_UNIT, is_unit, unit_of

SAMPLE_ROWS = 10_000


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
        self.block = RowBatch({}, ())
        self.sample: dict[int, UnreadColumn] = {}
        self.is_whole = False
        self.dated: set[int] = set()
        """The columns that hold times or parts of dates, whether or not they are of use."""

    def layout(self) -> Layout:
        match, request = self.match, self.request
        if match.used and not match.faults and any(field.assumed for field in request.header_names.fields):
            self._take_sample()
            self._choose_names()
            self._find_weights()
        doubted = self._check_unread()
        self._check_near_misses(doubted)
        if not match.faults:
            match.check_required()
        if not match.faults and self.is_whole:
            self._check_summaries()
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

    def _take_sample(self) -> None:
        match = self.match
        positions = sorted({*match.used, *match.others})
        # What is wrong with a row is told when the table is read.
        quiet = replace(self.source, remarks={}, passed={})
        blocks: list[RowBatch] = []
        self.is_whole = True
        for block in chosen_blocks(quiet, match.header.first_row, positions, match.filters, SAMPLE_ROWS):
            blocks.append(block)
            if sum(len(block.row_numbers) for block in blocks) >= SAMPLE_ROWS:
                self.is_whole = False
                break
        self._set_sample(sliced(joined(blocks, positions), 0, SAMPLE_ROWS), positions)
        if not self.source.typed:
            filled = np.array([list(map(bool, self.sample[at].texts)) for at in match.used], bool).any(axis=0)
            if not filled.all():
                self._set_sample(rows_of(self.block, np.asarray(filled)), positions)

    def _set_sample(self, block: RowBatch, positions: Sequence[int]) -> None:
        self.block = block
        read: dict[str, UnreadColumn] = {}
        for at in positions:
            title = self.match.titles[at]
            unit = stated_unit(title.text, self.request.weight or CLOCK) or bare_unit(title.below)
            self.sample[at] = UnreadColumn(
                at, title.text, unit if is_unit(unit) else "", block.columns[at], read
            )
        read |= {key: self.sample[column.position] for key, column in self.match.columns.items()}

    def _choose_names(self) -> None:
        """Names that repeat are those of a station or a type, and not of the rows."""
        match = self.match
        names = match.columns.get(NAME)
        if names is None or NAME in match.chosen or not _repeats(self.sample[names.position]):
            return
        for at in self._named_alike():
            if not _repeats(self.sample[at]) and all(self.sample[at].texts):
                match.take(at, Heading((names.field,)))
                return
        if self.request.is_log and len(match.columns) > 1:
            del match.columns[NAME]

    def _named_alike(self) -> list[int]:
        titles = self.match.titles
        return [at for at in self.match.others if (heading := titles[at].heading) and heading.key == NAME]

    def _find_weights(self) -> None:
        match, weight = self.match, self.request.weight
        if weight is None or weight.name in self.request.given or not len(self.block.row_numbers):
            return
        if weight.type == "integer" and NAME in match.columns:
            listing = [
                at for at in (match.columns[NAME].position, *self._named_alike()) if _lists(self.sample[at])
            ]
            self.designators = next(
                iter(listing), None if self.is_whole or self.source.typed else match.columns[NAME].position
            )
        elif self.request.is_log and weight.name not in match.columns and not self._sources():
            doubtful = None
            for clock in likely_clocks([self.sample[at] for at in match.others]):
                self.dated |= set(clock.parts.values())
                seconds = clock.seconds(self.source, self.block.columns, self.decimal)
                if seconds is not None and durations(seconds):
                    self.clock = clock
                    return
                varied = [at for at in clock.parts.values() if len(set(self.sample[at].texts)) > 1]
                doubtful = next(iter(varied), None) if doubtful is None else doubtful
            if doubtful is not None:
                match.notices.append(
                    self.source.notice("unread-times", None, match.label(doubtful), input=weight.name)
                )

    def _absent(self) -> list[WantedColumn]:
        columns = self.match.columns
        # Two fields that share their values, as one and its opposite do, stand in for each other.
        shared = {
            hook for column in columns.values() for hook in (column.field.departs, column.field.judge)
        } - {None}
        fields = self.request.header_names.fields
        return [
            field
            for field in fields
            if (field.assumed or field.refers_to)
            and field.name not in columns
            and shared.isdisjoint((field.departs, field.judge))
        ]

    def _check_unread(self) -> set[int]:
        """Hold each unread column against the defaults to be used; return those that are dealt with."""
        match, names = self.match, self.request.header_names
        done = set(self._sources())
        weak: dict[int, list[WantedColumn]] = {}
        for at in match.others if self.sample else ():
            column, title = self.sample[at], match.titles[at]
            if (
                at in done
                or title.heading
                or self.request.foreign(header_keys(title.text.partition("@")[0])) is not None
            ):
                continue
            grades = {
                field.name: (
                    evidence(column, field, names.spellings(field), is_sample=self.request.is_sample),
                    field,
                )
                for field in self._absent()
            }
            grade, field = max(grades.values(), key=lambda pair: GRADES.index(pair[0]), default=(None, CLOCK))
            if self._has_other_kinds(column, grade) or self._may_be_times(column):
                done.add(at)
            elif grade == "clear":
                match.take(at, Heading((field,)), chosen=True)
                match.notices.append(
                    self.source.notice(
                        "assumed-column.by-values", None, match.label(at), **self._choice(at, field)
                    )
                )
            elif grade == "strong":
                self._ask(at, field)
                done.add(at)
            else:
                weak[at] = [field for grade, field in grades.values() if grade and at not in self.dated]
        self._warn(weak)
        return done

    def _warn(self, weak: Mapping[int, Sequence[WantedColumn]]) -> None:
        open_fields = [field for field in self._absent() if field.name not in self.request.given]
        weight = None if self._sources() and self.request.is_log else self.request.weight
        notices = []
        for at, fields in weak.items():
            column = self.sample[at]
            fields = [
                field for field in fields if field in open_fields and (field is weight or not field.is_weight)
            ]
            if (
                weight in open_fields
                and weight
                and weight.type == "integer"
                and self.designators is None
                and _lists(column)
            ):
                total: float = sum(map(parts_named, column.texts))
                choice = {"input": NAME, "header": column.header or self.match.place(at)}
                notices.append(
                    self._doubt(
                        "possible-input.designators", at, total=total, rows=len(column.texts), **choice
                    )
                )
            elif weight and weight in fields:
                total = float(np.nan_to_num(column.numbers, nan=1).sum())
                notices.append(
                    self._doubt(
                        "possible-input.weight",
                        at,
                        total=total,
                        rows=len(column.texts),
                        **self._choice(at, weight),
                    )
                )
            elif fields:
                names = some([field.name for field in fields], 4)
                key = "possible-input.reference" if fields[0].refers_to else "possible-input"
                notices.append(self._doubt(key, at, names=names, **self._choice(at, fields[0])))
        self.match.notices += islice(notices, 3)

    def _has_other_kinds(self, column: UnreadColumn, grade: Evidence) -> bool:
        """Whether a column sorts the rows into kinds, only some of which the ruleset knows."""
        for field in self._absent():
            found, value, others = other_kinds(column, field)
            if found and GRADES.index(found) >= GRADES.index(grade):
                choice = self._choice(column.position, field) | {
                    "value": value,
                    "others": some([*map(quoted, others)], 5),
                }
                if found == "strong":
                    self.match.fault("mixed-kinds", column.position, **choice)
                else:
                    self.match.notices.append(self._doubt("mixed-kinds.mentioned", column.position, **choice))
                return True
        return False

    def _may_be_times(self, column: UnreadColumn) -> bool:
        """Whether a log without times or durations has rising numbers in no stated unit."""
        weight = self.request.weight
        if (
            not (self.request.is_log and weight and weight in self._absent())
            or self._sources()
            or column.unit
        ):
            return False
        if weight.name in self.request.given or not is_rising(column.numbers):
            return False
        choice = {"input": f"{CLOCK.name}[s]", "header": column.header or self.match.place(column.position)}
        if asks_amount(without_brackets(column.header)[0], weight):
            self.match.fault("near-miss.time", column.position, weight=weight.name, **choice)
        elif (np.diff(column.numbers) != 1).any():
            self.match.notices.append(
                self._doubt("possible-input.time", column.position, weight=weight.name, **choice)
            )
        else:
            return False
        return True

    def _check_near_misses(self, done: set[int]) -> None:
        match = self.match
        chosen = {column.field.name for column in match.chosen.values()}
        for at in sorted(set(match.others) - done - {position for position, _ in match.filters}):
            title = match.titles[at]
            if title.heading or not title.text:
                continue
            reason = self.request.foreign(header_keys(title.text.partition("@")[0]))
            if reason:
                match.fault("bad-column.foreign", at, reason=reason, header=title.shown)
            field = self.request.header_names.near_miss(title.text) if reason is None else None
            if field and field.name not in chosen and (field.per_phase or field.name not in match.columns):
                self._ask(at, field)

    def _check_summaries(self) -> None:
        match, request, weight = self.match, self.request, self.request.weight
        read = {
            key: self.sample[c.position]
            for key, c in match.columns.items()
            if c.field.type in ("number", "integer") and c.position in self.sample
        }
        words = [c.position for key, c in match.columns.items() if key == NAME]
        taken = {column.position for column in read.values()}
        words += [at for at in sorted(self.sample)[:1] if at not in taken]
        grade, row, key = summary_row(
            read,
            [self.sample[at] for at in words],
            weight.name if weight else "",
            is_sample=request.is_sample,
        )
        if grade is None or (request.last_row if row else request.first_row):
            return
        numbers = self.block.row_numbers
        advice = "option.last-row-at" if row else "option.first-row-at"
        without, within = (numbers[row - 1], numbers[-1]) if row else (numbers[1], numbers[0])
        notice = self.source.notice(
            "summary-row" if key else "summary-row.by-name",
            numbers[row],
            input=key,
            without=Message(advice, row=without),
            within=Message(advice, row=within),
        )
        (match.faults if grade == "strong" else match.notices).append(notice)

    def _choice(self, at: int, field: WantedColumn) -> dict[str, str]:
        return {"input": field.name, "header": self.match.titles[at].shown or self.match.place(at)}

    def _ask(self, at: int, field: WantedColumn) -> None:
        self.match.fault(
            "near-miss.or-phase" if field.per_phase else "near-miss", at, **self._choice(at, field)
        )

    def _doubt(self, key: str, at: int, **arguments: object) -> Notice:
        return self.source.notice(key, None, self.match.label(at), **arguments)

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


def _lists(column: UnreadColumn) -> bool:
    return any(parts_named(text) > 1 for text in set(column.texts))
