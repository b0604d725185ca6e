"""The one reader behind every command that takes a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import is_path, reading, sha256_of
from fitrules.core.cases.rows import Rows
from fitrules.io.columnar import in_memory, open_matlab
from fitrules.io.converter import Converter, ReadRows
from fitrules.io.delimited import open_delimited
from fitrules.io.fields import ReadOptions, WantedColumn, check_options
from fitrules.io.request import TableRequest
from fitrules.io.selection import chosen_blocks, joined, sliced
from fitrules.io.source import OLD_OFFICE, TableFile, file_error
from fitrules.io.survey import Layout, lay_out
from fitrules.io.weather import is_epw, open_epw

__all__ = ["ReadRows", "read_pieces", "read_table"]

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def read_table(
    source: Any,
    fields: Sequence[WantedColumn],
    *,
    keep_others: bool = False,
    is_sample: bool = False,
    **options: Unpack[ReadOptions],
) -> ReadRows:
    """Read the columns that give `fields` from a file, a DataFrame, an Arrow table or a matrix.

    Numbers come out in each field's unit. `InputError` names the place of each fault.
    """
    check_options(options)
    request = TableRequest(fields, options, keep_others=keep_others, is_sample=is_sample)
    return with_digest(read_source(open_source(source, request, options), request, options))


def with_digest(rows: ReadRows) -> ReadRows:
    file = rows.origin.file
    return replace(rows, origin=replace(rows.origin, sha256=sha256_of(file))) if file else rows


def read_pieces(
    source: Any,
    fields: Sequence[WantedColumn],
    *,
    piece_rows: int = 1_000_000,
    **options: Unpack[ReadOptions],
) -> Iterator[tuple[Rows, float]]:
    """Like `read_table`, but at most `piece_rows` rows at a time, each with the fraction read so far.

    A table without rows gives one empty piece.
    """
    check_options(options)
    request = TableRequest(fields, options)
    yield from source_pieces(open_source(source, request, options), request, options, piece_rows)


def source_pieces(
    table: TableFile, request: TableRequest, options: ReadOptions, piece_rows: int
) -> Iterator[tuple[Rows, float]]:
    """The pieces of a table that is open already."""
    if piece_rows < 1:
        raise InputError(Notice("bad-option.piece-rows"))
    layout = lay_out(request, table, options.get("decimal"))
    converter = Converter(table, request, layout, options.get("decimal"))
    if request.is_log and layout.weighs:
        # How long a row holds depends on the rows after it.
        rows = _whole(table, layout, converter)
        for start in range(0, max(rows.count, 1), piece_rows):
            yield _piece(rows, start, start + piece_rows), min(1.0, (start + piece_rows) / max(rows.count, 1))
        return
    held: Rows | None = None
    before = done = 0.0
    for block in chosen_blocks(table, layout.first_row, layout.positions, layout.filters, piece_rows):
        count = len(block.row_numbers)
        converter.observe(block)
        for start in range(0, count, piece_rows):
            # One piece is held back, so that the last can carry the remarks on the rows after it.
            if held is not None:
                yield held, done
            held = converter.rows(sliced(block, start, start + piece_rows))
            done = before + (block.done - before) * min(1.0, (start + piece_rows) / count)
        before = block.done
    if held is None:
        held = converter.rows(joined([], layout.positions))
    converter.sum_row.finish()
    origin = replace(held.origin, read=converter.record)
    yield replace(held, origin=origin, notices=(*held.notices, *table.take_remarks())), 1.0


def read_source(table: TableFile, request: TableRequest, options: ReadOptions) -> ReadRows:
    """The whole of a table that is open already."""
    layout = lay_out(request, table, options.get("decimal"))
    return _whole(table, layout, Converter(table, request, layout, options.get("decimal")))


def _piece(rows: Rows, start: int, stop: int) -> Rows:
    columns = {key: getattr(values, "iloc", values)[start:stop] for key, values in rows.columns.items()}
    origin = replace(rows.origin, row_numbers=(rows.origin.row_numbers or ())[start:stop])
    return Rows(min(stop, rows.count) - start, columns, origin, () if start else rows.notices)


def _whole(table: TableFile, layout: Layout, converter: Converter) -> ReadRows:
    block = joined(
        list(chosen_blocks(table, layout.first_row, layout.positions, layout.filters, None)), layout.positions
    )
    converter.observe(block)
    rows = converter.rows(block)
    converter.sum_row.finish()
    return rows


def file_format(path: Path) -> str:
    """`workbook`, `parquet`, `mat` or `text`, by what the file holds and not by what it is called."""
    if path.is_dir():
        return "parquet"
    if path.exists() and not path.is_file():
        raise file_error(path, "unreadable-file.not-ordinary")
    with reading(path), path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise file_error(path, "empty-file")
    if start.startswith((b"PK\x03\x04", OLD_OFFICE)) or path.suffix.lower() in _WORKBOOK_SUFFIXES:
        return "workbook"
    if start.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return "parquet"
    return (
        "mat"
        if (start[:7] == b"MATLAB " and start[7:].isdigit()) or path.suffix.lower() == ".mat"
        else "text"
    )


def open_source(
    source: Any, request: TableRequest, options: ReadOptions, likely_sheets: Sequence[str] = ()
) -> TableFile:
    if not is_path(source):
        return in_memory(source)
    with reading(source):
        return _open_file(Path(source), request, options, likely_sheets)


def _open_file(
    path: Path, request: TableRequest, options: ReadOptions, likely_sheets: Sequence[str]
) -> TableFile:
    sheet = options.get("sheet")
    match file_format(path):
        case "workbook":
            from fitrules.io.workbook import open_workbook

            with open_workbook(path) as workbook:
                return (
                    workbook.sheet(sheet)
                    if sheet
                    else workbook.best_sheet(request.finder.score, likely_sheets)
                )
        case "parquet":
            from fitrules.io.parquet import open_parquet

            return open_parquet(path)
        case "mat":
            has_defaults = any(field.assumed for field in request.header_names.fields)
            return open_matlab(path, sheet, lambda name: has_defaults or bool(request.finder.score([[name]])))
    if is_epw(path):
        return open_epw(path)
    return open_delimited(path, request.finder.score, options.get("encoding"))
