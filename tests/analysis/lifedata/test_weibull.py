import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fitrules.analysis.lifedata.sample import Sample
from fitrules.analysis.lifedata.weibull import weibull
from fitrules.analysis.lifedata.weibull_likelihood import LikelihoodFit, log_hazard
from fitrules.base.errors import InputError

NIST = {
    "life": [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500],
    "failed": [True] * 10 + [False],
    "count": [1] * 10 + [10],
}
SIX = [27e3, 29e3, 31e3, 33e3, 36e3, 40e3]


def fit(columns, **options):
    return weibull(columns, **options).groups[0]


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_nist_handbook_example():
    group = fit(NIST)
    assert (group.units, group.failures) == (20, 10)
    assert group.shape.value == pytest.approx(1.7208, abs=5e-5)
    assert group.scale.value == pytest.approx(606.53, abs=5e-3)
    assert group.b_lives[10].value == pytest.approx(
        stats.weibull_min.ppf(0.1, 1.7208, scale=606.53), rel=1e-4
    )


def test_five_failures_and_a_hundred_running():
    group = fit({"life": [1, 2, 3, 4, 5, 6], "failed": [1] * 5 + [0], "count": [1] * 5 + [100]})
    assert (group.shape.value, group.scale.value) == pytest.approx((1.215545, 71.8322), rel=1e-6)


@pytest.mark.parametrize("method", ["mle", "rank_x", "rank_y"])
@pytest.mark.parametrize(
    "columns",
    [
        {"life": [13760, 13467, 12011, 7798, 7928], "failed": [1, 0, 0, 0, 0]},
        {"life": [10, 10, 10]},
        {"life": [5, 10], "failed": [0, 0]},
    ],
)
def test_data_without_a_finite_estimate_are_refused(columns, method):
    with pytest.raises(InputError, match="no finite Weibull estimate"):
        weibull(columns, method=method)


@pytest.mark.parametrize("seed", range(8))
def test_estimates_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    lives = 100 * rng.weibull(rng.uniform(0.7, 8), rng.integers(6, 60))
    stop = np.quantile(lives, 0.7) if seed % 2 else np.inf
    data = stats.CensoredData.right_censored(np.minimum(lives, stop), lives > stop)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    group = fit({"life": np.minimum(lives, stop), "failed": lives <= stop})
    assert (group.shape.value, group.scale.value) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("method", ["mle", "rank_x"])
@pytest.mark.parametrize("factor", [1e-3, 1e4, 1e12])
def test_results_scale_with_the_data(method, factor):
    plain = weibull(NIST, method=method).table().iloc[0, 3:]
    scaled = weibull(NIST | {"life": np.array(NIST["life"]) * factor}, method=method).table().iloc[0, 3:]
    expected = plain * np.where(plain.index.str.startswith("shape"), 1, factor)
    assert scaled.tolist() == pytest.approx(expected.tolist(), rel=1e-7)


