import math

import numpy as np
import pytest

import fitrules
from tests import toy
from tests.analysis.studies import formulas
from tests.analysis.studies.formulas import DESKTOP, RATES
from tests.guide.calculation import calculate
from tests.guide.cases import case_of, discrete


@pytest.fixture
def solved(fleet):
    """Solve `formula` = `target` for x."""

    def solve(formula, target, between=(0, 10)):
        rules = fleet("y", parameters={"x": {"value": 1}}, rules={"y": {"formula": formula}})
        return fitrules.solve(rules, toy.CASE, vary={"x": between}, target={"y": target})

    return solve


def remarks(result):
    return [notice.message for notice in result.warnings if notice.code != "draft"]


def test_the_junction_temperature_for_100_fit_is_the_closed_form_root():
    def arrhenius(temp):
        return math.exp(11604 * 0.7 * (1 / 293 - 1 / (temp + 273)))

    low, high = (calculate(case_of(discrete(junction_temp=t)))["outputs"]["failure_rate"] for t in (20, 90))
    factor = 1 + (100 - low) / (high - low) * (arrhenius(90) - 1)
    expected = 1 / (1 / 293 - math.log(factor) / (11604 * 0.7)) - 273
    vary = {"devices.junction_temp": (0, 175)}
    found = fitrules.solve(RATES, case_of(discrete()), vary=vary, target={"failure_rate": 100})
    assert found.value == pytest.approx(expected, rel=1e-9)


def test_the_whole_allowed_range_is_searched_though_the_life_is_infinite_at_its_end():
    found = fitrules.solve("sintered-copper", vary="swing", target={"cycles_to_failure": 1e5})
    assert found.value == pytest.approx((4.8e17 / 1e5) ** (1 / 5.9), rel=1e-9)
    assert found.between == (0, 500)
    assert not found.warnings


def test_a_root_outside_the_validity_range_is_warned_of():
    found = fitrules.solve("sintered-copper", vary="swing", target={"cycles_to_failure": 1e8})
    assert [notice.code for notice in found.warnings] == ["outside-validity"]
    assert found.table()["outside_validity"].tolist() == ["swing"]


@pytest.mark.parametrize(
    ("formula", "target", "between", "roots"),
    [
        ("(x - 2) * (x - 7)", 0, (0, 10), [2, 7]),
        ("(x - 3.001) * (x - 3.002) + 1", 1, (0, 10), [3.001, 3.002]),
        ("(x - 0.001) * (x - 0.002) + 1", 1, (-0.0001, 10), [0.001, 0.002]),
        ("x", 0, (0, 10), [0]),
        ("x", 10, (0, 10), [10]),
        ("x ** 3 + x", 0, (-1, 2.3), [0]),
        ("ln(x)", -13, (1e-9, 1e9), [math.exp(-13)]),
        ("1e-20 * x", 3e-20, (0, 10), [3]),
        ("1e6 + x", 1e6 + 3, (0, 10), [3]),
        ("x - 20 * floor(x / 5)", 4.999, (0, 9.7), [4.999]),
    ],
)
def test_every_root_is_found(solved, formula, target, between, roots):
    table = solved(formula, target, between).table()
    assert table.query("status == 'root'")["x"].tolist() == pytest.approx(roots, rel=1e-6, abs=1e-10)


def test_a_curve_that_only_touches_the_target_has_one_root(solved):
    assert solved("(x - 3.3) ** 2 + 1", 1).value == pytest.approx(3.3, abs=1e-5)


def test_several_roots_are_all_named_and_none_is_chosen(solved):
    found = solved("(x - 2) * (x - 7)", 0)
    assert remarks(found) == ["2 values give y = 0: 2 and 7"]
    with pytest.raises(fitrules.InputError, match="no single solution"):
        _ = found.value


def test_a_stretch_that_meets_the_target_is_given_whole(solved):
    found = solved("min(x, 4)", 4)
    assert found.table()[["status", "x", "until"]].values.tolist() == [["flat", pytest.approx(4), 10]]
    assert remarks(found) == ["every value from 4 to 10 gives y = 4"]


@pytest.mark.parametrize(
    ("formula", "target", "reason"),
    [
        ("taxes[x].tax", 25, "it jumps from 10 to 40 at 5"),
        ("x + (0.001 if x > 3.3 else 0)", 3.3005, "it jumps from 3.3 to 3.301 at 3.3"),
        ("(x - 3) ** 2 + 2", 1, "the nearest is 2, at 3"),
        ("x", 11, "the nearest is 10, at 10"),
        ("0 * x + 2", 1, "it is 2 throughout"),
    ],
)
def test_without_a_root_the_reason_is_given(solved, refusal, formula, target, reason):
    assert refusal(solved, formula, target) == [f"x: no value from 0 to 10 gives y = {target}: {reason}"]


