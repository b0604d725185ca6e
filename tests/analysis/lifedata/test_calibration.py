import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fitrules
from fitrules.analysis.lifedata.calibration import calibrate
from fitrules.base.errors import InputError, RulesetError
from tests.analysis.lifedata import skim63
from tests.analysis.lifedata.rulesets import bearing_life

TRUTH = np.array(list(skim63.TRUE.values()))
NAMES = [
    "scale_factor",
    "swing_exponent",
    "aspect_slope",
    "aspect_exponent",
    "pulse_offset",
    "pulse_exponent",
    "activation_energy",
    "diode_factor",
]
PEAK = {"max_temp": 150}
BEARING_FIT = ["rating", "kinds[ball].power", "kinds[roller].power"]


@pytest.fixture(scope="module")
def model():
    return fitrules.load("skim63")


def two_swings(values, swing, on_time):
    return skim63.lives(values, swing, 0.31, on_time, 150 - swing / 2, "igbt")[0]


@pytest.fixture
def results(tmp_path):
    """Made-up results at one peak temperature and two swings, from two mechanisms."""
    rng = np.random.default_rng(5)
    table = pd.DataFrame(
        {
            "dTj_K": np.tile(np.repeat([70.0, 110.0], 4), 3),
            "t_on_s": np.tile([0.07, 0.2, 1, 2, 2, 10, 30, 60], 3),
            "mechanism": ["wire lift-off"] * 16 + ["solder fatigue"] * 8,
        }
    )
    lives = two_swings(TRUTH, table["dTj_K"].to_numpy(), table["t_on_s"].to_numpy())
    table["Nf"] = (lives * np.where(table.index < 16, 1, 0.6) * np.exp(rng.normal(0, 0.2, 24))).round()
    table.to_csv(tmp_path / "results.csv", index=False)
    return tmp_path / "results.csv"


def values(group):
    return [estimate.value for estimate in group.estimates.values()]


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_eight_coefficients_of_skim63_come_back_from_wrong_starts(model):
    rng = np.random.default_rng(11)
    tests = skim63.conditions(rng)
    lives = skim63.lives(TRUTH, **tests)[0] * np.exp(rng.normal(0, 0.215, 97))
    starts = dict(zip(NAMES, skim63.WRONG, strict=True))
    (group,) = calibrate(
        tests | {"life": lives}, model, fit=list(skim63.TRUE), set=starts, confidence=99.9
    ).groups
    direct = optimize.least_squares(
        lambda p: np.log(skim63.lives([np.exp(p[0]), *p[1:]], **tests)[0] / lives),
        [np.log(TRUTH[0]), *TRUTH[1:]],
        x_scale="jac",
        ftol=1e-14,
    ).x
    assert group.starts == starts
    assert values(group) == pytest.approx([np.exp(direct[0]), *direct[1:]], rel=1e-4)
    assert all(e.lower < true < e.upper for e, true in zip(group.estimates.values(), TRUTH, strict=True))
    assert group.margin.value == pytest.approx(0.8, abs=0.04)  # the paper's, for 15 % failed


def test_each_mechanism_has_its_own_fit_and_residuals(model, results):
    result = calibrate(results, model, fit=["A", "α", "γ"], set=PEAK, by="mechanism")
    assert (result.method, result.failure_probability) == ("least_squares", 15)
    for group, (name, rows) in zip(
        result.groups, pd.read_csv(results).groupby("mechanism", sort=False), strict=True
    ):
        swing, on_time, life = rows[["dTj_K", "t_on_s", "Nf"]].to_numpy().T

        def residuals(p, swing=swing, on_time=on_time, life=life):
            return np.log(
                life / two_swings([np.exp(p[0]), p[1], *TRUTH[2:5], p[2], *TRUTH[6:]], swing, on_time)
            )

        direct = optimize.least_squares(residuals, [33, -5, -1], ftol=1e-14)
        assert group.name == name
        assert values(group) == pytest.approx([np.exp(direct.x[0]), *direct.x[1:]], rel=1e-4)
        assert group.residuals()["residual"].tolist() == pytest.approx(direct.fun, abs=1e-5)
        assert group.residuals()["row"].tolist() == (rows.index + 2).tolist()
        assert result.explain(name).value == pytest.approx(life[0] / np.exp(direct.fun[0]), rel=1e-5)


def test_an_activation_energy_that_follows_the_swing_is_refused(model, results):
    with pytest.raises(
        InputError, match="cannot separate scale_factor, swing_exponent and activation_energy"
    ):
        calibrate(results, model, fit=["A", "alpha", "Ea"], set=PEAK)


