import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.core.cases.casefile import CaseFile
from fitrules.io.case import read_case_in_pieces
from fitrules.io.cells import texts
from fitrules.io.entities import fields_of
from fitrules.io.fields import WantedColumn
from fitrules.io.names import HeaderNames
from fitrules.io.reader import read_table
from fitrules.io.units import conversion
from tests.io.samples import text_file

CASES = Path(__file__).parents[1] / "data" / "cases"
DESKTOP = CASES / "desktop-discrete.json"
RATE = json.loads((CASES / "desktop-discrete.expected.json").read_text())["outputs"]["failure_rate"]
PHASES = json.loads(DESKTOP.read_text())["phases"]
PHASE_ROWS = [list(PHASES[0]), *(list(phase.values()) for phase in PHASES)]
HEADER, ROW = "name,kind,package,freewheel_diode,power,rth_ja", "Q1,discrete,TO247,yes,10,4"
DEVICE_ROWS = [HEADER.split(","), ROW.split(",")]
INPUTS = [["ruleset", "igbt-failure-rate"], ["lead_free", "no"]]


def case_workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in ({"inputs": INPUTS, "phases": PHASE_ROWS, "devices": DEVICE_ROWS} | sheets).items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    book.save(folder / "case.xlsx")
    return folder / "case.xlsx"


def rate(run):
    assert run.code == 0, run.err
    return pytest.approx(run.json["outputs"]["failure_rate"], rel=1e-9)


@pytest.fixture
def with_devices(cli, tmp_path):
    def run(text, *options, encoding="utf-8"):
        path = text_file(tmp_path, text, encoding)
        return cli("eval", DESKTOP, "--table", f"devices={path}", "--format", "json", *options)

    return run


def test_the_life_profile_as_the_guide_prints_it(cli):
    run = cli("eval", DESKTOP, "--table", f"phases={CASES / 'table-a5.xlsx'}", "--format", "json")
    assert rate(run) == RATE
    assert (round(RATE, 4), run.err) == (843.0606, "")


def test_a_chinese_parts_list(with_devices):
    text = "器件清单\n序号,位号,名称,类型,封装,续流二极管,功耗@on（kW）,结到环境热阻(℃/W),单价,供应商\n"
    run = with_devices(text + "1,Q1,IGBT,分立器件,ＴＯ－２４７,是,0.01,4,12.5,某公司\n", encoding="gb18030")
    assert rate(run) == RATE
    assert run.json["devices"][0]["name"] == "Q1"
    assert run.err.count("columns ignored: 序号, 名称, 单价, 供应商") == 1


def test_the_usual_columns_of_a_parts_list_and_results_are_ignored(with_devices):
    extra = [
        *(
            "Item",
            "No.",
            "Part number",
            "MPN",
            "Manufacturer",
            "Supplier",
            "Description",
            "Value",
            "Footprint",
        ),
        *("Component", "Price", "Unit price", "Lead time", "Notes", "Comment", "Datasheet", "RoHS", "Date"),
        *(
            "Failure rate",
            "failure_rate (FIT)",
            "MTBF",
            "型号",
            "规格",
            "备注",
            "制造商",
            "物料编码",
            "失效率",
        ),
    ]
    run = with_devices(f"{HEADER},{','.join(extra)}\n{ROW}{',7' * len(extra)}\n")
    assert rate(run) == RATE
    assert "Failure rate" in run.err


@pytest.mark.parametrize(
    ("header", "message"), [("hours", "cannot be given in devices"), ("quanity", "is this quantity")]
)
def test_a_misplaced_or_misspelt_input_is_an_error_until_it_is_ruled_out(with_devices, header, message):
    text = f"{HEADER},{header}\n{ROW},6\n"
    run = with_devices(text)
    assert run.code == 2 and message in run.err
    assert rate(with_devices(text, "--ignore-column", header)) == RATE


