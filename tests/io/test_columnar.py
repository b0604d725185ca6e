import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.io import savemat

from fitrules.io.cells import texts
from fitrules.io.reader import read_pieces, read_table
from tests.io.samples import FIELDS, SERIES, plain, read, refusal

BY_POSITION = {"time": 1, "junction_temp": 2}


@pytest.mark.parametrize("form", ["frame", "arrow", "dict", "parquet"])
def test_typed_tables_follow_the_same_rules(tmp_path, form):
    data = {"Name": ["Q1", None], "power (kW)": [1.5, None], "Qty": ["2", " 3"], "price": [1, 2]}
    pd.DataFrame(data).to_parquet(tmp_path / "t.parquet")
    source = {
        "frame": pd.DataFrame(data),
        "arrow": pa.table(data),
        "dict": data,
        "parquet": tmp_path / "t.parquet",
    }
    rows = read_table(source[form], FIELDS)
    assert texts(rows, "name") == ["Q1", None]
    assert (plain(rows)["power"], plain(rows)["quantity"]) == ([1500, None], [2, 3])
    assert [notice.message for notice in rows.notices] == ["converted from kW to W", "columns ignored: price"]


def test_a_column_of_floats_is_not_changed():
    values = np.array([1.0, 2.0])
    assert read({"power (kW)": values}) == {"power": [1000, 2000]} and values.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("column", "values"),
    [
        (pd.array([1, None], dtype="Int64"), [1, None]),
        (pd.Categorical([1.5, 2.5]), [1.5, 2.5]),
        (pd.Series([1, "2 min"], dtype=object), [1, 2 / 60]),
        (pd.to_timedelta([90, None], unit="min"), [1.5, None]),
    ],
)
def test_pandas_types(column, values):
    assert read(pd.DataFrame({"cycle_hours": column})) == {"cycle_hours": values}


def test_truth_values_are_not_numbers():
    assert "row 1, column 1 \"power\": power: 'True' is not a number" in refusal(
        pd.DataFrame({"power": [True]})
    )


def test_an_index_of_timestamps_is_the_time():
    index = pd.date_range("2024-03-31 01:59:59", periods=2, freq="1500ms", tz="Europe/Berlin")
    assert read(pd.DataFrame({"junction_temp": [25, 26]}, index), SERIES)["time"] == [0, 1.5]


def test_parquet_comes_in_pieces(tmp_path):
    path = tmp_path / "series.data"
    stamps = pd.date_range("2024-01-01", periods=10, freq="250ns")
    pd.DataFrame({"time": stamps, "junction_temp": range(10)}).to_parquet(path, row_group_size=8)
    pieces = list(read_pieces(path, SERIES, piece_rows=4))
    assert [done for _, done in pieces] == [0.4, 0.8, 1]
    last = pieces[-1][0]
    assert plain(last) == {"time": [2e-6, 2.25e-6], "junction_temp": [8, 9]}
    assert last.origin.locate(1, "time") == f'{path}, row 10, column 1 "time"'
    assert read_table(path, SERIES).origin.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("turned", [False, True])
def test_a_matlab_matrix_is_read_by_position(tmp_path, turned):
    matrix = np.array([np.arange(100.0), np.arange(100.0) + 25, np.zeros(100)])
    savemat(tmp_path / "t.mat", {"Tj": matrix if turned else matrix.T, "rate": 1.0})
    assert "3 columns and no header. Choose with --column time=POSITION" in refusal(
        tmp_path / "t.mat", SERIES
    )
    assert read(tmp_path / "t.mat", SERIES, columns=BY_POSITION)["junction_temp"] == list(range(25, 125))


@pytest.mark.parametrize("in_struct", [False, True])
def test_matlab_vectors_are_read_by_name(tmp_path, in_struct):
    data = {"time": [0, 1], "junction_temp": [25, 26]}
    savemat(tmp_path / "t.mat", {"log": data} if in_struct else data)
    assert read(tmp_path / "t.mat", SERIES) == data


def test_one_of_several_matlab_matrices_is_chosen(tmp_path):
    savemat(tmp_path / "t.mat", {"a": np.eye(2), "b": np.ones((3, 2))})
    assert "a (2×2), b (3×2); choose with --sheet" in refusal(tmp_path / "t.mat", SERIES)
    assert read(tmp_path / "t.mat", SERIES, sheet="b", columns=BY_POSITION)["time"] == [1, 1, 1]


@pytest.mark.parametrize("name", ["t.parquet", "t.mat"])
def test_a_damaged_file_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes(b"not what its name says" * 20)
    assert "is not a readable" in refusal(tmp_path / name)


def test_a_piece_of_parquet_does_not_carry_the_names_of_earlier_pieces(tmp_path):
    pd.DataFrame({"name": [f"Q{n}" for n in range(3000)], "kind": "die"}).to_parquet(tmp_path / "t.parquet")
    *_, (last, _) = read_pieces(tmp_path / "t.parquet", FIELDS, piece_rows=100)
    assert last.columns["name"].nbytes < 3000
    assert pa.types.is_dictionary(last.columns["kind"].type)