def test_an_activation_energy_needs_temperatures_and_more_than_the_reference():
    lives = {"swing": [90, 90, 170, 170], "life": [1.1e6, 1.3e6, 3e4, 3.3e4]}
    with pytest.raises(InputError, match="mean_temp"):
        calibrate(lives, "sintered-copper", fit=["activation_energy"])
    with pytest.raises(InputError, match="cannot determine activation_energy"):
        calibrate(lives, "sintered-copper", fit=["activation_energy"], set={"mean_temp": 120})


def test_the_overlay_records_the_fit_and_counts_the_margin_once(model, results, tmp_path):
    result = calibrate(results, model, fit=["A"], set=PEAK | {"swing_exponent": -5}, failure_probability=5)
    (folder,) = result.write_overlay(tmp_path / "acme", id="acme")
    swing, on_time, life = pd.read_csv(results)[["dTj_K", "t_on_s", "Nf"]].to_numpy().T
    unscaled = [1, -5, *TRUTH[2:]]
    logs = np.log(life / two_swings(unscaled, swing, on_time))
    expected = (
        np.exp(logs.mean() + stats.norm.ppf(0.05) * logs.std(ddof=1)) * two_swings(unscaled, 80, 1.0)[0]
    )

    overlay = fitrules.load(folder)
    inside = overlay.evaluate(set={"swing": 80, "on_time": 1} | PEAK)
    assert inside.value("cycles_to_failure") == pytest.approx(expected, rel=1e-6)
    assert inside.outputs["failure_probability"] == 5
    assert codes(inside) == ["draft"]
    ranges = {entry.name: (entry.min, entry.max) for entry in inside.validity}
    assert (ranges["cycles.swing"], ranges["cycles.mean_temp"]) == ((70, 110), (95, 115))
    assert fitrules.validate(folder).ok
    note = json.loads((folder / "ruleset.json").read_text("utf-8"))["sources"][0]["note"]
    assert hashlib.sha256(results.read_bytes()).hexdigest() in note
    assert "least squares" in note

    again = calibrate(results, overlay, fit=["A"], set=PEAK)
    assert values(again.groups[0]) == pytest.approx([np.exp(logs.mean())], rel=1e-6)
    assert again.failure_probability == 5
    (second,) = again.write_overlay(tmp_path / "second")
    assert fitrules.validate(second, search_path=folder).ok


def test_a_b10_model_gives_the_b10_of_the_data_and_converts_their_unit(tmp_path):
    days = np.array([20.0, 26, 29, 33, 35, 35])
    failed = np.arange(6) < 5
    condition = {"humidity": 90, "ambient_temp": 85, "voltage": 2000}
    result = calibrate(
        {"life (d)": days, "failed": failed}, "humidity-life", fit=["base_life"], set=condition
    )
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(days, ~failed), floc=0)
    assert result.method == "weibull"
    assert result.groups[0].scatter.value == pytest.approx(shape, rel=1e-4)
    outputs = fitrules.load(result.write_overlay(tmp_path / "new")[0]).evaluate(set=condition).outputs
    assert outputs["life_years"] * 365 == pytest.approx(
        stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-4
    )
    assert outputs["failure_probability"] == 10


def test_an_overlay_states_a_probability_and_a_temperature_range_where_its_base_had_none(tmp_path):
    kelvin = np.array([90.0, 90, 150, 150]) + 273.15
    lives = 1e5 * np.exp(0.1 / 8.617333e-5 * (1 / kelvin - 1 / 393.15) + [0.01, -0.01, 0.01, -0.01])
    table = {"mean_temp": kelvin - 273.15, "life": lives}
    result = calibrate(table, "sintered-copper", fit=["C1", "Ea"], set={"swing": 150})
    assert values(result.groups[0]) == pytest.approx([1e5 * 150**5.9, 0.1], rel=1e-6)
    hot = fitrules.load(result.write_overlay(tmp_path / "new")[0]).evaluate(
        set={"swing": 150, "mean_temp": 160}
    )
    assert [warning.where for warning in hot.warnings if warning.code == "outside-validity"] == [
        "cycles.mean_temp"
    ]
    assert hot.outputs["failure_probability"] == 10
    assert "no_probability" not in hot.caveats()


def test_a_life_that_grows_with_the_stress_is_warned_of():
    table = {"swing": [100, 100, 150, 150], "life": [1.0e5, 1.1e5, 2.0e5, 2.1e5]}
    assert codes(calibrate(table, "sintered-copper", fit=["scale_factor", "swing_exponent"])) == [
        "sign-reversed"
    ]


def bearing_results():
    force, roller = np.tile([2.0, 2, 4, 4, 8, 8], 2), np.arange(12) >= 6
    life = 5e4 / force ** np.where(roller, 10 / 3, 3) * np.exp(np.tile([0.1, -0.1], 6))
    return pd.DataFrame({"force": force, "kind": np.where(roller, "roller", "ball"), "life": life})


