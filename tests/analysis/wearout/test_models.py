"""The bundled wear-out rulesets, against published results and separate calculations."""

import re
from functools import cache
from math import exp, inf

import numpy as np
import pytest

import fitrules

load = cache(fitrules.load)
WIRES = {"bond_current": 10, "blocking_voltage": 1200, "wire_diameter": 400}
CIPS = WIRES | {"max_temp": 150, "on_time": 1.5}
BASEPLATE = {"assembly": "baseplate", "on_time": 2}
POINTS = [
    ("skim63", {"swing": 110, "mean_temp": 115, "on_time": 1}, 58_029),
    ("skim63", {"swing": 110, "mean_temp": 115, "on_time": 10}, 35_665),
    ("skim63", {"swing": 80, "mean_temp": 100, "on_time": 2, "chip": "diode", "aspect_ratio": 0.42}, 151_349),
    ("sintered-copper", {"swing": 170, "mean_temp": 120}, 33_235),
    ("sintered-copper", {"swing": 90}, 1_416_480),
    ("lesit", {"swing": 50, "mean_temp": 80}, 535_610),
    ("cips08", CIPS | {"swing": 60}, 541_662),
    ("cips08", CIPS | {"swing": 80}, 186_914),
    ("cips08", CIPS | {"swing": 100}, 87_990),
    ("semikron-an21001", BASEPLATE | {"min_temp": 40, "max_temp": 100}, 877_689),
    ("semikron-an21001", BASEPLATE | {"min_temp": 90, "swing": 60}, 262_107),
]
FURTHER_INPUTS = {
    "skim63": {},
    "sintered-copper": {},
    "lesit": {},
    "cips08": WIRES,
    "semikron-an21001": {"assembly": "baseplate"},
}
CYCLE = {"swing": 70, "mean_temp": 90, "on_time": 2}


def evaluate(name, **inputs):
    return load(name).evaluate(set=CYCLE | FURTHER_INPUTS[name] | inputs)


def life(name, **inputs):
    return evaluate(name, **inputs).value("cycles_to_failure")


@pytest.mark.parametrize("name", ["power-cycling", *FURTHER_INPUTS, "humidity-life"])
def test_the_ruleset_is_valid_and_its_examples_pass(cli, name):
    run = cli("validate", name)
    assert run.code == 0, run.err


@pytest.mark.parametrize(("name", "inputs", "expected"), POINTS)
def test_an_operating_point_within_the_tested_range(name, inputs, expected):
    result = load(name).evaluate(set=inputs)
    assert result.value("cycles_to_failure") == pytest.approx(expected, abs=0.5)
    assert result.warnings == []


def test_one_operating_point_needs_no_file(cli):
    run = cli(
        "eval", "--ruleset", "skim63", "--set", "swing=110", "--set", "mean_temp=115", "--set", "on_time=1"
    )
    assert run.out.split("\n")[0].split() == ["Cycles", "to", "failure", "58029.05", "cycles"]


@pytest.mark.parametrize(
    ("assembly", "a0", "t0", "energy", "c", "gamma"),
    [
        ("baseplate", 2.9e9, 40, 4.5e-20, 1, -0.75),
        ("no_baseplate", 2.9e9, 40, 4.5e-20, 0.38, -0.7),
        ("sintered", 2.05e11, 38, 2.54e-20, 1.44, -1.21),
    ],
)
def test_every_row_of_the_application_note(assembly, a0, t0, energy, c, gamma):
    expected = a0 * (60 / 35) ** exp(-(35 - t0) / 17) * 35**-4.3 * exp(energy / (1.38e-23 * 363.15))
    expected *= (c + 0.3**gamma) / (c + 2**gamma)
    for chip, factor in {"igbt": 1, "igbt_1700": 0.65, "diode": 0.65, "rectifier": 0.5, "sic": 0.33}.items():
        found = life("semikron-an21001", assembly=assembly, chip=chip, swing=35, on_time=0.3)
        assert found == pytest.approx(expected * factor, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "beyond", "limit"),
    [("cips08", 600, 15), ("cips08", 0.01, 1), ("skim63", 0.01, 0.07), ("semikron-an21001", 0.001, 0.04)],
)
def test_a_heating_time_beyond_the_model_is_capped_and_reported(name, beyond, limit):
    result = evaluate(name, on_time=beyond)
    assert result.value("cycles_to_failure") == life(name, on_time=limit)
    assert [cap.value for cap in result.caps] == [limit]
    assert [warning.where for warning in result.warnings] == ["cycles.on_time"]


