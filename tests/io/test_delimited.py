import pytest

from fitrules.base.errors import InputError
from fitrules.io.fields import WantedColumn
from fitrules.io.reader import read_pieces, read_table
from tests.io.samples import FIELDS, SERIES, read, refusal, text_file, told

CLEAN = {"name": ["Q1", "Q2"], "power": [10.5, 1200.0]}
FORMS = {
    "plain": "name,power\nQ1,10.5\nQ2,1200\n",
    "windows line ends": "name,power\r\nQ1,10.5\r\nQ2,1200",
    "old mac line ends": "name,power\rQ1,10.5\rQ2,1200\r",
    "tabs": "name\tpower\nQ1\t10.5\nQ2\t1200\n",
    "semicolons and decimal commas": "name;power\nQ1;10,5\nQ2;1200\n",
    "thousands points": "name;power\nQ1;10,5\nQ2;1.200,0\n",
    "thousands commas": 'name,power\nQ1,10.5\nQ2,"1,200.0"\n',
    "thousands spaces": "name;power\nQ1;10,5\nQ2;1\u00a0200\n",
    "declared separator": "sep=;\nname;power\nQ1;10.5\nQ2;1200\n",
    "quotes and padding": ' "name" , "power" \n"Q1" ,  10.5\n\u3000Q2\u200b, "1.2e3"\n',
    "full width": "ＮＡＭＥ，ｐｏｗｅｒ\nQ1，１０．５\nQ2，１２００\n",
    "title rows": "Parts, of the drive\nExported,2024-01-31\nName:,Drive\n\nname,power\nQ1,10.5\nQ2,1200\n",
    "empty rows": "\nname,power\n\nQ1,10.5\n  \n,\nQ2,1200\n,\n\n",
    "separator after each row": "name,power\nQ1,10.5,\nQ2,1200,\n",
    "total and note": "name,power\nQ1,10.5\nQ2,1200\n合计,1210.5\nNote: worst case,\n",
    "row of dashes": "name,power\n-----,-\nQ1,10.5\nQ2,1200\n",
    "code fence": "```csv\nname,power\nQ1,10.5\nQ2,1200\n```\n",
    "numbered empty rows": "No.,name,power\n1,Q1,10.5\n2,Q2,1200\n3,,\n",
    "text kept from Excel": 'name,power\n"=""Q1""",10.5\nQ2,1200\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, form):
    assert read(text_file(tmp_path, FORMS[form])) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "主开关管") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gb18030")),
        ("gb18030", "Q1管"),
        ("gb18030", "5 mm²"),
        ("cp1252", "Müller"),
        ("cp1252", "Größe"),
        ("cp1252", "5 µm"),
    ],
)
def test_encodings_are_told_apart(tmp_path, encoding, name):
    path = text_file(tmp_path, f"name,ambient_temp (°C)\n{name},40\n", encoding)
    assert read(path) == {"name": [name], "ambient_temp": [40]}


def test_a_guessed_encoding_is_reported_unless_a_header_confirms_it(tmp_path):
    assert "read as GB18030" in told(text_file(tmp_path, "name\n开关\n", "gbk"))[0]
    assert told(text_file(tmp_path, "名称\n开关\n", "gbk")) == []


def test_another_code_page_needs_the_option(tmp_path):
    path = text_file(tmp_path, "name\nКлюч один\nКлюч два\n", "cp1251")
    assert "--encoding" in refusal(path)
    assert read(path, encoding="cp1251") == {"name": ["Ключ один", "Ключ два"]}
    assert "is unknown" in refusal(path, encoding="rot13")


