import json
import math

import numpy as np
import pytest

import fitrules
from tests.analysis.converter.causes.builders import CASES, cause, warned, whole
from tests.analysis.converter.designs import loaded

WORN = {"life_years": 20, "failure_probability": 15, "shape": 4}
TRIPS = {"name": "trips", "table": {"time": [0, 10], "current": [370, 60]}, "runs_per_year": 30000}


def assess(*parts, years=10):
    named = [{"name": f"part {number}", **part} for number, part in enumerate(parts)]
    return fitrules.assess(whole(top={"target_years": years, "other_parts": named}))


def cycling(models="semikron-an21001", stage=(), top=(), **keys):
    content = whole(TRIPS, models=models, stage=stage, top={"target_years": 10, **dict(top)})
    inputs = {"assembly": "baseplate"} if "semikron" in models else {}
    content["stages"][0]["power_cycling"].update(keys, inputs=inputs)
    return content


def test_a_constant_rate_and_six_chips():
    result = assess({"failure_rate": 500}, WORN | {"quantity": 6})
    assert cause(result, "part 1").scale_years == pytest.approx(31.4995, abs=5e-5)
    assert result.outputs["failure_rate"] == 500
    assert result.outputs["failed_at_target"] == pytest.approx(9.94, abs=0.005)
    assert result.outputs["b10_years"] == pytest.approx(10.0214, abs=5e-5)
    assert result.reliability.leading_cause == "other_parts[part 1]"
    assert assess({"failure_rate": 500}, WORN | {"quantity": 6}, years=2).reliability.leading_cause.endswith(
        "0]"
    )


def test_two_of_three_units():
    # Six chips in series are one item whose life is shorter by the fourth root of six.
    unit = WORN | {"failure_rate": 500, "life_years": 20 / 6**0.25}
    result = assess(unit | {"quantity": 3, "needed": 2})
    assert result.outputs["b10_years"] == pytest.approx(12.7683, abs=5e-5)
    assert result.outputs["failure_rate"] == 1500


def test_three_of_four():
    unit = {"life_years": 10, "failure_probability": 10, "shape": 2, "quantity": 4, "needed": 3}
    assert assess(unit).outputs["failed_at_target"] == pytest.approx(100 - 94.77)


def test_a_simulated_fleet_follows_the_curve():
    fan = {
        "name": "fan",
        "life_years": 6,
        "failure_probability": 10,
        "shape": 1.5,
        "quantity": 2,
        "needed": 1,
    }
    rays = {"table": {"voltage": [400, 500], "failure_rate": [300, 3000]}}
    parts = {"other_parts": [fan, {"name": "link", "failure_rate": 300, "quantity": 2}]}
    result = fitrules.assess(
        cycling(
            shape=4,
            stage={"quantity": 3, "needed": 2, "cosmic_rays": rays, "idle_voltage": 450},
            top=parts | {"climate": {"ambient_temp": 25}},
        )
    )
    random, size = np.random.default_rng(1), 100_000

    def worn(life, share, shape, *counts):
        return life * (np.log(random.random((size, *counts))) / math.log(1 - share)) ** (1 / shape)

    def struck(fit, *counts):
        return random.exponential(1e9 / 8760 / fit, (size, *counts))

    ends = [worn(chip.life_years, 0.15, 4, 3, 6).min(axis=2) for chip in result.stages[0].chips]
    ends += [struck(cause(result, f"cosmic_rays.{chip}").failure_rate, 3) for chip in ("igbt", "diode")]
    stages = np.sort(np.min(ends, axis=0), axis=1)[:, 1]
    fleet = np.min([stages, worn(6, 0.1, 1.5, 2).max(axis=1), struck(300, 2).min(axis=1)], axis=0)
    years = np.quantile(fleet, [0.01, 0.1, 0.5, 0.9])
    curve = result.reliability.curve(years)
    assert list(curve["all"]) == pytest.approx([1, 10, 50, 90], abs=0.4)
    assert result.outputs["b10_years"] == pytest.approx(years[1], rel=0.02)
    assert (curve.drop(columns=["years", "all"]).iloc[-1] > 5).sum() >= 5


