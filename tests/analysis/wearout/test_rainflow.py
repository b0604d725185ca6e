from collections import Counter

import numpy as np
import pytest
import rainflow

from fitrules.analysis.wearout.rainflow import Cycles, RainflowCounter
from tests.analysis.wearout import reference


def count(values, times=None, *, repeat=False, cuts=(), resolution=0.0, rule="pulse"):
    """(start, swing, mean, count, on_time) of each cycle, in order of start."""
    values = np.asarray(values, float)
    times = np.arange(len(values), dtype=float) if times is None else np.asarray(times, float)
    counter = RainflowCounter(repeat=repeat, resolution=resolution, heating_time=rule)
    parts = [
        counter.feed(*piece) for piece in zip(np.split(times, cuts), np.split(values, cuts), strict=True)
    ]
    period = 2 * times[-1] - times[-2] - times[0] if len(times) > 1 else 0.0
    cycles = Cycles.join([*parts, *counter.finish(period)])
    columns = (cycles.start, cycles.swing, cycles.mean, cycles.count, cycles.on_time)
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def signal(seed):
    """Uneven times and values rich in ties and flats, some with long stretches that passes cannot strip."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 40 if seed % 3 else 250))
    sign = (-1) ** np.arange(size)
    values = [
        rng.integers(0, 4, size),
        np.cumsum(rng.integers(-2, 3, size)),
        np.repeat(rng.integers(0, 9, size), rng.integers(1, 4, size)),
        sign * (np.abs(np.arange(size) - rng.integers(size)) // 2 + (rng.random(size) < 0.02)),
        np.concatenate([rng.integers(-3, 4, 3), sign, rng.integers(-3, 4, 3)]),
        np.arange(size) % 90 // 3 + 2 * sign,
        np.round(rng.normal(size=size), 1),
    ][seed % 7].astype(float)
    return np.cumsum(rng.integers(1, 5, len(values))).astype(float), values


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (
            [2, -14, 10, 0, 13, -9, 11, -8, 8, -9, 15, -4, 10, 0, 13, 0],
            {10: 2, 16: 1.5, 20: 1, 22: 1, 13: 0.5, 17: 0.5, 19: 0.5, 29: 0.5},
        ),
        ([1, 2, 3, 4, 5], {4: 0.5}),
        ([0, 1], {1: 0.5}),
        ([7, 7, 7], {}),
        ([7], {}),
        ([0, 1e-200, 0], {1e-200: 1}),
    ],
)
def test_published_counts(values, expected):
    counts = Counter()
    for _, swing, _, number, _ in count(values):
        counts[swing] += number
    assert counts == expected


def test_valley_to_peak_times_of_the_worked_example():
    cycles = count(
        [40, 80, 65, 75, 70, 100, 60, 72, 45, 50], [0, 2, 3, 5, 6, 10, 20, 21, 24, 40], rule="valley-to-peak"
    )
    assert [(swing, number, on_time) for _, swing, _, number, on_time in cycles] == [
        (60, 0.5, 10),
        (15, 1, 7),
        (5, 1, 4),
        (55, 0.5, 10),
        (12, 1, 1),
        (5, 0.5, 16),
    ]


def test_heating_ends_at_a_peak_that_an_inner_loop_takes_first():
    cycles = count([0, 80, 65, 75, 70, 85, 82, 100], rule="valley-to-peak")
    assert (1, 15, 72.5, 1, 3) in cycles


@pytest.mark.parametrize("repeat", [False, True])
@pytest.mark.parametrize("phase", [0, 2, 7, 12])
def test_a_pulse_train_heats_for_its_pulse(repeat, phase):
    pulse = [60] * 10 + [90, 120, 150, 170, 170] + [130, 100, 80, 70, 65]
    cycles = count(np.roll(pulse * 50, -phase), np.arange(1000) / 10, repeat=repeat)
    whole = [on_time for _, swing, _, _, on_time in cycles if swing == 110]
    assert len(whole) >= 50
    assert whole[1:] == pytest.approx([0.5] * (len(whole) - 1))


def test_a_lone_fall_has_its_own_duration():
    assert count([9, 9, 5, 1], [0, 1, 3, 7]) == [(1, 8, 5, 0.5, 6)]


def test_ranges_means_and_counts_equal_the_rainflow_package():
    for seed in range(700):
        _, values = signal(seed)
        if np.ptp(values):
            expected = sorted(cycle[:3] for cycle in rainflow.extract_cycles(values.tolist()))
            assert sorted(cycle[1:4] for cycle in count(values)) == expected, seed


@pytest.mark.parametrize("rule", ["pulse", "valley-to-peak"])
@pytest.mark.parametrize("repeat", [False, True])
def test_cycles_equal_the_definition_wherever_the_pieces_are_cut(repeat, rule, monkeypatch):
    monkeypatch.setattr("fitrules.analysis.wearout.compiled.PLAIN_SAMPLES", np.inf)
    for seed in range(175):
        monkeypatch.setattr("fitrules.analysis.wearout.rainflow.BLOCK", [1000, 7, 16, 3, 50][seed % 5])
        times, values = signal(seed)
        expected = (reference.repeat if repeat else reference.half)(times.tolist(), values.tolist(), rule)
        rng = np.random.default_rng(seed)
        some = np.sort(rng.integers(0, len(values) + 1, 5))
        for cuts in ([], some):
            assert count(values, times, repeat=repeat, cuts=cuts, rule=rule) == expected, (seed, cuts)


def test_rounding_error_does_not_stretch_heating_times_under_a_resolution():
    values = np.tile([60.0, 170.0], 200) + np.random.default_rng(1).normal(size=400) * 1e-12
    times = np.cumsum(np.tile([1.5, 0.5], 200))
    options = {"repeat": True, "rule": "valley-to-peak"}
    assert {cycle[4] for cycle in count(values, times, resolution=1e-7, **options)} == {0.5}
    assert max(cycle[4] for cycle in count(values, times, **options)) > 2
