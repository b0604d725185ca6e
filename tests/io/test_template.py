import json
import shutil

import openpyxl
import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from tests.io.test_case import CASES, RATE, rate

CONCRETE = [
    entry.id
    for entry in fitrules.list_rulesets()
    if not plan_of(fitrules.load(entry.id)).document.get("abstract")
]


def expected_rate(name):
    return json.loads((CASES / f"{name}.expected.json").read_text())["outputs"]["failure_rate"]


@pytest.fixture
def template(cli, tmp_path):
    def write(*options, name="case.xlsx"):
        run = cli("template", "-o", tmp_path / name, *options)
        assert (run.code, run.err) == (0, "")
        return tmp_path / name

    return write


def headers(sheet):
    return [cell.value for cell in sheet[1]]


@pytest.mark.parametrize("ruleset", CONCRETE)
def test_every_ruleset_has_a_template_that_evaluates_as_it_is(template, ruleset):
    as_json = fitrules.evaluate(template("--ruleset", ruleset, name="case.json"))
    as_workbook = fitrules.evaluate(template("--ruleset", ruleset, "--lang", "zh"))
    assert as_workbook.ruleset == as_json.ruleset
    places = {"warnings": None, "files": None, "tables_read": None}
    assert as_workbook.to_dict() | places == as_json.to_dict() | places
    assert [notice.code for notice in as_workbook.warnings] == [notice.code for notice in as_json.warnings]


def test_the_full_template_offers_every_input(template, cli):
    path = template()
    assert rate(cli("eval", path, "--format", "json")) == expected_rate("desktop-ipm")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "inputs",
        "phases",
        "devices",
        "parts",
        "cavities",
        "companies",
        "help",
        "choices",
    ]
    plan = plan_of(fitrules.load("igbt-failure-rate"))
    common = [cell.value for cell in book["inputs"]["A"]]
    for item in plan.items.values():
        if item.field:
            assert item.name in common + [header.split(" (")[0] for header in headers(book[item.entity])]


def test_a_narrowed_template_leaves_out_what_is_needless(template, cli):
    path = template("--only", "discrete")
    assert rate(cli("eval", path, "--format", "json")) == RATE
    book = openpyxl.load_workbook(path)
    assert not {"parts", "cavities"} & set(book.sheetnames)
    columns = headers(book["devices"]) + headers(book["phases"])
    assert {"package", "junction_temp (°C)", "humidity (%)"} <= set(columns)
    assert not {"moulding", "module_temp (°C)", "saline_pollution"} & set(columns)
    assert len(headers(book["devices"])) < 26


def test_narrowing_by_several_choices(cli):
    case = cli(
        "template", "--only", "kind=discrete", "--only", "devices.die=igbt", "--only", "lead_free=no"
    ).json
    assert not {"voltage_applied", "lead_free_years"} & {*case["devices"][0], *case["inputs"]}
    assert fitrules.evaluate(case).outputs["failure_rate"] == pytest.approx(RATE)


def test_a_narrowing_that_no_example_fits_gives_a_blank_form(cli):
    run = cli("template", "--only", "discrete", "--only", "devices.die=signal_diode")
    assert "no example that fits" in run.err
    assert run.json["inputs"]["die"] == "signal_diode" and run.json["devices"][0]["voltage_applied"] is None


def test_columns_have_help_alternatives_and_drop_downs(template):
    book = openpyxl.load_workbook(template("--only", "discrete"))
    sheet = book["devices"]
    cells = {cell.value: cell for cell in sheet[1]}
    junction, resistance = cells["junction_temp (°C)"], cells["rth_ja (K/W)"]
    assert "worked out from power, rth_ja" in junction.comment.text
    assert junction.fill.fgColor == resistance.fill.fgColor != cells["package"].fill.fgColor
    rule = next(
        r for r in sheet.data_validations.dataValidation if f"{cells['package'].column_letter}9" in r.sqref
    )
    offered = [cell.value for (cell,) in book["choices"][rule.formula1.partition("!")[2]]]
    assert {"TO247", "D2PAK"} <= set(offered)
    assert all(len(rule.prompt) <= 255 for each in book for rule in each.data_validations.dataValidation)


def test_a_chinese_template_is_filled_in(template, cli):
    path = template("--only", "分立器件", "--lang", "zh")
    book = openpyxl.load_workbook(path)
    sheet = book["器件"]
    row = {"名称": "Q2", "封装": "TO-247", "含续流二极管": "是", "结温 (°C)": 80, "数量": 2}
    sheet.append([row.get(header) for header in headers(sheet)])
    humidity = book["寿命剖面"].cell(2, headers(book["寿命剖面"]).index("相对湿度 (%)") + 1)
    humidity.value, humidity.number_format = 0.7, "0%"
    book.save(path)
    assert rate(cli("eval", path, "--format", "json")) == 3 * RATE  # 80 °C is Q1's 40 + 10 × 4


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize("name", ["desktop-discrete-detailed", "desktop-ipm"])
def test_a_json_case_becomes_a_workbook(template, cli, name, lang):
    path = template("--case", CASES / f"{name}.json", "--lang", lang)
    assert rate(cli("eval", path, "--format", "json")) == expected_rate(name)


def test_a_ruleset_given_by_path_is_found_from_the_template(template, tmp_path):
    folder = plan_of(fitrules.load("igbt-failure-rate")).definition.layers[-1].path
    shutil.copytree(folder, tmp_path / "rules")
    path = template("--ruleset", tmp_path / "rules", "--only", "discrete", name="case.json")
    assert json.loads(path.read_text())["ruleset"] == "./rules"
    assert fitrules.evaluate(path).outputs["failure_rate"] == pytest.approx(RATE)


def test_a_file_that_may_be_filled_in_is_kept(cli, tmp_path):
    path = tmp_path / "case.json"
    path.write_text("mine")
    assert "--force" in cli("template", "-o", path).err and path.read_text() == "mine"
    assert cli("template", "-o", path, "--force").code == 0 and "ruleset" in path.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--only", "discreet"], "did you mean 'discrete'"),
        (["--only", "igbt"], "devices.die=igbt or parts.die=igbt"),
        (["--only", "knd=discrete"], "did you mean 'kind'"),
        (["--only", "discrete", "--only", "module"], "one choice only"),
        (["-o", "case.csv"], ".xlsx or .json"),
    ],
)
def test_wrong_options_are_explained(cli, options, message):
    run = cli("template", *options)
    assert run.code == 2 and message in run.err


def test_example_rows_are_pointed_out_until_they_are_replaced(template):
    path = template("--lang", "zh")
    assert "工作表 企业 第 2" in fitrules.evaluate(path).warnings[0].text("zh")
    path = template("--only", "discrete", name="discrete.xlsx")
    book = openpyxl.load_workbook(path)
    book["devices"].cell(2, headers(book["devices"]).index("power (W)") + 1).value = 7
    book["phases"]["A2"] = "night"
    book.save(path)
    assert fitrules.evaluate(path).warnings[0].arguments["places"] == ["sheet phases, row 3"]


def test_required_columns_come_first_and_help_has_no_python_words(template):
    book = openpyxl.load_workbook(template("--lang", "zh"))
    marked = [bool(cell.font.underline) for cell in book["寿命剖面"][1][1:]]
    assert marked[0] and not marked[-1] and marked == sorted(marked, reverse=True)
    assert not {"True", "False"} & {cell.value for row in book["填写说明"] for cell in row}