@pytest.mark.parametrize(
    ("units", "stop"),
    [(6, lambda lives: lives[3]), (6, lambda _: 1.0), (100, lambda _: 0.63)],
    ids=["stopped at the fourth failure", "stopped at a time", "stopped when 3 % have failed"],
)
def test_likelihood_bounds_cover(units, stop):
    hits, height = [], float(log_hazard(0.1))
    for seed in range(500):
        lives = np.sort(np.random.default_rng(seed).weibull(7.6, units))
        sample = Sample(np.minimum(lives, stop(lives)), lives <= stop(lives), np.ones(units))
        if sample.failures < 2:
            continue
        found = LikelihoodFit(sample)
        shape, b10 = np.exp(found.log_shape_bounds(0.05)), np.exp(found.log_life_bounds(height, 0.05))
        hits.append([shape[0] < 7.6 < shape[1], b10[0] < stats.weibull_min.ppf(0.1, 7.6) < b10[1]])
    assert np.mean(hits, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


@pytest.mark.parametrize("method", ["mle", "rank_x", "rank_y"])
def test_reported_bounds_cover_with_six_devices(method):
    lives = 3e4 * np.random.default_rng(7).weibull(3, 6 * 300)
    table = weibull(
        {"life": lives, "lot": np.arange(1800) // 6}, by="lot", method=method, b_lives=[10]
    ).table()
    for name, truth in {"shape": 3, "b10": stats.weibull_min.ppf(0.1, 3, scale=3e4)}.items():
        assert 0.85 <= ((table[f"{name}_lower"] < truth) & (truth < table[f"{name}_upper"])).mean() <= 0.95


@pytest.mark.parametrize(
    ("ranks", "fractions"), [("mean", np.arange(1, 7) / 7), ("median", (np.arange(1, 7) - 0.3) / 6.4)]
)
def test_rank_regression_is_the_straight_line_on_weibull_paper(ranks, fractions):
    x, y = np.log(SIX), np.log(-np.log(1 - fractions))
    on_x, on_y = stats.linregress(y, x), stats.linregress(x, y)
    group = fit({"life": SIX[::-1]}, method="rank_x", ranks=ranks)
    assert (group.shape.value, group.scale.value) == pytest.approx((1 / on_x.slope, np.exp(on_x.intercept)))
    group = fit({"life": SIX}, method="rank_y", ranks=ranks)
    assert group.shape.value == pytest.approx(on_y.slope)
    assert group.scale.value == pytest.approx(np.exp(-on_y.intercept / on_y.slope))


def test_running_units_adjust_the_ranks_after_them():
    # Johnson's increments for F S F S F: 6/6, then (6 - 1)/4, then (6 - 2.25)/2.
    group = fit({"life": [10, 10, 30, 40, 50], "failed": ["S", "F", "F", "S", "F"]}, ranks="mean")
    assert group.points()["probability"].tolist() == pytest.approx(100 * np.array([1, 2.25, 4.125]) / 6)


@pytest.mark.parametrize("method", ["mle", "rank_y"])
def test_a_count_is_the_row_repeated(method):
    counted = weibull({"life": [3, 5, 8], "failed": [1, 1, 0], "count": [2, 3, 2]}, method=method)
    repeated = weibull({"life": [3, 3, 5, 5, 5, 8, 8], "failed": [1] * 5 + [0] * 2}, method=method)
    pd.testing.assert_frame_equal(counted.table(), repeated.table())


def test_a_fleet_of_millions_is_fitted_but_not_ranked_one_by_one():
    fleet = {"life": [1, 2, 3], "failed": [1, 1, 0], "count": [1e6, 3e6, 4e6]}
    assert fit(fleet, ranks="mean").points()["probability"].tolist() == pytest.approx([12.5, 50])
    with pytest.raises(InputError, match="use maximum likelihood"):
        weibull(fleet, method="rank_x")


def test_a_point_left_out_of_the_line_keeps_its_rank():
    lives, options = [315, 2618, 3196, 3203, 3995], {"method": "rank_y", "ranks": "mean"}
    marked = fit({"life": lives, "excluded": ["yes", None, None, None, None]}, **options)
    assert marked.b_life(50).value == pytest.approx(3023, abs=0.5)  # the humidity paper's test A
    assert fit({"life": lives}, exclude=[315], **options).shape == marked.shape


def test_few_failures_and_no_wear_out_are_warned_of():
    assert codes(weibull({"life": SIX})) == []
    assert codes(weibull({"life": SIX, "failed": [1] * 5 + [0]})) == ["few-failures"]
    assert codes(weibull({"life": SIX}, method="rank_x", exclude=[40e3])) == ["few-failures"]
    assert codes(weibull({"life": [1, 10, 50, 300, 2000, 9000]})) == ["no-wear-out"]


def test_one_failure_gives_an_estimate_without_bounds():
    result = weibull({"life": [5, 9], "failed": [1, 0]})
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["groups"][0]["shape_upper"] is None
    assert "no bounds" in result.warnings[0].message


def test_a_column_of_censored_units_is_not_passed_over():
    inverted = {"life": NIST["life"], "censored": [0] * 10 + [1], "qty": NIST["count"]}
    assert fit(inverted).shape.value == pytest.approx(1.7208, abs=5e-5)


def test_groups_are_fitted_apart_and_a_hopeless_one_is_named():
    columns = {"life": [*SIX, *(2 * np.array(SIX)), 7], "Lot": ["a"] * 6 + ["b"] * 5 + ["B", "c"]}
    with pytest.raises(InputError, match=r"group c: the data have no finite.*\nonly="):
        weibull(columns, by="lot")
    first, second = weibull(columns, by="lot", only=["a", "b"]).groups
    assert second.scale.value == pytest.approx(2 * first.scale.value)


def test_by_criterion_the_other_units_count_as_running():
    columns = {
        "life": SIX,
        "failed": [1] * 5 + [0],
        "criterion": ["rth", "vce_sat", "rth", "vce_sat", "rth", None],
    }
    assert "mixed-mechanisms" in codes(weibull(columns))
    rth = weibull(columns, by="criterion").groups[0]
    data = stats.CensoredData(SIX[::2], right=SIX[1::2])
    assert (rth.name, rth.units, rth.failures) == ("rth", 6, 3)
    assert rth.shape.value == pytest.approx(stats.weibull_min.fit(data, 8, floc=0, scale=35e3)[0], rel=1e-4)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("life\n5\n-2\n", {}, r"results.csv, row 3, column A.*above zero, not -2"),
        ("life,failed\n5,yes\n6,\n", {}, r"row 3, column B.*blank"),
        ("life,failed\n5,yes\n6,perhaps\n", {}, r"row 3, column B.*neither yes nor no"),
        ("life,failed,censored\n5,1,0\n6,1,1\n", {}, r"row 3, column C.*contradicts"),
        ("life,count\n5,1\n6,0.5\n", {}, r"row 3, column B.*whole number"),
        ("life,lot\n5,a\n6,\n", {"by": "lot"}, r"row 3, column B.*in no group"),
        ("life,failed\n", {}, "no rows"),
        ("life\n5\n6\n", {"by": "lot"}, "no column is headed lot"),
        ("life\n5\n6\n", {"confidence": 0.9}, "confidence: is in %"),
        ("life\n5\n6\n", {"b_lives": [100]}, "between 0 and 100"),
        ("life\n5\n6\n", {"method": "eye"}, "choose mle, rank_x or rank_y"),
        ("life\n5\n6\n", {"exclude": [5]}, "no line to leave points out of"),
        ("life\n5\n6\n", {"exclude": [7], "method": "rank_x"}, "no unit failed at 7"),
    ],
)
def test_bad_input_is_named(tmp_path, text, options, words):
    (tmp_path / "results.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        weibull(tmp_path / "results.csv", **options)
