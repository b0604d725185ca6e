"""Tables that keep their headers apart from typed columns: Parquet, MATLAB, DataFrames and arrays."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import some
from fitrules.io.source import RowBatch, TableFile, file_error

MAX_WHOLE_CELLS = 200_000_000
_MOST_SIGNALS = 64


@dataclass(kw_only=True)
class Columns(TableFile):
    """Columns that are in memory already."""

    columns: Sequence[Any]

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        count = len(self.columns[0])
        yield RowBatch({position: self.columns[position] for position in positions}, range(1, count + 1))


@dataclass(kw_only=True)
class ParquetTable(TableFile):
    path: Path

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        from pyarrow.parquet import ParquetFile, read_schema

        with _understood(self.path, "damaged-file.parquet"):
            schema = read_schema(self.path)
            names = [schema.names[position] for position in positions]
            text = [name for name in names if schema.field(name).type in (pa.string(), pa.large_string())]
            text = _repetitive(self.path, text)
            # Without pre-buffering, a row group of any size is read a little at a time.
            with ParquetFile(self.path, read_dictionary=text, pre_buffer=False, buffer_size=1 << 20) as file:
                total, start = file.metadata.num_rows, 1
                if piece_rows is None and total * len(names) > MAX_WHOLE_CELLS:
                    raise _too_large(self.path)
                for batch in (
                    file.iter_batches(piece_rows, columns=names) if piece_rows else [file.read(names)]
                ):
                    numbers = range(start, start + batch.num_rows)
                    start += batch.num_rows
                    columns = {position: batch[name] for position, name in zip(positions, names, strict=True)}
                    yield RowBatch(columns, numbers, (start - 1) / max(total, 1))


def _repetitive(path: Path, names: list[str]) -> list[str]:
    """The columns worth reading as dictionaries. One of unique names would grow with every piece."""
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
        start = next(file.iter_batches(4096, columns=names), None) if names else None
    return [] if start is None else [name for name in names if len(start[name].unique()) <= 200]


def open_parquet(path: Path) -> ParquetTable:
    from pyarrow.parquet import read_schema

    with _understood(path, "damaged-file.parquet"):
        names = ["" if name.startswith("__index_level_") else name for name in read_schema(path).names]
    return ParquetTable(origin=Origin(str(path)), names=names, path=path)


def open_matlab(path: Path, variable: str | None) -> Columns:
    """The one matrix or struct of a .mat file, or its vectors side by side."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version

    with _understood(path, "damaged-file.matlab"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        if matfile_version(file)[0] == 2:
            raise file_error(path, "unknown-format.matlab-7-3")
        shapes = {name: shape for name, shape, _ in whosmat(file)}
        if variable and variable not in shapes:
            raise file_error(path, "missing-sheet.variable", name=variable, hint=suggestion(variable, shapes))
        wanted = [variable] if variable else list(shapes)
        if sum(math.prod(shapes[name]) for name in wanted) > MAX_WHOLE_CELLS:
            raise _too_large(path)
        loaded = loadmat(file, variable_names=wanted, simplify_cells=True)
    values = _arrays({name: loaded[name] for name in wanted if name in loaded})
    if len(values) == 1 and isinstance(struct := next(iter(values.values())), dict):
        values = _arrays(struct)
    shapes = {name: getattr(value, "shape", ()) for name, value in values.items()}
    if len(set(shapes.values())) == 1 and len(shape := next(iter(shapes.values()))) in (1, 2):
        if len(shape) == 1:
            return Columns(origin=Origin(str(path)), names=list(values), columns=list(values.values()))
        if len(values) == 1:
            (matrix,) = values.values()
            # Simulink's To File block writes a row for each signal.
            columns = list(matrix if shape[0] <= _MOST_SIGNALS < shape[1] else matrix.T)
            return Columns(origin=Origin(str(path)), names=[""] * len(columns), columns=columns)
    found = some([f"{name} ({'×'.join(map(str, shape)) or 'struct'})" for name, shape in shapes.items()])
    key = "ambiguous-sheet.variables" if len(values) > 1 else "ambiguous-sheet.no-matrix"
    raise file_error(path, key, found=found or Message("workbook.none"))


def in_memory(table: Any) -> Columns:
    """A DataFrame, an Arrow table, a dictionary of columns or a matrix."""
    names: list[Any]
    if isinstance(table, pa.Table | pa.RecordBatch):
        names, columns = table.schema.names, table.columns
    elif isinstance(table, Mapping):
        names, columns = list(table), list(table.values())
        sized = all(
            hasattr(column, "__len__") and not isinstance(column, str | Mapping) for column in columns
        )
        if not sized or len({len(column) for column in columns}) > 1:
            raise InputError(Notice("bad-table.lengths"))
    elif isinstance(table, np.ndarray) and table.dtype.names:
        names, columns = list(table.dtype.names), [table[name] for name in table.dtype.names]
    elif isinstance(table, np.ndarray) and table.ndim in (1, 2):
        columns = list(np.atleast_2d(table.T))
        names = [""] * len(columns)
    elif hasattr(table, "iloc"):
        names, columns = _frame_columns(table.to_frame() if table.ndim == 1 else table)
    elif hasattr(table, "__arrow_c_stream__"):
        return in_memory(pa.table(table))
    else:
        raise InputError(Notice("bad-table.not-a-table", kind=type(table).__name__))
    texts = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in names]
    return Columns(origin=Origin(), names=[text.strip() for text in texts], columns=columns)


def _frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """The columns of a DataFrame, and after them each level of its index that has a name or holds times."""
    names, columns = list(frame.columns), [column for _, column in frame.items()]
    if names == list(range(len(names))):
        names = [""] * len(names)
    for level, name in enumerate(frame.index.names):
        if name is None and frame.index.dtype.kind in "mM":
            name = "time"
        if name is not None and name not in names:
            names.append(name)
            columns.append(frame.index.get_level_values(level).to_series())
    return names, columns


def _arrays(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Without the single numbers and texts that are often saved beside the data."""
    return {name: value for name, value in variables.items() if isinstance(value, dict) or np.ndim(value)}


def _too_large(path: Path) -> InputError:
    return file_error(path, "too-large.values", limit=MAX_WHOLE_CELLS)


@contextmanager
def _understood(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except FitrulesError:
        raise
    except Exception as error:  # A damaged file can fail in any layer of the library that reads it.
        raise file_error(path, key, detail=str(error)) from error