def test_faults_of_the_reader_and_of_the_ruleset_come_together_and_can_be_skipped(with_devices):
    text = f"{HEADER}\n{ROW}\nQ2,discrete,TO247,yes,ten,4\n\nQ3,discrete,TO999,yes,10,4\n"
    run = with_devices(text)
    assert run.code == 2
    assert "row 3, column E \"power\": devices[Q2].power: 'ten' is not a number" in run.err
    assert 'row 5, column C "package": devices[Q3].package' in run.err
    assert rate(with_devices(text, "--skip-bad-rows")) == RATE


def test_a_chosen_column_goes_to_the_table_that_has_it(cli, tmp_path):
    phases = pd.DataFrame(PHASES).rename(columns={"ambient_temp": "Air"})
    phases.to_parquet(tmp_path / "phases.parquet")
    devices = text_file(tmp_path, f"{HEADER.replace('power', 'Heat')}\n{ROW}\n")
    start = [
        "eval",
        DESKTOP,
        "--table",
        f"phases={tmp_path / 'phases.parquet'}",
        "--table",
        f"devices={devices}",
    ]
    start += ["--format", "json", "--column", "ambient_temp=Air", "--column"]
    assert rate(cli(*start, "power=Heat")) == RATE
    assert rate(cli(*start, "devices.power=5")) == RATE
    assert "as in devices.power=5" in cli(*start, "power=5").err
    assert "did you mean 'power'" in cli(*start, "powr=5").err
    assert "no table to apply to" in cli("eval", DESKTOP, "--column", "power=5").err


def test_options_apply_to_a_dataframe_in_the_case():
    case = json.loads(DESKTOP.read_text())
    case["devices"] = pd.DataFrame(case["devices"]).drop(columns="power").assign(**{"Heat (kW)": 0.01})
    assert fitrules.evaluate(case, columns={"power": "Heat"}).outputs["failure_rate"] == pytest.approx(RATE)


@pytest.mark.parametrize(
    "inputs",
    [
        INPUTS,
        [
            ["Project data"],
            [],
            [None, "规则集", "igbt-failure-rate"],
            [None, "无铅焊接", "否"],
            [None, "Author", "me"],
        ],
        [
            ["Note", "Input", "Unit", "Value"],
            [None, "ruleset", None, "igbt-failure-rate"],
            ["x", "lead_free", "-", False],
        ],
        [["Values"], ["Value", "Input"], ["igbt-failure-rate", "ruleset"], ["no", "lead_free"]],
        [["lead_free"], ["no"]],
        [["lead_free", "quantity"], ["no", 1]],
    ],
)
def test_a_workbook_is_a_whole_case(cli, tmp_path, inputs):
    named = [] if len(inputs) > 2 or inputs is INPUTS else ["--ruleset", "igbt-failure-rate"]
    assert rate(cli("eval", case_workbook(tmp_path, inputs=inputs), "--format", "json", *named)) == RATE


def test_common_inputs_have_units_and_places(cli, tmp_path):
    devices = [row[:4] for row in DEVICE_ROWS]
    inputs = [*INPUTS, ["power", 0.01, "kW"], ["rth_ja (K/W)", 4]]
    assert (
        rate(cli("eval", case_workbook(tmp_path, inputs=inputs, devices=devices), "--format", "json")) == RATE
    )
    run = cli("eval", case_workbook(tmp_path, inputs=[*INPUTS, ["quantity", -1]]))
    assert 'sheet inputs, column B, row 3 "quantity"' in run.err


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"inputs": INPUTS[1:]}, "names no ruleset"),
        ({"inputs": [*INPUTS, ["format_version", 2]]}, "format"),
        ({"inputs": [*INPUTS, ["pi_proces", 2]]}, "is this pi_process"),
        ({"inputs": [*INPUTS, ["pm_default", 2]]}, "is a parameter"),
        ({"inputs": [*INPUTS, ["pi_process", "=1+1"]]}, "no stored value"),
        ({"BOM": DEVICE_ROWS}, "both name the sheet devices"),
        ({"cavitys": [["device"], ["Q1"]]}, "no sheet is named cavities"),
        ({"devices": DEVICE_ROWS[:1]}, "the table has no rows"),
    ],
)
def test_a_workbook_that_cannot_be_trusted(cli, tmp_path, sheets, message):
    run = cli("eval", case_workbook(tmp_path, **sheets))
    assert run.code == 2 and message in run.err


