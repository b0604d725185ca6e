"""Addresses such as `humidity`, `devices.power`, `devices[Q1].power@on` and `table[key].column`."""

import re
from dataclasses import dataclass

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import listing, nearest, suggestion
from fitrules.core.arrays import Point
from fitrules.core.cases.bound import BoundCase, unknown_row
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Item, Plan

_STEP = re.compile(r"(\w+)(?:\[(.+?)\])?\.(?=\w)", re.DOTALL)
_END = re.compile(r"(\w+)(?:@(.+))?", re.DOTALL)


@dataclass(frozen=True)
class CellAddress:
    table: str
    code: int
    column: str


@dataclass(frozen=True)
class Address:
    """An item, and the rows that the address names; no case is needed to know this much."""

    text: str
    item: Item
    rows: tuple[tuple[str, str], ...] = ()
    """Entity and row name, outermost first."""
    axis_row: str | None = None


def address_error(text: str, message: str) -> InputError:
    return InputError(Notice("address", message, text))


def parse_address(plan: Plan, text: str) -> Address | CellAddress:
    steps, rest = [], str(text).strip()
    while step := _STEP.match(rest):
        steps.append((step[1], step[2]))
        rest = rest[step.end() :]
    if not (end := _END.fullmatch(rest)):
        raise address_error(text, "not an address; write name, entity.name or entity[row].name")
    name, axis_row = end[1], end[2]
    if len(steps) == 1 and steps[0][0] in plan.tables and axis_row is None:
        return _cell(plan, text, *steps[0], name)
    entities, rows, home = plan.entities, [], None
    for entity, row in steps:
        if entity not in entities:
            hint = suggestion(entity, [*entities.names, *plan.document["tables"]])
            raise address_error(text, f"{entity!r} is neither an entity nor a table{hint}")
        if home is not None and entities.parent(entity) != home:
            raise address_error(text, f"{entity} do not nest inside {home}")
        if row is not None and entity == entities.axis:
            axis_row = row
        elif row is not None:
            rows.append((entity, row))
        home = entity
    if axis_row is not None and entities.axis is None:
        raise address_error(text, "this ruleset has no entity that @ could name")
    item = _item(plan, text, home, name)
    if axis_row is not None and not item.space.by_axis:
        varying = [key for key in plan.items if plan.items[key].space == Space(item.space.rows, True)]
        similar = [plan.items[key].name for key in varying if plan.items[key].unit == item.unit != ""]
        hint = f"; {match} does" if (match := nearest(name, similar, 0.4)) else ""
        raise address_error(text, f"{name} does not vary by {entities.axis}{hint}")
    return Address(text, item, tuple(rows), axis_row)


def _cell(plan: Plan, text: str, name: str, key: str | None, column: str) -> CellAddress:
    table = plan.tables[name]
    if key is None:
        raise address_error(text, f"name one row, as in {name}[{table.keys[0]}].{column}")
    if (code := table.match(key)) is None:
        raise address_error(text, table.unknown(key))
    if column not in table.columns:
        raise address_error(text, f"{name} has no column {column!r}{suggestion(column, table.columns)}")
    return CellAddress(name, code, column)


def _item(plan: Plan, text: str, home: str | None, name: str) -> Item:
    if exact := plan.items.get(f"{home}.{name}" if home else name):
        return exact
    found = [item for item in plan.items.values() if item.name == name]
    if home:
        # An item of the axis entity, or of a single implied row, may be addressed through the row above it.
        found = [item for item in found if item.space.rows and plan.entities.covers(home, item.space.rows)]
        specs = plan.entities.specs
        found = [
            i for i in found if specs[i.entity or home].get("axis") or specs[i.entity or home].get("single")
        ]
    if len(found) > 1:
        raise address_error(text, f"it could be {listing((item.key for item in found), 'or')}; say which")
    if not found:
        if elsewhere := [item.key for item in plan.items.values() if item.name == name]:
            raise address_error(text, f"{home} have no {name}; there is {listing(elsewhere)}")
        names = dict.fromkeys(item.name for item in plan.items.values())
        raise address_error(text, f"unknown name {name!r}{suggestion(name, names)}")
    return found[0]


def locate(case: BoundCase, address: Address) -> Point:
    """The rows that an address names. What it leaves open is None in the point."""
    entity, row = None, 0
    for inner, name in address.rows:
        within = case.rows_under(inner, row) if entity else range(case.tables[inner].count)
        entity, row = inner, _find_row(case, address, inner, name, within)
    axis, axis_row = case.entities.axis, None
    if axis and address.axis_row is not None:
        axis_row = _find_row(case, address, axis, address.axis_row, range(case.axis_count))
    return Point(0, axis_row, entity, row)


def _find_row(case: BoundCase, address: Address, entity: str, name: str, within: range) -> int:
    table = case.tables[entity]
    positions = table.position_array()[within.start : within.stop]
    found = np.empty(0, np.intp)
    if table.names and (code := table.names.code(name)) is not None:
        found = np.flatnonzero(np.isin(positions, np.flatnonzero(table.names.codes == code)))
    elif re.fullmatch("#[0-9]{1,12}", name):
        numbers = positions + table.first_number if table.parents is None else np.arange(len(within))
        found = np.flatnonzero(numbers == int(name[1:]) - 1)
    if not len(found):
        raise address_error(address.text, unknown_row(entity, name, table.names))
    if len(found) > 1:
        example = case.address(Point(0, None, entity, within[found[0]]))
        raise address_error(address.text, f"{len(found)} rows of {entity} have that name; write {example}")
    return within[int(found[0])]
