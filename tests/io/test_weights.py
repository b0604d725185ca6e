"""How much a row counts, where a table says so in a form of its own."""

import pytest

from fitrules.io.designators import parts_named, perhaps_several
from tests.io.cases import codes, parts, rate, refused, weather
from tests.io.samples import text_file
from tests.io.test_faults import CELLS, COLUMNS, ONE


@pytest.mark.parametrize(
    ("name", "count"),
    [("Q7,8,9", 3), ("T1 bis T4", 4), ("1Q1,1Q2,2Q1", 3), ("Q1 x4", 4), ("Q1, 1200", 1), ("IKW40N120", 1)],
)
def test_designators_are_counted(name, count):
    assert parts_named(name) == count


def test_names_that_only_may_mean_several():
    names = ["Q1-4", "Q5 und Q6", "Q7和Q8", "Q9 (6x)", "T1-1", "T1-2", "TO220-3", "T2/D2", "Q10-Q12"]
    assert perhaps_several(names) == [0, 1, 2, 3]


def test_a_doubtful_name_is_pointed_out_unless_it_has_a_quantity(tmp_path):
    assert codes(parts(text_file(tmp_path, f"name,{COLUMNS}\nQ1-4,{CELLS}\n"))) == ["possible-input"]
    assert codes(parts(text_file(tmp_path, f"name,{COLUMNS},quantity\nQ1-4,{CELLS},4\n"))) == []


@pytest.mark.parametrize(
    ("header", "cell", "warning"),
    [
        ("Bedarf", "4 Stk", "possible-input"),
        ("配置", "4支", "possible-input"),
        ("Mult", "x4", "possible-input"),
        ("单位", "kW", "possible-unit"),
        ("Dim", "mW", "possible-unit"),
        ("单位", "W", ""),
        ("单位", "个", ""),
        ("Rating", "40A", ""),
    ],
)
def test_amounts_and_units_in_a_column_that_is_not_read(tmp_path, header, cell, warning):
    result = parts(text_file(tmp_path, f"name,{COLUMNS},{header}\nQ1,{CELLS},{cell}\n"))
    assert codes(result) == [*filter(None, [warning]), "ignored-columns"]


def test_parts_that_are_not_fitted_are_pointed_out(tmp_path):
    path = text_file(tmp_path, f"name,{COLUMNS},Variant\nQ1,{CELLS},\nQ2,{CELLS},DNP\n")
    assert "not-fitted" in codes(parts(path))
    assert "not-fitted" not in codes(parts(path, where=["Variant!=DNP"]))
    assert rate(path, where=["Variant!=DNP"]) == pytest.approx(ONE, abs=0.005)


@pytest.mark.parametrize(
    ("cells", "warnings"),
    [
        ([f"6月13日{hour}时30分" for hour in range(8, 18)], ["unread-times"]),
        (["25%", "60%", "15%"], ["possible-input"]),
        (["90 days", "200 days", "75 days"], ["possible-input"]),
        (["2160 Std.", "4400 Std.", "2200 Std."], ["possible-input"]),
        (["3 m", "12 m", "5 m"], []),
        ([1010 + hour % 3 for hour in range(24)], []),
    ],
)
def test_what_may_weigh_the_rows_of_a_weather_log(tmp_path, cells, warnings):
    text = "humidity,ambient_temp,Eintrag\n" + "".join(f"80,20,{cell}\n" for cell in cells)
    assert codes(weather(text_file(tmp_path, text))) == [*warnings, "ignored-columns"]


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!"])
def test_a_first_row_of_errors_is_no_comment(tmp_path, error):
    text = f"humidity,ambient_temp\n{error},{error}\n" + "80,20\n" * 4
    assert "row 2, column A" in refused(weather, text_file(tmp_path, text))
