"""A design in one workbook: there and back, and after what people do to it in Excel."""

import json

import openpyxl
import pytest

import fitrules
from fitrules.analysis.converter.source import is_design
from fitrules.analysis.converter.workbook.fields import SHEETS, SheetLayout, texts_of
from tests.analysis.converter.designs import DEVICE, INVERTER, THERMAL

TRIP = {"time": [0, 5, 10, 15], "current": [380, 300.5, 120, 0]}
DESIGN = {
    "format_version": 1,
    "about": {"product": "=Drive", "revision": "007"},
    "target_years": 15,
    "climate": {"table": {"ambient_temp": [5, 25.5], "humidity": [80, 40]}, "altitude": 100},
    "stages": [
        {
            "name": "main",
            "device": "datasheet-device",
            "inputs": {name: value for name, value in (DEVICE | INVERTER).items() if name != "current"},
            "thermal": THERMAL,
            "power_cycling": {
                "ruleset": "semikron-an21001",
                "inputs": {"assembly": "baseplate"},
                "diode": {"margin": 0.5},
            },
        }
    ],
    "profiles": [
        {"name": "trip", "table": TRIP, "runs_per_year": 1000},
        {"name": "idle", "duration": 60, "inputs": {"current": 10}, "runs_per_year": 10, "cold_start": True},
    ],
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("design") / "design.xlsx"
    fitrules.design_template(DESIGN, path)
    return path


@pytest.fixture
def edited(stored, tmp_path):
    def edit(change):
        book = openpyxl.load_workbook(stored)
        change(book)
        book.save(tmp_path / "edited.xlsx")
        return tmp_path / "edited.xlsx"

    return edit


def cell(sheet, key, column=3):
    return next(row[column - 1] for row in sheet.iter_rows() if key in [one.value for one in row[3:]])


def typing(key, value, column=3):
    return lambda book: setattr(cell(book["stages"], key, column), "value", value)


def stage_of(path):
    return fitrules.design_template(path)["stages"][0]


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_json_to_workbook_and_back_loses_nothing(tmp_path, lang):
    fitrules.design_template(DESIGN, tmp_path / "design.xlsx", lang=lang)
    fitrules.design_template(tmp_path / "design.xlsx", tmp_path / "back.json")
    assert json.loads((tmp_path / "back.json").read_text("utf-8")) == DESIGN


def test_a_workbook_gives_the_results_of_its_json(stored):
    assert is_design(stored)
    assert fitrules.assess(stored).table().equals(fitrules.assess(DESIGN).table())


def test_files_are_taken_into_the_workbook(tmp_path):
    (tmp_path / "log.csv").write_text("Logger 7\ntime (min);Irms (kA)\n0;0,25\n1;0,5\n", encoding="utf-8")
    profile = {"name": "log", "file": "log.csv", "columns": {"current": "Irms"}}
    (tmp_path / "design.json").write_text(json.dumps(DESIGN | {"profiles": [profile]}), encoding="utf-8")
    fitrules.design_template(tmp_path / "design.json", tmp_path / "design.xlsx")
    (tmp_path / "log.csv").unlink()
    table = fitrules.design_template(tmp_path / "design.xlsx")["profiles"][0]["table"]
    assert table == {"time": [0, 60], "current": [250, 500]}


def test_units_help_choices_and_required_cells_are_there(stored):
    sheet = openpyxl.load_workbook(stored)["stages"]
    label, unit = (cell(sheet, "inputs.igbt_resistance", column).value for column in (1, 2))
    assert label.endswith("*") and unit == "mΩ"
    assert not cell(sheet, "inputs.rated_voltage", 1).value.endswith("*")
    assert "If blank: 1.35" in cell(sheet, "inputs.igbt_voltage_exponent", 5).value
    lists = [one for one in sheet.data_validations.dataValidation if "svpwm" in one.formula1]
    assert cell(sheet, "inputs.modulation").coordinate in lists[0].sqref


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("inputs.switching_frequency", "8 kHz", 8000),
        ("inputs.turn_on_energy", "13,5 mJ", 13.5),
        ("inputs.dc_voltage", "６００Ｖ", 600),
        ("thermal.sink.tau", "500 ms；2 min", [0.5, 120]),
        ("thermal.sink.rth", "0.01,0.002", [0.01, 0.002]),
        ("inputs.topology", " Inverter ", "inverter"),
    ],
)
def test_what_people_type(edited, key, typed, expected):
    value = stage_of(edited(typing(key, typed)))
    for step in key.split("."):
        value = value[step]
    assert value == expected


