import zipfile
from datetime import datetime, time, timedelta

import pytest
import xlwt
from openpyxl.styles import Font

from tests.io.samples import SERIES, read, refusal, told, workbook


def rewritten(path, old, new):
    """The workbook with one change to the XML of its sheet."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text.replace(old, new))
    return path


@pytest.mark.parametrize(
    ("key", "stored", "pattern", "value"),
    [
        ("humidity", 0.7, "0%", 70),
        ("humidity (%)", 0.07, "0.0%", 7),
        ("humidity", 70, '0"%"', 70),
        ("humidity", 70, "0\\%", 70),
        ("capability", 0.8, "0%", 0.8),
        ("power", 1.5, '0.0" kW"', 1500),
        ("power", 1500, '0.0,"kW"', 1500),
        ("power", 1500, "#,##0_);[Red](#,##0)", 1500),
        ("power", 1500, "0.00E+00", 1500),
        ("power", " 12.5 ", "@", 12.5),
        ("cycle_hours", 14, "0 \\h", 14),
        ("cycle_hours", time(1, 30), "h:mm", 1.5),
        ("cycle_hours", timedelta(hours=36), "[h]:mm", 36),
    ],
)
def test_a_cell_means_what_it_shows(tmp_path, key, stored, pattern, value):
    assert list(read(workbook(tmp_path, [[key], [stored]], formats={"A2": pattern})).values()) == [[value]]


@pytest.mark.parametrize(
    ("stored", "message"),
    [("=2*5", "formula with no stored value"), ("#REF!", "error #REF!"), (datetime(2024, 5, 1), "date")],
)
@pytest.mark.parametrize("key", ["power", "kind"])
def test_a_cell_without_a_usable_value_is_an_error_only_if_it_is_read(tmp_path, key, stored, message):
    path = workbook(tmp_path, [["name", key], ["Q1", stored]])
    assert f'table.xlsx, sheet Data, row 2, column B "{key}"' in refusal(path)
    assert message in refusal(path)
    assert read(path, ignore=[key]) == {"name": ["Q1"]}


def test_a_stored_formula_value_is_used_but_not_a_stand_in_zero(tmp_path):
    def with_value(value):
        return rewritten(workbook(tmp_path, [["power"], ["=2*5"]]), "</f><v />", f"</f><v>{value}</v>")

    assert read(with_value(10)) == {"power": [10]}
    assert "no stored value" in refusal(with_value(0))
    assert read(rewritten(with_value(0), 'fullCalcOnLoad="1"', "")) == {"power": [0]}


def test_merged_titles_headers_and_cells(tmp_path):
    rows = [
        ["Power"],
        ["名称", "Stress", None, "kind"],
        [None, "功率\n(W)", "相对湿度"],
        ["Inverter stage"],
        ["Q1", 10, 70, "discrete"],
        [],
        [2, 11, 22],
    ]
    path = workbook(tmp_path, rows, merge=["A1:D1", "A2:A3", "B2:C2", "D2:D3", "A4:D4", "A5:A6", "D5:D7"])
    assert read(path) == {
        "name": ["Q1", "2"],
        "power": [10, 11],
        "humidity": [70, 22],
        "kind": ["discrete"] * 2,
    }


def test_hidden_and_struck_rows_are_read_with_a_warning(tmp_path):
    def change(book):
        book.active.row_dimensions[2].hidden = True
        book.active["A3"].font = Font(strike=True)

    messages = told(workbook(tmp_path, [["name"], ["Q1"], ["Q2"]], change=change))
    assert [message[:13] for message in messages] == ["row 2: hidden", "row 3: struck"]


def test_the_sheet_with_the_table_is_found_or_asked_for(tmp_path):
    def notes(book):
        book.create_sheet("Notes", 0).append(["Name", "A. N. Other"])

    rows = [["name", "power"], ["Q1", 1]]
    assert read(workbook(tmp_path, rows, change=notes))["power"] == [1]
    path = workbook(tmp_path, rows, change=lambda book: book.copy_worksheet(book.active).append(["Q2", 2]))
    assert "choose with --sheet" in refusal(path)
    assert read(path, sheet="data copy")["power"] == [1, 2]
    assert "did you mean 'Data'" in refusal(path, sheet="Dta")


def test_timestamps_keep_their_milliseconds(tmp_path):
    start = datetime(2024, 3, 15, 23, 59, 59, 999000)
    rows = [["time", "junction_temp"], [start, 25], [start + timedelta(milliseconds=1), 26]]
    assert read(workbook(tmp_path, rows), SERIES)["time"] == [0, 0.001]


def test_a_far_corner_or_a_wrong_size_costs_nothing(tmp_path):
    path = workbook(
        tmp_path, [["power"], [1], [2]], change=lambda book: book.active.cell(1048576, 16384, "x")
    )
    assert read(rewritten(path, "A1:XFD1048576", "A1:A1")) == {"power": [1, 2]}


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    path = workbook(tmp_path, [["power"], [1]])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/large.xml", "")
        archive.getinfo("xl/large.xml").file_size = 3 << 30
    assert "unpacks to 3,072 MiB, over the limit of 256 MiB" in refusal(path)


def test_only_what_is_used_is_parsed(tmp_path):
    path = workbook(tmp_path, [["power"], [1]])
    odd = '<dataValidations><dataValidation id="1" sqref="B:B"/></dataValidations><pageMargins'
    assert read(rewritten(path, "<pageMargins", odd)) == {"power": [1]}
    assert read(rewritten(path, '<family val="2"', '<family val="34"')) == {"power": [1]}
    empty = "".join(f'<row r="{n}" s="0"><c r="A{n}" s="0"/></row>' for n in range(3, 50))
    last = '<row r="50"><c r="A50"><v>2</v></c></row></sheetData>'
    assert read(rewritten(path, "</sheetData>", empty + last)) == {"power": [1, 2]}


def test_a_hidden_column_is_read_with_a_warning(tmp_path):
    def hide(book):
        book.active.column_dimensions["B"].hidden = True

    (message,) = told(workbook(tmp_path, [["name", "power"], ["Q1", 1]], change=hide))
    assert message.startswith("column B: hidden")


def test_an_old_workbook_keeps_its_formats(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("器件")
    for at, header in enumerate(["名称", "humidity", "power"]):
        sheet.write(0, at, header)
    for row, name in enumerate(["Q1", "Q2"], 1):
        sheet.write(row, 0, name)
        sheet.write(row, 1, 0.7, xlwt.easyxf(num_format_str="0%"))
    sheet.write_merge(1, 2, 2, 2, 1.5, xlwt.easyxf(num_format_str='0.0"kW"'))
    sheet.row(2).hidden = True
    book.save(tmp_path / "t.xls")
    assert read(tmp_path / "t.xls") == {"name": ["Q1", "Q2"], "humidity": [70, 70], "power": [1500, 1500]}
    assert told(tmp_path / "t.xls")[-1].startswith("row 3: hidden")


def test_an_opendocument_sheet_keeps_what_it_shows(tmp_path):
    def cell(text, kind="string", value=""):
        stored = f'office:value-type="{kind}" office:value="{value}"'
        return f"<table:table-cell {stored}><text:p>{text}</text:p></table:table-cell>"

    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = [
        (1, cell("humidity") + cell("power") + blanks),
        (2, cell("70%", "percentage", 0.7) + cell("1,5 kW", "float", 1.5)),
        (1048000, blanks),
    ]
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{n}">{row}</table:table-row>' for n, row in rows
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        table = f'<table:table table:name="Data">{body}</table:table>'
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{table}</office:document-content>"
        )
    assert read(tmp_path / "t.ods") == {"humidity": [70, 70], "power": [1500, 1500]}


def test_damaged_and_foreign_files_are_refused(tmp_path):
    path = workbook(tmp_path, [["power"], [1]])
    assert "not a readable workbook" in refusal(rewritten(path, "</sheetData>", ""))
    path.write_bytes(path.read_bytes()[:500])
    assert "not a readable workbook" in refusal(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "old .xls" in refusal(path)
