import openpyxl
import pandas as pd
import pytest

from fitrules.base.errors import InputError
from fitrules.io import writer
from fitrules.io.cells import texts
from fitrules.io.reader import read_table
from fitrules.io.writer import TABLE_SUFFIXES, csv_text, write_pieces, write_tables
from tests.io.samples import FIELDS, plain, read

NAMES = ["=1+1", "'=1+1", "-Q1", "@home", '="x"', "[red]", "007", '主管, "A"', "two\nlines", "bell\x07x"]


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_text_and_numbers_come_back_exactly(tmp_path, suffix):
    powers = [0.1 + 0.2, -1e-300, *range(len(NAMES) - 3), None]
    path = tmp_path / f"out{suffix}"
    write_tables(path, {"devices": pd.DataFrame({"name": NAMES, "power": powers})})
    rows = read_table(path, FIELDS)
    assert texts(rows, "name") == NAMES
    assert plain(rows)["power"] == powers


def test_a_spreadsheet_finds_no_formula(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "#N/A"], "power": [-1.0, float("inf")]})
    assert csv_text(frame) == "'=name,power\n'=1+1,-1.0\n#N/A,inf\n"
    write_tables(tmp_path / "out.xlsx", {"a/b": frame, "A b": frame})
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["a b", "A b 2"]
    assert [(cell.value, cell.data_type) for cell in book.active["A"]] == [
        ("=name", "s"),
        ("=1+1", "s"),
        ("#N/A", "s"),
    ]


def test_csv_has_a_byte_order_mark_only_where_excel_needs_one(tmp_path):
    for name, start in (("Q1", b"name"), ("主管", b"\xef\xbb\xbfname")):
        write_tables(tmp_path / "out.csv", {"devices": pd.DataFrame({"name": [name]})})
        assert (tmp_path / "out.csv").read_bytes().startswith(start)


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_pieces_are_written_whole_or_not_at_all(tmp_path, suffix):
    def pieces(fail):
        yield pd.DataFrame({"power": [1.0], "name": [None]})
        yield pd.DataFrame({"power": [2.0], "name": pd.Categorical(["Q2"])})
        if fail:
            raise InputError("bad row")

    path = tmp_path / f"out{suffix}"
    write_pieces(path, pieces(fail=False))
    with pytest.raises(InputError, match="bad row"):
        write_pieces(path, pieces(fail=True))
    assert read(path)["power"] == [1, 2]
    assert list(tmp_path.iterdir()) == [path]


def test_what_cannot_be_written_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_SHEET_ROWS", 2)
    for name, message in (("out.xlsx", "write CSV or Parquet"), ("out.xls", "must end in")):
        with pytest.raises(InputError, match=message):
            write_tables(tmp_path / name, {"devices": pd.DataFrame({"power": [1, 2]})})
    assert list(tmp_path.iterdir()) == []
