import numpy as np
import pytest

from fitrules.analysis.wearout.foster import FosterFilter, FosterNetwork
from fitrules.analysis.wearout.series import junction_temperature
from fitrules.base.errors import InputError

R = np.array([0.005, 0.03, 0.06, 0.02])
TAU = np.array([1e-4, 0.02, 0.7, 300.0])
NETWORK = FosterNetwork(R, TAU)


def impedance(time):
    return (R * (1 - np.exp(-np.maximum(time, 0)[..., None] / TAU))).sum(axis=-1)


def uneven(size, seed=0):
    return np.concatenate([[0], np.cumsum(10 ** np.random.default_rng(seed).uniform(-6, 1, size - 1))])


def test_step_response_on_uneven_steps():
    time = uneven(300_000)
    found = junction_temperature(np.full(len(time), 400), time=time + 0.0, foster=NETWORK, coolant_temp=65)
    np.testing.assert_allclose(found, 65 + 400 * impedance(time), rtol=0, atol=1e-9)


def test_any_stepwise_power_is_a_sum_of_steps_on_top_of_the_coolant():
    time, rng = uneven(200), np.random.default_rng(1)
    power, coolant = rng.uniform(0, 900, 200), rng.uniform(20, 70, 200)
    expected = coolant + impedance(time[:, None] - time) @ np.diff(power, prepend=0)
    found = junction_temperature(power, time=time, foster=NETWORK, coolant_temp=coolant)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


def test_periodic_response_on_uneven_steps():
    on, period = 0.5, 2.0
    inside = np.random.default_rng(2).uniform(0, 1.7, 50)
    time = np.sort(np.concatenate([[0, on, 1.8, 1.9], inside]))[:, None]
    peak = 400 * R * (1 - np.exp(-on / TAU)) / (1 - np.exp(-period / TAU))
    valley = peak * np.exp(-(period - on) / TAU)
    heating = 400 * R + (valley - 400 * R) * np.exp(-time / TAU)
    expected = np.where(time < on, heating, peak * np.exp(-np.abs(time - on) / TAU)).sum(axis=1)
    power = np.where(time[:, 0] < on, 400, 0)
    found = junction_temperature(power, time=time[:, 0] + 7, foster=NETWORK, coolant_temp=0, periodic=True)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("size", [1, 2, 33])
def test_the_cuts_do_not_matter(size):
    time, power = uneven(100), np.random.default_rng(3).uniform(0, 900, 100)

    def rise(size):
        pieces = [(time[at : at + size], power[at : at + size]) for at in range(0, 100, size)]
        network = FosterFilter(NETWORK)
        network.settle(pieces)
        return np.concatenate([network.feed(*piece) for piece in pieces])

    np.testing.assert_allclose(rise(size), rise(100), rtol=1e-14)


@pytest.mark.parametrize(
    ("resistances", "time_constants", "message"),
    [
        ([0.1, 0.2], [1], "2 resistances and 1 time constants"),
        ([], [], "resistances: must be one or more numbers above 0"),
        ([0.1], [0], "time_constants: must be"),
        ([np.nan], [1], "resistances: must be"),
        (["much"], [1], "resistances: must be"),
    ],
)
def test_a_bad_network_is_refused(resistances, time_constants, message):
    with pytest.raises(InputError, match=message):
        FosterNetwork(resistances, time_constants)
