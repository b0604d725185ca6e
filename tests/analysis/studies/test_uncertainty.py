import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitrules
from fitrules.analysis.studies.statistics import percentile
from tests import toy
from tests.analysis.studies import formulas
from tests.analysis.studies.formulas import DESKTOP, RATES

Z = NormalDist().inv_cdf


@pytest.fixture
def drawn(fleet):
    """Draw some of a, b (from 0 to 10) and c (above 0), and describe `formula`."""

    def study(formula, vary, **options):
        parameters = {
            "a": {"value": 1},
            "b": {"value": 1, "min": 0, "max": 10},
            "c": {"value": 1, "above": 0},
        }
        rules = fleet("y", parameters=parameters, rules={"y": {"formula": formula}})
        return fitrules.uncertainty(rules, toy.CASE, vary=vary, outputs=["y"], **options)

    return study


def codes(result):
    return [notice.code for notice in result.warnings if notice.code != "draft"]


@pytest.mark.parametrize(
    ("distribution", "quantile"),
    [
        ("normal(10, 2)", lambda p: 10 + 2 * Z(p)),
        ("lognormal(10, 0.3)", lambda p: 10 * math.exp(0.3 * Z(p))),
        ("uniform(2, 6)", lambda p: 2 + 4 * p),
        ("loguniform(1, 10)", lambda p: 10**p),
        ("triangular(1, 2, 5)", lambda p: 1 + math.sqrt(4 * p) if p < 0.25 else 5 - math.sqrt(12 * (1 - p))),
        ("weibull(3, 7)", lambda p: 7 * (-math.log(1 - p)) ** (1 / 3)),
        ("integers(1, 3)", lambda p: math.ceil(3 * p)),
        ("choice(4, 5, 9)", lambda p: [4, 5, 9][int(3 * p)]),
        (stats.expon(3, scale=2), lambda p: 3 - 2 * math.log(1 - p)),
    ],
)
def test_percentiles_match_the_closed_form(drawn, distribution, quantile):
    spread = drawn("a", {"a": distribution}, samples=100_000).outputs["y"]
    found = {percent: entry.value for percent, entry in spread.percentiles.items()}
    assert found == pytest.approx({p: quantile(p / 100) for p in (5, 50, 95)}, rel=0.015)
    assert not spread.b_lives


def test_independent_draws_add_and_rank_as_theory_says(drawn):
    result = drawn("3 * a - 4 * c", {"a": "normal(0, 1)", "c": "normal(20, 1)"}, samples=50_000)
    spread = result.outputs["y"]
    assert (spread.mean, spread.sd) == pytest.approx((-80, 5), abs=0.07)
    spearman = [6 / math.pi * math.asin(pearson / 2) for pearson in (-0.8, 0.6)]
    assert list(spread.ranking) == ["c", "a"]
    assert list(spread.ranking.values()) == pytest.approx(spearman, abs=0.01)
    assert result.to_dict()["ranking_method"] == "Spearman rank correlation"


def test_one_draw_holds_for_all_rows_of_a_sample(fleet):
    case = toy.CASE | {"lorries": [{"age": 1}] * 100}
    draws = fitrules.uncertainty(fleet(), case, vary={"flat_rent": "uniform(0, 9)"}, samples=5000).draws()
    np.testing.assert_allclose(draws["cost"], 100 * (600 + 10 + draws["flat_rent"]))


def test_choices_are_drawn_and_ranked(fleet):
    vary = {"flat_rent": "uniform(0, 1)", "lorries[B].fuel": "choice(gas, diesel)"}
    ranking = fitrules.uncertainty(fleet(), toy.CASE, vary=vary).outputs["cost"].ranking
    assert ranking == pytest.approx({"lorries[B].fuel": 3**0.5 / 2, "flat_rent": 0.5}, abs=0.03)


def test_the_seed_alone_fixes_the_draws_of_a_variable(drawn):
    def draws(vary, **options):
        return drawn("a + b", vary, **options).draws()["a"].tolist()

    alone = draws({"a": "uniform(0, 1)"}, seed=7, threads=1)
    assert draws({"b": "uniform(0, 1)", "a": "uniform(0, 1)"}, seed=7, threads=2) == alone
    assert draws({"a": "uniform(0, 1)"}, seed=8) != alone


def test_draws_out_of_range_are_refused_truncated_or_clipped_and_always_counted(drawn, refusal):
    vary = {"b": "uniform(5, 25)"}
    (message,) = refusal(drawn, "b", vary)
    truncated, clipped = (drawn("b", vary, out_of_range=policy) for policy in ("truncate", "clip"))
    count = truncated.outside["b"]
    assert count == pytest.approx(7500, abs=150)
    assert message.startswith(f"b: {count} of 10000 draws")
    assert truncated.outputs["y"].percentiles[50].value == pytest.approx(7.5, abs=0.1)
    assert truncated.draws()["b"].max() < 10
    assert (clipped.draws()["b"] == 10).sum() == count
    assert codes(truncated) == codes(clipped) == ["draws-out-of-range"]


