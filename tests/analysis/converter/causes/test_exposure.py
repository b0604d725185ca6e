"""Humidity and cosmic rays."""

import numpy as np
import pytest

import fitrules
from tests.analysis.converter.causes.builders import (
    STILL_AIR,
    cause,
    part_of_the_year,
    warned,
    weather,
    whole,
)
from tests.analysis.converter.designs import HELD

WEATHER, SUN = weather()
TABLE = {"voltage": [400, 500, 600], "failure_rate": [1, 100, 400]}
BOOST = {"topology": "boost", "current": 100, "duty": 0.3, "dc_voltage": 500, "switching_frequency": 8000}


def damage(hours, air, humidity, module, voltage):
    """The paper's model, hour by hour."""
    magnus = (
        np.exp(17.62 * (air / (243.12 + air) - module / (243.12 + module)))
        * (module + 273.15)
        / (air + 273.15)
    )
    heat = np.exp(0.79 / 8.62e-5 * (1 / 298 - 1 / (module + 273)))
    return np.sum(hours * (humidity * magnus / 75) ** 20.5 * heat * (voltage / 1500) ** 1.37) / (1210 * 8760)


def damp(*profiles, climate=None, stage=(), keys=(), **inputs):
    stage = {"humidity": {"ruleset": "humidity-life@1.0.0", "shape": 3, **dict(keys)}, **dict(stage)}
    top = {"climate": {"table": WEATHER} if climate is None else climate}
    return fitrules.assess(whole(*profiles, stage=stage, top=top, thermal=HELD, **inputs))


@pytest.mark.parametrize("idle_voltage", [None, 0, 900])
def test_humidity_while_running_and_while_idle(idle_voltage):
    air, humidity = WEATHER.values()
    stage = {} if idle_voltage is None else {"idle_voltage": idle_voltage}
    result = damp(part_of_the_year(2190), stage=stage, coolant_temp=25)
    expected = damage(0.25, air, humidity, np.maximum(air, 25), 450)
    expected += damage(0.75, air, humidity, air, 450 if idle_voltage is None else idle_voltage)
    found = cause(result, "humidity")
    assert (found.life_years, found.count) == (pytest.approx(1 / expected, rel=0.02), 6)
    assert ("idle_voltage" in [entry.name for entry in found.defaults]) == (idle_voltage is None)
    assert bool(warned(result, "idle-voltage")) == (idle_voltage is None) and warned(
        result, "colder-than-air"
    )


@pytest.mark.parametrize("heater", [0, 3])
def test_humidity_over_a_year_with_its_own_weather(heater):
    air, humidity = WEATHER.values()
    voltage = np.where(SUN > 0, 600.0, 0)
    table = {"current": 100 * SUN, "dc_voltage": voltage, "coolant_rise": 20 * SUN, **WEATHER}
    year = {"name": "year", "table": table, "time_step": 3600}
    result = damp(year, climate={}, keys={"inputs": {"preheating": heater}}, coolant_temp=None)
    expected = damage(1, air, humidity, air + 20 * SUN + heater, voltage)
    assert cause(result, "humidity").life_years == pytest.approx(1 / expected, rel=0.01)


def test_a_mean_humidity_draws_a_warning():
    assert warned(damp(climate=STILL_AIR), "steady-climate") and not warned(damp(), "steady-climate")


@pytest.mark.parametrize(
    ("climate", "keys", "words"),
    [
        ({"ambient_temp": 20}, {}, "climate.humidity: stages.main..humidity needs it"),
        ({}, {}, "climate.ambient_temp"),
        (STILL_AIR, {"ruleset": "lesit"}, "not a model of life under humidity"),
        (STILL_AIR, {"inputs": {"voltage": 100}}, "cannot be given here"),
        (STILL_AIR, {"inputs": {"preheating": -1}}, "0 or more"),
    ],
)
def test_humidity_is_refused(climate, keys, words):
    with pytest.raises(fitrules.FitrulesError, match=words):
        damp(climate=climate, keys=keys)


def rays(*profiles, keys=None, stage=(), climate=(), **inputs):
    stage = {"cosmic_rays": {"table": TABLE} if keys is None else keys, **dict(stage)}
    inputs = {"coolant_temp": 25, **inputs}
    result = fitrules.assess(
        whole(*profiles, stage=stage, top={"climate": dict(climate)}, thermal=HELD, **inputs)
    )
    return [one.failure_rate for one in result.reliability.causes]


def test_cosmic_rays_by_voltage_temperature_and_altitude():
    assert rays() == pytest.approx([6 * 10 / 2] * 2)
    assert rays(coolant_temp=75)[0] == pytest.approx(30 * 0.3498, rel=2e-4)
    assert rays(climate={"altitude": 2000})[0] == pytest.approx(30 * 4.520, rel=2e-4)


def test_cosmic_rays_count_while_a_chip_blocks():
    assert rays(load=BOOST) == pytest.approx([70, 30])
    quarter = part_of_the_year(2190)
    assert rays(quarter, stage={"idle_voltage": 0})[0] == pytest.approx(30 / 4)
    cold = 30 * (0.25 + 0.75 * np.exp(20 / 47.6))
    assert rays(quarter, climate={"ambient_temp": 5})[0] == pytest.approx(cold)


def test_cosmic_rays_follow_a_changing_voltage():
    voltage = np.random.default_rng(2).uniform(400, 600, 500)
    expected = 3 * np.exp(np.interp(voltage, TABLE["voltage"], np.log(TABLE["failure_rate"]))).mean()
    assert rays({"time": np.arange(500), "dc_voltage": voltage})[0] == pytest.approx(expected, rel=0.002)


def test_each_chip_may_have_its_own_table(tmp_path):
    path = tmp_path / "diode.csv"
    path.write_text("电压 (kV),失效率 (FIT)\n0.5,8\n0.4,2\n", encoding="utf-8")
    keys = {"table": TABLE, "igbt": {"inputs": {"chips_in_table": 2}}, "diode": {"file": str(path)}}
    assert rays(keys=keys) == pytest.approx([15, 12])
    assert rays(keys={"case": {"points": TABLE}, "inputs": {"below_table": "hold"}}, dc_voltage=300)[0] == 3


@pytest.mark.parametrize(
    ("keys", "voltage", "words"),
    [
        ({"table": TABLE}, 601, "601 V is above the maker's table"),
        ({"table": TABLE}, 399, "399 V is below the maker's table"),
        ({"table": TABLE | {"voltage": [400, 500, 500]}}, 450, "a voltage twice"),
        ({"table": TABLE | {"failure_rate": [9, 1, 400]}}, 450, "table falls"),
        ({"table": TABLE | {"failure_rate": [0, 1, 400]}}, 450, "failure_rate"),
        ({}, 450, "exactly one of"),
        ({"igbt": {"table": TABLE}}, 450, "cosmic_rays.diode: give the maker's table"),
        ({"table": TABLE, "ruleset": "lesit"}, 450, "not a model of failures by cosmic rays"),
        ({"table": TABLE, "inputs": {"junction_temp": 100}}, 450, "cannot be given here"),
    ],
)
def test_cosmic_rays_are_refused(keys, voltage, words):
    with pytest.raises(fitrules.FitrulesError, match=words):
        rays(keys=keys, dc_voltage=voltage)
