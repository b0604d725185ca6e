import numpy as np
import pytest
from scipy import optimize, stats

from fitrules.analysis.lifedata.regression import regress
from fitrules.analysis.lifedata.sample import Sample
from fitrules.base.errors import InputError
from tests.analysis.lifedata import skim63


def fit(predict, start, lives, failed=None, count=None, method="least_squares", names="abcdefgh"):
    lives = np.asarray(lives, float)
    sample = Sample(
        lives,
        np.full(len(lives), True) if failed is None else np.asarray(failed),
        np.ones(len(lives)) if count is None else np.asarray(count, float),
    )
    start = np.asarray(start, float)
    return regress(predict, start, list(names)[: len(start)], sample, method=method, confidence=0.9)


def power_law(stress):
    return lambda values: values[:, :1] * stress ** values[:, 1:2]


def covers(estimate, truth):
    return estimate.lower < truth < estimate.upper


STRESS = np.repeat([60.0, 90.0, 130.0], 4)
LIVES = 3e15 * STRESS**-5 * np.exp(np.random.default_rng(1).normal(0, 0.3, 12))


def test_a_power_law_has_the_estimates_and_t_intervals_of_a_straight_line():
    line = stats.linregress(np.log(STRESS), np.log(LIVES))
    t = stats.t.ppf(0.95, 10) * np.array([0, -1, 1])
    found = fit(power_law(STRESS), [1.0, 0.0], LIVES)
    factor, exponent = ([e.value, e.lower, e.upper] for e in found.estimates)
    assert factor == pytest.approx(np.exp(line.intercept + t * line.intercept_stderr), rel=1e-4)
    assert exponent == pytest.approx(line.slope + t * line.stderr, rel=1e-5)
    squares = np.sum((np.log(LIVES) - line.intercept - line.slope * np.log(STRESS)) ** 2)
    sigma = np.sqrt(squares / np.array([10, stats.chi2.ppf(0.95, 10), stats.chi2.ppf(0.05, 10)]))
    assert [found.width.value, found.width.lower, found.width.upper] == pytest.approx(sigma)
    assert found.margin(0.15).value == pytest.approx(np.exp(-1.036433 * sigma[0]))
    assert found.proportional == (True, False)


def test_a_curved_parameter_gets_the_interval_of_the_f_test():
    on_time = np.geomspace(0.05, 50, 10)
    lives = 1e5 * (1.4 + on_time**-1.2) * np.exp(np.random.default_rng(2).normal(0, 0.3, 10))
    offset = fit(lambda v: v[:, :1] * (v[:, 1:] + on_time**-1.2), [1.0, 5.0], lives).estimates[1]

    def squares(c):
        return 10 * np.var(np.log(lives / (c + on_time**-1.2)))

    ratios = [(squares(c) / squares(offset.value) - 1) * 8 for c in (offset.lower, offset.upper)]
    assert ratios == pytest.approx([stats.f.ppf(0.9, 1, 8)] * 2, rel=5e-3)


@pytest.mark.parametrize("method", ["least_squares", "weibull"])
def test_a_count_is_the_row_repeated(method):
    count = np.arange(12) % 3 + 1
    counted = fit(power_law(STRESS), [1, -1], LIVES, count=count, method=method)
    repeated = fit(power_law(STRESS.repeat(count)), [1, -1], LIVES.repeat(count), method=method)
    for one, other in zip(
        (*counted.estimates, counted.width), (*repeated.estimates, repeated.width), strict=True
    ):
        assert one.to_dict() == pytest.approx(other.to_dict(), rel=1e-3)


def test_weibull_likelihood_with_running_units_agrees_with_a_direct_search():
    lives, failed = np.minimum(LIVES, 3.5e6), LIVES < 3.5e6
    assert not failed.all()

    def cost(p):
        life = stats.weibull_min(p[2], scale=np.exp(p[0]) * (STRESS / 90) ** p[1])
        return -np.where(failed, life.logpdf(lives), life.logsf(lives)).sum()

    direct = optimize.minimize(cost, [13, -5, 3], method="Nelder-Mead", options={"xatol": 1e-6}).x
    found = fit(power_law(STRESS / 90), [1, 0], lives, failed, method="weibull")
    values = [np.log(found.estimates[0].value), found.estimates[1].value, 1 / found.width.value]
    assert values == pytest.approx(direct, rel=1e-5)
    assert found.margin(0.1).value == pytest.approx((-np.log(0.9)) ** (1 / direct[2]), rel=1e-5)


