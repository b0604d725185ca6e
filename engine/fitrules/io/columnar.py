"""Tables that keep their headers apart from typed columns: MATLAB, DataFrames and arrays."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import some
from fitrules.io.source import RowBatch, TableFile, file_error, understood

MAX_WHOLE_CELLS = 200_000_000
_MOST_SIGNALS = 64


@dataclass(kw_only=True)
class ColumnsInMemory(TableFile):
    """Columns that are in memory already."""

    columns: Sequence[Any]

    def blocks(self, first_row: int, positions: Sequence[int], piece_rows: int | None) -> Iterator[RowBatch]:
        count = len(self.columns[0])
        yield RowBatch({position: self.columns[position] for position in positions}, range(1, count + 1))


def open_matlab(path: Path, variable: str | None, is_wanted: Callable[[str], bool]) -> ColumnsInMemory:
    """The one matrix or struct of a .mat file, or its vectors side by side, and any wanted scalars."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version

    with understood(path, "damaged-file.matlab"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        if matfile_version(file)[0] == 2:
            raise file_error(path, "unknown-format.matlab-7-3")
        shapes = {name: shape for name, shape, _ in whosmat(file)}
        if variable and variable not in shapes:
            raise file_error(path, "missing-sheet.variable", name=variable, hint=suggestion(variable, shapes))
        wanted = [variable] if variable else list(shapes)
        if sum(math.prod(shapes[name]) for name in wanted) > MAX_WHOLE_CELLS:
            raise too_large(path)
        loaded = loadmat(file, variable_names=wanted, simplify_cells=True)
    variables = {name: loaded[name] for name in wanted if name in loaded}
    values = _arrays(variables)
    if len(values) == 1 and isinstance(struct := next(iter(values.values())), dict):
        variables, values = variables | struct, _arrays(struct)
    scalars = {name: value for name, value in variables.items() if np.isscalar(value) and is_wanted(name)}
    shapes = {name: getattr(value, "shape", ()) for name, value in values.items()}
    shape = next(iter(shapes.values()), (1,) if scalars else ())
    if len(set(shapes.values())) <= 1 and (len(shape) == 1 or (len(shape) == 2 and len(values) == 1)):
        columns = list(values.values()) if len(shape) == 1 else _signals(*values.values())
        names = list(values) if len(shape) == 1 else [""] * len(columns)
        columns += [np.full(len(columns[0]) if values else 1, value) for value in scalars.values()]
        return ColumnsInMemory(origin=Origin(str(path)), names=[*names, *scalars], columns=columns)
    found = some([f"{name} ({'×'.join(map(str, shape)) or 'struct'})" for name, shape in shapes.items()])
    key = "ambiguous-sheet.variables" if len(values) > 1 else "ambiguous-sheet.no-matrix"
    raise file_error(path, key, found=found or Message("workbook.none"))


def _signals(matrix: Any) -> list[Any]:
    """Simulink's To File block writes a row for each signal, and the times in the first."""
    rows, length = matrix.shape
    has_times = length > rows and matrix.dtype.kind in "fiu" and (np.diff(matrix[0].astype(float)) > 0).all()
    return list(matrix if rows <= _MOST_SIGNALS < length or (has_times and length > 3) else matrix.T)


def in_memory(table: Any) -> ColumnsInMemory:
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
    return ColumnsInMemory(origin=Origin(), names=[text.strip() for text in texts], columns=columns)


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
    """Without single numbers and texts."""
    return {name: value for name, value in variables.items() if isinstance(value, dict) or np.ndim(value)}


def too_large(path: Path) -> InputError:
    return file_error(path, "too-large.values", limit=MAX_WHOLE_CELLS)
