"""Reads a nested table, such as the parts of modules, in step with the pieces of its parent's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fitrules.analysis.batch.names import names_in
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.rows import Rows


class NestedTable:
    """Its rows must follow the order of their parents, and name them to the letter."""

    def __init__(self, entity: str, parent: str, field: str, pieces: Iterator[tuple[Rows, float]]) -> None:
        self.entity, self._parent, self._field = entity, parent, field
        self._pieces = (rows for rows, _ in pieces if rows.count)
        self._ahead: list[tuple[Rows, Any]] = []
        """What has been read and not yet taken, with the names of its parents."""

    def _read(self) -> bool:
        if (rows := next(self._pieces, None)) is None:
            return False
        if self._field not in rows.columns:
            raise InputError(self._notice("parent.batch-column", rows.origin.locate()))
        self._ahead.append((rows, names_in(rows, self._field)))
        return True

    def take(self, parents: Any) -> Rows | None:
        """The next rows, as long as they belong to one of these names."""
        parents, taken = parents.drop_null(), []
        while self._ahead or self._read():
            rows, names = self._ahead.pop(0)
            belongs = pc.is_in(names, parents).to_numpy(zero_copy_only=False)
            if belongs.all():
                taken.append(rows)
                continue
            end = int(np.argmin(belongs))
            taken += [_slice(rows, 0, end)] if end else []
            self._ahead.insert(0, (_slice(rows, end, rows.count), names[end:]))
            # A look ahead finds most disorder here, before a parent seems to lack its rows.
            if len(self._ahead) == 1:
                self._read()
            if any(pc.any(pc.is_in(later, parents)).as_py() for _, later in self._ahead):
                raise InputError(self._misplaced())
            break
        return _joined(taken) if taken else None

    def finish(self) -> None:
        if self._ahead or self._read():
            raise InputError(self._misplaced())

    def hint(self) -> list[Notice]:
        """What to add to a fault that may come from rows which have not been reached."""
        return [self._notice("order.hint", rows.origin.locate()) for rows, _ in self._ahead[:1]]

    def _misplaced(self) -> Notice:
        rows, names = self._ahead[0]
        key = "parent.blank-in-batch" if (name := names[0].as_py()) is None else "order.misplaced"
        return self._notice(key, rows.origin.locate(0, self._field), name)

    def _notice(self, key: str, place: str, name: str | None = None) -> Notice:
        names: dict[str, Any] = {"entity": self.entity, "parent": self._parent, "field": self._field}
        return Notice(key, where=self.entity, source=place, name=name, **names)


def _slice(rows: Rows, start: int, stop: int) -> Rows:
    columns = {name: getattr(cells, "iloc", cells)[start:stop] for name, cells in rows.columns.items()}
    origin = replace(rows.origin, row_numbers=(rows.origin.row_numbers or ())[start:stop])
    return Rows(stop - start, columns, origin, rows.notices)


def _joined(pieces: Sequence[Rows]) -> Rows:
    first, *others = pieces
    if not others:
        return first
    columns = {name: _joined_column([rows.columns[name] for rows in pieces]) for name in first.columns}
    spans = [rows.origin.row_numbers or () for rows in pieces]
    count = sum(rows.count for rows in pieces)
    start = spans[0][0]
    unbroken = spans[-1][-1] - start + 1 == count
    numbers = range(start, start + count) if unbroken else list(chain.from_iterable(spans))
    notices = tuple(dict.fromkeys(notice for rows in pieces for notice in rows.notices))
    return Rows(count, columns, replace(first.origin, row_numbers=numbers), notices)


def _joined_column(parts: list[Any]) -> Any:
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    if all(isinstance(part, pd.Series) for part in parts):
        return pd.concat(parts)
    if all(isinstance(part, pa.Array | pa.ChunkedArray) for part in parts):
        return pa.chunked_array([chunk for part in parts for chunk in getattr(part, "chunks", [part])])
    return [cell for part in parts for cell in (part.tolist() if hasattr(part, "tolist") else part)]
