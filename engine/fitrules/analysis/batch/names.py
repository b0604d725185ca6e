"""The names of a long table's rows, and a search for duplicates that keeps them on disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import scratch_file
from fitrules.core.cases.bind import LISTED_ROWS
from fitrules.core.cases.bound import Names
from fitrules.core.cases.rows import Rows
from fitrules.core.cases.vocabulary import NAME
from fitrules.io.numbers import as_array, is_text

_BUCKETS = 128
_SCHEMA = pa.schema([(NAME, pa.large_string()), ("row", pa.int64())])


def names_in(rows: Rows, column: str) -> Any:
    """An Arrow array of the names as the engine reads them, with null for none."""
    if column not in rows.columns:
        return pa.nulls(rows.count, pa.large_string())
    cells = rows.columns[column]
    if isinstance(cells, pa.Array) and is_text(plain := as_array(cells)):
        trimmed = pc.utf8_trim_whitespace(plain.cast(pa.large_string()))
        return pc.if_else(pc.equal(trimmed, ""), None, trimmed)
    names = Names(cells)
    return pa.array(names.words, pa.large_string()).take(np.ascontiguousarray(names.codes))


class NameRegister:
    """Spreads the names over buckets by their hash, so that one bucket at a time can be searched."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._writer = pa.ipc.new_file(file, _SCHEMA)
        self._pieces = 0

    def add(self, names: Any, numbers: Any) -> None:
        if names.null_count == len(names):
            return
        named = pa.record_batch([names, numbers], schema=_SCHEMA).filter(pc.is_valid(names))
        hashes = pd.util.hash_array(named[NAME].to_numpy(zero_copy_only=False), categorize=False)
        buckets = (hashes % _BUCKETS).astype(np.uint8)
        named = named.take(np.argsort(buckets, kind="stable"))
        counts = np.bincount(buckets, minlength=_BUCKETS)
        for end, count in zip(np.cumsum(counts), counts, strict=True):
            self._writer.write_batch(named.slice(end - count, count))
        self._pieces += 1

    def refuse_duplicates(self, entity: str, file: str) -> None:
        """The engine has checked each piece; this checks them against each other."""
        self._writer.close()
        if self._pieces < 2:
            return
        reader = pa.ipc.open_file(self._file)
        repeats: list[tuple[int, int, str]] = []
        count = 0
        for bucket in range(_BUCKETS):
            batches = (reader.get_batch(piece * _BUCKETS + bucket) for piece in range(self._pieces))
            table = pa.Table.from_batches(batches, _SCHEMA)
            if pc.count_distinct(table[NAME]).as_py() < table.num_rows:
                frame = table.to_pandas()
                frame["first"] = frame.groupby(NAME)["row"].transform("min")
                later = frame.loc[frame["row"] > frame["first"], ["row", "first", NAME]]
                count += len(later)
                repeats += later.head(LISTED_ROWS).itertuples(index=False, name=None)
        faults = [
            Notice(
                "duplicate.in-batch",
                where=f"{entity}[{name}]",
                source=file,
                first=first,
                row=row,
                entity=entity,
            )
            for row, first, name in sorted(repeats)[:LISTED_ROWS]
        ]
        if count > LISTED_ROWS:
            faults.append(
                Notice("duplicate.more-in-batch", where=entity, source=file, count=count - LISTED_ROWS)
            )
        if faults:
            raise InputError(faults)


@contextmanager
def name_register(folder: Path) -> Iterator[NameRegister]:
    """`folder` should be on a disk; the system's temporary folder may be in memory."""
    with scratch_file(folder) as file:
        yield NameRegister(file)
