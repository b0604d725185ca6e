"""A year of several profiles, with cold starts and idle time."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import fitrules
from tests.analysis.converter.designs import HELD, THERMAL, chips, design

BUCK = {
    "topology": "buck",
    "dc_voltage": 400,
    "duty": 0.5,
    "switching_frequency": 0,
    "igbt_resistance": 0,
    "coolant_temp": 50,
}
"""The switch loses 0.55 W for each ampere, and so rises by 0.11 K over `PLAIN`."""
PLAIN = HELD | {"igbt": 0.2}
TRIP = {
    "name": "trip",
    "table": {"time": [0, 100, 200, 300], "current": [400, 100, 300, 0]},
    "runs_per_year": 700,
    "cold_start": True,
}
YARD = {"name": "yard", "table": {"time": [0, 60], "current": [200, 0]}, "runs_per_year": 30000}


def lesit(low, high):
    return (high - low) ** 5.039 / (302500 * np.exp(9.89e-20 / (1.380649e-23 * ((low + high) / 2 + 273.15))))


def year(*profiles, **more):
    return design(*profiles, load=BUCK, thermal=PLAIN, models="lesit", **more)


def test_the_damage_divides_among_profiles_and_kinds():
    result = fitrules.assess(year(TRIP, YARD, ambient_temp=10))
    starts, trip, yard = 700 * lesit(10, 94), 700 * lesit(61, 83), 30000 * lesit(50, 72)
    total, igbt = starts + trip + yard, chips(result)["igbt"]
    assert igbt.life_years == pytest.approx(1 / total)
    assert igbt.lives[0].by_kind == pytest.approx(
        {"ripple": 0, "load": (trip + yard) / total, "starts": starts / total}
    )
    assert igbt.lives[0].by_profile == pytest.approx({"trip": (starts + trip) / total, "yard": yard / total})
    hours = [700 * 400 / 3600, 1000]
    assert result.idle_hours == pytest.approx(8760 - sum(hours))
    assert igbt.conduction_loss == pytest.approx(np.average([110, 55], weights=hours))
    assert (igbt.max_temp, igbt.min_temp) == pytest.approx((94, 10))


def test_cold_starts_follow_the_climate_and_not_its_mean():
    weather = np.linspace(-25, 35, 365)
    result = fitrules.assess(
        year(TRIP) | {"climate": {"table": pd.DataFrame({"ambient_temp": weather}), "humidity": 60}}
    )
    life = chips(result)["igbt"].lives[0]
    assert life.damage * life.by_kind["starts"] == pytest.approx(700 * lesit(weather, 94).mean(), rel=0.002)
    assert result.climate()["hours"].sum() == pytest.approx(8760)


def test_a_cold_run_starts_with_no_heat_stored():
    run = {"name": "run", "duration": 30, "runs_per_year": 1, "cold_start": True, "inputs": {"current": 400}}
    content = design(run, ambient_temp=50, load=BUCK, thermal=HELD | {"igbt": {"rth": 0.2, "tau": 30}})
    igbt = chips(fitrules.assess(content))["igbt"]
    assert (igbt.max_temp, igbt.mean_temp) == pytest.approx((50 + 44 * (1 - 1 / math.e), 50 + 44 / math.e))


def test_an_operating_point_wears_by_its_ripple_all_year():
    result = fitrules.assess(design(output_frequency=5, models="lesit"))
    igbt = chips(result)["igbt"]
    assert igbt.life_years == pytest.approx(1 / (5 * 8760 * 3600 * lesit(igbt.min_temp, igbt.max_temp)))
    assert igbt.lives[0].by_kind["ripple"] == pytest.approx(1)
    assert [entry.name for entry in result.defaults] == ["hours_per_year"]


def test_a_steady_chopper_has_no_end_of_life_and_says_why():
    result = fitrules.assess(year(current=100))
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["stages"][0]["chips"][0]["life_years"]
        is None
    )
    assert "infinite" in {warning.code for warning in result.warnings}


def test_each_chip_takes_its_own_class_in_each_model():
    def lives(**more):
        content = design(output_frequency=5, models="semikron-an21001 lesit", **more)
        result = fitrules.assess(content, set={"assembly": "baseplate"})
        assert "unused" not in {warning.code for warning in result.warnings}
        for chip in chips(result).values():
            assert chip.life_years == min(life.life_years for life in chip.lives)
        return [chip.lives[0].model.explain().walk() for chip in chips(result).values()]

    def factors(trees):
        return [next(node.value for node in tree if node.address.endswith("chip_factor")) for tree in trees]

    assert factors(lives()) == [1, 0.65]
    assert factors(lives(rated_voltage=1700)) == [0.65, 0.65]
    assert factors(lives(switch_type="mosfet")) == [0.33]


def test_the_conditions_hold_the_hours_at_each_temperature():
    conditions = chips(fitrules.assess(year(TRIP, YARD, ambient_temp=10)))["igbt"].conditions()
    yard = conditions[conditions["profile"] == "yard"]
    expected = [[500, 50, 0, 10, 400], [500, 72, 110, 10, 400]]
    assert yard[["hours", "junction_temp", "loss", "ambient_temp", "voltage"]].to_numpy() == pytest.approx(
        np.array(expected)
    )
    assert conditions["hours"].sum() == pytest.approx(1000 + 700 * 400 / 3600)


def test_a_profile_that_is_too_coarse_is_warned_of():
    def codes(samples):
        table = {"time": np.arange(2 * samples) * 60 / samples, "current": np.repeat([370, 0], samples)}
        return {
            warning.code
            for warning in fitrules.assess(design(table, thermal=THERMAL, models="skim63")).warnings
        }

    assert "coarse-sampling" in codes(1)
    assert "coarse-sampling" not in codes(20)


def test_stages_take_their_own_columns():
    content = year({"time": [0, 1], "left": [100, 100], "right": [200, 200]})
    content["stages"] = [
        content["stages"][0] | {"name": side, "columns": {"current": side}} for side in ("left", "right")
    ]
    assert [stage.chips[0].conduction_loss for stage in fitrules.assess(content).stages] == pytest.approx(
        [55, 110]
    )
