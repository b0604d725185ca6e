import pytest
from scipy import stats

from fitrules.analysis.lifedata.planning import plan_test
from fitrules.base.errors import InputError
from tests.analysis.lifedata.rulesets import bearing_life

OVERLOAD = {"use": {"swing": 90}, "test": {"swing": 170}}


def test_thermal_overload_takes_a_day():
    plan = plan_test("sintered-copper", **OVERLOAD, cycle_time=2)
    assert plan.acceleration == pytest.approx((170 / 90) ** 5.9)
    assert (round(plan.acceleration, 1), round(plan.test_hours, 1)) == (42.6, 18.5)
    assert plan.failure_probability is None
    assert "same mechanism" in plan.caveats()["same_mechanism"]
    assert plan.warnings == ()


def test_a_life_in_hours_needs_no_cycle_time():
    reference = {"humidity": 75, "ambient_temp": 25, "voltage": 1500}
    conditions = {"use": reference, "test": {"humidity": 85, "ambient_temp": 85, "voltage": 2800}}
    plan = plan_test("humidity-life", **conditions)
    assert plan.acceleration == pytest.approx(5310, rel=0.01)  # the humidity paper's test A
    assert plan.test_hours == pytest.approx(1210 * 8760 / 5299, rel=1e-3)
    assert plan.failure_probability == 10
    thirty_years = plan_test("humidity-life", **conditions, demonstrate=30 * 8760)
    assert thirty_years.test_hours == pytest.approx(30 * 8760 / 5299, rel=1e-3)
    assert thirty_years.failure_probability is None
    with pytest.raises(InputError, match="a time already"):
        plan_test("humidity-life", **conditions, cycle_time=2)


@pytest.mark.parametrize("per_row", [True, False])
def test_an_unrelated_ruleset(tmp_path, per_row):
    model = bearing_life(tmp_path, per_row=per_row)
    plan = plan_test(model, use={"force": 10}, test={"force": 50}, set={"kind": "ball"})
    assert (plan.acceleration, plan.test_hours) == pytest.approx((25, 400))


def test_a_mild_test_and_an_extrapolation_are_warned_of():
    plan = plan_test("sintered-copper", use={"swing": 90}, test={"swing": 60})
    found = {warning.code: warning.source for warning in plan.warnings}
    assert found == {"outside-validity": "test condition", "no-acceleration": "", "no-duration": ""}
    assert plan.test_hours is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cycle_time": 0}, "above zero"),
        ({"cycle_time": 2, "set": {"on_time": 3}}, "no time to cool"),
        ({"test": {"mean_temp": 120}}, "test condition.*swing"),
        ({"use": {"swing": 0}}, "use condition.*life of inf"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        plan_test("sintered-copper", **(OVERLOAD | options))


def demonstration(**options):
    return plan_test("sintered-copper", **OVERLOAD, cycle_time=2, demonstrate=1e6, **options).demonstration


def chance_of_passing(plan):
    """If the B-life were only just met."""
    scale = 1e6 / (170 / 90) ** 5.9 / stats.weibull_min.ppf(plan.failure_probability / 100, plan.shape)
    return stats.binom.cdf(
        plan.failures, plan.samples, stats.weibull_min.cdf(plan.test_life / scale, plan.shape)
    )


@pytest.mark.parametrize(
    ("share", "confidence", "failures", "samples"),
    [(10, 90, 0, 22), (10, 90, 1, 38), (5, 95, 0, 59), (1, 90, 0, 230)],
)
def test_a_test_of_one_life_needs_the_tabled_samples_and_no_shape(share, confidence, failures, samples):
    plan = demonstration(failure_probability=share, confidence=confidence, failures=failures)
    assert (plan.samples, plan.shape) == (samples, None)


@pytest.mark.parametrize("failures", [0, 2])
def test_samples_give_the_time_and_the_time_the_samples(failures):
    plan = demonstration(samples=6, shape=4, failures=failures)
    assert chance_of_passing(plan) == pytest.approx(0.1)
    assert plan.test_hours == pytest.approx(plan.test_life * 2 / 3600)
    assert demonstration(test_life=plan.test_life, shape=4, failures=failures).samples == 6
    assert demonstration(test_hours=0.999 * plan.test_hours, shape=4, failures=failures).samples == 7
    assert [text.partition(",")[0] for text in plan.assumed] == [
        "The life is taken as B10",
        "The confidence is 90 %",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"samples": 6}, "needs the Weibull shape"),
        ({"samples": 2, "failures": 2, "shape": 3}, "samples: must be a whole number, 3 or more"),
        ({"samples": 6, "test_hours": 9, "shape": 3}, "only one of"),
        ({"test_life": 1, "shape": 9}, "so short a test"),
        ({"confidence": 0.9}, "is in %"),
    ],
)
def test_a_demonstration_that_cannot_be_planned_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        demonstration(**options)
