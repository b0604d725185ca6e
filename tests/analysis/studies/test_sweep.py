import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fitrules
from tests import toy
from tests.analysis.studies import formulas
from tests.analysis.studies.formulas import DESKTOP, RATES
from tests.guide.calculation import calculate
from tests.guide.cases import case_of, discrete

POINT = {"mean_temp": 90, "on_time": 2}


def test_a_grid_has_every_combination_with_the_first_variable_fastest():
    result = fitrules.sweep("skim63", vary={"swing": "70:110:3", "on_time": [1, 10]}, set={"mean_temp": 115})
    table = result.table()
    assert list(table) == ["swing", "on_time", "cycles_to_failure", "outside_validity"]
    assert table[["swing", "on_time"]].values.tolist() == [[s, t] for t in (1, 10) for s in (70, 90, 110)]
    np.testing.assert_allclose(
        table["cycles_to_failure"], formulas.skim63(table["swing"], 115, table["on_time"])
    )
    assert result.bases["skim63"].failure_probability == 15
    assert not result.warnings


def test_numbers_and_choices_agree_with_the_second_calculation():
    vary = {"devices.junction_temp": [40, 90], "package": "TO247,D2PAK", "freewheel_diode": [True, False]}
    table = fitrules.sweep(RATES, case_of(discrete()), vary=vary).table()
    cases = (discrete(junction_temp=t, package=p, freewheel_diode=d) for t, p, d in table[list(vary)].values)
    expected = [calculate(case_of(device))["outputs"]["failure_rate"] for device in cases]
    assert len(set(expected)) == 8
    np.testing.assert_allclose(table["failure_rate"], expected)


def test_parameters_cells_and_rows_can_be_varied_and_shown(fleet):
    vary = {"flat_rent": [0, 100], "fuels[gas].price": [1]}
    outputs = ["cost", "lorries[B].cost", "lorries[B].fuel_cost@winter"]
    table = fitrules.sweep(fleet(), toy.CASE, vary=vary, outputs=outputs).table()
    assert table[outputs].values.tolist() == [[761 + 2040, 2040, 1000], [761 + 2140, 2140, 1000]]


