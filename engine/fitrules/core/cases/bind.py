"""Binds a case's flat tables to a ruleset: links the rows, then converts and checks every column."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.base.parallel import map_in_threads, threads_for
from fitrules.core.arrays import Mask, Point, either, negate, settle
from fitrules.core.cases.address import Address, locate
from fitrules.core.cases.bound import BoundCase, BoundTable, Index, Layer, Names, RowFault
from fitrules.core.cases.casefile import FlatTable, Stray
from fitrules.core.cases.columns import is_blank
from fitrules.core.cases.conversion import (
    Converted,
    blanks,
    convert_column,
    converter,
    find_rows,
    row_finder,
)
from fitrules.core.cases.rows import Rows
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Item, Plan

LISTED_ROWS = 10
"""Messages about one fault name this many rows, and count the rest."""


def bind_case(
    plan: Plan,
    flat: Mapping[str | None, FlatTable],
    *,
    settings: Collection[Address] = (),
    by_row: bool = False,
    first_number: Mapping[str, int] | None = None,
    threads: int = 1,
) -> BoundCase:
    """Faults in values are returned in the case; faults that leave rows unlinked are raised.

    `by_row` keeps every faulty row apart, for skipping. `settings` are the addresses that will be set.
    """
    binder = _CaseBinder(plan, flat, settings, by_row, threads)
    for entity in plan.entities.names:
        binder.link_rows(entity, (first_number or {}).get(entity, 0))
    for level in flat:
        binder.bind_values(level)
    for stack in binder.case.layers.values():
        stack.sort(key=lambda layer: layer.rank)
    return binder.case


class _CaseBinder:
    def __init__(
        self,
        plan: Plan,
        flat: Mapping[str | None, FlatTable],
        settings: Collection[Address],
        by_row: bool,
        threads: int,
    ) -> None:
        self.plan, self.flat, self.settings, self.by_row, self.threads = plan, flat, settings, by_row, threads
        notices = [notice for table in flat.values() for notice in table.rows.notices]
        columns = (column for table in flat.values() for column in table.rows.columns.values())
        borrowed = tuple(column.iloc[:] for column in columns if hasattr(column, "iloc"))
        origin = flat[None].rows.origin
        self.case = BoundCase(plan.entities, {}, origin=origin, notices=notices, borrowed=borrowed)

    def link_rows(self, entity: str, first_number: int) -> None:
        spec, given = self.plan.entities.specs[entity], self.flat.get(entity)
        rows = given.rows if given else Rows(0, {}, self.case.origin)
        names = Names(rows.columns[NAME]) if NAME in rows.columns else None
        table = BoundTable(
            named(entity, spec),
            range(rows.count),
            rows.count,
            rows.count,
            rows.origin,
            names,
            None,
            first_number,
        )
        if parent := self.plan.entities.parent(entity):
            table = self._nest(entity, parent, table)
        elif spec.get("single") and given is None:
            table = replace(table, positions=range(1), size=1)
        if spec.get("required") and not table.count:
            message = Message("missing-table.empty" if given else "missing-table.absent")
            self.case.faults.append(Notice("missing-table", message, entity, rows.origin.locate()))
        self.case.tables[entity] = table
        self._check_names(entity, table)
        if entity == self.plan.entities.names[-1] and any(
            f.code == "missing-table" for f in self.case.faults
        ):
            raise InputError(self.case.faults)

    def _nest(self, entity: str, parent: str, table: BoundTable) -> BoundTable:
        outer = self.case.tables[parent]
        parents = self._parent_positions(entity, parent, table)
        if not isinstance(outer.positions, range):
            parents = np.argsort(outer.positions)[parents]
        may_be_implied = self.plan.entities.specs[entity].get("single")
        if may_be_implied and (implied := self._gives_inputs_of(entity, parent)) is not False:
            childless = np.bincount(parents, minlength=outer.count) == 0
            parents = np.concatenate([parents, np.flatnonzero(childless & implied)])
        if (parents[1:] >= parents[:-1]).all():
            return replace(table, positions=range(len(parents)), size=len(parents), parents=parents)
        order = np.argsort(parents, kind="stable")
        return replace(table, positions=order, size=len(parents), parents=parents[order])

    def _parent_positions(self, entity: str, parent: str, table: BoundTable) -> Index:
        given, field = self.flat.get(entity), self.plan.entities.specs[entity]["parent_field"]
        if given is None or not table.count:
            return np.empty(0, np.intp)
        origin, column, outer = table.origin, given.rows.columns.get(field), self.case.tables[parent]
        if given.parents is not None and column is None:
            return np.array(given.parents, np.intp)
        if given.parents is not None or column is None:
            key = "parent.no-column" if column is None else "parent.needless"
            fault = Notice(key, None, entity, origin.locate(), field=field, parent=outer.title)
            raise InputError([*self.case.faults, fault])
        found = find_rows(column, outer)
        if outer.parents is not None and outer.names and len(outer.names.words) < outer.listed:
            raise InputError(Notice("parent.same-names", None, entity, origin.locate(), parent=outer.title))
        bad = np.flatnonzero(np.broadcast_to(either(found.absent, found.faulty), table.count))
        if not len(bad):
            return np.array(np.broadcast_to(found.data, table.count))
        blank = np.broadcast_to(found.absent, table.count)
        for row in bad[:LISTED_ROWS]:
            where = f"{entity}[{table.name(row) or f'#{row + 1}'}].{field}"
            message = Message("parent.blank", field=field) if blank[row] else found.complaint(row)
            self.case.faults.append(Notice("parent", message, where, origin.locate(row, field)))
        raise InputError([*self.case.faults, *_more_rows("parent", len(bad), entity, origin.locate())])

    def _gives_inputs_of(self, entity: str, parent: str) -> Mask:
        """The rows of `parent` for which an input of `entity` is given or set."""
        found: Mask = False
        for address in self.settings:
            if address.item.entity == entity and not any(step == entity for step, _ in address.rows):
                point = locate(self.case, replace(address, axis_row=None))
                named = np.arange(self.case.tables[point.entity].count) == point.row if point.entity else True
                under = self.case.lift(np.reshape(named, (1, 1, -1)), point.entity, parent)
                found = either(found, settle(under[0, 0]))
        for level in filter(self.flat.__contains__, (None, parent)):
            vocabulary, table = Vocabulary.of(self.plan, level), self.flat[level]
            for name, column in table.rows.columns.items():
                if name in vocabulary.items and vocabulary.items[name].entity == entity:
                    filled = negate(blanks(column))
                    found = either(
                        found, self._in_order(parent, filled, False)[0, 0] if np.ndim(filled) else filled
                    )
        return found

    def _check_names(self, entity: str, table: BoundTable) -> None:
        if table.names is None or len(table.names.words) == table.listed:
            return
        positions = table.position_array()
        rows = np.flatnonzero(positions < table.listed)
        codes = table.names.codes[positions[rows]]
        named = codes != table.names.code(None)
        rows, codes = rows[named], codes[named]
        identities = codes if table.parents is None else table.parents[rows] * len(table.names.words) + codes
        ordered = np.sort(identities)
        if (ordered[1:] != ordered[:-1]).all():
            return
        _, first, inverse = np.unique(identities, return_index=True, return_inverse=True)
        repeats = np.flatnonzero(first[inverse] != np.arange(len(rows)))
        for repeat in repeats[:LISTED_ROWS]:
            earlier, later = (int(positions[rows[at]]) for at in (first[inverse[repeat]], repeat))
            numbers = table.origin.row_numbers or range(1, table.listed + 1)
            message = Message(
                "duplicate.row-name", rows=[numbers[earlier], numbers[later]], table=table.title
            )
            point = Point(0, None, entity, int(rows[repeat]))
            self.case.faults.append(self.case.notice("duplicate", message, point, NAME))
        self.case.faults.extend(_more_rows("duplicate", len(repeats), entity, table.origin.locate()))

    def bind_values(self, entity: str | None) -> None:
        vocabulary, table = Vocabulary.of(self.plan, entity), self.flat[entity]
        columns = [header for header in table.rows.columns if header not in (NAME, vocabulary.parent_field)]
        items = vocabulary.axis_items | vocabulary.items
        threads = threads_for(table.rows.count, self.threads)

        def convert(header: str) -> Converted:
            field = items[header.partition("@")[0]].field
            assert field is not None
            return convert_column(
                table.rows.columns[header], field, converter(field, self.plan, self.case.tables), threads
            )

        seen: dict[tuple[str, int | None], str] = {}
        for header, converted in zip(columns, map_in_threads(convert, columns, threads), strict=True):
            name, at, axis_name = header.partition("@")
            if converted.faulty is not False:
                self._report(entity, converted.faulty, header, "bad-value", converted.complaint)
            if converted.absent is True or not table.rows.count:
                continue
            try:
                axis_row = self._axis_row(axis_name) if at else None
                if (other := seen.setdefault((name, axis_row), header)) != header:
                    raise ValueError(Message("unknown-row.same-value", other=other))
            except ValueError as error:
                rows = np.flatnonzero(np.broadcast_to(negate(converted.absent), table.rows.count)).tolist()
                self._report_stray(entity, Stray("unknown-row", str(error), rows, name), header)
            else:
                self._add_layer(items[name], entity, converted, axis_row)
        for stray in table.strays:
            self._report_stray(entity, stray, "")

    def _axis_row(self, name: str) -> int:
        axis = self.plan.entities.axis
        assert axis is not None
        if is_blank(name):
            raise ValueError(Message("unknown-row.after-at", table=self.case.tables[axis].title))
        return int(row_finder(self.case.tables[axis])(name))

    def _add_layer(self, item: Item, entity: str | None, column: Converted, axis_row: int | None) -> None:
        assert item.field is not None
        space = self.plan.entities.space(entity)
        data = self._in_order(entity, column.data, item.type.blank)
        absent, faulty = (
            self._in_order(entity, column.absent, True),
            self._in_order(entity, column.faulty, False),
        )
        rank = self.plan.entities.rank(Space(space.rows, space.by_axis or axis_row is not None))
        layer = Layer(rank, space.rows, data, settle(absent), settle(faulty), axis_row)
        self.case.layers.setdefault(item.key, []).append(layer)

    def _in_order(self, entity: str | None, column: Any, implied: Any) -> Any:
        """A column along its axis, in evaluation order, with `implied` for rows that the user left out."""
        if entity is None:
            return column
        table = self.case.tables[entity]
        if table.size > table.listed:
            column = np.concatenate(
                [np.broadcast_to(column, table.listed), [implied] * (table.size - table.listed)]
            )
        if not isinstance(column, np.ndarray):
            return column
        if not isinstance(table.positions, range):
            column = column[table.positions]
        return column.reshape((1, -1, 1) if entity == self.plan.entities.axis else (1, 1, -1))

    def _notice(self, entity: str | None, row: int, header: str, code: str, message: str) -> Notice:
        if entity is None:
            where = f"inputs.{header}" if header else "inputs"
            return Notice(code, message, where, self.case.source(Point(), header))
        point = Point(0, row) if entity == self.plan.entities.axis else Point(0, None, entity, row)
        return self.case.notice(code, message, point, header)

    def _rows_of(self, entity: str | None, positions: Any) -> Any:
        table = self.case.tables[entity] if entity else None
        if table is None or isinstance(table.positions, range):
            return positions
        return np.argsort(table.positions)[positions]

    def _report(
        self, entity: str | None, bad: Mask, header: str, code: str, complaint: Callable[[int], str]
    ) -> None:
        rows = self.flat[entity].rows
        positions = np.flatnonzero(np.broadcast_to(bad, rows.count))
        listed = positions if self.by_row else positions[:LISTED_ROWS]
        for position, row in zip(listed.tolist(), self._rows_of(entity, listed).tolist(), strict=True):
            notice = self._notice(entity, row, header, code, complaint(position))
            if self.by_row and entity:
                self.case.row_faults.append(RowFault(entity, row, notice))
            else:
                self.case.faults.append(notice)
        if not self.by_row:
            where, source = f"{entity}.{header}", rows.origin.locate(None, header)
            self.case.faults.extend(_more_rows(code, len(positions), where, source))

    def _report_stray(self, entity: str | None, stray: Stray, header: str) -> None:
        """One message for a wrong column, however many rows use it."""
        rows = self.flat[entity].rows
        if stray.rows:
            message, row = stray.message, int(self._rows_of(entity, stray.rows[0]))
            if len(stray.rows) > 1:
                message = Message("finding.in-rows", text=message, count=len(stray.rows))
            self.case.faults.append(self._notice(entity, row, header, stray.code, message))
        else:
            self.case.faults.append(
                Notice(stray.code, stray.message, entity or "inputs", rows.origin.locate())
            )
        item = Vocabulary.of(self.plan, entity).items.get(stray.meant or "")
        if item and item.field and rows.count:
            used = settle(np.isin(np.arange(rows.count), stray.rows)) if stray.rows else True
            self._add_layer(item, entity, Converted(item.type.blank, negate(used), used), None)


def _more_rows(code: str, count: int, where: str, source: str) -> list[Notice]:
    if count <= LISTED_ROWS:
        return []
    return [Notice(code, Message("finding.more-rows", count=count - LISTED_ROWS), where, source)]