@pytest.mark.parametrize("margin", [None, " * allowance"])
@pytest.mark.parametrize("per_row", [True, False])
def test_an_unrelated_ruleset_calibrates_with_its_table_cells(tmp_path, per_row, margin):
    base = bearing_life(tmp_path / "base", per_row=per_row, margin=margin)
    result = calibrate(bearing_results(), base, fit=BEARING_FIT, failure_probability=10)
    assert values(result.groups[0]) == pytest.approx([5e4, 3, 10 / 3], rel=1e-6)
    overlay = fitrules.load(result.write_overlay(tmp_path / "new")[0], search_path=base)
    duty = {"force": 5, "kind": "roller"}
    life = overlay.evaluate({"duties": [duty]} if per_row else {"inputs": duty}).value("endurance")
    assert life == pytest.approx(5e4 / 5 ** (10 / 3) * np.exp(stats.norm.ppf(0.1) * 0.1 * (12 / 9) ** 0.5))
    with pytest.raises(InputError, match=r"row 3.*force.*out of range"):
        calibrate(bearing_results().replace({"force": {4.0: -4.0}}), base, fit=BEARING_FIT)


def test_without_a_margin_in_the_ruleset_or_the_request_the_overlay_is_the_fitted_life(tmp_path):
    base = bearing_life(tmp_path / "base")
    (folder,) = calibrate(bearing_results(), base, fit=BEARING_FIT).write_overlay(tmp_path / "new")
    result = fitrules.load(folder, search_path=base).evaluate({"duties": [{"force": 2, "kind": "ball"}]})
    assert result.value("endurance") == pytest.approx(5e4 / 8)
    assert "50 % failed" in result.caveats()["calibration"]


def test_a_margin_that_has_no_place_or_is_no_factor_is_refused(tmp_path):
    result = calibrate(
        bearing_results(), bearing_life(tmp_path / "a"), fit=BEARING_FIT[1:], failure_probability=1
    )
    assert "level-not-fitted" in codes(result)
    with pytest.raises(InputError, match="no parameter with the role margin"):
        result.write_overlay(tmp_path / "new")
    with pytest.raises(RulesetError, match="not proportional"):
        calibrate(bearing_results(), bearing_life(tmp_path / "b", margin=" / allowance"), fit=["rating"])


def test_an_overlay_never_replaces_anything(model, results, tmp_path):
    result = calibrate(results, model, fit=["A"], set=PEAK)
    with pytest.raises(InputError, match="not an empty folder"):
        result.write_overlay(tmp_path)
    for name in ("Not An Id", "skim63"):
        with pytest.raises(InputError, match="cannot name the overlay"):
            result.write_overlay(tmp_path / "new", id=name, version=result.ruleset.version)
    assert list(tmp_path.iterdir()) == [results]


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({}, {"fit": ["scale_facter"]}, "did you mean 'scale_factor'"),
        ({}, {"fit": ["swing"]}, "neither a parameter nor a table cell"),
        ({}, {"fit": ["A", "scale_factor"]}, "each once"),
        ({}, {"fit": ["margin"]}, "failure_probability="),
        ({}, {"set": PEAK | {"margin": 0.8}}, "failure_probability="),
        ({}, {"set": {"cycles[#1].max_temp": 150}}, "holds for all tests"),
        ({}, {"set": {}}, "mean_temp"),
        ({}, {"fit": ["A", "diode_factor"]}, "diode_factor: no output depends on it"),
        ({}, {"failure_probability": 100}, "between 0 and 100"),
        ({"failed": [1, 1, 1, 0]}, {"method": "least-squares"}, "row 5: least squares cannot use"),
        ({"swing": [70, 70, 0, 110]}, {}, "row 4: the model gives a life of inf"),
        ({"on_time": [1, -1, 1, 1]}, {}, r"row 3, column B.*out of range"),
        ({"excluded": [0, 1, 0, 0]}, {}, "no ranks to keep"),
    ],
)
def test_bad_input_is_named(model, tmp_path, change, options, words):
    table = {"swing": [70, 70, 110, 110], "on_time": 1, "life": [5e5, 6e5, 7e4, 6e4]} | change
    pd.DataFrame(table).to_csv(tmp_path / "results.csv", index=False)
    with pytest.raises(InputError, match=words):
        calibrate(tmp_path / "results.csv", model, **({"fit": ["A"], "set": PEAK} | options))


def test_hours_are_not_taken_for_cycles_nor_a_failure_rate_for_a_life(model):
    with pytest.raises(InputError, match="'h'"):
        calibrate({"life (h)": [1, 2, 3]}, model, fit=["A"])
    with pytest.raises(RulesetError, match="is not a life model"):
        calibrate({"life": [1, 2, 3]}, "igbt-failure-rate", fit=["pm_default"])