@pytest.mark.parametrize(
    ("address", "text", "values"),
    [
        ("flat_rent", "0:0.4:5", [0, 0.1, 0.2, 0.3, 0.4]),
        ("flat_rent", "-0.3:0.3:7", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ("flat_rent", "1:1000:4:log", [1, 10, 100, 1000]),
        ("flat_rent", "0:20", list(range(21))),
        ("flat_rent", "3, 1", [3, 1]),
        ("lorries[B].months", "1:4", [1, 2, 3, 4]),
    ],
)
def test_ranges_give_the_values_as_one_would_type_them(fleet, address, text, values):
    case = toy.case(lease=1) if "months" in address else toy.CASE
    assert fitrules.sweep(fleet(), case, vary={address: text}).table()[address].tolist() == values


def test_rulesets_side_by_side_each_take_what_they_know():
    vary = {"swing": [70], "on_time": [1, 10]}
    result = fitrules.sweep(["skim63", "lesit"], vary=vary, set={"mean_temp": 90, "aspect_ratio": 0.31})
    lives = result.table().groupby("ruleset")["cycles_to_failure"]
    np.testing.assert_allclose(lives.get_group("skim63"), formulas.skim63(70, 90, np.array([1, 10])))
    np.testing.assert_allclose(lives.get_group("lesit"), [formulas.lesit(70, 90)] * 2)
    assert list(map(str, result.warnings)) == [
        "on_time: it has no effect in lesit",
        "aspect_ratio: it has no effect in lesit",
    ]
    assert [basis.failure_probability for basis in result.bases.values()] == [15, None]


def test_a_ruleset_that_knows_no_variable_is_a_flat_line():
    result = fitrules.sweep(
        ["lesit", "skim63"], vary={"aspect_ratio": [0.2, 0.4]}, set={"swing": 70, **POINT}
    )
    np.testing.assert_allclose(result.table()["cycles_to_failure"][:2], formulas.lesit(70, 90))


def test_one_name_in_two_units_is_refused(refusal):
    vary = {"activation_energy": [0.1]}
    assert refusal(fitrules.sweep, ["skim63", "lesit"], vary=vary) == [
        "activation_energy: its unit is eV in skim63, but J in lesit"
    ]


def test_each_point_says_where_it_leaves_the_validity_range():
    result = fitrules.sweep("skim63", vary={"swing": [63, 64], "on_time": [63, 64]}, set={"mean_temp": 90})
    assert result.table()["outside_validity"].tolist() == ["swing", "", "swing; on_time", "on_time"]
    assert all("2 of 4" in notice.message and "damage" not in notice.message for notice in result.warnings)


def test_a_changed_margin_has_no_failure_probability():
    result = fitrules.sweep("skim63", vary={"margin": [0.8, 1]}, set={"swing": 70, **POINT})
    assert result.bases["skim63"].failure_probability is None


def test_replacing_different_values_with_one_is_told():
    (warning,) = fitrules.sweep(RATES, DESKTOP, vary={"humidity": [50]}).warnings
    assert (
        str(warning)
        == "humidity: one value replaces all that the case gives for it, which run from 22 to 70 %"
    )
    assert not fitrules.sweep(RATES, DESKTOP, vary={"humidity@off": [50]}).warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {}}, "at least one"),
        ({"vary": {"flat_rnt": [1]}}, "did you mean 'flat_rent'"),
        ({"vary": {"flat_rent": []}}, "at least one value"),
        ({"vary": {"flat_rent": 5}}, "give a list"),
        ({"vary": {"flat_rent": "40:10:120"}}, "not a step"),
        ({"vary": {"flat_rent": "0:1:0.1"}}, "not a step"),
        ({"vary": {"flat_rent": "0:1:5:log"}}, "above 0"),
        ({"vary": {"flat_rent": "1,x"}}, "'x' is not a number"),
        ({"vary": {"flat_rent": "0:1:5000", "paid_days": "0:1:5000"}}, "25,000,000 points"),
        ({"vary": {"age": "-1:3"}}, "out of range"),
        ({"vary": {"age": [1, 40]}}, "age = 40"),
        ({"vary": {"cost": [1]}}, "always calculated"),
        ({"vary": {"lorries[A].fuel": ["gas", "coal"]}}, "coal"),
        ({"vary": {"flat_rent": [1]}, "set": {"lorries.rent": 3}}, "cost does not depend on it"),
        ({"vary": {"age": [1]}, "set": {"lorries.age": 3}}, "both set and varied"),
        ({"vary": {"age": [1]}, "outputs": ["age"]}, "both varied and an output"),
        ({"vary": {"age": [1]}, "outputs": ["lorries.cost"]}, "as in lorries[A].cost"),
    ],
)
def test_refusals(fleet, refusal, options, message):
    assert message in refusal(fitrules.sweep, fleet(), toy.CASE, **options)[0]


def test_an_output_that_does_not_apply_says_why(refusal):
    (message,) = refusal(fitrules.sweep, "lesit", vary={"swing": [50]}, set=POINT, outputs=["life_years"])
    assert message == "life_years: it has a value only where given(profile_duration)"


def test_the_command_prints_and_saves(cli, tmp_path):
    arguments = ["sweep", "--ruleset", "lesit", "--ruleset", "sintered-copper", "--vary", "swing=50,170"]
    arguments += ["--set", "mean_temp=80"]
    run = cli(*arguments, "-o", tmp_path / "s.xlsx", "--plot", tmp_path / "s.svg")
    first, second = (line.split() for line in run.out.splitlines()[3:5])
    assert (first[0], round(float(first[1])), first[2]) == ("50", 535_610, "*")
    assert (second[1], second[3], round(float(second[4]))) == ("*", "*", 33_235)
    assert "states no failure probability" in run.out
    assert "warning: lesit: cycles.swing: 1 of 2 are outside" in run.err
    assert openpyxl.load_workbook(tmp_path / "s.xlsx").sheetnames == ["sweep", "basis"]
    assert "sintered-copper" in (tmp_path / "s.svg").read_text("utf-8")
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))
    assert table["cycles_to_failure"][3] == pytest.approx(formulas.sintered_copper(170), rel=1e-12)


def test_an_infinite_life_is_null_in_json_with_a_warning(cli):
    run = cli("sweep", "--ruleset", "sintered-copper", "--vary", "swing=0,90", "--format", "json")
    assert [point["cycles_to_failure"] for point in run.json["points"]] == [None, pytest.approx(1_416_480)]
    assert "does no damage" in run.err


def test_a_plot_never_replaces_an_input(cli, tmp_path):
    table = tmp_path / "cycles.svg"
    table.write_text("swing,count\n100,5\n")
    run = cli(
        "sweep", "--ruleset=sintered-copper", f"--table=cycles={table}", "--vary=margin=1,2", "--plot", table
    )
    assert (run.code, table.read_text()) == (2, "swing,count\n100,5\n")
    assert "never written over" in run.err
