import numpy as np
import pandas as pd
import pytest

from fitrules.analysis.wearout.digest import Matrix, ThinnedSeries
from fitrules.analysis.wearout.rainflow import Cycles


def trace(values, size):
    digest = ThinnedSeries()
    for at in range(0, len(values), size):
        digest.feed(np.arange(len(values))[at : at + size] / 2, values[at : at + size])
    return digest.table()


def test_a_short_series_is_kept_whole():
    values = np.random.default_rng(0).normal(size=700)
    assert trace(values, 300)["junction_temp"].tolist() == values.tolist()


def test_a_long_series_keeps_its_ends_and_every_spike_in_bounded_size():
    values = np.random.default_rng(0).integers(0, 9, 100_001).astype(float)
    spikes = np.arange(17, 100_000, 1000)
    values[spikes], values[spikes + 1] = 50, -50
    table = trace(values, 7919)
    assert len(table) <= 2050
    assert {0, 100_000, *spikes, *(spikes + 1)} <= set(table["time"] * 2)
    assert table["junction_temp"].tolist() == values[(table["time"] * 2).astype(int)].tolist()
    pd.testing.assert_frame_equal(table, trace(values, len(values)))


def test_each_cell_of_the_matrix_holds_the_cycles_between_its_edges():
    rng = np.random.default_rng(0)
    growth = np.linspace(0.01, 1, 2000)
    swing, mean, damage = (
        rng.uniform(0, 90, 2000) * growth,
        rng.normal(size=2000) * 40 * growth,
        rng.random(2000),
    )
    cycles = Cycles(swing, mean, swing, np.full(2000, 0.5), swing, np.ones(2000, int))
    matrix = Matrix()
    for at in range(0, 2000, 100):
        matrix.feed(cycles[at : at + 100], damage[at : at + 100])
    table = matrix.table()
    assert table["count"].sum() == 1000
    assert 16 <= table["swing_from"].nunique() <= 32
    for low, high, cool, warm, count, total in table.itertuples(index=False):
        inside = (low <= swing) & (swing < high) & (cool <= mean) & (mean < warm)
        assert (count, total) == pytest.approx((inside.sum() / 2, damage[inside].sum()))