def test_without_a_shape_or_a_probability_the_totals_are_withheld():
    result = fitrules.assess(cycling("lesit", top={"other_parts": [{"name": "link", "failure_rate": 120}]}))
    assert result.outputs == {"failure_rate": 120, "failed_at_target": None, "b10_years": None}
    assert [need.where.rpartition(".")[2] for need in result.reliability.needs] == [
        "shape",
        "failure_probability",
    ]
    assert cause(result, "igbt").life_years == result.stages[0].chips[0].life_years
    assert result.reliability.curve()["all"].isna().all() and result.reliability.leading_cause is None
    with pytest.raises(fitrules.InputError, match="Weibull shape"):
        result.reliability.failed_at(5)


def test_what_is_not_named_is_listed():
    result = fitrules.assess(cycling(shape=4))
    assert result.outputs["failure_rate"] is None
    assert result.reliability.left_out[0] == "main: random failures, humidity, cosmic rays"


def test_of_several_models_the_curve_says_which_it_takes():
    keys = {"shape": 4, "failure_probability": 50}
    result = fitrules.assess(cycling("semikron-an21001 lesit", **keys))
    shortest = min(result.stages[0].chips[0].lives, key=lambda life: life.life_years)
    assert str(shortest.ruleset) in cause(result, "igbt").notes[0]
    for use, probability in (("lesit", 50), ("semikron-an21001", 15)):
        taken = cause(fitrules.assess(cycling("semikron-an21001 lesit", use=use, **keys)), "igbt")
        assert (taken.ruleset.id, taken.failure_probability) == (use, probability)
    with pytest.raises(fitrules.InputError, match="not among this stage's models"):
        fitrules.assess(cycling(use="lesit"))


def test_a_stated_probability_is_not_restated():
    result = fitrules.assess(cycling(shape=4, failure_probability=1))
    assert cause(result, "igbt").failure_probability == 15 and warned(result, "probability-stated")


def test_a_ruleset_may_carry_its_shape(tmp_path):
    base = loaded("semikron-an21001")
    extends = {"id": base.id, "version": base.version, "hash": base.hash}
    files = {
        "ruleset": {
            "id": "own",
            "version": "1.0.0",
            "title": {"en": "Own"},
            "extends": extends,
            "roles": {"shape": "beta"},
        },
        "scatter": {"parameters": {"beta": {"value": 5.5, "label": {"en": "Shape"}, "reason": "A test."}}},
    }
    for name, content in files.items():
        (tmp_path / f"{name}.json").write_text(json.dumps({"format_version": 2, **content}))
    content = cycling()
    content["stages"][0]["power_cycling"]["ruleset"] = str(tmp_path)
    assert cause(fitrules.assess(content), "igbt").shape == 5.5


def test_a_part_by_any_ruleset():
    expected = json.loads((CASES / "desktop-discrete.expected.json").read_text())["outputs"]["failure_rate"]
    damp = {"ruleset": "humidity-life", "inputs": {"humidity": 75, "ambient_temp": 25, "voltage": 1500}}
    result = assess({"case": str(CASES / "desktop-discrete.json"), "quantity": 2}, {"case": damp, "shape": 3})
    assert result.outputs["failure_rate"] == pytest.approx(2 * expected, rel=1e-6)
    worn = cause(result, "part 1")
    assert (worn.life_years, worn.failure_probability) == pytest.approx((1210, 10))


def test_what_never_fails_has_no_b_life():
    assert assess({"failure_rate": 0}).outputs == {
        "failure_rate": 0,
        "failed_at_target": 0,
        "b10_years": math.inf,
    }


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({}, "either its own figures"),
        ({"failure_rate": 1, "case": {}}, "either its own figures"),
        ({"failure_rate": 1, "shape": 2}, "give life_years too"),
        ({"failure_rate": 1, "ruleset": "lesit"}, "only to a part that has a case"),
        ({"failure_rate": 1, "quantity": 2, "needed": 3}, "3 are needed"),
        (
            {
                "case": {
                    "ruleset": "warmed-air",
                    "inputs": {"ambient_temp": 1, "humidity": 9, "local_temp": 5},
                }
            },
            "neither a failure rate",
        ),
        ({"case": "absent.json"}, "absent.json"),
    ],
)
def test_a_part_is_refused(part, words):
    with pytest.raises(fitrules.InputError, match=words) as error:
        assess(part)
    assert error.value.problems[0].where.startswith("other_parts[part 0]")