def test_draws_of_a_count_are_rounded_openly(fleet):
    result = fitrules.uncertainty(fleet(), toy.case(lease=1), vary={"lorries[B].months": "uniform(1, 3)"})
    assert set(result.draws()["lorries[B].months"]) == {1, 2, 3}
    assert codes(result) == ["draws-rounded"]


def test_a_ranking_that_misses_an_effect_says_so(drawn):
    assert codes(drawn("a ** 2", {"a": "normal(0, 1)"})) == ["weak-ranking"]
    assert codes(drawn("0 * a", {"a": "normal(0, 1)"})) == ["no-spread"]
    assert codes(drawn("a", {"a": "normal(0, 1)"}, samples=20)) == ["few-samples"]


def test_the_bounds_of_a_median_are_the_tabulated_order_statistics():
    found = percentile(np.arange(1.0, 101), 50)
    assert (found.lower, found.value, found.upper) == (40, 50, 61)


def test_b_lives_of_a_power_law_match_the_closed_form():
    result = fitrules.uncertainty("sintered-copper", vary={"swing": "lognormal(120, 0.05)"}, samples=100_000)
    spread = result.outputs["cycles_to_failure"]
    expected = {p: formulas.sintered_copper(120) * math.exp(5.9 * 0.05 * Z(p / 100)) for p in (1, 10, 50)}
    assert {p: found.value for p, found in spread.b_lives.items()} == pytest.approx(expected, rel=0.01)
    assert "states no failure probability" in spread.b_life_meaning


def test_b_lives_stand_beside_the_models_own_probability_while_it_holds():
    def meaning(vary):
        point = {"swing": 80, "on_time": 2, "mean_temp": 90, "profile_duration": 60}
        return fitrules.uncertainty("skim63", vary=vary, set=point).outputs["life_years"].b_life_meaning

    assert "already the model's life to 15 % failed" in meaning({"aspect_ratio": "uniform(0.3, 0.4)"})
    assert "15 %" not in meaning({"margin": "weibull(5, 1)"})


def test_infinite_lives_leave_the_lower_percentiles_whole():
    spread = fitrules.uncertainty("sintered-copper", vary={"swing": "choice(0, 90)"}).outputs[
        "cycles_to_failure"
    ]
    assert [spread.percentiles[p].value for p in (5, 95)] == [pytest.approx(1_416_480), math.inf]
    assert spread.mean == spread.sd == math.inf


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"a": "norml(1, 2)"}, {}, "did you mean 'normal'"),
        ({"a": "normal(1)"}, {}, "write normal(mean, sd)"),
        ({"a": "normal(1, 5%)"}, {}, "in plain numbers"),
        ({"a": "uniform(2, 1)"}, {}, "low below high"),
        ({"a": "lognormal(1, 900)"}, {}, "not finite"),
        ({"a": 3}, {}, "give a distribution"),
        ({"fuel": "normal(1, 2)"}, {}, "choice(A, B"),
        ({"b": "normal(300, 5)"}, {"out_of_range": "truncate"}, "check the distribution and its unit"),
        ({"c": "normal(1, 1)"}, {"out_of_range": "clip"}, "truncate instead"),
        ({"flat_rent": "normal(1, 1)"}, {}, "y does not depend on it"),
        ({"a": "normal(1, 1)"}, {"samples": 1}, "samples must be"),
        ({"a": "normal(1, 1)"}, {"seed": -1}, "the seed must be"),
        ({"a": "normal(1, 1)"}, {"percentiles": [100]}, "below 100"),
        ({"a": "normal(1, 1)"}, {"b_lives": [10]}, "B-lives need a life"),
        ({"a": "normal(1, 1)"}, {"out_of_range": "drop"}, "refuse, truncate or clip"),
    ],
)
def test_refusals(drawn, refusal, vary, options, message):
    assert message in refusal(drawn, "a + b + c", vary, **options)[0]


def test_the_command_agrees_with_the_library_and_saves_its_draws(cli, tmp_path):
    arguments = [
        "uncertainty",
        DESKTOP,
        "--vary",
        "devices.power=normal(10,4)",
        "--seed",
        3,
        "--samples",
        2000,
    ]
    assert cli(*arguments).code == 2
    arguments += ["--out-of-range", "truncate"]
    run = cli(*arguments, "--draws", tmp_path / "d.csv", "-o", tmp_path / "u.xlsx")
    assert "by Spearman rank correlation" in run.out and "2,000 samples, seed 3" in run.out
    assert "were drawn again" in run.err
    options = {"seed": 3, "samples": 2000, "out_of_range": "truncate"}
    result = fitrules.uncertainty(RATES, DESKTOP, vary={"devices.power": "normal(10,4)"}, **options)
    assert cli(*arguments, "--format", "json").json == result.to_dict()
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "d.csv"), result.draws())