def test_the_unit_of_a_row_may_be_changed(edited):
    path = edited(typing("inputs.igbt_resistance", "Ω", column=2))
    assert stage_of(path)["inputs"]["igbt_resistance"] == 750


def test_inserted_rows_and_columns_and_a_row_known_only_by_its_name(edited):
    def change(book):
        sheet = book["stages"]
        sheet.delete_rows(cell(sheet, "inputs.dc_voltage").row)
        sheet.insert_rows(1, 3)
        sheet.insert_rows(12)
        sheet["A12"], sheet["C12"] = "dc_voltage", 450
        sheet.insert_cols(1)
        sheet["A14"] = "ask the maker"

    path = edited(change)
    assert fitrules.design_template(path) == DESIGN
    assert "sheet stages, column A: this column was not read" in str(fitrules.assess(path).warnings[0])


def test_a_pasted_profile_with_its_own_headers(edited):
    def change(book):
        book["trip"].delete_rows(1, 9)
        for row in (["Bench 3"], ["t [ms]", "Speed", "I_U (kA)"], [0, 9, 0.2], [500, 9, 0.1]):
            book["trip"].append(row)
        cell(book["profiles"], "columns").value = "current=I_U; time=t"

    table = fitrules.design_template(edited(change))["profiles"][0]["table"]
    assert table == {"time": [0, 0.5], "current": [200, 100]}


@pytest.mark.parametrize(
    ("key", "typed", "code"),
    [
        ("inputs.dc_voltage", "450 A", "bad-unit"),
        ("inputs.dc_voltage", "#REF!", "bad-cell"),
        ("thermal.igbt.tau", "1; 30; 250; 1500 ms", "bad-unit"),
        ("thermal.igbt_case_to_sink", -1, "schema"),
        ("inputs.igbt_threshold", None, "missing"),
        ("thermal.igbt_case_to_sink", None, "missing-thermal"),
        ("inputs.topology", "invertor", "bad-value"),
    ],
)
def test_a_fault_names_its_cell(edited, stored, key, typed, code):
    row = cell(openpyxl.load_workbook(stored)["stages"], key).row
    with pytest.raises(fitrules.InputError) as caught:
        fitrules.assess(edited(typing(key, typed)))
    assert caught.value.problems[0].code == code
    assert caught.value.problems[0].source.endswith(f"sheet stages, row {row}, column C")


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda book: book["stages"].append(["dc_voltage", "V", 600]), "an earlier row gives this value"),
        (lambda book: book["stages"].append(["dc_voltge", "V", 600]), "'dc_voltge' is not known"),
        (lambda book: book["stages"].delete_rows(2), "no row has the headers"),
        (lambda book: book.remove(book["stages"]), "this is no design"),
        (lambda book: setattr(book["trip"], "title", "trips"), "sheet profiles, row"),
        (lambda book: setattr(cell(book["design"], "format_version"), "value", 2), "upgrade fitrules"),
    ],
)
def test_a_broken_workbook_is_refused(edited, change, text):
    with pytest.raises(fitrules.InputError, match=text):
        fitrules.assess(edited(change))


def test_a_sheet_that_nothing_names_draws_a_warning(edited):
    path = edited(lambda book: setattr(book.copy_worksheet(book["trip"]), "title", "winter"))
    assert "sheets ignored: winter" in str(fitrules.assess(path).warnings[0])


def test_every_key_that_is_offered_has_a_chinese_label():
    fields = [
        (key, one) for key in SHEETS for one in SheetLayout(key, fitrules.load).fields({}) if one.offered
    ]
    own = [(key, one.steps) for key, one in fields if "inputs" not in one.steps]
    assert len(own) > 40
    assert [steps for key, steps in own if not texts_of(key, steps)] == []


def test_advice_on_a_header_is_what_the_columns_row_takes(edited, stored):
    def rename(book):
        book["trip"]["A1"] = "logged at"

    def name_it(book):
        rename(book)
        cell(book["profiles"], "columns").value = "time=logged at"

    with pytest.raises(fitrules.InputError, match=r'"columns" \(time=HEADER\)'):
        fitrules.assess(edited(rename))
    assert fitrules.assess(edited(name_it)).to_dict()["stages"] == fitrules.assess(stored).to_dict()["stages"]


def test_a_fault_of_a_section_is_not_placed_at_the_input_of_the_same_name(edited):
    path = edited(typing("humidity.shape", 2))
    with pytest.raises(fitrules.InputError) as caught:
        fitrules.assess(path)
    row = cell(openpyxl.load_workbook(path)["stages"], "humidity.count").row
    assert f"row {row}," in caught.value.problems[0].source