@pytest.mark.parametrize("name", FURTHER_INPUTS)
def test_a_swing_near_zero_does_no_damage(name):
    for swing in (0, 1e-300, 1e-14):
        assert evaluate(name, swing=swing).outputs["damage"] == pytest.approx(0, abs=1e-60)
    assert evaluate(name, swing=0, profile_duration=1).outputs["life_years"] == inf


@pytest.mark.parametrize("name", FURTHER_INPUTS)
def test_every_life_has_its_failure_probability_or_says_that_there_is_none(name):
    result, stated = evaluate(name), name in ("skim63", "semikron-an21001")
    assert result.outputs.get("failure_probability") == (15 if stated else None)
    assert ("no_probability" in result.caveats()) is not stated
    assert life(name, margin=0.5) == pytest.approx(life(name, margin=1) / 2)


def test_another_margin_no_longer_claims_the_stated_probability():
    result = evaluate("skim63", margin=1)
    assert "failure_probability" not in result.outputs
    assert [warning.code for warning in result.warnings] == ["margin-changed"]


def test_life_in_years_follows_the_hours_of_use():
    point = {"swing": 50, "mean_temp": 80, "count": 3, "profile_duration": 600}
    always = evaluate("lesit", **point)
    assert always.outputs["life_years"] == pytest.approx(535_610 / 18 / 8760, rel=1e-5)
    assert {entry.name: entry.value for entry in always.defaults}["hours_per_year"] == 8760
    sometimes = evaluate("lesit", **point, hours_per_year=500)
    assert sometimes.outputs["life_years"] == pytest.approx(535_610 / 18 / 500, rel=1e-5)


def test_an_activation_energy_for_sintered_copper_acts_relative_to_the_tests():
    assert life("sintered-copper", mean_temp=60) == life("sintered-copper", mean_temp=120)
    ratio = life("sintered-copper", mean_temp=60, activation_energy=0.1) / life("sintered-copper")
    assert ratio == pytest.approx(exp(0.1 / 8.617333e-5 * (1 / 333.15 - 1 / 393.15)))
    with pytest.raises(fitrules.InputError, match="mean_temp"):
        load("sintered-copper").evaluate(set={"swing": 90, "activation_energy": 0.1})


def test_a_chip_that_a_model_does_not_cover_is_never_passed_over():
    assert "no factor for this chip" in str(evaluate("lesit", chip="sic").warnings)
    with pytest.raises(fitrules.InputError, match="only 1200 V IGBTs and diodes"):
        evaluate("skim63", chip="sic")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"swing": 50, "min_temp": 40, "max_temp": 100}, "give two of the three"),
        ({"min_temp": 100, "max_temp": 40}, "below min_temp"),
        ({"swing": -5, "mean_temp": 80}, "swing"),
        ({"swing": 400, "max_temp": 80}, "absolute zero"),
        ({"swing": 50, "mean_temp": 80, "activation_energy": 0.617}, "activation_energy"),
    ],
)
def test_contradictions_and_wrong_units_are_refused(inputs, message):
    with pytest.raises(fitrules.InputError, match=message):
        load("lesit").evaluate(set=inputs)


def acceleration(humidity, temp, voltage):
    return (
        (humidity / 75) ** 20.5
        * np.exp(0.79 / 8.62e-5 * (1 / 298 - 1 / (temp + 273)))
        * (voltage / 1500) ** 1.37
    )


