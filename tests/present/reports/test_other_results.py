"""What the reports of a life, of test results and of a difference say."""

import numpy as np
import pytest

import fitrules
from fitrules.authoring.audit.difference import diff
from tests import toy

PULSES = np.tile([50.0, 150.0], 5)


def test_a_life_states_its_use_its_validity_and_its_working(report):
    found = report(fitrules.lifetime(PULSES, "lesit", time_step=2, set={"hours_per_year": 500}))
    assert "Hours of use a year: 500 h" in found.text["headline"]
    assert "Junction temperature swing 100.00 %" in found.text["headline"]
    assert "Failure probability not known" in found.text["headline"]
    assert found.row("inputs", "Duration")[1] == "20 s"
    assert found.row("inputs", "Cycles")[1] == "5, closed as the profile repeats"
    assert found.rows["damage"][1][1:3] == ["100", "100"]
    assert "Duration of the profile = 20 s" in found.text["calculation"]
    assert "Cycles to failure" in found.text["calculation"]
    assert found.charts == 2


def test_the_working_shows_a_duration_that_was_set(report):
    found = report(fitrules.lifetime(PULSES, "lesit", time_step=2, set={"profile_duration": 3600}))
    assert "Duration of the profile = 3600 s" in found.text["calculation"]


def test_a_series_without_cycles_has_an_infinite_life(report):
    found = report(fitrules.lifetime(np.full(10, 60.0), ["skim63", "lesit"], time_step=1))
    assert [text for *_, text in found.headline] == ["infinite", "infinite"]
    assert "damage" not in found.rows


def test_a_year_long_series_stays_small_and_says_what_is_drawn(report):
    year = np.random.default_rng(1).normal(70, 8, 525_600)
    found = report(fitrules.lifetime(year, "skim63", time_step=60))
    assert len(found.source.encode()) < 1e6
    assert "of the 525600 samples are drawn" in found.text["profile"]
    assert "Time (days)" in found.text["profile"]


def test_a_foster_network_is_among_the_inputs(report):
    network = fitrules.FosterNetwork([0.1, 0.25], [0.5, 4])
    found = report(fitrules.lifetime(PULSES, "skim63", time_step=1, foster=network, coolant_temp=40))
    assert found.rows["inputs"][-2:] == [["1", "0.1", "0.5"], ["2", "0.25", "4"]]
    assert found.row("inputs", "Coolant")[1] == "40 °C"


def test_weibull_shows_running_units_and_missing_bounds(report):
    found = report(
        fitrules.weibull({"life [h]": [100, 200, 300], "failed": [True, False, False]}, b_lives=[5])
    )
    assert [name for name, *_ in found.headline] == ["b5", "scale", "shape"]
    assert "1 failed, 2 still running" in found.text["headline"]
    assert found.row("estimates", "shape")[2:4] == ["none", "none"]
    assert [row[1:3] for row in found.rows["inputs"][-3:]] == [["100", "yes"], ["200", "no"], ["300", "no"]]
    assert "only 1 failure" in found.text["assumptions"]


def test_many_groups_and_units_are_cut_openly(report):
    lives = 1000 * np.random.default_rng(2).weibull(3, 600)
    found = report(fitrules.weibull({"life": lives, "lot": [f"lot {n % 5}" for n in range(600)]}, by="lot"))
    assert "The first 4 of 5 groups" in found.text["headline"]
    assert "lot 4: 120 failed" in found.text["estimates"]
    assert "The first 500 of 600 rows" in found.text["inputs"]


def test_a_calibration_shows_what_was_fitted_held_and_left_over(report):
    swings = np.repeat([90.0, 120.0, 150.0], 2)
    lives = 1e15 * swings**-5 * np.exp([0.1, -0.1] * 3)
    fit, held = ["scale_factor", "swing_exponent"], {"mean_temp": 90}
    found = report(fitrules.calibrate({"life": lives, "swing": swings}, "lesit", fit=fit, set=held))
    assert found.headline[1][::2] == ["swing_exponent", "-5"]
    assert [row[-1] for row in found.rows["residuals"][1:]] == ["+0.100", "-0.100"] * 3
    assert found.row("estimates", "Junction temperature swing")[1] == "90 to 150"
    assert found.row("inputs", "Mean junction temperature")[1] == "90"
    assert "= -5 fitted" in found.text["calculation"]


@pytest.fixture
def editions(tmp_path):
    def pair(**sections):
        return toy.write(tmp_path / "old"), toy.write(tmp_path / "new", **sections)

    return pair


def test_a_difference_shows_each_change_and_its_effect(editions, report):
    found = report(diff(*editions(parameters={"flat_rent": {"value": 600}}), case=toy.CASE))
    assert [text for *_, text in found.headline] == ["1901", "1"]
    assert "Before: 1801; change +5.552 %" in found.text["headline"]
    assert found.rows["changes"][1] == ["flat_rent parameters/flat_rent/value", "500", "600"]
    assert found.row("impact", "flat_rent")[1] == "+100"
    assert "Old ruleset: Defaults used" in found.text["assumptions"]
    assert found.text["assumptions"].count("Caps that acted") == 1
    assert "cost = 1801" in found.text["calculation"]
    assert "cost = 1901" in found.text["calculation"]
    assert len(set(found.ids)) == len(found.ids)


def test_a_difference_needs_no_case_and_no_change(editions, report):
    changed = report(diff(*editions(parameters={"flat_rent": {"value": 600}})))
    assert "parameters/flat_rent/value" in changed.text["calculation"]
    assert "No changes." in report(diff(*editions())).text["headline"]


def test_a_refusal_by_one_ruleset_stands_beside_the_headline(editions, report):
    found = report(diff(*editions(inputs={"lorries.age": {"max": 5}}), case=toy.CASE))
    assert "New ruleset: the case is refused" in found.text["headline"]
    assert "lorries[B].age" in found.text["impact"]
