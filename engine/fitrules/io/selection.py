"""The rows that the user has chosen, by their numbers or by the values in a column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress
from numbers import Integral
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import fold
from fitrules.io.cells import quoted, some, text_of, values_of
from fitrules.io.fields import ReadOptions
from fitrules.io.source import RowBatch, TableFile

ROW_OPTIONS = {
    "header_row": "option.header-row",
    "first_row": "option.first-row",
    "last_row": "option.last-row",
}


@dataclass(frozen=True)
class RowFilter:
    header: str
    values: tuple[str, ...]
    excludes: bool = False

    def as_options(self) -> list[str]:
        return [f"{self.header}{'!' * self.excludes}={value}" for value in self.values]


def row_filters(options: ReadOptions) -> list[RowFilter]:
    given = options.get("where") or ()
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for header, value in given.items():
            pairs += [
                (str(header), one) for one in (value if isinstance(value, list | tuple | set) else [value])
            ]
    else:
        for text in [given] if isinstance(given, str) else given:
            header, equals, value = str(text).replace("＝", "=").partition("=")
            if not equals or not header.strip("! "):
                raise InputError(Notice("bad-option.where-form", given=text))
            pairs.append((header.strip(), value))
    values: dict[str, list[str]] = {}
    for header, value in pairs:
        values.setdefault(header, []).append(text_of(value))
    return [
        RowFilter(key.removesuffix("!").strip(), tuple(own), key.endswith("!")) for key, own in values.items()
    ]


def row_number(options: Mapping[str, Any], name: str) -> int | None:
    """The value of one of `ROW_OPTIONS`, for a single table."""
    number, least = options.get(name), int(name != "header_row")
    if number is not None and (not isinstance(number, Integral) or int(number) < least):
        raise InputError(Notice("bad-option.row-number", option=Message(ROW_OPTIONS[name]), least=least))
    return None if number is None else int(number)


def chosen_blocks(
    table: TableFile,
    first_row: int,
    positions: Sequence[int],
    filters: Sequence[tuple[int, RowFilter]],
    piece_rows: int | None,
) -> Iterator[RowBatch]:
    """The blocks of a table without the rows that are ruled out. `filters` has the column of each."""
    found: list[dict[str, str]] = [{} for _ in filters]
    low, high = table.expected.first_row, table.expected.last_row
    for block in table.blocks(first_row, sorted({*positions, *(at for at, _ in filters)}), piece_rows):
        if low or high:
            numbers = np.asarray(block.row_numbers)
            block = _passing(
                table, block, (numbers >= (low or 0)) & (numbers <= (high or np.inf)), "reading.outside"
            )
        for (position, rule), seen in zip(filters, found, strict=True):
            texts = [text_of(cell) for cell in values_of(block.columns[position])]
            wanted = set(map(_spelling, rule.values))
            keeps = {text: (_spelling(text) in wanted) != rule.excludes for text in dict.fromkeys(texts)}
            seen |= {_spelling(text): text for text in keeps if len(seen) < 20 or _spelling(text) in wanted}
            block = _passing(
                table, block, np.array([keeps[text] for text in texts], bool), "reading.filtered"
            )
        yield block
    for (_, rule), seen in zip(filters, found, strict=True):
        # A slip in one of several values would otherwise lose its rows, or keep them, without a word.
        if absent := [value for value in rule.values if _spelling(value) not in seen]:
            values = some([quoted(text) for text in seen.values()])
            raise InputError(
                table.notice("bad-option.where-value", header=rule.header, value=absent[0], values=values)
            )


def _spelling(text: str) -> str:
    return fold(text) if text[:1].isdigit() and "-" not in text else " ".join(text.casefold().split())


def _passing(table: TableFile, block: RowBatch, kept: NDArray[np.bool_], reason: str) -> RowBatch:
    table.pass_over(reason, list(compress(block.row_numbers, ~kept)))
    return rows_of(block, kept)


def rows_of(block: RowBatch, kept: NDArray[np.bool_]) -> RowBatch:
    def take(values: Any) -> Any:
        if isinstance(values, pa.Array | pa.ChunkedArray):
            return values.filter(pa.array(kept))
        return values[kept] if hasattr(values, "dtype") else list(compress(values, kept))

    if kept.all():
        return block
    columns = {position: take(values) for position, values in block.columns.items()}
    return RowBatch(columns, list(compress(block.row_numbers, kept)), block.done)


def sliced(block: RowBatch, start: int, stop: int) -> RowBatch:
    columns = {at: getattr(values, "iloc", values)[start:stop] for at, values in block.columns.items()}
    return RowBatch(columns, block.row_numbers[start:stop])


def joined(blocks: Sequence[RowBatch], positions: Sequence[int]) -> RowBatch:
    """Blocks as one. Only files give more than one, and theirs are Arrow arrays."""
    if len(blocks) == 1:
        return blocks[0]
    if not blocks:
        return RowBatch({position: [] for position in positions}, ())
    columns = {at: _concatenated([block.columns[at] for block in blocks]) for at in positions}
    return RowBatch(columns, list(chain.from_iterable(block.row_numbers for block in blocks)))


def _concatenated(pieces: Sequence[Any]) -> Any:
    """The files of a folder may differ in type, as whole numbers in one and fractions in the next."""
    try:
        table = pa.concat_tables([pa.table({"": piece}) for piece in pieces], promote_options="permissive")
        return table[0].combine_chunks()
    except pa.ArrowException:
        return [cell for piece in pieces for cell in values_of(piece)]
