"""Result tables as xlsx, CSV and Parquet, in which text stays text."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, atomic_output

TABLE_SUFFIXES = (".xlsx", ".csv", ".tsv", ".parquet")
MAX_SHEET_ROWS = 1_048_576
MAX_CELL_LENGTH = 32_767

_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")


def write_tables(path: FilePath, tables: Mapping[str, Any], *, inputs: Iterable[FilePath] = ()) -> None:
    """Write DataFrames or Arrow tables in the format of the suffix of `path`, never over one of `inputs`.

    A workbook gets a sheet for each table. CSV and Parquet hold one table, the first.
    """
    _write(path, {name: [table] for name, table in tables.items()}, inputs)


def write_pieces(
    path: FilePath, pieces: Iterable[Any], *, name: str = "table", inputs: Iterable[FilePath] = ()
) -> None:
    """Write one table that comes as a series of DataFrames or Arrow tables, one at a time."""
    _write(path, {name: pieces}, inputs)


def csv_text(table: Any, *, header: bool = True, delimiter: str = ",") -> str:
    """A table as CSV at full precision. Text that a spreadsheet would run as a formula gets a leading `'`."""
    frame = _frame(table).copy(deep=False)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "fiubmM":
            frame.isetitem(position, column.astype(object).map(_guarded))
    names = [_guarded(str(name)) for name in frame.columns]
    return str(
        frame.to_csv(index=False, header=names if header else False, sep=delimiter, lineterminator="\n")
    )


def text_cell(cell: Any, value: Any) -> Any:
    """Put `value` in an openpyxl cell, so that text is never taken for a formula or an error."""
    if isinstance(value, list | tuple):
        value = "; ".join(map(str, value))
    if isinstance(value, float) and not math.isfinite(value):
        value = None if math.isnan(value) else str(value)
    if isinstance(value, datetime) and value.tzinfo is not None:
        value = value.isoformat()
    if isinstance(value, str):
        if len(value) > MAX_CELL_LENGTH:
            raise InputError(Notice("too-large.cell", start=value[:20], limit=MAX_CELL_LENGTH))
        cell.value = _CONTROL.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        cell.data_type = "s"
        if _FORMULA_START.match(value):
            cell.quotePrefix = True
    elif isinstance(value, float):
        # openpyxl would round to 16 digits, one short of what a float needs.
        cell.value = repr(float(value))
        cell.data_type = "n"
    else:
        cell.value = value
    return cell


def sheet_title(name: str, taken: Iterable[str] = ()) -> str:
    """`name` as Excel allows it, and unlike any of `taken`."""
    title = re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", name).strip(" '")[:31] or "table"
    used = {other.casefold() for other in taken}
    numbered = (f"{title[:27]} {number}" for number in range(2, len(used) + 3))
    return next(option for option in chain([title], numbered) if option.casefold() not in used)


def _write(path: FilePath, tables: Mapping[str, Iterable[Any]], inputs: Iterable[FilePath]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise InputError(Notice("unknown-format.table-suffix", source=str(path), suffixes=TABLE_SUFFIXES))
    first = next(iter(tables.values()), ())
    with atomic_output(path, inputs=inputs) as temporary:
        if suffix == ".xlsx":
            _write_workbook(temporary, tables, str(path))
        elif suffix == ".parquet":
            _write_parquet(temporary, first)
        else:
            _write_text(temporary, first, "\t" if suffix == ".tsv" else ",")


def _write_text(path: Path, pieces: Iterable[Any], delimiter: str) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        for index, piece in enumerate(pieces):
            text = csv_text(piece, header=index == 0, delimiter=delimiter)
            # Excel needs the byte-order mark to show UTF-8, and other programs are better off without it.
            file.write(text if index or text.isascii() else f"\ufeff{text}")


def _write_parquet(path: Path, pieces: Iterable[Any]) -> None:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    tables = map(_arrow, pieces)
    first = next(tables, pa.table({}))
    # A column of text may be all blank in the first piece.
    schema = pa.schema(
        item.with_type(pa.string()) if item.type == pa.null() else item for item in first.schema
    )
    with ParquetWriter(path, schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table.select(schema.names).cast(schema))


def _write_workbook(path: Path, tables: Mapping[str, Iterable[Any]], shown: str) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    try:
        for name, pieces in (tables or {"table": ()}).items():
            sheet = book.create_sheet(sheet_title(name, book.sheetnames))
            sheet.freeze_panes = "A2"
            count = 0
            for frame in map(_frame, pieces):
                if not count:
                    header = [text_cell(WriteOnlyCell(sheet), str(column)) for column in frame.columns]
                    for position, cell in enumerate(header):
                        cell.font = Font(name="Calibri", size=11, bold=True)
                        texts = [cell.value, *(v for v in frame.iloc[:100, position] if isinstance(v, str))]
                        width = min(max(12, *map(cell_len, texts)) + 2, 80)
                        sheet.column_dimensions[get_column_letter(position + 1)].width = width
                    sheet.append(header)
                count = max(count, 1) + len(frame)
                if count > MAX_SHEET_ROWS:
                    raise InputError(Notice("too-large.sheet", source=shown, limit=MAX_SHEET_ROWS))
                for row in _plain_rows(frame):
                    sheet.append([text_cell(WriteOnlyCell(sheet), value) for value in row])
    except BaseException:
        for sheet in book.worksheets:  # Or openpyxl complains on standard error when they are collected.
            sheet.close()
        raise
    book.save(path)


def _plain_rows(frame: Any) -> Iterator[tuple[Any, ...]]:
    from fitrules.io.cells import values_of

    columns = ([_listed(value) for value in values_of(column)] for _, column in frame.items())
    return zip(*columns, strict=True)


def _listed(value: Any) -> Any:
    """Arrays as lists and NumPy scalars as Python's; a mapping as text."""
    if isinstance(value, Mapping):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _guarded(value: Any) -> Any:
    value = _listed(value)
    if isinstance(value, list | tuple):
        value = "; ".join(map(str, value))
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value


def _frame(table: Any) -> Any:
    return table.to_pandas() if hasattr(table, "to_pandas") else table


def _arrow(table: Any) -> Any:
    import pyarrow as pa

    if isinstance(table, pa.Table | pa.RecordBatch):
        return pa.table(table)
    arrays = []
    for _, column in table.items():
        try:
            array = pa.array(column, from_pandas=True)
        except pa.ArrowException:  # Numbers and words in one column.
            array = pa.array(column.map(str, na_action="ignore"), from_pandas=True)
        # Categories differ from piece to piece, and Parquet encodes repeated values anyway.
        arrays.append(array.cast(array.type.value_type) if pa.types.is_dictionary(array.type) else array)
    return pa.table(arrays, names=[str(name) for name in table.columns])
