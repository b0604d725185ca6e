"""The first rows of a table, in all the columns that the user has not ruled out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitrules.io.designators import parts_named
from fitrules.io.fields import UnreadColumn
from fitrules.io.layout import Matching
from fitrules.io.names import bare_unit, stated_unit
from fitrules.io.request import CLOCK
from fitrules.io.selection import chosen_blocks, joined, rows_of, sliced
from fitrules.io.source import RowBatch
from fitrules.io.units import is_unit

SAMPLE_ROWS = 10_000


@dataclass(frozen=True)
class FirstRows:
    columns: Mapping[int, UnreadColumn]
    block: RowBatch
    is_whole: bool


def take_sample(match: Matching) -> FirstRows:
    positions = sorted({*match.used, *match.others})
    # What is wrong with a row is told when the table is read.
    quiet = replace(match.source, remarks={}, passed={})
    blocks: list[RowBatch] = []
    count = 0
    for block in chosen_blocks(quiet, match.header.first_row, positions, match.filters, SAMPLE_ROWS):
        blocks.append(block)
        if (count := count + len(block.row_numbers)) >= SAMPLE_ROWS:
            break
    block = sliced(joined(blocks, positions), 0, SAMPLE_ROWS)
    columns = _columns(match, block, positions)
    if not match.source.typed:
        filled = np.array(
            [any(row) for row in zip(*(columns[at].texts for at in match.used), strict=True)], bool
        )
        if not filled.all():
            block = rows_of(block, filled)
            columns = _columns(match, block, positions)
    return FirstRows(columns, block, count < SAMPLE_ROWS)


def _columns(match: Matching, block: RowBatch, positions: Sequence[int]) -> dict[int, UnreadColumn]:
    columns: dict[int, UnreadColumn] = {}
    read: dict[str, UnreadColumn] = {}
    for at in positions:
        title = match.titles[at]
        unit = stated_unit(title.text, match.request.weight or CLOCK) or bare_unit(title.below)
        columns[at] = UnreadColumn(at, title.text, unit if is_unit(unit) else "", block.columns[at], read)
    read |= {key: columns[column.position] for key, column in match.columns.items()}
    return columns


def lists_parts(column: UnreadColumn) -> bool:
    return any(parts_named(text) > 1 for text in set(column.texts))
