"""Series as loggers, simulators and spreadsheets write them."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import fitrules
from fitrules import InputError, count_cycles

FAULTS = Path(__file__).parents[2] / "data" / "faults"
WAVE = np.round(80 + 35 * np.sin(np.arange(400) * np.pi / 20), 2)
NETWORK = fitrules.FosterNetwork([0.1], [2])


def life(source, **options):
    return fitrules.lifetime(FAULTS / source if isinstance(source, str) else source, "skim63", **options)


def doubts(result):
    return {
        one.code: one for one in result.warnings if one.code not in ("outside-validity", "converted-unit")
    }


def written(folder, times, header="time"):
    path = folder / "log.csv"
    path.write_text("\n".join([f"{header};Tj", *map("{};{}".format, times, WAVE)]), "utf-8")
    return path


def workbook(folder, times, number_format="General"):
    book = openpyxl.Workbook()
    for row in [("time", "Tj"), *zip(times, WAVE, strict=False)]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


@pytest.mark.parametrize(
    ("name", "options", "samples", "duration", "swing"),
    [
        ("series-compact-dates.csv", {"residue": "repeat"}, 24, 86_400, 50),
        ("series-logger-times.csv", {}, 6, 50, 60),
        ("series-repeated-row.csv", {}, 5, 4, 40),
        ("series-second-header.csv", {"columns": {"time": 1, "junction_temp": 2}}, 12, 11 * 3600, 30),
    ],
)
def test_files_are_read_rightly(name, options, samples, duration, swing):
    result = count_cycles(FAULTS / name, **options)
    assert (result.samples, result.duration, result.table().swing.max()) == (samples, duration, swing)
    assert result.tables_read[0].rows_used == samples


def test_a_header_wider_than_its_rows_never_shifts_the_columns():
    try:
        result = count_cycles(FAULTS / "series-wide-header.csv", columns={"junction_temp[°C]": "V(tj)"})
    except InputError as error:
        assert "series-wide-header.csv" in str(error)
    else:
        assert result.table().swing.max() == 60


def test_comment_lines_are_no_header():
    path = FAULTS / "series-comments.dat"
    result = count_cycles(path, columns={"time": "stamp"}, foster=NETWORK, coolant_temp=20)
    assert (result.tables_read[0].header_row, result.duration) == (5, 4500)


def test_a_matrix_with_a_row_for_each_signal(tmp_path):
    savemat(tmp_path / "run.mat", {"ans": [np.arange(60) / 2, WAVE[:60]]})
    assert count_cycles(tmp_path / "run.mat", columns={"time": 1, "junction_temp": 2}).duration == 29.5


def test_blank_lines_are_no_missing_samples(tmp_path):
    result = life("series-blank-lines.csv", heating_time="valley-to-peak")
    assert (result.life_years, doubts(result)) == (pytest.approx(0.4996, abs=5e-5), {})
    (tmp_path / "twice.csv").write_text("Tj\n\n" + "\n\n".join(map(str, WAVE)))
    assert count_cycles(tmp_path / "twice.csv", time_step=1).samples == 400
    (tmp_path / "hole.csv").write_text("Tj\n50\n60\n\n70\n50\n")
    with pytest.raises(InputError, match="row 4: the row holds no sample"):
        count_cycles(tmp_path / "hole.csv", time_step=1)


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("%Y%m%d", 86_400),
        ("%Y%m%d%H%M", 600),
        ("%Y%m%d%H%M%S", 1),
        ("%Y%m%d %H:%M:%S", 1),
        ("%Y%m%dT%H%M%S", 1),
        ("%Y%m%d:%H%M", 3600),
        ("%Y/%m/%d %H:%M:%S 500", 1),
        ("%Y年%m月%d日%H时%M分%S秒", 1),
    ],
)
def test_timestamps_without_the_usual_marks(tmp_path, form, step):
    times = [(datetime(2025, 2, 28, 23, 58) + timedelta(seconds=n * step)).strftime(form) for n in range(200)]
    result = count_cycles(written(tmp_path, times))
    assert (result.duration, result.assumes_seconds) == (199 * step, False)


@pytest.mark.parametrize("start", [0, 1_750_000_000, 2_025_030_300, 20_250_101, 95_900])
def test_seconds_that_resemble_dates_stay_seconds(tmp_path, start):
    result = count_cycles(written(tmp_path, range(start, start + 400)))
    assert (result.duration, result.assumes_seconds, doubts(result)) == (399, True, {})


@pytest.mark.parametrize(("form", "step"), [("%H%M%S", "10s"), ("%y%m%d%H", "h"), ("%Y%m", "MS")])
def test_other_dates_and_times_in_digits_are_not_seconds(tmp_path, form, step):
    times = pd.date_range("2025-01-01 09:58", periods=100, freq=step).strftime(form)
    with pytest.raises(InputError, match="without their marks"):
        count_cycles(written(tmp_path, times))


def test_the_halves_of_the_day_in_chinese(tmp_path):
    times = ["2025/3/4 上午 11:59:50", "2025/3/4 下午 12:00:00", "2025/3/4 下午 1:00:00"]
    assert count_cycles(written(tmp_path, times)).duration == 3610


@pytest.mark.parametrize("hours", [1, 6, 12, 24])
def test_day_numbers_need_their_unit(tmp_path, hours):
    days = 45_700 + np.arange(60) * hours / 24
    with pytest.raises(InputError, match="day number"):
        count_cycles(path := workbook(tmp_path, days))
    assert count_cycles(path, columns={"time[d]": 1}).duration == pytest.approx(59 * hours * 3600)


def test_in_a_text_file_they_may_be_seconds_since_midnight(tmp_path):
    result = count_cycles(written(tmp_path, range(45_700, 46_100)))
    assert (result.duration, list(doubts(result))) == (399, ["ambiguous-time"])


def test_timestamps_that_a_workbook_shows_as_minutes_and_seconds(tmp_path):
    path = workbook(tmp_path, 45_700.4 + np.arange(101) / 2 / 86_400, "mm:ss.0")
    assert count_cycles(path).duration == pytest.approx(50, abs=1e-3)


def test_periods_have_their_length(tmp_path):
    frame = pd.DataFrame({"time": pd.period_range("2025-01-01", periods=400, freq="h"), "Tj": WAVE})
    frame.to_parquet(tmp_path / "log.parquet")
    indexed = frame.set_index("time")
    for source in (frame, indexed, indexed.Tj.rename_axis(None), tmp_path / "log.parquet"):
        assert count_cycles(source).duration == 399 * 3600


def test_two_gaps_do_not_hide_each_other():
    with pytest.raises(InputError, match=r"a gap of 36000.1 s \(the longest of 2\)"):
        life("series-two-gaps.csv")


def test_milliseconds_under_a_bare_header(cli, tmp_path):
    run = cli("lifetime", written(tmp_path, range(0, 40_000, 100)), "--ruleset", "skim63")
    assert "lasts 40000 s (11.1 h), if its times are in seconds" in run.out
    assert "8760 h, by default" in " ".join(run.out.split())
    assert '"time [ms]"' in run.err
    stated = life(written(tmp_path, range(0, 40_000, 100), "time [ms]"))
    assert (stated.profile.duration, stated.profile.assumes_seconds, doubts(stated)) == (40, False, {})


def test_a_cold_start_is_named_and_can_be_left_out():
    warning = doubts(life("series-cold-start.csv"))["unsettled-start"].arguments
    assert (round(float(warning["jump"])), warning["share"] > 99) == (68, True)
    settled = life("series-cold-start.csv", skip_start=float(warning["seconds"]))
    assert (settled.life_years, doubts(settled)) == (pytest.approx(146.8, rel=0.1), {})
    with pytest.raises(InputError, match="leaves nothing"):
        life("series-cold-start.csv", skip_start=60)


def test_a_dropout_is_named_by_its_row():
    assert ", row 217, " in doubts(life("series-dropout.csv"))["stray-readings"].source
    with pytest.raises(InputError, match=r"row 401.*3276\.7 °C stands apart"):
        life(np.append(WAVE, 3276.7), time_step=1)


@pytest.mark.parametrize(
    ("rows", "value", "is_stray"),
    [
        ([100], 150, True),
        ([100, 101, 250], 0, True),
        (range(100, 400, 50), 0, True),
        (range(100, 130), -40, True),
        (range(100, 110), 850, True),
        (range(100, 110), 150, False),
        (range(10, 400, 40), 150, False),
    ],
    ids=["spike", "dropouts", "regular dropouts", "long dropout", "open sensor", "overload", "short pulses"],
)
def test_readings_that_stand_apart(rows, value, is_stray):
    values = WAVE.copy()
    values[list(rows)] = value
    found = doubts(count_cycles(values, time_step=0.1))
    assert [one.source.split(",")[0] for one in found.values()] == ["row 101"] * is_stray


@pytest.mark.parametrize("header", ["损耗", "耗散功率(W)"])
def test_chinese_headers_of_loss_and_coolant(header):
    table = {"时间": [0, 2, 4], header: [100, 100, 0], "水温": [30, 31, 35]}
    assert count_cycles(table, foster=NETWORK).table().swing[0] == pytest.approx(5 + 10 * (1 - np.exp(-2)))


def test_a_dict_of_the_arrays_of_a_frame():
    stamps = pd.date_range("2025-01-01", periods=400, freq="500ms")
    for time in (stamps, stamps.astype(str), stamps - stamps[0], pd.array(np.arange(400) / 2, "Float64")):
        frame = pd.DataFrame({"time": time, "Tj": pd.array(WAVE, "Float64"), "note": "run"})
        assert count_cycles({name: frame[name].values for name in frame}).duration == 199.5


@pytest.mark.parametrize("step", [np.timedelta64(500, "ms"), timedelta(seconds=0.5), pd.Timedelta("500ms")])
def test_a_time_step_with_its_own_unit(step):
    assert count_cycles(WAVE, time_step=step, max_step=step).duration == 199.5
    with pytest.raises(InputError, match="time_step: must be a number"):
        count_cycles(WAVE, time_step=np.timedelta64(1, "M"))
