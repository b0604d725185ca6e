"""The air around a stage, and the values of its causes, as a design gives them and as they are set."""

import math

import numpy as np
import pytest

import fitrules
from fitrules.analysis.studies.design_model import DesignModel
from fitrules.analysis.studies.levers import design_candidates, moved_design
from tests.analysis.converter.causes.builders import (
    STILL_AIR,
    cause,
    guide,
    part_of_the_year,
    warned,
    weather,
    whole,
)
from tests.analysis.converter.designs import HELD, THERMAL, chips, design, loaded

DAMP = {"humidity": {"ruleset": loaded("humidity-life"), "shape": 3}}


@pytest.mark.parametrize(
    ("profile", "settings"),
    [
        ({"table": {"time": [0, 60], "ambient_temp": [5, 25]}}, {}),
        ({"duration": 120, "inputs": {"ambient_temp": 5}}, {}),
        ({"duration": 120, "inputs": {"ambient_temp": 20}}, {"ambient_temp": 5}),
        ({"table": {"time": [0, 60], "coolant_temp": [50, 50]}}, {"ambient_temp": 5}),
    ],
)
def test_the_air_does_not_oust_a_coolant_of_its_own(profile, settings):
    trip = {"name": "trip", "runs_per_year": 100, "cold_start": True, **profile}
    result = fitrules.assess(design(trip, thermal=HELD), set=settings)
    assert (chips(result)["igbt"].min_temp, chips(result)["igbt"].max_temp) == (5, 50)
    assert not warned(result, "given-wins") + warned(result, "unused")


def test_a_coolant_that_follows_the_air_is_told_that_the_climate_is_not_its_air():
    content = whole(top={"climate": STILL_AIR}, coolant_temp=None, coolant_rise=5)
    with pytest.raises(fitrules.InputError, match="does not set the coolant's temperature"):
        fitrules.assess(content)


def solar(*columns, late=0):
    air, sun = weather()
    table = {"time": 3600.0 * np.arange(8760), "current": 100 * sun, "dc_voltage": 450.0 * (sun > 0)}
    table |= {name: np.roll(air[name], late) for name in columns}
    return whole(table, stage=DAMP, top={"climate": {"table": air}}, coolant_temp=None, coolant_rise=0)


def test_a_year_in_the_climates_own_air_has_its_humidity_hour_by_hour():
    lent, given = (fitrules.assess(solar("ambient_temp", *more)) for more in ((), ("humidity",)))
    assert cause(lent, "humidity").life_years == pytest.approx(cause(given, "humidity").life_years)
    assert not warned(lent, "borrowed-humidity")


def test_a_year_in_other_air_warns_that_its_humidity_is_borrowed():
    assert warned(fitrules.assess(solar("ambient_temp", late=12)), "borrowed-humidity")


def damp_life(climate, **settings):
    content = whole(part_of_the_year(100), stage=DAMP, top={"climate": climate})
    return cause(fitrules.assess(content, set=settings), "humidity").life_years


def test_a_bare_name_of_the_weather_reaches_the_climate():
    assert damp_life(STILL_AIR, humidity=90, ambient_temp=30) == damp_life(
        {"ambient_temp": 30, "humidity": 90}
    )


def test_a_relative_change_moves_each_hour_of_the_weather():
    table = {"ambient_temp": [10, 20], "humidity": [60, 90]}
    moved = {"ambient_temp": [15, 25], "humidity": [75, 100]}
    changes = {"ambient_temp+": 5, "climate.humidity*": 1.25}
    assert damp_life({"table": table}, **changes) == damp_life({"table": moved})


def test_what_was_read_of_the_climate_is_told(tmp_path):
    (tmp_path / "air.csv").write_text("Temperature,RH\n10,60\n20,80\n")
    (read,) = fitrules.assess(whole(top={"climate": {"file": tmp_path / "air.csv"}})).tables_read
    assert [column.input for column in read.columns] == ["ambient_temp", "humidity"]


def shaken():
    return whole(part_of_the_year(2000), stage={"failure_rate": guide(), **DAMP}, top={"climate": STILL_AIR})


def test_an_input_of_the_case_is_set_and_changed_by_its_name():
    plain, given, scaled = (
        fitrules.assess(shaken(), set=one) for one in ({}, {"vibration": 0.5}, {"vibration*": 5})
    )
    rate = given.outputs["failure_rate"]
    assert scaled.outputs["failure_rate"] == pytest.approx(rate)
    assert rate > plain.outputs["failure_rate"]
    assert fitrules.evaluate(scaled.case()).outputs["failure_rate"] == pytest.approx(rate)