def test_97_tests_recover_the_eight_coefficients_of_skim63_and_cover_as_claimed():
    truth, hits, values = np.array(list(skim63.TRUE.values())), [], []
    for seed in range(250):
        rng = np.random.default_rng(seed)
        tests = skim63.conditions(rng)
        lives = skim63.lives(truth, **tests)[0] * np.exp(rng.normal(0, 0.215, 97))
        found = fit(lambda v, tests=tests: skim63.lives(v, **tests), skim63.WRONG, lives)
        hits.append([covers(e, t) for e, t in zip(found.estimates, truth, strict=True)])
        values.append([e.value for e in found.estimates])
    assert np.mean(hits, axis=0) == pytest.approx(np.full(8, 0.9), abs=0.057)  # three standard errors
    errors = np.log(np.array(values)[:, 0] / truth[0]), *(values - truth).T[1:]
    assert (np.abs(np.mean(errors, axis=1)) < 4 * stats.sem(errors, axis=1)).all()


def test_weibull_intervals_cover_with_five_units_at_each_of_three_conditions():
    stress, hits = np.repeat([1.0, 1.6, 2.7], 5), []
    for seed in range(150):
        lives = 3 / stress * np.random.default_rng(seed).weibull(3, 15)
        found = fit(power_law(stress), [100, 0], np.minimum(lives, 2.5), lives < 2.5, method="weibull")
        hits.append(
            [covers(e, t) for e, t in zip((*found.estimates, found.width), (3, -1, 1 / 3), strict=True)]
        )
    assert np.mean(hits, axis=0) == pytest.approx([0.9] * 3, abs=0.06)


def test_lives_without_scatter_give_the_exact_coefficients():
    truth, tests = np.array(list(skim63.TRUE.values())), skim63.conditions(np.random.default_rng(0))
    lives = skim63.lives(truth, **tests)[0]
    found = fit(lambda v: skim63.lives(v, **tests), skim63.WRONG, lives)
    assert [e.value for e in found.estimates] == pytest.approx(truth, rel=1e-6)
    with pytest.raises(InputError, match="no finite estimate"):
        fit(lambda v: skim63.lives(v, **tests), skim63.WRONG, lives, method="weibull")


def arrhenius(kelvin):
    def predict(values):
        with np.errstate(over="ignore"):
            return values[:, :1] * np.exp(values[:, 1:] / (1.380649e-23 * kelvin))

    return predict


@pytest.mark.parametrize("start", [0.0, 1e-19, 1e-30])
def test_an_energy_in_joules_is_found_from_any_size_of_start(start):
    kelvin = np.repeat([330.0, 360.0, 400.0], 4)
    line = stats.linregress(1 / (1.380649e-23 * kelvin), np.log(LIVES))
    energy = fit(arrhenius(kelvin), [1.0, start], LIVES).estimates[1].value
    assert energy / line.slope == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("jitter", [0.0, 0.3])
def test_an_activation_energy_from_one_temperature_is_refused(jitter):
    kelvin = 393.15 + jitter * np.tile([1, -1, 0, 0], 3)
    with pytest.raises(InputError, match="cannot separate a and b"):
        fit(arrhenius(kelvin), [1.0, 1e-20], LIVES)


def test_only_the_entangled_parameters_are_named():
    with pytest.raises(InputError, match="cannot separate a and c:"):
        fit(lambda v: v[:, :1] * STRESS ** v[:, 1:2] * v[:, 2:], [1, -1, 1], LIVES)


def test_a_condition_at_which_nothing_failed_determines_nothing():
    def predict(values):
        return values[:, :1] * np.where(STRESS == 60, values[:, 1:], 1)

    with pytest.raises(InputError, match="cannot determine b"):
        fit(predict, [1, 2], LIVES, STRESS > 60, method="weibull")


def test_a_parameter_that_runs_away_is_refused():
    with pytest.raises(InputError, match="no best values"):
        fit(lambda v: v[:, :1] * (np.exp(v[:, 1:]) + STRESS), [1, 4], LIVES)


def test_as_many_parameters_as_failures_are_refused():
    with pytest.raises(InputError, match="at least 3 failures"):
        fit(power_law(STRESS[3:5]), [1, -1], LIVES[3:5])
