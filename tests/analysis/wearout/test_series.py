import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.io import savemat

from fitrules.analysis.wearout import samples, series
from fitrules.analysis.wearout.cycles import count_cycles
from fitrules.analysis.wearout.foster import FosterNetwork
from fitrules.analysis.wearout.lifetime import lifetime
from fitrules.base.errors import InputError

TIME = [0, 2, 3, 5, 6, 10, 20, 21, 24, 40]
TEMP = [40, 80, 65, 75, 70, 100, 60, 72, 45, 50]
FRAME = pd.DataFrame({"time": TIME, "junction_temp": TEMP})
STAMPS = pd.Timestamp("2026-03-01 23:59:50") + pd.to_timedelta(TIME, unit="s")
EXPECTED = [
    [60, 70, 10, 0.5, 0],
    [15, 72.5, 2, 1, 2],
    [5, 72.5, 2, 1, 5],
    [55, 72.5, 10, 0.5, 10],
    [12, 66, 1, 1, 20],
    [5, 47.5, 16, 0.5, 24],
]
NETWORK = FosterNetwork([0.1], [2])


@pytest.fixture(autouse=True, params=[1, 1000], ids=["in pieces", "whole"])
def piece_size(request, monkeypatch):
    monkeypatch.setattr(series, "BLOCK", request.param)
    monkeypatch.setattr(samples, "BLOCK", request.param)


def counted(*args, **options):
    return count_cycles(*args, **options).table().to_numpy().tolist()


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (FRAME, {}),
        (FRAME.set_index("time"), {}),
        (FRAME.assign(time=STAMPS), {}),
        (pa.table(FRAME), {}),
        ({"time": TIME, "junction_temp": TEMP}, {}),
        (TEMP, {"time": TIME}),
        (np.array(TEMP, np.uint8), {"time": STAMPS.to_numpy()}),
        (pd.Series(TEMP, index=STAMPS), {}),
        (FRAME.to_numpy(), {"columns": {"time": 1, "junction_temp": 2}}),
    ],
)
def test_tables_and_arrays(source, options):
    assert counted(source, **options) == EXPECTED


def test_files_of_every_kind(tmp_path):
    FRAME.assign(time=STAMPS).to_csv(tmp_path / "a.csv", index=False)
    FRAME.to_excel(tmp_path / "a.xlsx", index=False)
    FRAME.to_parquet(tmp_path / "a.parquet")
    savemat(tmp_path / "a.mat", {"Tj": np.array([TIME, TEMP, TEMP], float).T})
    for name in ("a.csv", "a.xlsx", "a.parquet"):
        assert counted(tmp_path / name) == EXPECTED
    assert counted(tmp_path / "a.mat", columns={"time": 1, "junction_temp": 3}) == EXPECTED


def test_a_time_step_stands_in_for_the_times():
    result = count_cycles([20, 50, 80, 20, 20, 20], time_step=0.25, residue="repeat")
    assert result.table().to_numpy().tolist() == [[60, 50, 0.5, 1, 0]]
    assert (result.samples, result.duration) == (6, 1.5)


def test_power_goes_through_the_network_with_a_coolant_column():
    table = {"time": [0, 2, 4], "power": [100, 100, 0], "coolant_temp": [30, 31, 35]}
    ((swing, _, on_time, count, _),) = counted(table, foster=NETWORK)
    assert (swing, on_time, count) == (pytest.approx(5 + 10 * (1 - np.exp(-2))), 4, 0.5)


def test_progress_rises_to_one_over_both_passes_of_a_repeating_power_profile():
    done = []
    count_cycles(TEMP, time=TIME, foster=NETWORK, coolant_temp=20, residue="repeat", progress=done.append)
    assert done == sorted(done)
    assert 0.5 in done
    assert done[-1] == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5,NaN", r"row 7, column B.*(NaN|blank)"),
        ("5,", r"row 7, column B.*blank"),
        (",50", r"row 7, column A.*blank"),
        (",", "row 7: the row holds no sample"),
        ("", "row 7: the row holds no sample"),
        ("5,inf", r"row 7, column B.*inf"),
        ("3.5,50", r"row 7, column A.*runs backwards by 0.5 s"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    lines = ["time,junction_temp", *(f"{second},{40 + second % 3}" for second in range(12)), "", ""]
    lines[6] = row
    (tmp_path / "log.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"log.csv, {message}"):
        count_cycles(tmp_path / "log.csv")


def test_a_level_below_absolute_zero_is_counted_with_a_warning_but_gives_no_life():
    values = [50, 60, -999, 55, 50, 60, -999]
    result = count_cycles(values, time_step=1)
    assert result.table()["swing"].max() == 1059
    (warning,) = result.warnings
    assert warning.source.startswith("row 3")
    with pytest.raises(InputError, match=r"row 3.*-999 is below -273\.15"):
        lifetime(values, "lesit", time_step=1)


def test_a_gap_in_time_is_named_and_can_be_allowed(tmp_path):
    pd.DataFrame({"time": [*range(8), 100, 101], "junction_temp": TEMP}).to_csv(
        tmp_path / "a.csv", index=False
    )
    with pytest.raises(InputError, match=r"row 10, column A.*a gap of 93 s"):
        count_cycles(tmp_path / "a.csv")
    assert count_cycles(tmp_path / "a.csv", max_step=93).duration == 101


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([0, 5, np.nan, 0, 4, 1], {"time_step": 1}, "row 3.*NaN"),
        (np.ma.masked_equal([0.0, 5, 9, 0], 9), {"time_step": 1}, "row 3.*blank"),
        ([], {"time_step": 1}, "no samples"),
        ([5], {"time_step": 1, "residue": "repeat"}, "one sample has no time step"),
        (TEMP, {}, "needs `time` or `time_step`"),
        (TEMP, {"time": TIME[1:]}, "each of the 10 samples, but has 9"),
        (TEMP, {"time": TIME, "time_step": 1}, "not both"),
        (TEMP, {"time_step": 0}, "time_step: must be a number above 0"),
        (FRAME, {"time_step": 1}, "has a time column"),
        (FRAME, {"time": TIME}, "columns of it"),
        (FRAME, {"residue": "repaet"}, "did you mean 'repeat'"),
        (FRAME, {"coolant_temp": 65}, "only with a Foster network"),
        (FRAME, {"foster": ([0.1], [2])}, "must be a FosterNetwork"),
        (TEMP, {"time": TIME, "foster": NETWORK}, "coolant_temp"),
        ([1, -2], {"time_step": 1, "foster": NETWORK, "coolant_temp": 65}, "row 2.*power: -2 is below 0"),
        (
            {"time": [0], "power": [1], "coolant_temp": [9]},
            {"foster": NETWORK, "coolant_temp": 65},
            "has a coo",
        ),
    ],
)
def test_what_cannot_be_counted_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        count_cycles(source, **options)
