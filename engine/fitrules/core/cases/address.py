"""Addresses such as `humidity`, `devices.power`, `devices[Q1].power@on` and `table[key].column`.

A label or an alias, in either language, may stand for any name in one.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.base.text import fold, nearest, suggestion
from fitrules.core.arrays import Point
from fitrules.core.cases.bound import BoundCase, unknown_row
from fitrules.core.cases.changes import split_change
from fitrules.core.formula.types import Space, Spec
from fitrules.core.rules.plan import Item, Plan

_STEP = re.compile(r"(\w[^.@\[\]]*)(?:\[(.+?)\])?\.(?=\w)", re.DOTALL)
_END = re.compile(r"(\w[^@\[\]]*)(?:@(.+))?", re.DOTALL)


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


def entity_named(plan: Plan, word: str) -> str:
    """The entity that a name, a label or an alias means."""
    if entity := _meant(word, str(word), plan.entities.specs):
        return entity
    raise InputError(Notice("unknown-entity", name=word, hint=_hint(str(word), plan.entities.specs)))


def parse_setting(plan: Plan, text: str) -> Address | CellAddress:
    """What a setting names. Unlike an address, it may end in the sign of a relative change."""
    return parse_address(plan, split_change(text)[0])


def parse_address(plan: Plan, text: str) -> Address | CellAddress:
    steps, rest = [], str(text).strip()
    while step := _STEP.match(rest):
        steps.append((_entity_or_table(plan, text, step[1]), step[2]))
        rest = rest[step.end() :]
    if not (end := _END.fullmatch(rest)):
        raise address_error(text, Message("address.malformed"))
    name, axis_row = end[1], end[2]
    if len(steps) == 1 and steps[0][0] in plan.tables and axis_row is None:
        return _cell(plan, text, *steps[0], name)
    entities, rows, home = plan.entities, [], None
    for entity, row in steps:
        if entity not in entities:
            raise address_error(text, Message("address.malformed"))
        if home is not None and entities.parent(entity) != home:
            inner, outer = (named(each, entities.specs[each]) for each in (entity, home))
            raise address_error(text, Message("address.not-nested", inner=inner, outer=outer))
        if row is not None and entity == entities.axis:
            axis_row = row
        elif row is not None:
            rows.append((entity, row))
        home = entity
    if axis_row is not None and entities.axis is None:
        raise address_error(text, Message("address.no-axis"))
    item = _item(plan, text, home, name)
    if axis_row is not None and not item.space.by_axis:
        raise address_error(text, _not_by_axis(plan, item))
    return Address(text, item, tuple(rows), axis_row)


def _spellings(name: str, spec: Spec) -> list[str]:
    return [name, *spec["label"].values(), *spec.get("aliases", ())]


def _matches(word: str, specs: Mapping[str, Spec]) -> list[str]:
    """The keys that a word may mean. A name, to the letter, hides the labels and aliases of others."""
    names = {key: key.rpartition(".")[2] for key in specs}
    if exact := [key for key, name in names.items() if name == word]:
        return exact
    word = fold(word)
    return [key for key, name in names.items() if word in map(fold, _spellings(name, specs[key]))]


def _meant(text: str, word: str, specs: Mapping[str, Spec]) -> str | None:
    if len(found := _matches(word, specs)) > 1:
        candidates = [named(key, specs[key]) for key in found]
        raise address_error(text, Message("address.ambiguous", candidates=candidates))
    return found[0] if found else None


def _hint(word: str, specs: Mapping[str, Spec]) -> str:
    """The nearest name; for a word in Chinese, the nearest label."""
    words: Iterable[str] = (key.rpartition(".")[2] for key in specs)
    if not word.isascii():
        words = (spec["label"].get("zh", name) for name, spec in zip(words, specs.values(), strict=True))
    return suggestion(word, dict.fromkeys(words))


def _entity_or_table(plan: Plan, text: str, word: str) -> str:
    if word in plan.entities or word in plan.tables:
        return word
    specs = {**plan.entities.specs, **plan.document["tables"]}
    if found := _meant(text, word, specs):
        return found
    raise address_error(text, Message("address.unknown-step", name=word, hint=_hint(word, specs)))


def _not_by_axis(plan: Plan, item: Item) -> str:
    axis = plan.entities.axis or ""
    varying = (other for other in plan.items.values() if other.space == Space(item.space.rows, True))
    similar = {other.name: other.spec for other in varying if other.unit == item.unit != ""}
    match = nearest(item.name, similar, 0.4)
    return Message(
        "address.not-by-axis",
        name=named(item.name, item.spec),
        axis=named(axis, plan.entities.specs[axis]),
        hint=Message("address.this-does", name=named(match, similar[match])) if match else "",
    )


def _cell(plan: Plan, text: str, name: str, key: str | None, word: str) -> CellAddress:
    table = plan.tables[name]
    if key is None:
        example = f"{name}[{next(iter(table.keys), '')}].{word}"
        raise address_error(text, Message("address.name-a-cell", example=example))
    if (code := table.match(key)) is None:
        raise address_error(text, table.unknown(key))
    columns = {column: table.spec["columns"][column] for column in table.columns}
    if (column := _meant(text, word, columns)) is None:
        shown, hint = named(name, table.spec), _hint(word, columns)
        raise address_error(text, Message("address.unknown-column", table=shown, name=word, hint=hint))
    return CellAddress(name, code, column)


def _item(plan: Plan, text: str, home: str | None, word: str) -> Item:
    if exact := plan.items.get(f"{home}.{word}" if home else word):
        return exact
    specs = {key: item.spec for key, item in plan.items.items()}
    if not (anywhere := _matches(word, specs)):
        raise address_error(text, Message("address.unknown-name", name=word, hint=_hint(word, specs)))
    if home is None:
        return plan.items[_meant(text, word, {key: specs[key] for key in anywhere}) or ""]
    within = {key: specs[key] for key in specs if _is_within(plan, home, plan.items[key])}
    # The label of a total serves for the rows' values of the same name, as the name itself does.
    totals = (key for key in anywhere if plan.items[key].entity is None and len(anywhere) == 1)
    for spelling in (word, *totals):
        if key := _meant(text, spelling, within):
            return plan.items[key]
    table, others = named(home, plan.entities.specs[home]), [named(key, specs[key]) for key in anywhere]
    raise address_error(text, Message("address.elsewhere", table=table, name=word, others=others))


def _is_within(plan: Plan, home: str, item: Item) -> bool:
    """An item of the axis entity, or of a single implied row, may be addressed through the row above it."""
    spec = plan.entities.specs[item.entity or home]
    is_below = item.space.rows is not None and plan.entities.covers(home, item.space.rows)
    return item.entity == home or (is_below and bool(spec.get("axis") or spec.get("single")))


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
        raise address_error(address.text, unknown_row(table, name))
    if len(found) > 1:
        example = case.address(Point(0, None, entity, within[found[0]]))
        raise address_error(
            address.text,
            Message("address.several-rows", count=len(found), table=table.title, example=example),
        )
    return within[int(found[0])]