def test_a_jump_beside_a_root_is_told(solved):
    found = solved("x if x < 5 else -x", 2)
    assert found.table()["status"].tolist() == ["root", "jump"]
    assert remarks(found) == ["y also passes 2 where it jumps from 5 to -5 at 5"]
    assert found.value == pytest.approx(2)


def test_a_count_is_solved_in_whole_numbers(fleet, refusal):
    def months(cost):
        vary = {"lorries[B].months": (0, 5000)}
        return fitrules.solve(fleet(), toy.case(lease=10), vary=vary, target={"lorries[B].cost": cost}).value

    assert months(540 + 12_340) == 1234
    assert refusal(months, 545)[0].endswith("it jumps from 540 to 550 between 0 and 1")


def test_solving_along_a_sweep_gives_the_humidity_lines():
    options = {"along": {"ambient_temp": "0:60:7"}, "set": {"voltage": 1500}}
    found = fitrules.solve("humidity-life", vary="humidity", target={"life_years": [1, 30, 1000]}, **options)
    table = found.table()
    expected = formulas.humidity_for(table["target"], table["ambient_temp"])
    np.testing.assert_allclose(table["humidity"], expected.where(expected <= 100), rtol=1e-9)
    assert (table["status"] == "none").tolist() == (expected > 100).tolist()
    assert (
        table["outside_validity"].str.contains("humidity").tolist()
        == ((expected < 85) | expected.between(95, 100)).tolist()
    )
    assert remarks(found)[0].startswith("with ambient_temp = 0 °C, no value from 0 to 100 % gives")
    assert found.basis.failure_probability == 10


@pytest.mark.parametrize(
    ("vary", "target", "message"),
    [
        ("age", {"cost": 1}, "give a range, as in age=LOW:HIGH"),
        ("fuel", {"cost": 1}, "only a number"),
        ({"age": (3, 1)}, {"cost": 1}, "LOW below HIGH"),
        ({"age": "1:2:3"}, {"cost": 1}, "as LOW:HIGH"),
        ({"age": (0, 40)}, {"cost": 1}, "outside the table"),
        ({"age": (0, 9), "lease": (0, 9)}, {"cost": 1}, "exactly one"),
        ({"age": (0, 9)}, {"cost": math.nan}, "not a finite number"),
        ({"age": (0, 9)}, {"cost": "1,000"}, "without grouping"),
        ({"age": (0, 9)}, {"lorries[A].fuel": 1}, "an output that is a number"),
        ({"flat_rent": (0, 9)}, {"depots[North].rent": 1}, "does not depend on it"),
    ],
)
def test_refusals(fleet, refusal, vary, target, message):
    assert message in refusal(fitrules.solve, fleet(), toy.CASE, vary=vary, target=target)[0]


def test_a_range_that_the_case_cannot_take_asks_for_a_narrower_one(refusal):
    point = {"max_temp": 150, "on_time": 2}
    cause, advice = refusal(fitrules.solve, "skim63", vary="swing", target={"damage": 1e-5}, set=point)
    assert "below absolute zero" in cause
    assert advice == "swing: the case must hold from 0 to 500; give a narrower range as LOW:HIGH"


def test_the_command_gives_a_value_that_eval_confirms(cli):
    arguments = ["solve", DESKTOP, "--vary", "devices[Q1].power@on=0:30"]
    (row,) = cli(*arguments, "--target", "failure_rate=100", "--format", "json").json["solutions"]
    power = row["devices[Q1].power@on"]
    check = cli("eval", DESKTOP, "--set", f"devices[Q1].power@on={power}", "--format", "json")
    assert check.json["outputs"]["failure_rate"] == pytest.approx(100, rel=1e-10)
    assert f"= {power:.7g} W" in cli(*arguments, "--target", "failure_rate=100").out
    none = cli(*arguments, "--target", "failure_rate=1")
    assert (none.code, none.out) == (2, "")
    assert "no value from 0 to 30 W gives failure_rate = 1 FIT" in none.err


def test_the_command_lists_each_line(cli):
    arguments = [
        "--vary=humidity",
        "--target=life_years=30",
        "--along=ambient_temp=0,40",
        "--set=voltage=1500",
    ]
    rows = [
        line.split()[:3] for line in cli("solve", "--ruleset=humidity-life", *arguments).out.splitlines()[3:5]
    ]
    assert rows == [["0", "30", "none"], ["40", "30", f"{formulas.humidity_for(30, 40):.7g}"]]
