"""Which rows of a case a report lists, and tables of them that fit the width of a page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import TypeVar

import numpy as np
from rich.cells import cell_len

from fitrules.base.language import Message, Translated
from fitrules.core.cases.bound import BoundCase, Index
from fitrules.core.formula.types import NUMBER
from fitrules.core.results import columns
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Item
from fitrules.present.document import Named, Row, Table
from fitrules.present.parts.assumptions import first_rows_note
from fitrules.present.parts.cells import LISTED_OF_MANY, LISTED_ROWS
from fitrules.present.phrases import sentences

MOST_COLUMNS = 100
_COLUMNS_ACROSS = 7
_ROWS_ACROSS = 5
_WIDEST_LABEL = 16
_Part = TypeVar("_Part")


@dataclass(frozen=True)
class Strip:
    """The values of one item on the listed rows; a column, or a row of a table on its side."""

    header: Named
    cells: Sequence[Named]
    is_number: bool


@dataclass(frozen=True)
class Listing:
    """Rows of one entity, by their places in evaluation order. `note` says what is left out."""

    title: str
    rows: Index
    names: list[str]
    note: str


def full_name(case: BoundCase, entity: str, row: int) -> str:
    """A row's name after those of the rows that it lies in."""
    name, parents = case.row_name(entity, row), case.tables[entity].parents
    parent = case.entities.parent(entity)
    return (
        name
        if parent is None or parents is None
        else f"{full_name(case, parent, int(parents[row]))} / {name}"
    )


def damage_item(result: Result) -> Item | None:
    """The output that says how much of the damage each row does, if the ruleset has one."""
    evaluation = evaluation_of(result)
    item = item_with_role(evaluation.plan, "row_damage")
    is_kept = item is not None and item in columns.output_items(evaluation, item.entity)
    return (
        item if is_kept and item and item.entity and item.type == NUMBER and not item.space.by_axis else None
    )


def row_weights(result: Result, entity: str) -> tuple[Item, np.ndarray] | None:
    """What the ruleset ranks the rows of `entity` by, and its value on each."""
    evaluation = evaluation_of(result)
    for found in breakdowns_of(result):
        if found.spec.get("over") == entity:
            return evaluation.plan.items[found.spec["value"]], found.values
    if (item := damage_item(result)) and item.entity == entity:
        return item, evaluation.arrays(item)[0][0, 0, evaluation.case.tables[entity].position_array()]
    return None


def listing_of(result: Result, entity: str) -> Listing:
    """All rows in the user's order or, of too many, those that contribute most."""
    case = evaluation_of(result).case
    table = case.tables[entity]
    rows, note = np.argsort(table.position_array()), first_rows_note(LISTED_ROWS, table.count)
    if note and (weights := row_weights(result, entity)):
        rows = np.argsort(-weights[1], kind="stable")[:LISTED_OF_MANY]
        note = Message("view.largest-rows", count=table.count, listed=len(rows))
    rows = rows[:LISTED_ROWS]
    names = [full_name(case, entity, row) for row in rows.tolist()]
    return Listing(Translated(case.entities.specs[entity]["label"]), rows, names, note)


def fitted_tables(
    names: Sequence[str], found: Sequence[Strip], title: str, note: str, corner: str = ""
) -> list[Table]:
    """A few wide rows stand side by side; many rows share their columns out over several tables."""
    found = [column for column in found if any(cell.text for cell in column.cells)]
    found.sort(key=lambda column: not all(cell.text for cell in column.cells))
    if len(found) > MOST_COLUMNS:
        note = sentences(note, Message("view.first-columns", listed=MOST_COLUMNS, count=len(found)))
        found = found[:MOST_COLUMNS]
    if len(found) > _COLUMNS_ACROSS and len(names) <= 2 * _ROWS_ACROSS:
        tables = [_on_its_side(names, found, rows) for rows in _even_parts(range(len(names)), _ROWS_ACROSS)]
    else:
        tables = _upright(names, found, corner or Message("view.name"))
    tables[:1] = [replace(table, title=title, note=note) for table in tables[:1]]
    return tables


def _even_parts(whole: Sequence[_Part], most: int) -> list[Sequence[_Part]]:
    size = ceil(len(whole) / ceil(len(whole) / most)) if whole else 1
    return [whole[start : start + size] for start in range(0, len(whole), size)]


def _on_its_side(names: Sequence[str], found: Sequence[Strip], rows: Sequence[int]) -> Table:
    lines: list[Row] = [
        [column.header, *(column.cells[row] for row in rows)]
        for column in found
        if any(column.cells[row].text for row in rows)
    ]
    return Table(["", *(names[row] for row in rows)], lines, "t" * (1 + len(rows)))


def _narrow(cell: Named) -> Named:
    return Named(cell.code) if cell.code and cell_len(cell.text) > _WIDEST_LABEL else cell


def _upright(names: Sequence[str], found: Sequence[Strip], corner: str) -> list[Table]:
    tables = []
    if len(found) > _COLUMNS_ACROSS:
        common: list[Row] = [
            [column.header, column.cells[0]] for column in found if len(set(column.cells)) == 1
        ]
        tables += (
            [Table([Message("view.same-every-listed-row"), Message("view.value")], common, "tt")]
            if common
            else []
        )
        found = [column for column in found if len(set(column.cells)) > 1]
    if len(found) > _COLUMNS_ACROSS:
        # Columns that the same rows fill go together, so that each table can leave out the other rows.
        filled = [tuple(bool(cell.text) for cell in column.cells) for column in found]
        found = [found[at] for at in sorted(range(len(found)), key=lambda at: filled.index(filled[at]))]
    has_words = not all(column.is_number for column in found)
    for part in _even_parts(found, _COLUMNS_ACROSS - has_words):
        lines: list[Row] = [
            [name, *(_narrow(column.cells[row]) for column in part)]
            for row, name in enumerate(names)
            if any(column.cells[row].text for column in part)
        ]
        align = "t" + "".join("n" if column.is_number else "t" for column in part)
        tables.append(Table([corner, *(column.header for column in part)], lines, align))
    if not found and tables:
        tables.append(Table([Message("view.the-listed-rows")], [[", ".join(names)]], "t"))
    return tables
