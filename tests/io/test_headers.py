import pytest

from fitrules.base.errors import InputError
from fitrules.io.fields import column_choices
from tests.io.samples import SERIES, read, refusal, text_file, told, workbook


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("QTY", "2", "quantity", 2),
        ("数量（个）", "2", "quantity", 2),
        ("*Ambient  Temperature:", "40", "ambient_temp", 40),
        ("环境温度\n(℃)", "40", "ambient_temp", 40),
        ("环境温度℃", "40", "ambient_temp", 40),
        ("环境温度 Ambient temperature [°C]", "40", "ambient_temp", 40),
        ("环境温度 (ambient_temp)", "40", "ambient_temp", 40),
        ("ambient_temp (K)", "313.15", "ambient_temp", 40),
        ("ambient_temp_F", "104", "ambient_temp", 40),
        ("△T (℃)", "20", "cycle_swing", 20),
        ("cycle_swing (K)", "20", "cycle_swing", 20),
        ("cycle_swing (°F)", "36", "cycle_swing", 20),
        ("cycle_hours (min)", "90", "cycle_hours", 1.5),
        ("循环次数（年）", "365", "cycles_per_year", 365),
        ("power/kW", "1.5", "power", 1500),
        ("Power loss in KW", "1.5", "power", 1500),
        ("power (mW)", "1500", "power", 1.5),
        ("power (MW)", "1.5", "power", 1.5e6),
        ("power@on (kW)", "1.5", "power@on", 1500),
        ("功率(kW)＠开始", "1.5", "power@开始", 1500),
        ("power@night_day", "1.5", "power@night_day", 1.5),
        ("humidity (fraction)", "0.7", "humidity", 70),
        ("capability (%)", "80", "capability", 0.8),
        ("power (optional)", "3", "power", 3),
    ],
)
def test_a_header_names_its_input_and_unit(tmp_path, header, cell, key, value):
    assert read(text_file(tmp_path, f'"{header}"\n{cell}\n')) == {key: [value]}


@pytest.mark.parametrize(
    "header", ["power (V)", "power (mw)", "power (hp)", "cycle_hours (m)", "quantity (年)", "humidity (pcs)"]
)
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, header):
    assert "state the true unit" in refusal(text_file(tmp_path, f"{header}\n1\n"))


def test_the_option_in_the_message_settles_a_unit(tmp_path):
    path = text_file(tmp_path, "power (typ)\n1\n")
    assert '--column "power[W]=A"' in refusal(path)
    assert read(path, columns=column_choices(["power[W]=A"])) == {"power": [1]}


TWO_ROWS = {
    "units below": "name,power,ambient_temp\nUnit,kW,[°F]\nQ1,1.5,104\n",
    "units above": ",kW,°F\nname,power,ambient_temp\nQ1,1.5,104\n",
    "groups above": "Part,Stress,\nname,power (kW),ambient_temp (°F)\nQ1,1.5,104\n",
    "unit in the group": "name,Loss (kW),Temperature (°F)\n,power,ambient_temp\nQ1,1.5,104\n",
    "wrapped names": "name,power (kW),Ambient\n,,temperature (°F)\nQ1,1.5,104\n",
    "two languages": "名称,功率,环境温度\nname,power (kW),ambient_temp (°F)\nQ1,1.5,104\n",
    "three rows": "名称,功率,环境温度\nname,power,ambient_temp\n-,kW,°F\nQ1,1.5,104\n",
}


@pytest.mark.parametrize("form", TWO_ROWS)
def test_a_header_of_several_rows(tmp_path, form):
    assert read(text_file(tmp_path, TWO_ROWS[form])) == {
        "name": ["Q1"],
        "power": [1500],
        "ambient_temp": [40],
    }


@pytest.mark.parametrize(
    ("rows", "merge"),
    [
        ([["name", "power (kW)", None], [None, "on", "off"]], ["A1:A2", "B1:C1"]),
        ([["name", "on", "off"], [None, "power (kW)", "power (kW)"]], ["A1:A2"]),
    ],
)
def test_a_row_of_phase_names(tmp_path, rows, merge):
    rows = [*rows, ["Q1", 2, 1]]
    text = "\n".join(",".join(str(cell or "") for cell in row) for row in rows)
    for path in workbook(tmp_path, rows, merge=merge), text_file(tmp_path, text):
        assert read(path) == {"name": ["Q1"], "power@on": [2000], "power@off": [1000]}