def humid(**inputs):
    return load("humidity-life").evaluate(set={"voltage": 1500} | inputs)


def test_the_humidity_papers_figures():
    for humidity, voltage, expected in ((85, 2800, 5299), (95, 2800, 51_812), (95, 2000, 32_677)):
        result = humid(humidity=humidity, ambient_temp=85, voltage=voltage)
        assert result.value("acceleration") == pytest.approx(expected, abs=0.5)
        assert result.warnings == []
    assert humid(humidity=83, ambient_temp=38.9).outputs["life_years"] == pytest.approx(38.5, abs=0.05)
    assert humid(humidity=68.8, ambient_temp=42.6).outputs["life_years"] == pytest.approx(1277, abs=0.5)
    preheated = humid(humidity=83, ambient_temp=38.9, preheating=3.7)
    assert preheated.value("module_humidity") == pytest.approx(68.99, abs=0.005)
    assert preheated.value("acceleration") == pytest.approx(acceleration(68.99, 42.6, 1500), rel=2e-3)


def test_periods_weigh_by_their_duration_and_one_without_voltage_does_no_damage():
    periods = [{"voltage": 1500, "duration": 6}, {"voltage": 0, "duration": 18}]
    result = load("humidity-life").evaluate(
        {"inputs": {"humidity": 75, "ambient_temp": 25}, "periods": periods}
    )
    assert result.outputs["life_years"] == pytest.approx(4 * 1210)
    assert {warning.code for warning in result.warnings} == {"outside-validity"}


def test_a_weather_year_is_summed_hour_by_hour(cli, tmp_path):
    day = np.sin(np.arange(8760) * 2 * np.pi / 24)
    humidity, temp = np.round(75 - 25 * day), np.round(15 + 6 * day + 10 * np.sin(np.arange(8760) / 1394), 1)
    hours = (
        f"01/01/19{80 + hour % 9},{t},A,{h:.0f}"
        for hour, (t, h) in enumerate(zip(temp, humidity, strict=True))
    )
    lines = ['1,"A STATION",NC', "Date (MM/DD/YYYY),Dry-bulb (C),Dry-bulb source,RHum (%)", *hours]
    (tmp_path / "year.csv").write_text("\n".join(lines))
    run = cli(
        *(
            "eval",
            "--ruleset",
            "humidity-life",
            "--table",
            f"periods={tmp_path / 'year.csv'}",
            "--format",
            "json",
        ),
        *("--column", "humidity=RHum (%)", "--column", "ambient_temp=Dry-bulb (C)", "--set", "voltage=1500"),
    )
    each = acceleration(humidity, temp, 1500)
    assert run.json["outputs"]["life_years"] == pytest.approx(1210 / each.mean(), rel=1e-12)
    assert run.json["outputs"]["failure_probability"] == 10
    (share,) = re.findall(r"([0-9.]+) % of the damage comes from above 95 %", run.err)
    assert share == f"{100 * each[humidity > 95].sum() / each.sum():.3g}"


def test_a_mild_climate_lies_below_all_that_was_tested():
    result = humid(humidity=60, ambient_temp=20, voltage=600)
    outside = {warning.where for warning in result.warnings}
    assert outside == {"periods.module_humidity", "periods.module_temp", "periods.voltage"}
    # Tables of saturated vapour give 17.3 g/m³ at 20 °C.
    assert result.value("absolute_humidity") == pytest.approx(0.6 * 17.3, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "inputs", "outside"),
    [
        ("semikron-an21001", {"mean_temp": 130}, "cycles.mean_temp"),
        ("sintered-copper", {"swing": 100, "mean_temp": 90, "on_time": 1}, "cycles.mean_temp"),
        ("sintered-copper", {"swing": 100, "mean_temp": 120, "on_time": 5}, "cycles.on_time"),
    ],
)
def test_an_untested_temperature_or_heating_time_is_pointed_out(name, inputs, outside):
    assert [one.where for one in evaluate(name, **inputs).warnings if one.code == "outside-validity"] == [
        outside
    ]
