"""What to ask or tell the user about columns that are not read, and rows that may be no data."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.core.cases.vocabulary import NAME
from fitrules.io.cells import quoted, some, text_of
from fitrules.io.clock import is_rising
from fitrules.io.designators import not_semiconductors, parts_named, perhaps_several
from fitrules.io.doubts import GRADES, as_amounts, asks_amount, evidence, other_kinds, other_unit
from fitrules.io.fields import Evidence, UnreadColumn, WantedColumn
from fitrules.io.layout import Matching
from fitrules.io.names import Heading, without_brackets
from fitrules.io.request import CLOCK, header_keys
from fitrules.io.sample import FirstRows, lists_parts
from fitrules.io.summary_rows import summary_row

_NOT_FITTED = re.compile(
    r"dn[pfi]|do not (populate|fit|place)|not (fitted|populated)|不[贴装焊]装?|空贴|nicht bestückt", re.I
)


class Questions:
    """Adds to the faults and notices of `match`. `sources` give the rows' weights; `dated` hold dates."""

    def __init__(self, match: Matching, sample: FirstRows, sources: Sequence[int], dated: set[int]) -> None:
        self.match, self.request, self.source = match, match.request, match.source
        self.sample, self.sources, self.dated = sample, sources, dated

    def about_columns(self) -> None:
        self._check_near_misses(self._check_unread())
        self._check_units()
        if self.sample.columns and NAME in self.match.columns and not self.match.faults:
            self._check_names(self.sample.columns[self.match.columns[NAME].position])
            self._check_counts(self.sample.columns[self.match.columns[NAME].position])

    def _check_units(self) -> None:
        """A column of its own may give the unit of numbers that are read in another."""
        match = self.match
        body = self.source.head[match.header.first_row :]
        bare = [column for column in match.columns.values() if column.field.numeric and not column.unit]
        for at in match.others if bare else ():
            known = self.sample.columns.get(at)
            cells = known.texts if known else [text_of(row[at]) for row in body if at < len(row)]
            for column in sorted(bare, key=lambda column: abs(column.position + 0.6 - at)):
                is_beside = column.position == at - 1
                if unit := other_unit(match.titles[at].shown, cells, column.field, is_beside=is_beside):
                    match.notices.append(self._doubt("possible-unit", at, unit=unit, input=column.key))
                    break

    def _check_counts(self, names: UnreadColumn) -> None:
        """A row of a parts list may stand for more parts than it is taken to, or for none."""
        match, weight = self.match, self.request.weight
        if weight is None or weight.type != "integer":
            return
        is_open = weight in self._absent() and weight.name not in self.request.given
        if is_open and (rows := perhaps_several(names.texts)):
            shown = some([quoted(names.texts[row]) for row in rows], 5)
            match.notices.append(
                self._doubt("possible-input.several", names.position, names=shown, input=weight.name)
            )
        for at in match.others:
            texts = self.sample.columns[at].texts
            if mark := next(filter(_NOT_FITTED.fullmatch, dict.fromkeys(texts)), None):
                header = self._choice(at, weight)["header"]
                match.notices.append(
                    self._doubt("not-fitted", at, count=texts.count(mark), mark=mark, header=header)
                )

    def _check_names(self, names: UnreadColumn) -> None:
        """The names alone may show that a parts list has more than one kind of part."""
        if any(notice.code == "mixed-kinds" for notice in self.match.notices):
            return
        for field in self._absent():
            if field.type == "choice" and field.name not in self.request.given and self.request.weight:
                grade, _, others = other_kinds(names, field)
                if others := others if grade == "strong" else not_semiconductors(names.texts):
                    shown = some([*map(quoted, others)], 5)
                    self.match.notices.append(
                        self._doubt(
                            "mixed-kinds.names",
                            names.position,
                            input=field.name,
                            label=field.title,
                            others=shown,
                        )
                    )
                    return

    def _absent(self) -> list[WantedColumn]:
        sample = self.sample.columns
        columns = {
            key: column
            for key, column in self.match.columns.items()
            if not sample or any(sample[column.position].texts)
        }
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
        done = set(self.sources)
        weak: dict[int, list[WantedColumn]] = {}
        for at in match.others if self.sample.columns else ():
            column, title = self.sample.columns[at], match.titles[at]
            if title.heading and title.heading.key == NAME and at not in done:
                self._has_other_kinds(column, None)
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
        weight = None if self.sources and self.request.is_log else self.request.weight
        notices = []
        for at, fields in weak.items():
            column = self.sample.columns[at]
            fields = [
                field for field in fields if field in open_fields and (field is weight or not field.is_weight)
            ]
            if (
                weight in open_fields
                and weight
                and weight.type == "integer"
                and not self.sources
                and lists_parts(column)
            ):
                total: float = sum(map(parts_named, column.texts))
                choice = {"input": NAME, "header": column.header or self.match.place(at)}
                notices.append(
                    self._doubt(
                        "possible-input.designators", at, total=total, rows=len(column.texts), **choice
                    )
                )
            elif advised := next((field for field in fields if field.advice), None):
                facts = {"names": advised.title, "advice": advised.advice, **self._choice(at, advised)}
                notices.append(self._doubt("possible-input.advised", at, **facts))
            elif weight and weight in fields and as_amounts(column).unit == "%":
                notices.append(self._doubt("possible-input.shares", at, input=weight.name))
            elif weight and weight in fields:
                total = float(np.nan_to_num(as_amounts(column).numbers, nan=1).sum())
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
                names = some([field.title for field in fields], 4)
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
                kept = (at for at, rule in self.match.filters if not rule.excludes)
                # Kinds that the user has kept by name are wanted.
                if found == "strong" and column.position not in kept:
                    self.match.fault("mixed-kinds", column.position, **choice)
                else:
                    self.match.notices.append(self._doubt("mixed-kinds.mentioned", column.position, **choice))
                return True
        return False

    def _may_be_times(self, column: UnreadColumn) -> bool:
        """Whether a log without times or durations has rising numbers in no stated unit."""
        weight = self.request.weight
        if not (self.request.is_log and weight and weight in self._absent()) or self.sources or column.unit:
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
            # Amounts are no yes or no, however like the header is: Rating is not a slip for operating.
            if field and field.type == "boolean" and at in self.sample.columns:
                field = None if (as_amounts(self.sample.columns[at]).numbers > 1).all() else field
            if field and field.name not in chosen and (field.per_phase or field.name not in match.columns):
                self._ask(at, field)

    def about_rows(self) -> None:
        match, request, weight = self.match, self.request, self.request.weight
        read = {
            key: self.sample.columns[c.position]
            for key, c in match.columns.items()
            if c.field.type in ("number", "integer") and c.position in self.sample.columns
        }
        words = [c.position for key, c in match.columns.items() if key == NAME]
        taken = {column.position for column in read.values()}
        words += [at for at in sorted(self.sample.columns)[:1] if at not in taken]
        grade, row, key = summary_row(
            read,
            [self.sample.columns[at] for at in words],
            weight.name if weight else "",
            is_sample=request.is_sample,
        )
        # A total has no package, and a row that has one is more likely a coincidence.
        choices = [column for column in match.columns.values() if column.field.type == "choice"]
        if grade and any(self.sample.columns[column.position].texts[row] for column in choices):
            grade = "weak"
        if grade is None or (request.last_row if row else request.first_row):
            return
        numbers = self.sample.block.row_numbers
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
        header = self.match.titles[at].shown or self.match.place(at)
        return {"input": field.name, "label": field.title, "header": header}

    def _ask(self, at: int, field: WantedColumn) -> None:
        self.match.fault(
            "near-miss.or-phase" if field.per_phase else "near-miss", at, **self._choice(at, field)
        )

    def _doubt(self, key: str, at: int, **arguments: object) -> Notice:
        return self.source.notice(key, None, self.match.label(at), **arguments)
