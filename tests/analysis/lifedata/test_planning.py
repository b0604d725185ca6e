import pytest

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