def test_a_stray_byte_in_utf8_is_located(tmp_path):
    (tmp_path / "t.csv").write_bytes("名称\n主开关管\n".encode() + b"M\xfcller\n")
    assert "t.csv, line 3: is not valid utf-8" in refusal(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,power,quantity\nQ1,10,5,2\n", "row 2: the row has 4 cells where 3 are expected"),
        ("name,power,note\nQ0,1,\nQ1,10,5,\n", "row 3: the row has 4 cells"),
        ('name,power\n"Q1,10\nQ2,11\n', "row 2: a quotation mark is not closed"),
        ('name,power\n"Q1,10\n"Q2,11\n', "row 2: a quotation mark is not closed"),
        ('name,power\nQ1,10\n"Q2,11\n', "row 3: a quotation mark is not closed"),
        ("", "the file is empty"),
        ("\x00\x00\x01\x02\x03" * 50, "is not a CSV"),
        ("name,off,on\npower,0,10\nhumidity,70,22\nquantity,1,1\n", "transpose"),
    ],
)
def test_a_broken_file_is_refused_with_the_cause(tmp_path, text, message):
    assert message in refusal(text_file(tmp_path, text))


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    path = text_file(tmp_path, 'Title\n\nname,power\n"two\nlines",1\n\nQ2,much\n')
    assert refusal(path) == f"{path}, row 6, column B \"power\": power: 'much' is not a number"


def test_rows_that_are_passed_over_are_reported(tmp_path):
    assert told(text_file(tmp_path, "name,power\nQ1,1\nTotal,1\n")) == ["row 3: passed over as a total"]
    assert "fewer cells" in told(text_file(tmp_path, "name,power\nQ1,1\nQ2"))[0]


def test_one_column_with_decimal_commas(tmp_path):
    assert read(text_file(tmp_path, "power\n12,5\n13,25\n")) == {"power": [12.5, 13.25]}


def test_columns_aligned_with_spaces(tmp_path):
    path = text_file(tmp_path, "time   junction_temp\n 0.0   25\n 0.5   30  \n")
    assert read(path, SERIES) == {"time": [0, 0.5], "junction_temp": [25, 30]}


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ",")])
def test_a_long_file_keeps_its_values_and_row_numbers_across_pieces(tmp_path, delimiter, mark):
    lines = [f"{index}{delimiter}{index % 97}{mark}125{delimiter}ok" for index in range(40_000)]
    lines[9_000] = lines[9_000].replace("ok", '"two\nlines"')
    lines.insert(20_000, "")
    path = text_file(
        tmp_path, "\n".join([delimiter.join(["time", "junction_temp", "note"]), *lines, "Total"])
    )
    pieces = list(read_pieces(path, SERIES, piece_rows=3_000))
    assert max(rows.count for rows, _ in pieces) == 3_000
    assert [value for rows, _ in pieces for value in rows.columns["junction_temp"]] == [
        index % 97 + 0.125 for index in range(40_000)
    ]
    numbers = [number for rows, _ in pieces for number in rows.origin.row_numbers]
    assert numbers == [*range(2, 20_002), *range(20_003, 40_003)]
    progress = [done for _, done in pieces]
    assert progress == sorted(progress) and progress[0] < 0.2 and progress[-1] == 1
    assert [notice.code for rows, _ in pieces for notice in rows.notices] == [
        "ignored-columns",
        "unusual-rows",
    ]
    assert list(read_table(path, SERIES).origin.row_numbers) == numbers


@pytest.mark.parametrize("bad", ["NaN", "inf", "1.5.2"])
def test_a_bad_cell_deep_in_a_long_file_is_located(tmp_path, bad):
    lines = [f"{index},{bad if index == 10_000 else 50.5}" for index in range(40_000)]
    with pytest.raises(InputError, match="row 10002, column B"):
        list(read_pieces(text_file(tmp_path, "\n".join(["time,junction_temp", *lines])), SERIES))


def test_a_table_without_rows_gives_one_empty_piece(tmp_path):
    ((rows, done),) = read_pieces(text_file(tmp_path, "time,junction_temp\n"), SERIES)
    assert (rows.count, len(rows.columns["time"]), done) == (0, 0, 1)


def test_other_columns_can_be_kept(tmp_path):
    path = text_file(tmp_path, "life (h),Swing [K]\n100,70\n")
    rows = read_table(path, [WantedColumn("life", unit="any")], keep_others=True)
    assert (rows.units, rows.others, rows.columns["Swing [K]"]) == ({"life": "h"}, ["Swing [K]"], ["70"])
    assert rows.notices == ()


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    assert "absent.csv: cannot be read" in refusal(tmp_path / "absent.csv", FIELDS)
    assert "it is a folder" in refusal(tmp_path)
