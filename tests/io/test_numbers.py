import pytest

from fitrules.base.errors import InputError
from fitrules.io.cells import booleans
from fitrules.io.reader import read_pieces, read_table
from tests.io.samples import FIELDS, SERIES, read, refusal, text_file, told, workbook


@pytest.mark.parametrize(
    ("key", "cell", "value"),
    [
        ("humidity", "70%", 70),
        ("capability", "80 ％", 0.8),
        ("power", "1.5kW", 1500),
        ("ambient_temp", "−40℃", -40),
        ("ambient_temp", "273.15 K", 0),
        ("cycle_swing", "20 °C", 20),
        ("cycle_hours", "1:30:00", 1.5),
        ("power", "1.234", 1.234),
        ("power", "0,234", 0.234),
        ("power", "1,234,567", 1234567),
        ("power", "1'234.5", 1234.5),
        ("power", "", None),
        ("power", "n/a", None),
    ],
)
def test_a_number_as_people_type_it(tmp_path, key, cell, value):
    assert read(text_file(tmp_path, f'name,{key}\nQ1,"{cell}"\n'))[key] == [value]


@pytest.mark.parametrize(
    "cell",
    [
        "NaN",
        "inf",
        "1e999",
        "#DIV/0!",
        "about 5",
        "10-20",
        "<5",
        "10³",
        "1 2",
        "1,2,3",
        "=2*5",
        "5 V",
        "50%",
        "0x10",
    ],
)
def test_what_is_not_a_number_is_refused(tmp_path, cell):
    assert 'row 2, column B "power"' in refusal(text_file(tmp_path, f'name,power\nQ1,"{cell}"\n'))


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [('name,power\nQ1,"1,234"\n', 1234, 1.234), ("name;power\nQ1;1.234\n", 1.234, 1234)],
)
def test_an_ambiguous_number_needs_the_option(tmp_path, text, point, comma):
    path = text_file(tmp_path, text)
    assert "decimal mark (1.234) or a thousands separator (1234)" in refusal(path)
    assert read(path, decimal=".")["power"] == [point]
    assert read(path, decimal=",")["power"] == [comma]


def test_other_numbers_of_the_file_settle_the_decimal_mark(tmp_path):
    path = text_file(tmp_path, "power;quantity;humidity\n1,234;5.110;70,5\n")
    assert read(path) == {"power": [1.234], "quantity": [5110], "humidity": [70.5]}
    assert "'5.110' is read as 5110" in told(path)[0]
    assert "is ambiguous" in refusal(text_file(tmp_path, "power\thumidity\n1.234\t70,5\n1\t70.5\n"))


def test_percentages_that_look_like_fractions_draw_a_warning(tmp_path):
    assert "if 0.7 means 70%" in told(text_file(tmp_path, "humidity\n0.7\n0.22\n"))[0]


def test_faults_are_reported_together_but_not_by_the_thousand(tmp_path):
    lines = refusal(text_file(tmp_path, "name,power\n" + "Q,x\n" * 1000)).splitlines()
    assert len(lines) == 21 and "980 more" in lines[-1]


def test_yes_and_no_in_both_languages(tmp_path):
    rows = read_table(text_file(tmp_path, "powered\nYes\noff\n是\n关\nTRUE\n0\n"), FIELDS)
    assert booleans(rows, "powered").tolist() == [1, 0, 1, 0, 1, 0]
    with pytest.raises(InputError, match=r"row 2.*'maybe' is neither"):
        booleans(read_table(text_file(tmp_path, "powered\nmaybe\n"), FIELDS), "powered")


@pytest.mark.parametrize(
    ("header", "first", "second", "seconds"),
    [
        ("time (ms)", "0", "1500", 1.5),
        ("time", "2024-03-15 10:00:00.000000001", "2024-03-15T10:00:00.000000004", 3e-9),
        ("time", "2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00+02:00", 1),
        ("time (UTC)", "2024/1/31 23:59", "2024/2/1 0:01", 120),
        ("time", "2024年1月31日 23:59:59", "2024年2月1日 00:00:00", 1),
        ("time", "31.01.2024 23:59:59,75", "01.02.2024 00:00:00,25", 0.5),
        ("time", "31/01/2024 23:00", "01/02/2024 01:00", 7200),
        ("time", "1/31/2024 11:00:00 PM", "2/1/2024 12:30:00 AM", 5400),
        ("time", "01/02/2024 10:00", "01/02/2024 10:01", 60),
        ("time", "31 Jan 2024", "1 Feb 2024", 86400),
        ("time", "10:00:00.25", "10:00:01", 0.75),
        ("time", "59:58.5", "59:59.0", 0.5),
        ("time (hh:mm)", "10:00", "10:01", 60),
        ("time (mm:ss)", "10:00", "10:01", 1),
    ],
)
def test_time_counts_from_the_first_stamp_wherever_the_pieces_are_cut(
    tmp_path, header, first, second, seconds
):
    path = text_file(tmp_path, f"{header};junction_temp\n{first};25\n{second};26\n")
    assert read(path, SERIES)["time"] == [0, seconds]
    assert [rows.columns["time"][0] for rows, _ in read_pieces(path, SERIES, piece_rows=1)] == [0, seconds]


def test_dates_may_stand_in_a_column_of_their_own(tmp_path):
    path = text_file(tmp_path, "Date,Time,junction_temp\n2024-01-30,23:00,25\n2024-01-31,24:00,26\n")
    assert read(path, SERIES)["time"] == [0, 25 * 3600]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("01/02/2024 10:00", "02/02/2024 10:00", "the day or the month first"),
        ("10:00", "10:01", "(hh:mm)"),
        ("2024-01-31 10:00:00", "2024-01-31 10:00:01Z", "row 3"),
        ("2024-01-31 10:00:00", "2024-02-31 10:00:01", "row 3"),
        ("2024-01-31 10:00:00", "soon", "row 3"),
        ("45366.4166667", "45366.4166782", "day number"),
        ("1710496800000", "1710496801000", "milliseconds"),
    ],
)
def test_doubtful_times_are_refused(tmp_path, first, second, message):
    assert message in refusal(text_file(tmp_path, f"time,junction_temp\n{first},25\n{second},26\n"), SERIES)


def test_a_point_before_three_digits_is_doubted_where_it_may_group_them(tmp_path):
    assert "is ambiguous" in refusal(workbook(tmp_path, [["power"], ["5.110"]]))
    assert "taken as a decimal point" in told(text_file(tmp_path, "name\tpower\nQ1\t5.110\n"))[0]