def test_common_inputs_have_one_row(cli, tmp_path):
    path = case_workbook(tmp_path, inputs=[["lead_free", "quantity"], ["no", 1], ["no", 2]])
    assert (
        "row 3: inputs: the common inputs have one value each"
        in cli("eval", path, "--ruleset", "igbt-failure-rate").err
    )


def test_sheets_of_other_names_are_listed_or_chosen(cli, tmp_path):
    path = case_workbook(tmp_path, devices=None, Sheet2=DEVICE_ROWS, Costs=[["price"], [1]])
    assert '--sheet "devices=Sheet2"' in cli("eval", path).err
    run = cli("eval", path, "--sheet", "devices=Sheet2", "--format", "json")
    assert rate(run) == RATE and "sheets ignored: Costs" in run.err


def test_a_table_is_taken_from_the_sheet_of_its_name(cli, tmp_path):
    path = case_workbook(tmp_path)
    assert rate(cli("eval", DESKTOP, "--table", f"devices={path}", "--format", "json")) == RATE
    assert "never written over" in cli("eval", path, "-o", path).err


def test_an_entity_in_pieces(tmp_path):
    plan = plan_of(fitrules.load("igbt-failure-rate"))
    path = text_file(tmp_path, "位号,Heat (kW)\nQ1,1\nQ2,2\nQ3,3\n")
    tables = {"devices": path, "phases": pd.DataFrame({"Air": [20]})}
    columns = {"power": "Heat", "ambient_temp": "Air"}
    case, pieces = read_case_in_pieces(plan, CaseFile({}), tables, ["devices"], piece_rows=2, columns=columns)
    assert list(case.content) == ["phases"] and list(case.content["phases"].columns) == ["ambient_temp"]
    assert [rows.columns["power"].tolist() for rows, _ in pieces["devices"]] == [[1000, 2000], [3000]]


def test_every_name_alias_and_label_of_every_input_finds_it():
    checked = 0
    for entry in fitrules.list_rulesets():
        plan = plan_of(fitrules.load(f"{entry.id}@{entry.version}"))
        for level in (None, *plan.entities.names):
            fields = fields_of(plan, level)
            vocabulary = HeaderNames(fields)
            for field in fields:
                for name in (field.name, *field.aliases, *field.labels.values()):
                    for header in (name, f"{name} ({field.unit})"):
                        heading = vocabulary.read(header)
                        assert heading and heading.fields == (field,), (entry.id, level, header)
                        assert not field.numeric or not conversion(heading.unit, field).changes, header
                        checked += 1
    assert checked > 1000


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".parquet"])
def test_a_name_stays_text_from_table_to_result(with_devices, cli, tmp_path, suffix):
    text = f"{HEADER}\n{ROW.replace('Q1', '=1+1')}\n{ROW.replace('Q1', '[red]')}\n"
    screen = with_devices(text, "--format", "table", "-o", tmp_path / f"out{suffix}").out
    assert "=1+1" in screen and "[red]" in screen
    rows = read_table(
        tmp_path / f"out{suffix}",
        [WantedColumn("name", "text"), WantedColumn("failure_rate")],
        sheet="devices",
    )
    assert texts(rows, "name") == ["=1+1", "[red]"]
    assert rows.columns["failure_rate"] == pytest.approx([RATE, RATE], rel=1e-9)


def test_result_tables_in_the_guides_terms(cli, tmp_path):
    assert cli("eval", CASES / "desktop-ipm.json", "--lang", "zh", "-o", tmp_path / "out.xlsx").code == 0
    for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx"):
        assert not any(text.isascii() for text in (sheet.title, *next(sheet.values))), sheet.title


def test_a_lone_column_under_the_name_of_a_phase_is_not_taken_for_all_phases(with_devices):
    run = with_devices(f"Part,,,,,,on\n{HEADER},ambient_temp\n{ROW},40\n")
    assert run.code == 2 and "head it ambient_temp@on" in run.err
    assert rate(with_devices(f"Part,,,,,,@on\n{HEADER},ambient_temp\n{ROW},40\n")) == RATE
