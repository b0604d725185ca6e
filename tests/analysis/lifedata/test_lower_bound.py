"""What a calibrated overlay says about the distribution of lives."""

import numpy as np
import pytest
from scipy import stats

from fitrules import InputError, calibrate, load, plan_test, validate, weibull
from fitrules.analysis.lifedata.regression import regress
from fitrules.analysis.lifedata.sample import Sample
from tests.analysis.lifedata.rulesets import bearing_life

SIX = {"life": [24e3, 29e3, 31e3, 34e3, 36e3, 40e3], "swing": [170] * 6}


def fitted(**options):
    return calibrate(SIX, "sintered-copper", fit=["scale_factor"], **options)


def life_by(folder):
    return load(folder).evaluate({"cycles": [{"swing": 170}]}).value("cycles.cycles_to_failure")[0]


def test_by_least_squares_it_is_the_tabled_tolerance_limit(tmp_path):
    (folder,) = fitted().write_overlay(tmp_path / "o", lower_bound=True)
    logs = np.log(SIX["life"])
    # The one-sided tolerance factor for six samples, 90 % of the population and 95 % confidence.
    assert life_by(folder) == pytest.approx(np.exp(logs.mean() - 3.006 * logs.std(ddof=1)), rel=1e-3)
    assert (
        "lower bound at 95 % confidence"
        in load(folder).evaluate({"cycles": [{"swing": 170}]}).caveats()["calibration"]
    )


def test_at_one_condition_it_is_the_bound_of_a_plain_weibull_fit(tmp_path):
    (folder,) = fitted(method="weibull").write_overlay(tmp_path / "o", lower_bound=True)
    assert life_by(folder) == pytest.approx(weibull(SIX).groups[0].b_lives[10].lower, rel=2e-3)


def test_it_covers_with_six_units_where_the_estimate_does_not():
    x, truth, hits = np.repeat([0.0, 1.0], 3), stats.weibull_min.ppf(0.1, 4), []
    for seed in range(100):
        lives = np.exp(-2 * x) * np.random.default_rng(seed).weibull(4, 6)
        sample = Sample(lives, np.full(6, True), np.ones(6))
        fit = regress(
            lambda at: at[:, :1] * np.exp(at[:, 1:] * x),
            np.array([1.0, -2.0]),
            "ab",
            sample,
            method="weibull",
            confidence=0.8,
        )
        hits.append(
            fit.predicted[0] * np.array([fit.spread.lower_margin(0.1), fit.margin(0.1).value]) < truth
        )
    bound, estimate = np.mean(hits, axis=0)
    assert 0.83 <= bound <= 0.97
    assert estimate < 0.5


@pytest.mark.parametrize("method", ["least_squares", "weibull"])
def test_the_overlay_carries_its_shape_and_a_plan_takes_it(tmp_path, method):
    (folder,) = fitted(method=method, failure_probability=5).write_overlay(tmp_path / "o")
    plan = plan_test(folder, use={"swing": 90}, test={"swing": 170}, samples=6).demonstration
    shape = stats.weibull_min.fit(SIX["life"], 7, floc=0, scale=3e4)[0]
    assert (plan.shape, plan.failure_probability) == pytest.approx((shape, 5), rel=1e-4)
    assert not validate(folder).faults


def test_a_ruleset_without_a_probability_gains_one(tmp_path):
    tests = {"life": [300, 380, 410, 470, 520], "force": [50] * 5}
    model = bearing_life(tmp_path / "bearing-life" / "1.0.0")
    result = calibrate(tests, model, fit=["rating"], set={"kind": "ball"}, failure_probability=5)
    (folder,) = result.write_overlay(tmp_path / "o")
    plan = plan_test(
        load(folder, search_path=[tmp_path]), use={"force": 10}, test={"force": 50}, set={"kind": "ball"}
    )
    assert plan.failure_probability == 5


@pytest.mark.parametrize("option", [("-o", "missing/fit.json"), ("--plot", "fit.docx"), ("-o", "o/fit.json")])
def test_no_overlay_is_written_if_another_output_cannot_be(cli, tmp_path, option):
    (tmp_path / "o").mkdir()
    (tmp_path / "missing").write_text("")
    (tmp_path / "r.csv").write_text("swing,life\n170,24000\n170,29000\n170,36000\n")
    fit = ("--ruleset", "sintered-copper", "--fit", "scale_factor", "--write-overlay", tmp_path / "o")
    assert cli("calibrate", tmp_path / "r.csv", *fit, option[0], tmp_path / option[1]).code == 2
    assert list((tmp_path / "o").iterdir()) == []


def test_an_overlay_cannot_take_the_name_of_a_bundled_ruleset(tmp_path):
    with pytest.raises(InputError, match="cannot name the overlay"):
        fitted().write_overlay(tmp_path / "o", id="lesit")
