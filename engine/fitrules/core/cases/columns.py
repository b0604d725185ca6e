"""Columns of any origin (lists, NumPy, pandas, Arrow) as plain arrays, without importing pandas or Arrow."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.parallel import map_in_threads


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _is_arrow(column: Any) -> bool:
    return type(column).__module__.startswith("pyarrow")


def _is_masked(column: Any) -> bool:
    return "numpy.ma" in sys.modules and isinstance(column, np.ma.MaskedArray)


def numbers(column: Any) -> NDArray[np.float64] | None:
    """A numeric column as float64 with NaN for blanks, without a copy if possible; None for any other."""
    given = column
    if isinstance(column, list):
        if set(map(type, column)) <= {float, type(None)}:
            return np.array(column, dtype=np.float64)
        return None
    if _is_arrow(column):
        types = sys.modules["pyarrow"].types
        if not (types.is_floating(column.type) or types.is_integer(column.type)):
            return None
        # Arrow's own memory never changes, but it may only have borrowed that of a NumPy array.
        given = column = column.to_numpy(zero_copy_only=False)
    if getattr(column.dtype, "kind", "O") not in "fiu":
        return None
    if not isinstance(column.dtype, np.dtype):
        return _unshared(column.to_numpy(dtype=np.float64, na_value=np.nan), given)
    if _is_masked(column):
        return np.where(np.ma.getmaskarray(column), np.nan, column.data).astype(np.float64)
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        return _widen(np.asarray(column))
    return _unshared(np.asarray(column, dtype=np.float64), given)


def _unshared(array: NDArray[Any], column: Any) -> NDArray[Any]:
    """A result looks back at its inputs, so it must not see what the user later writes into them.

    pandas hands out read-only views which it leaves alone while the Series lives.
    """
    return array.copy() if array.flags.writeable or isinstance(column, np.ndarray) else array


def booleans(column: Any) -> NDArray[np.bool_] | None:
    """A column that can hold nothing but true and false; None for any other."""
    if _is_arrow(column):
        is_plain = sys.modules["pyarrow"].types.is_boolean(column.type) and not column.null_count
        return np.asarray(column.to_numpy(zero_copy_only=False)) if is_plain else None
    is_plain = getattr(column, "dtype", None) is np.dtype(bool) and not _is_masked(column)
    return _unshared(np.asarray(column), column) if is_plain else None


def _widen(narrow: NDArray[Any]) -> NDArray[np.float64]:
    """Float32's 0.2 lies above 0.2 and would cross a band edge; take the short decimal that it stands for."""
    wide = narrow.astype(np.float64)
    with np.errstate(all="ignore"):
        scale = 10.0 ** (np.finfo(narrow.dtype).precision - 1 - np.floor(np.log10(np.abs(wide))))
        short = np.round(wide * scale) / scale
        return np.where(short.astype(narrow.dtype) == narrow, short, wide)


def factorize(column: Any, threads: int = 1) -> tuple[NDArray[np.intp], list[Any]]:
    """The distinct cells of a column, and each row's place among them. Blank cells are among them."""
    if isinstance(column, list):
        return _factorize_cells(column)
    if _is_arrow(column):
        return _factorize_arrow(column, threads)
    if isinstance(column, np.ndarray):
        return _factorize_cells(column.tolist())
    if not hasattr(column, "array"):  # An extension array, as `Series.values` may be.
        column = sys.modules["pandas"].Series(column, copy=False)
    if hasattr(column.array, "__arrow_array__") and getattr(column.dtype, "storage", "") == "pyarrow":
        return _factorize_arrow(column.array.__arrow_array__(), threads)
    # In a column of objects pandas would take True for 1, and cannot hash lists.
    if column.dtype == object and sys.modules["pandas"].api.types.infer_dtype(column) != "string":
        return _factorize_cells(column.tolist())
    codes, cells = column.factorize(use_na_sentinel=False)
    return np.asarray(codes, dtype=np.intp), cells.tolist()


def _factorize_arrow(column: Any, threads: int) -> tuple[NDArray[np.intp], list[Any]]:
    arrow = sys.modules["pyarrow"]
    if arrow.types.is_nested(column.type) or arrow.types.is_null(column.type) or not len(column):
        return _factorize_cells(column.to_pylist())
    if _is_constant(column):
        return np.broadcast_to(np.intp(0), len(column)), [column[0].as_py()]
    step = len(column) if arrow.types.is_dictionary(column.type) else -(-len(column) // threads)
    parts = map_in_threads(
        lambda start: column.slice(start, step).dictionary_encode(), range(0, len(column), step), threads
    )
    chunks = [chunk for part in parts for chunk in getattr(part, "chunks", [part])]
    encoded = (
        chunks[0] if len(chunks) == 1 else arrow.chunked_array(chunks).unify_dictionaries().combine_chunks()
    )
    cells = encoded.dictionary.to_pylist()
    indices = encoded.indices.cast("int64")
    if indices.null_count:
        indices, cells = indices.fill_null(len(cells)), [*cells, None]
    return indices.to_numpy(), cells


def _is_constant(column: Any) -> bool:
    """Comparing a column with itself, one row on, is several times faster than hashing it."""
    return bool(column[1:].equals(column[:-1]))


def _factorize_cells(cells: list[Any]) -> tuple[NDArray[np.intp], list[Any]]:
    places: dict[Any, int] = {}
    distinct: list[Any] = []
    codes = []
    for cell in cells:
        identity = cell if type(cell) is str else (type(cell), repr(cell))
        if (code := places.setdefault(identity, len(places))) == len(distinct):
            distinct.append(cell)
        codes.append(code)
    return np.array(codes, dtype=np.intp), distinct
