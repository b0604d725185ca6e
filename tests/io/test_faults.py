"""Files that release 0.1 misread or refused, each with the value that was worked out for it separately."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.io import savemat

import fitrules
from fitrules.core.rules.tables import Table
from tests.io.cases import DESKTOP, FAULTS, codes, parts, rate, refused, weather, years
from tests.io.samples import SERIES, read, text_file, told, workbook

ONE = 843.06
DEVICE = {"package": "TO247", "freewheel_diode": True, "rth_ja": 4, "power": 10}
COLUMNS = "package,freewheel_diode,rth_ja,power"
CELLS = "TO247,yes,4,10"


@pytest.mark.parametrize(
    ("name", "options", "life", "warnings"),
    [
        ("weather-uneven.csv", {}, 309.89, []),
        ("weather-preamble.csv", {}, 339.63, ["ignored-columns"]),
        ("weather-preamble.csv", {"header_row": 3}, 339.63, ["ignored-columns"]),
        ("weather.epw", {}, 339.63, []),
        ("weather-station-name.csv", {}, 339.63, ["ignored-columns"]),
        ("weather-named-total.csv", {"last_row": 6}, 155.82, []),
        ("weather-fahrenheit.csv", {"columns": {"ambient_temp[°F]": 2}}, 179.26, ["converted-unit"]),
    ],
)
def test_weather(name, options, life, warnings):
    result = weather(FAULTS / name, **options)
    assert result.outputs["life_years"] == pytest.approx(life, abs=0.006)
    assert codes(result) == warnings


def test_a_named_total_is_asked_about_until_the_last_row_is_given():
    assert "last_row=6" in refused(weather, FAULTS / "weather-named-total.csv")
    assert years(FAULTS / "weather-named-total.csv", last_row=7) == pytest.approx(299, abs=0.5)


def test_air_hotter_than_any_weather_may_be_in_fahrenheit():
    assert codes(weather(FAULTS / "weather-fahrenheit.csv")) == ["looks-like-fahrenheit"]
    assert codes(weather(FAULTS / "weather-fahrenheit.csv", columns={"ambient_temp[°C]": 2})) == []


def test_a_missing_reading_of_an_epw_file_is_no_temperature(tmp_path):
    text = (FAULTS / "weather.epw").read_text("utf-8").replace("A7,22,", "A7,99.9,")
    assert "row 10, column G" in refused(weather, text_file(tmp_path, text))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Zeitstempel", ["01.05.2024 23:00", "01.05.2024 23:30", "02.05.2024 00:30"]),
        ("日期,时刻", ["2024/5/1,23:00", "2024/5/1,23:30", "2024/5/2,00:30"]),
        ("Year,Month,Day,Hour,Minute", ["2023,12,31,23,0", "2023,12,31,23,30", "2024,1,1,0,30"]),
        ("time(UTC)", ["20240501:2300", "20240501:2330", "20240502:0030"]),
        ("x", ["23:00", "23:30", "00:30"]),
        ("x", ["1714600800", "1714602600", "1714606200"]),
        ("t [min]", ["0", "30", "90"]),
    ],
)
def test_a_row_holds_until_the_next_time(tmp_path, header, times):
    lines = [f"{header},humidity,ambient_temp", *(f"{time},80,20" for time in times)]
    result = weather(text_file(tmp_path, "\n".join(lines)))
    assert result.value("periods.duration").tolist() == [0.5, 1, 1]


def test_times_without_a_unit_are_asked_about(tmp_path):
    path = text_file(tmp_path, "time,humidity,ambient_temp\n0,80,20\n1800,70,20\n5400,70,25\n")
    assert '{"time[s]": "time"}' in refused(weather, path)
    assert weather(path, columns={"time[s]": "time"}).value("periods.duration").tolist() == [0.5, 1, 1]


def test_a_typical_year_jumps_between_years_and_a_gap_is_told():
    def frame(*times):
        return pd.DataFrame({"humidity": 80.0, "ambient_temp": 20.0}, index=pd.to_datetime(times))

    typical = weather(frame("1988-01-31 22:00", "1988-01-31 23:00", "1995-02-01 00:00", "1995-02-01 01:00"))
    assert (typical.value("periods.duration").tolist(), codes(typical)) == ([1] * 4, [])
    hours = [f"2024-01-{day} 0{hour}:00" for day in (10, 20) for hour in range(4)]
    assert codes(weather(frame(*hours))) == ["long-gap"]


def test_a_duration_for_the_whole_case_outranks_the_times():
    case = {"inputs": {"voltage": 1500, "duration": 2}}
    result = fitrules.load("humidity-life").evaluate(case, tables={"periods": FAULTS / "weather-uneven.csv"})
    assert set(result.value("periods.duration")) == {2}


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("Q1,Q2,Q3", 3),
        ("Q1-Q6", 6),
        ("Q1~4、Q7", 5),
        ("VT1 VT2", 2),
        ("Q1 TO247", 1),
        ("FF450-12", 1),
        ("T1/D1", 1),
    ],
)
def test_designators_are_counted(tmp_path, name, count):
    assert rate(text_file(tmp_path, f'name,{COLUMNS}\n"{name}",{CELLS}\n')) == pytest.approx(
        count * ONE, rel=1e-5
    )


def test_a_list_of_designators_and_its_quantity(tmp_path):
    assert parts(FAULTS / "bom-designators.csv").value("devices.quantity").tolist() == [6]
    result = parts(text_file(tmp_path, f"name,qty,{COLUMNS}\nQ1-Q6,4,{CELLS}\nQ7-Q8,,{CELLS}\n"))
    assert result.value("devices.quantity").tolist() == [4, 2]
    assert codes(result) == ["counted-names", "count-disagrees"]


def test_kinds_that_are_kept_by_name_are_rated_with_a_warning(tmp_path):
    rows = "".join(f"{row},{CELLS}\n" for row in ("Q1,IGBT", "Q2,IGBT单管", "R1,电阻"))
    path = text_file(tmp_path, f"name,物料名称,{COLUMNS}\n{rows}")
    result = parts(path, where={"物料名称": ["IGBT", "IGBT单管"]})
    assert len(result.value("devices.quantity")) == 2 and "mixed-kinds" in codes(result)
    assert "IGBT单管" in refused(parts, path, where=["物料名称!=电阻"])


def test_a_mixed_parts_list_needs_a_filter():
    path = FAULTS / "bom-mixed.zh.csv"
    assert 'where={"类别": "IGBT"}' in refused(parts, path)
    for where in ({"类别": "igbt"}, ["类别!=电阻", "器件.类别!=IC"]):
        result = parts(path, where=where)
        assert result.outputs["failure_rate"] == pytest.approx(8607.86, abs=0.005)
    assert result.warnings[0].arguments["input"] == "maker"
    assert "no row has 'MOS'" in refused(parts, path, where=["类别=IGBT", "类别=MOS"])


@pytest.mark.parametrize(
    ("header", "rows", "code"),
    [
        ("name,Stück", ["T1,6", "T2,2"], "possible-input"),
        ("name,qty,x", ["T1,,4 pcs", "T2,,2 pcs"], "possible-input"),
        ("name,Description", ["T1,IGBT 1200V 40A", "T2,Resistor"], "mixed-kinds"),
        ("name", ["Q1", "R4"], "mixed-kinds"),
        ("name,qty", ["U,2", "V,2", "W,2", "rectifier,6"], "summary-row"),
        ("No.,name,Vces,Price", ["1,U1,1200,2.5", "2,V1,650,3"], "ignored-columns"),
    ],
)
def test_weak_evidence_draws_one_warning(tmp_path, header, rows, code):
    lines = [f"{header},{COLUMNS}", *(f"{row},{CELLS}" for row in rows)]
    assert codes(parts(text_file(tmp_path, "\n".join(lines))))[0] == code


def test_a_result_says_what_was_read(tmp_path):
    text = "Parts\nname,Price,Loss (kW),package,FWD,rth_ja\n"
    text += "Q1,2.5,0.01,TO247,yes,4\nR1,0.1,0,0603,no,0\nTotal,2.6\n"
    path = text_file(tmp_path, text)
    (table,) = parts(path, columns={"power": "C"}, where=["package=TO247"]).to_dict()["tables_read"]
    assert (table["table"], table["header_row"], table["rows_used"]) == ("devices", 2, 1)
    assert table["ignored_columns"] == ["Price"]
    assert list(table["columns"][1].values()) == ["power", "C", "Loss (kW)", "kW", "W", ""]
    assert {passed["code"]: passed["rows"] for passed in table["passed_over"]} == {
        "total": [5],
        "filtered": [4],
    }


def test_screens_and_reports_show_what_was_read_and_what_was_not_used(tmp_path, cli):
    lines = ["name,kind,package,FWD,rth_ja,Loss (kW),die,mass", "Q1,discrete,TO247,yes,4,0.01,igbt,77", "R1"]
    table = ["--table", f"devices={text_file(tmp_path, chr(10).join(lines))}", "--column", "power=F"]
    run = cli("eval", DESKTOP, *table, "--last-row", "2", "-o", tmp_path / "report.html")
    assert "Loss (kW) → power (kW → W)" in " ".join(run.out.split())
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "1 outside the chosen rows (row 3)" in report
    assert "77 (unused)" in report and "10 (unused)" not in report


def test_a_matlab_scalar_applies_to_each_row(tmp_path):
    savemat(tmp_path / "t.mat", DEVICE | {"freewheel_diode": 1, "power": [10, 10], "quantity": 100})
    assert rate(tmp_path / "t.mat") == pytest.approx(200 * ONE, rel=1e-5)


def test_a_short_simulink_matrix_has_its_times_along_the_long_side(tmp_path):
    savemat(tmp_path / "t.mat", {"ans": [range(60), [40, 80] * 30]})
    assert read(tmp_path / "t.mat", SERIES, columns={"time": 1, "junction_temp": 2})["time"] == [*range(60)]


def test_an_even_index_of_a_parquet_file_is_a_column(tmp_path):
    pd.DataFrame(DEVICE, index=pd.RangeIndex(10, 30, 10, name="quantity")).to_parquet(tmp_path / "t.parquet")
    assert rate(tmp_path / "t.parquet") == pytest.approx(30 * ONE, rel=1e-5)
    pd.DataFrame({"junction_temp": [1, 2]}, pd.RangeIndex(0, 10, 5, name="time")).to_parquet(
        tmp_path / "t.parquet"
    )
    assert read(tmp_path / "t.parquet", SERIES)["time"] == [0, 5]


def test_a_folder_of_parquet_files(tmp_path):
    pd.DataFrame(DEVICE | {"quantity": [2, 3, 3]}).to_parquet(tmp_path / "parts", partition_cols=["quantity"])
    assert rate(tmp_path / "parts") == pytest.approx(8 * ONE, rel=1e-5)
    (tmp_path / "log").mkdir()
    for number, temperature in ((9, 40), (10, 40.5)):
        pd.DataFrame({"time": [number], "junction_temp": [temperature]}).to_parquet(
            tmp_path / f"log/part.{number}.parquet"
        )
    assert read(tmp_path / "log", SERIES) == {"time": [9, 10], "junction_temp": [40, 40.5]}


@pytest.mark.parametrize(
    ("name", "columns", "samples", "swing"),
    [
        ("series-wide-header.csv", {"junction_temp[°C]": "V(tj)"}, 13, 60),
        ("series-second-header.csv", {"time": 1, "junction_temp": "temperature"}, 12, 30),
        ("series-second-header.csv", {"time": 1, "junction_temp": 2}, 12, 30),
        ("series-comments.dat", {"time": "stamp", "junction_temp": "loss"}, 6, 400),
    ],
)
def test_the_shape_of_a_series(name, columns, samples, swing):
    values = read(FAULTS / name, SERIES, columns=columns)["junction_temp"]
    assert (len(values), np.ptp(values)) == (samples, swing)


def test_a_header_wider_than_every_row_is_pointed_out(tmp_path):
    path = text_file(tmp_path, "time,a,b,junction_temp,c\n0,1,50,40\n1,1,70,42\n2,1,90,44\n")
    assert "the header has 5 cells and the rows have 4" in told(path, SERIES)[-1]


@pytest.mark.parametrize("label", ["B10", "MTTF", "mean life", "平均寿命"])
def test_a_statistic_is_no_failure(tmp_path, label):
    text = (FAULTS / "life-statistic-row.csv").read_text("utf-8").replace("B10", label)
    (group,) = fitrules.weibull(text_file(tmp_path, text)).groups
    assert (group.failures, group.shape.value) == (6, pytest.approx(16.91, abs=0.005))


def test_a_statistic_is_known_by_its_value_and_b10_may_be_a_unit(tmp_path):
    lines = ["unit,life", "B7,340", "B8,400", "B9,390", "B10,380"]
    assert fitrules.weibull(text_file(tmp_path, "\n".join(lines))).groups[0].failures == 4
    assert "last_row=5" in refused(
        fitrules.weibull, text_file(tmp_path, "\n".join([*lines, "Moyenne,377.5"]))
    )


@pytest.mark.parametrize("name", ["book-strict.xlsx", "book-empty-fill.xlsx"])
def test_odd_workbooks(name):
    assert rate(FAULTS / name) == pytest.approx(ONE, abs=0.005)


def test_formulas_that_all_hold_zero_are_pointed_out():
    (warning,) = parts(FAULTS / "book-stored-zero.xlsx").warnings
    assert "recalculate it in full" in warning.message


def test_a_format_with_conditions_shows_the_unit_that_applies(tmp_path):
    formats = dict.fromkeys(["A2", "A3"], '[<1]0.0"mW";0"W"')
    assert read(workbook(tmp_path, [["power"], [10], [0.5]], formats=formats)) == {"power": [10, 0.0005]}


def test_a_short_gbk_file_is_not_taken_for_utf8(tmp_path):
    (table,) = parts(text_file(tmp_path, f"芯片,{COLUMNS}\nigbt,{CELLS}\n", "gbk")).tables_read
    assert (table.columns[0].header, table.columns[0].input) == ("芯片", "die")
    assert read(text_file(tmp_path, "name,ambient_temp (°C)\nété µ,1\n"))["name"] == ["été µ"]


def test_a_setting_takes_units_as_a_cell_does():
    def evaluate(humidity, temperature=40):
        return fitrules.load("humidity-life").evaluate(
            set={"humidity": humidity, "ambient_temp": temperature, "voltage": 1500}
        )

    for given in (evaluate("70%", "40℃"), evaluate("70 %RH", "104 °F")):
        assert given.outputs == evaluate(70).outputs
    assert (codes(evaluate("0.74")), codes(evaluate("0.74%"))) == (["looks-like-fraction"], [])
    assert "'3 V' is not a number in %" in refused(evaluate, "3 V")


def test_a_dash_that_changes_a_choice_is_not_overlooked():
    table = Table("grades", {"rows": [{"key": key} for key in ("A", "12", "B-", "TO247", "3-4")]})
    assert not list(table.index_rows())
    words = ("A-", "1-2", "B", "34", "a", "b－", "TO-247", "12.0")
    assert [table.match(word) for word in words] == [None, None, None, None, 0, 2, 3, 1]


def test_columns_of_extension_arrays():
    frame = pd.DataFrame(DEVICE | {"name": ["Q1", "Q2"]}).convert_dtypes().astype({"package": "category"})
    assert rate({name: frame[name].values for name in frame}) == pytest.approx(2 * ONE, rel=1e-5)


def test_a_result_does_not_see_later_edits_under_an_arrow_table():
    power = np.arange(10.0, 30.0)
    result = parts(pa.table({name: [value] * 20 for name, value in DEVICE.items()} | {"power": power}))
    power[:] = 99
    assert result.explain("devices[#1].power@on").value == 10