def test_a_change_of_a_row_by_phase_moves_each_phase():
    address = "devices[leg].parts[igbt].junction_temp"
    plain, cooler = (fitrules.assess(shaken(), set=one) for one in ({}, {f"{address}-": 10}))
    powered = plain.life_profile()["powered"].to_numpy()
    moved = cooler.evaluation().value(address) - plain.evaluation().value(address)
    assert moved[powered] == pytest.approx(-10)


def test_the_inputs_of_the_case_are_levers_but_not_what_the_design_derives():
    model = DesignModel.opened(shaken(), {}, ())
    found = [
        one
        for one in design_candidates(model, fitrules.assess(model.design))
        if "failure_rate" in one.address
    ]
    by_name = {one.address.rpartition(".")[2]: one for one in found}
    assert not by_name.keys() & {"hours", "junction_temp", "ambient_temp", "cycles"}
    assert model.quantity(by_name["vibration"].address).unit == "g rms"
    move, plain = by_name["vibration"].moves[0], fitrules.assess(model.design)
    in_full = fitrules.assess(model.design, set={move.setting: move.amount})
    assert moved_design(plain, move).outputs == pytest.approx(in_full.outputs)
    assert in_full.outputs["failure_rate"] < plain.outputs["failure_rate"]


def test_a_cause_is_explained_by_its_address():
    content = shaken() | {"other_parts": [{"name": "link", "failure_rate": 5}]}
    content["stages"][0]["power_cycling"] = {"ruleset": loaded("lesit")}
    result = fitrules.assess(content)
    assert result.explain("stages[main].failure_rate").value == cause(result, "failure_rate").failure_rate
    assert result.explain("stages[main].humidity").value == cause(result, "humidity").life_years
    assert result.ruleset_of("stages[main].humidity").id == "humidity-life"
    assert result.ruleset_of("stages[main].power_cycling.diode").id == "lesit"
    with pytest.raises(fitrules.InputError, match="only the figures"):
        result.explain("other_parts[link]")


def test_a_calibrated_overlay_brings_its_own_shape(tmp_path):
    swing = np.repeat([60.0, 100.0], 4)
    cycles = 1e14 * swing**-5 * np.tile([0.7, 0.9, 1.1, 1.3], 2)
    tests = {"swing": swing, "mean_temp": [90] * 8, "on_time": [2] * 8, "cycles_to_failure": cycles}
    fit = fitrules.calibrate(tests, ruleset="skim63", fit=["scale_factor"], method="weibull")
    fit.write_overlay(tmp_path / "ours")
    cycling = {"power_cycling": {"ruleset": tmp_path / "ours"}}
    result = fitrules.assess(whole({"time": [0, 10], "current": [300, 60]}, stage=cycling))
    igbt = cause(result, "power_cycling.igbt")
    assert igbt.shape == pytest.approx(fit.groups[0].scatter.value, rel=1e-3)
    share = math.log(0.9) / (6 * math.log(1 - igbt.failure_probability / 100))
    assert igbt.b10_years == pytest.approx(igbt.life_years * share ** (1 / igbt.shape))


def test_short_warm_runs_in_an_idle_year_warn_that_no_start_wears_the_chips():
    assert warned(fitrules.assess(design(part_of_the_year(2000), models="lesit")), "no-starts")


@pytest.mark.parametrize(
    ("network", "code"),
    [
        (0.095, "no-heat-capacity"),
        ({"rth": [0.02, 0.07]}, "no-heat-capacity"),
        ({"rth": [0.02, 0.07], "tau": [0.8, 50]}, "slow-network"),
    ],
)
def test_a_network_that_would_falsify_the_ripple_draws_a_warning(network, code):
    (notice,) = fitrules.assess(design(thermal=THERMAL | {"igbt": network})).warnings
    assert (notice.code, notice.where.startswith("stages[main].thermal.igbt")) == (code, True)


def test_a_coarse_profile_is_told_without_a_life_model():
    coarse = {"time": [0, 10, 20, 30], "current": [300, 60, 250, 0]}
    fine = {"time": np.arange(40.0), "current": np.repeat(coarse["current"], 10)}
    assert warned(fitrules.assess(design(coarse)), "coarse-sampling")
    assert not warned(fitrules.assess(design(fine)), "coarse-sampling")
