"""The stepping through time, against a simulation that resolves every output period."""

import numpy as np
import pytest

import fitrules
from fitrules.analysis.converter import profile as profile_module
from tests.analysis.converter import resolved
from tests.analysis.converter.designs import THERMAL, chips, design

YEAR = 8760 * 3600
FIGURES = ["conduction_loss", "switching_loss", "mean_temp", "max_temp", "min_temp"]
PROFILES = {
    "steps at 1 Hz": (resolved.steps(1), 1, 200),
    "long steps at 5 Hz": (resolved.steps(5, 10, 20), 10, 2400),
    "fine steps at 50 Hz": (resolved.steps(50, 0.01, 1), 0.01, 24),
    "steps at 400 Hz": (resolved.steps(400, 0.25, 0.5), 0.25, 3600),
    "ramps at 2 Hz": (resolved.ramps(2, 0.1), 0.1, 20),
    "ramps at 5 Hz": (resolved.ramps(5), 1, 240),
    "ramps at 50 Hz": (resolved.ramps(50, 1, 4), 1, 1800),
    "braking": (resolved.braking(), 1, 2400),
    "a drive cycle": (resolved.drive(), 1, 600),
}


@pytest.mark.parametrize("name", PROFILES)
def test_peaks_and_damage_agree_with_the_resolved_simulation(name):
    profile, step, parts = PROFILES[name]
    expected = resolved.simulate(profile, step, parts)
    result = fitrules.assess(design(resolved.as_table(profile, step), models="lesit"))
    for chip in chips(result).values():
        temps = expected[chip.name]
        assert [chip.max_temp, chip.min_temp] == pytest.approx([temps.max(), temps.min()], abs=1)
        assert chip.mean_temp == pytest.approx(temps.mean(), abs=0.5)
        runs = YEAR / (len(profile["current"]) * step)
        assert chip.lives[0].damage == pytest.approx(runs * resolved.lesit_damage(temps), rel=0.15)


@pytest.mark.parametrize(
    ("frequency", "step", "samples"),
    [(50, 1, 5), (50, 0.001, 30), (1.3, 1, 7), (0.3, 0.5, 2), (1.005, 1, 100), (0, 1, 3)],
)
def test_a_constant_profile_agrees_with_its_operating_point(frequency, step, samples):
    table = {"time": np.arange(samples) * step, "current": np.full(samples, 300)}
    point, profile = (
        fitrules.assess(design(*one, output_frequency=frequency, models="skim63")).table()
        for one in ((), [table])
    )
    assert profile[FIGURES].to_numpy() == pytest.approx(point[FIGURES].to_numpy(), abs=0.5)
    assert profile["life_years"].tolist() == pytest.approx(point["life_years"].tolist(), rel=0.1)


def test_feedback_and_the_shared_sink_give_the_solution_of_the_linear_equations():
    load = {
        "topology": "buck",
        "dc_voltage": 400,
        "duty": 0.5,
        "current": 450,
        "switching_frequency": 5000,
        "coolant_temp": 30,
    }
    fixed = np.array([225 * 1.4375 + 185 * (1 - 0.003 * 150), 225 * 1.7875 + 35 * (1 - 0.006 * 150)])
    paths = np.diag([0.109, 0.177]) + 2 * 0.012
    expected = np.linalg.solve(np.eye(2) - paths * [185 * 0.003, 35 * 0.006], 30 + paths @ fixed)
    result = fitrules.assess(design(load=load, thermal=THERMAL | {"pairs_on_sink": 2}))
    assert result.table()["max_temp"].tolist() == pytest.approx(expected, abs=0.03)


def test_standstill_takes_the_worst_angle():
    flat = {"modulation_index": 0, "igbt_energy_coefficient": 0}
    igbt = chips(fitrules.assess(design(output_frequency=0, **flat)))["igbt"]
    peak = 300 * 2**0.5
    assert igbt.conduction_loss == pytest.approx(0.5 * peak * (1.1 + 0.00075 * peak))
    assert igbt.switching_loss == pytest.approx(370 * peak / 450 * 1.125**1.35)
    assert igbt.max_temp == igbt.min_temp > 50 + 0.109 * (igbt.conduction_loss + igbt.switching_loss)


@pytest.mark.parametrize("held", [100, 2])
def test_a_long_profile_on_its_lattice_agrees_with_its_exact_period(monkeypatch, held):
    short = resolved.drive()
    exact = fitrules.assess(design(resolved.as_table(short, 1), models="skim63"))
    monkeypatch.setattr(profile_module, "_BLOCK", 500)
    monkeypatch.setattr(profile_module, "_BLOCKS_HELD", held)
    long = {name: np.tile(values, 18) for name, values in short.items()}
    tabulated = fitrules.assess(design(resolved.as_table(long, 1), models="skim63"))
    found, expected = tabulated.table(), exact.table()
    assert found[FIGURES].to_numpy() == pytest.approx(expected[FIGURES].to_numpy(), abs=0.8)
    assert found["life_years"].tolist() == pytest.approx(expected["life_years"].tolist(), rel=0.1)
    assert tabulated.stages[0].table_error < 0.005


def test_a_pulse_that_sags_keeps_its_heating_time():
    pulse = np.concatenate([370 * np.linspace(1, 0.999, 300), np.zeros(300)])
    result = fitrules.assess(
        design(
            {"time": np.arange(600) / 10, "current": pulse}, thermal=THERMAL | {"sink": 0.01}, models="skim63"
        )
    )
    assert chips(result)["igbt"].lives[0].model.worst_cycles()["on_time"][0] == pytest.approx(30, abs=0.5)


def test_the_trace_is_thinned_and_loses_no_peak():
    current = np.full(5000, 100.0)
    current[1234] = 400
    stage = fitrules.assess(design({"time": np.arange(5000), "current": current})).stages[0]
    trace = stage.trace()
    assert len(trace) == 1000
    assert trace["time"][trace["igbt_max"].idxmax()] == pytest.approx(1235)
    assert (
        trace["igbt_max"].max() == stage.chips[0].max_temp == pytest.approx(stage.period()["igbt_temp"].max())
    )
    assert trace["current"].mean() == pytest.approx(current.mean())
