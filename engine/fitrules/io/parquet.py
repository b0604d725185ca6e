"""A Parquet file, or a folder of them as Spark and Dask write one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile, read_metadata, read_schema

from fitrules.base.files import check_confined
from fitrules.core.cases.rows import Origin
from fitrules.io.columnar import MAX_WHOLE_CELLS, too_large
from fitrules.io.source import RowBatch, TableFile, file_error, understood


@dataclass(frozen=True)
class _Part:
    path: Path
    schema: Any
    count: int
    implied: Mapping[str, str | range]
    """Columns that are not stored: the `name=value` of its folders, and an even index of pandas."""

    @property
    def names(self) -> list[str]:
        return [*self.schema.names, *self.implied]

    def batches(
        self, names: Sequence[str], piece_rows: int | None, text: Sequence[str]
    ) -> Iterator[dict[str, Any]]:
        stored = [name for name in names if name not in self.implied]
        start = 0
        # Without pre-buffering, a row group of any size is read a little at a time.
        with ParquetFile(self.path, read_dictionary=text, pre_buffer=False, buffer_size=1 << 20) as file:
            fetched = stored or self.schema.names[:1]
            for batch in (
                file.iter_batches(piece_rows, columns=fetched) if piece_rows else [file.read(fetched)]
            ):
                columns = {name: batch[name] for name in stored}
                for name, value in self.implied.items():
                    if isinstance(value, range):
                        own = value[start : start + batch.num_rows]
                        columns[name] = pa.array(np.arange(own.start, own.stop, own.step))
                    elif name in names:
                        columns[name] = pa.repeat(pa.scalar(value or None, pa.string()), batch.num_rows)
                start += batch.num_rows
                yield columns


@dataclass(kw_only=True)
class ParquetTable(TableFile):
    parts: Sequence[_Part]

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        first = self.parts[0]
        names = [first.names[position] for position in positions]
        total, start = sum(part.count for part in self.parts), 1
        if piece_rows is None and total * len(names) > MAX_WHOLE_CELLS:
            raise too_large(Path(self.origin.file))
        kinds = (pa.string(), pa.large_string())
        text = [field.name for field in first.schema if field.name in names and field.type in kinds]
        for part in self.parts:
            with understood(part.path, "damaged-file.parquet"):
                for batch in part.batches(names, piece_rows, _repetitive(first.path, text)):
                    columns = {position: batch[name] for position, name in zip(positions, names, strict=True)}
                    numbers = range(start, start + len(batch[names[0]]))
                    start = numbers.stop
                    yield RowBatch(columns, numbers, (start - 1) / max(total, 1))


def _repetitive(path: Path, names: list[str]) -> list[str]:
    """The columns worth reading as dictionaries. One of unique names would grow with every piece."""
    with ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
        start = next(file.iter_batches(4096, columns=names), None) if names else None
    return [] if start is None else [name for name in names if len(start[name].unique()) <= 200]


def files_in(folder: Path) -> list[Path]:
    """In the order of their numbers, so that part.10 follows part.9."""
    files = [
        file.relative_to(folder) for file in folder.rglob("*") if file.suffix.lower() in (".parquet", ".parq")
    ]
    files = [file for file in files if not any(name.startswith(("_", ".")) for name in file.parts)]
    files.sort(key=lambda file: re.sub(r"\d+", lambda number: number[0].zfill(20), file.as_posix()))
    return [folder / file for file in files if (folder / file).is_file()]


def open_parquet(path: Path) -> ParquetTable:
    parts = [_part(file, path) for file in (files_in(path) if path.is_dir() else [path])]
    if not parts:
        raise file_error(path, "unreadable-file.folder")
    parts = [part for part in parts if part.count] or parts[:1]
    for part in parts:
        if set(part.names) != set(parts[0].names):
            raise file_error(part.path, "bad-table.other-columns", first=parts[0].path.name)
    names = list(parts[0].names)
    for at, name in enumerate(names):
        if name.startswith("__index_level_"):
            names[at] = (
                "time" if pa.types.is_temporal(parts[0].schema[at].type) and "time" not in names else ""
            )
    return ParquetTable(origin=Origin(str(path)), names=names, parts=parts)


def _part(file: Path, root: Path) -> _Part:
    check_confined(file)
    with understood(file, "damaged-file.parquet"):
        schema, count = read_schema(file), read_metadata(file).num_rows
        if any(b"pandas.period" in (field.metadata or {}).values() for field in schema):
            import pandas as pd

            # Until pandas has handed it some periods, Arrow reads them as bare whole numbers.
            pa.array(pd.period_range("2000", periods=1))
            schema = read_schema(file)
        folders = (unquote(name).partition("=") for name in file.relative_to(root).parts[:-1])
        implied: dict[str, str | range] = {
            name: value.replace("__HIVE_DEFAULT_PARTITION__", "") for name, equals, value in folders if equals
        }
        for index in (schema.pandas_metadata or {}).get("index_columns", ()):
            if isinstance(index, dict) and index["name"] is not None:
                values = range(index["start"], index["stop"], index["step"])
                if len(values) == count:
                    implied[str(index["name"])] = values
    return _Part(
        file, schema, count, {name: value for name, value in implied.items() if name not in schema.names}
    )
