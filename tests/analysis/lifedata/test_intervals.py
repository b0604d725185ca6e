import numpy as np
import pytest
from scipy import optimize, stats

from fitrules import InputError, calibrate, weibull
from fitrules.analysis.lifedata.intervals import IntervalFit
from fitrules.analysis.lifedata.sample import Sample
from fitrules.analysis.lifedata.weibull_likelihood import log_hazard

READOUTS = {
    "last_good": [0, 100, 200, 300, 400],
    "life": [100, 200, 300, 400, None],
    "count": [2, 5, 9, 6, 8],
}


def read_out(lives, step, last):
    start = np.minimum(lives // step * step, last)
    return start, np.where(start < last, start + step, np.nan)


def test_readouts_give_the_b_life_and_one_point_each():
    (group,) = weibull(READOUTS).groups
    assert group.b_lives[10].value == pytest.approx(125.18, abs=0.005)
    assert group.points()["probability"].tolist() == pytest.approx(
        100 * (np.array([2, 7, 16, 22]) - 0.3) / 30.4
    )


@pytest.mark.parametrize("seed", range(3))
def test_exact_lives_among_readouts_agree_with_scipy(seed):
    lives = 1e5 * np.random.default_rng(seed).weibull(1 + 2 * seed, 25)
    start, end = read_out(lives, 2e4, 1.2e5)
    start[:5] = end[:5] = lives[:5]
    data = stats.CensoredData.interval_censored(start, np.nan_to_num(end, nan=np.inf))
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=1e5)
    (group,) = weibull({"last_good": start, "life": end}, b_lives=[]).groups
    assert (group.shape.value, group.scale.value) == pytest.approx((shape, scale), rel=1e-4)


def test_readouts_are_found_under_any_headers():
    table = dict(zip(("检测起", "检测止", "失效数"), READOUTS.values(), strict=True))
    assert weibull(table, b_lives=[]).groups[0].scale.value == pytest.approx(350.15, abs=0.005)


def test_a_readout_that_found_nothing_changes_nothing():
    more = {name: [*cells, extra] for (name, cells), extra in zip(READOUTS.items(), (50, 60, 0), strict=True)}
    assert weibull(more, b_lives=[]).groups[0].shape.value == pytest.approx(2.1877, abs=5e-5)


def test_the_bounds_cover():
    hits, height = [], float(log_hazard(0.1))
    for seed in range(50):
        start, end = read_out(np.random.default_rng(seed).weibull(3, 15), 0.25, 1.25)
        fit = IntervalFit(Sample(np.fmax(start, end), np.isfinite(end), np.ones(15), start))
        low, high = np.exp(fit.log_life_bounds(height, 0.05))
        hits.append(low < stats.weibull_min.ppf(0.1, 3) < high)
    assert 0.8 <= np.mean(hits) <= 0.98


def test_a_calibration_takes_readouts():
    swing = np.repeat([100.0, 130.0], 15)
    start, end = read_out(5e5 * (swing / 100) ** -5 * np.random.default_rng(1).weibull(3, 30), 5e4, 6e5)

    def cost(at):
        lives = stats.weibull_min(np.exp(at[2]), scale=np.exp(at[0]) * (swing / 100) ** at[1])
        return -np.log(lives.sf(start) - lives.sf(np.nan_to_num(end, nan=np.inf))).sum()

    _, exponent, log_shape = optimize.minimize(cost, [13, -5, 1], method="Nelder-Mead", tol=1e-9).x
    table = {"swing": swing, "last_good": start, "life": end}
    (group,) = calibrate(table, "sintered-copper", fit=["scale_factor", "swing_exponent"]).groups
    found = abs(group.estimates["swing_exponent"].value), group.scatter.value
    assert found == pytest.approx((-exponent, np.exp(log_shape)), rel=1e-4)
    with pytest.raises(InputError, match="between two readouts"):
        calibrate(table, "sintered-copper", fit=["scale_factor"], method="least_squares")


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ({"last_good": [100, 200], "life": [200, 300], "count": [4, 4]}, {}, "may have no scatter"),
        (
            {"last_good": [0, 10, 0, 90], "life": [10, None, 90, None], "count": [5, 1, 1, 5]},
            {},
            "does not grow",
        ),
        ({"last_good": [5, 300], "life": [9, 200]}, {}, "from zero up to the life, not 300"),
        ({"last_good [h]": [1, 2], "life [min]": [90, 200]}, {}, "same unit"),
        ({"on": [1, 40, 90, 170], "off": [40, 90, 170, 200]}, {}, "if each unit failed between on and off"),
        (READOUTS, {"method": "rank_x"}, "choose the method mle"),
    ],
)
def test_what_readouts_cannot_give_is_refused(table, options, words):
    with pytest.raises(InputError, match=words):
        weibull(table, **options)