def test_a_first_row_of_words_is_data(tmp_path):
    path = text_file(tmp_path, "name,kind,power,Role\nA,die,-,power\nB,die,2,power\n")
    assert read(path) == {"name": ["A", "B"], "kind": ["die", "die"], "power": [None, 2]}


def test_extra_columns_are_listed_once(tmp_path):
    path = text_file(tmp_path, "name,Price,Supplier,D,\nQ1,3,Acme,1,x\nQ2,4,Acme,2,y\n")
    assert told(path) == ["columns ignored: Price, Supplier, D, E (no header)"]


@pytest.mark.parametrize("header", ["quantiy", "Qunatity (pcs)", "Qty (pcs) per board"])
def test_a_near_miss_is_an_error_that_either_option_settles(tmp_path, header):
    path = text_file(tmp_path, f"name,{header}\nQ1,6\n")
    assert f'row 1, column B "{header}": is this quantity?' in refusal(path)
    assert read(path, columns={"quantity": header}) == {"name": ["Q1"], "quantity": [6]}
    assert read(path, ignore=[header]) == {"name": ["Q1"]}


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ("quantity,Qty", "gives quantity too"),
        ("power,power_on", "is this power?"),
        ("name,quantity@on", "cannot be given for one phase"),
        ("foo,bar", "no header names an input"),
    ],
)
def test_headers_that_cannot_be_trusted(tmp_path, headers, message):
    assert message in refusal(text_file(tmp_path, f"{headers}\n1,2\n"))


@pytest.mark.parametrize("place", ["Case temp", "case temp (k)", "3", 3, "C"])
def test_a_column_is_chosen_by_header_or_position_and_keeps_its_unit(tmp_path, place):
    path = text_file(tmp_path, "7231,Logger,-5.0\nt,junction_temp,Case temp (K)\n0,99,300\n")
    values = read(path, SERIES, columns={"time": "t", "junction_temp": place})
    assert values == {"time": [0], "junction_temp": [26.85]}


@pytest.mark.parametrize("top", ["", "Sample rate,1000\n\na,b\n", "a,b\ns,°C\n"])
def test_positions_need_no_header(tmp_path, top):
    path = text_file(tmp_path, f"{top}0,25\n1,50\n")
    assert "--column time=" in refusal(path, SERIES)
    assert read(path, SERIES, columns={"time": 1, "junction_temp": 2}) == {
        "time": [0, 1],
        "junction_temp": [25, 50],
    }


def test_a_bad_first_row_is_not_taken_for_a_header(tmp_path):
    path = text_file(tmp_path, "0,ERR\n1,50\n")
    assert "row 1, column B" in refusal(path, SERIES, columns={"time": 1, "junction_temp": 2})


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"powr": "a"}, "did you mean 'power'"),
        ({"power": "Los"}, "did you mean 'Loss'"),
        ({"power": 9}, "no column 9"),
    ],
)
def test_a_wrong_choice_of_column_is_explained(tmp_path, columns, message):
    assert message in refusal(text_file(tmp_path, "name,Loss\nQ1,1\n"), columns=columns)


def test_column_options_are_pairs():
    assert column_choices(["a=b=c", " d = 2 "]) == {"a": "b=c", "d": "2"}
    with pytest.raises(InputError, match="INPUT=HEADER"):
        column_choices(["a"])


@pytest.mark.parametrize("caption", ["Quantity", "Power", "Profile (year)"])
def test_a_caption_names_no_column_and_states_no_unit(tmp_path, caption):
    path = text_file(tmp_path, f"{caption}\nPrice,name,cycle_hours\n3,Q1,14\n")
    assert read(path) == {"name": ["Q1"], "cycle_hours": [14]}


def test_unknown_words_under_the_name_of_an_input_are_refused(tmp_path):
    assert "'in stock'" in refusal(text_file(tmp_path, "Part,quantity,\nname,in stock,kind\nQ1,300,die\n"))
