import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import find_peaks, lfilter, peak_widths

import fitrules
from fitrules.analysis.wearout import compiled, loops
from fitrules.analysis.wearout.rainflow import BLOCK, Cycles, RainflowCounter

NETWORK = [(0.06, 0.002), (0.09, 0.02), (0.05, 0.06)]


def pulses(width, disturbance):
    """Thirty pulses through a module's Foster network, with 200 samples in each."""
    step, phase = width / 200, np.arange(30 * 1200) % 1200
    power = 400.0 * (phase >= 1000) * (1 - (disturbance == "sag") * 0.3 / 80 * (phase - 1000) / 200)
    decays = [(rth, np.exp(-step / tau)) for rth, tau in NETWORK]
    temperature = 50 + sum(lfilter([0, rth * (1 - k)], [1, -k], np.tile(power, 2)) for rth, k in decays)
    added = {
        "noise": np.random.default_rng(1).uniform(-0.3, 0.3, len(phase)),
        "drift": np.linspace(0, 0.3, len(phase)),
    }
    return step, temperature[len(phase) :] + added.get(disturbance, 0)


@pytest.mark.parametrize("disturbance", ["noise", "drift", "sag"])
@pytest.mark.parametrize("width", [0.1, 0.5, 3, 30])
def test_a_disturbed_pulse_train_has_the_life_of_its_true_width(width, disturbance):
    step, temperature = pulses(width, disturbance)
    true = fitrules.lifetime(temperature, "skim63", time_step=step, set={"on_time": width})
    found = fitrules.lifetime(temperature, "skim63", time_step=step)
    assert found.life_years == pytest.approx(true.life_years, rel=0.05)


def test_from_valley_to_peak_a_sag_doubles_the_life():
    step, temperature = pulses(30, "sag")
    lives = [
        fitrules.lifetime(temperature, "skim63", time_step=step, heating_time=rule).life_years
        for rule in ("pulse", "valley-to-peak")
    ]
    assert lives[1] > 2 * lives[0]


def test_heating_times_agree_with_the_peak_widths_of_scipy():
    values = np.concatenate([[-99], np.cumsum(np.random.default_rng(4).normal(size=3000)) % 50, [-99]])
    peaks = find_peaks(values)[0]
    widths = peak_widths(values, peaks, 0.1)[3] - peak_widths(values, peaks, 0.9)[2]
    cycles = fitrules.count_cycles(values, time_step=1, residue="repeat").table()
    by_peak = cycles.assign(peak=cycles.mean_temp + cycles.swing / 2).sort_values("peak")
    assert by_peak.on_time.to_numpy() == pytest.approx(widths[np.argsort(values[peaks])], abs=1)


def test_a_sine_heats_for_half_its_period():
    cycles = fitrules.count_cycles(
        80 + 30 * np.sin(np.arange(2000) * np.pi / 100), time_step=0.01, residue="repeat"
    )
    assert cycles.table().on_time.tolist() == pytest.approx([1] * 10, abs=0.011)


def counted(values, piece, **options):
    counter, time = RainflowCounter(**options), np.arange(len(values), dtype=float)
    parts = [
        counter.feed(time[at : at + piece], values[at : at + piece]) for at in range(0, len(time), piece)
    ]
    held = len(counter._level)
    return Cycles.join([*parts, *counter.finish(len(values))]), held


@pytest.mark.parametrize("heating_time", ["pulse", "valley-to-peak"])
@pytest.mark.parametrize("repeat", [False, True])
@pytest.mark.parametrize("first", [20.0, 60.0])
def test_identical_pulses_take_bounded_memory(first, repeat, heating_time):
    values = np.concatenate([[first], np.tile([60.0, 100, 120, 120, 70], BLOCK * 2), [60]])
    cycles, held = counted(values, BLOCK, repeat=repeat, heating_time=heating_time)
    assert held < 3 * BLOCK
    assert cycles.count.sum() == 2 * BLOCK
    assert set(cycles.on_time[cycles.swing == 60][:-1]) == {3}


def test_a_long_flank_is_thinned_alike_in_any_pieces():
    size = 5 * BLOCK
    values = 80 - 40 * np.cos(np.arange(2 * size) * np.pi / size)
    (one, held), (other, _) = (counted(values, piece, repeat=True) for piece in (BLOCK, 50_001))
    assert held < 4 * BLOCK
    assert one.on_time.tolist() == other.on_time.tolist() == [pytest.approx(size, rel=1e-3)]


def test_compiled_loops_count_as_the_plain_ones(monkeypatch):
    values, results = np.random.default_rng(2).integers(0, 30, BLOCK + 999).astype(float), []
    for limit in (np.inf, 0):
        monkeypatch.setattr(compiled, "PLAIN_SAMPLES", limit)
        results.append(vars(counted(values, BLOCK, repeat=True)[0]))
    np.testing.assert_equal(*results)


def test_a_read_only_install_compiles_without_a_cache(monkeypatch):
    monkeypatch.setattr(compiled, "accepts_files", lambda folder: False)
    fast, found = compiled._compiled.__wrapped__(loops.find_reversals), np.empty(4, np.intp)
    assert fast(np.array([0.0, 2, 1]), 0, 0, found) == (2, -1)
    assert fast.stats.cache_path is None


def test_a_short_series_waits_for_no_compiler():
    script = (
        "import sys, fitrules as f; f.count_cycles([1, 5], time_step=1); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
