"""The losses of each topology, against closed forms and a switched waveform."""

import math

import numpy as np
import pytest

import fitrules
from tests.analysis.converter.designs import HELD, chips, design

CHOPPER = {"switching_frequency": 10000, "current_ripple": 60}
MOSFET = {
    "switch_type": "mosfet",
    "igbt_threshold": 0,
    "igbt_resistance": 4,
    "diode_threshold": None,
    "diode_resistance": None,
}


def losses(**inputs):
    result = fitrules.assess(design(thermal=HELD, **{"coolant_temp": 100} | inputs))
    return [loss for chip in chips(result).values() for loss in (chip.conduction_loss, chip.switching_loss)]


def switch_scale(current):
    return current / 450 * 1.125**1.35 * 0.85


def diode_scale(current):
    return (current / 450 * 1.125) ** 0.6 * 0.7


@pytest.mark.parametrize(
    ("power_factor", "expected"),
    [(0.85, [146.736, 110.650, 45.000, 18.576]), (-0.85, [35.566, 110.650, 184.569, 18.576])],
)
def test_sine_pwm_gives_the_closed_forms(power_factor, expected):
    assert losses(power_factor=power_factor) == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("power_factor", [0.95, -0.5])
def test_svpwm_agrees_with_a_switched_waveform(power_factor):
    angle = np.linspace(0, 2 * np.pi, 400_000, endpoint=False)
    phases = 1.1 * np.sin(angle + math.acos(power_factor) - 2 * np.pi / 3 * np.arange(3)[:, None])
    carrier = 4 * np.abs(angle * 201 / (2 * np.pi) % 1 - 0.5) - 1
    on = phases[0] - (phases.max(axis=0) + phases.min(axis=0)) / 2 > carrier
    i = np.maximum(300 * 2**0.5 * np.sin(angle), 0)
    expected = [np.mean(on * i * (1.1 + 0.00075 * i)), np.mean(~on * i * (1.45 + 0.00075 * i))]
    found = losses(modulation="svpwm", modulation_index=1.1, power_factor=power_factor)
    assert found[::2] == pytest.approx(expected, rel=0.005)


def test_power_and_line_voltage_give_the_current_and_the_modulation():
    line = 0.9 * 450 * 3**0.5 / 8**0.5
    derived = {"current": None, "modulation_index": None, "line_voltage": line}
    power = 3**0.5 * line * 300 * 0.85
    assert losses(**derived, power=power) == pytest.approx([146.736, 110.650, 45.000, 18.576], rel=0.002)
    assert losses(**derived, power=-power) == pytest.approx([35.566, 110.650, 184.569, 18.576], rel=0.002)


@pytest.mark.parametrize(
    ("load", "duty"),
    [
        ({"topology": "buck", "dc_voltage": 450, "duty": 0.4, "current": 200}, 0.4),
        ({"topology": "buck", "input_voltage": 450, "output_voltage": 180, "power": 36000}, 0.4),
        ({"topology": "boost", "input_voltage": 360, "output_voltage": 450, "power": 72000}, 0.2),
    ],
)
def test_a_chopper_gives_the_closed_forms(load, duty):
    square = 200**2 + 60**2 / 12
    expected = [
        duty * (1.1 * 200 + 0.00075 * square),
        135 * switch_scale(170) + 235 * switch_scale(230),
        (1 - duty) * (1.45 * 200 + 0.00075 * square),
        70 * diode_scale(170),
    ]
    assert losses(load=CHOPPER | load) == pytest.approx(expected)


def test_a_mosfet_conducts_both_ways_and_recovers_on_its_own_chip():
    assert losses(**MOSFET) == pytest.approx([0.004 * 300**2 / 2, 110.650 + 18.576], rel=0.002)


def test_a_synchronous_chopper_freewheels_through_a_channel():
    found = losses(
        load=CHOPPER | {"topology": "buck", "dc_voltage": 450, "duty": 0.4, "current": 200}, **MOSFET
    )
    assert found[::2] == pytest.approx([share * 0.004 * (200**2 + 300) for share in (0.4, 0.6)])


def test_values_at_25_degrees_make_the_drop_linear_in_temperature():
    load = {"topology": "buck", "dc_voltage": 450, "duty": 0.5, "current": 200, "switching_frequency": 0}
    found = losses(load=load, igbt_threshold_25=1.2, igbt_resistance_25=0.5)
    assert found[0] == pytest.approx(0.5 * 200 * (1.14 + 0.00065 * 200))


def test_the_exponents_are_reported_as_defaults():
    defaults = {entry.name: entry.value for entry in fitrules.assess(design()).stages[0].defaults}
    assert defaults.items() >= {"igbt_voltage_exponent": 1.35, "diode_energy_coefficient": 0.006}.items()


@pytest.mark.parametrize(
    ("inputs", "code"),
    [
        ({"turn_on_energy": 0.0135, "turn_off_energy": 0.0235}, "unlikely-energy"),
        ({"turn_on_energy": 13500, "turn_off_energy": 23500}, "unlikely-energy"),
        ({"igbt_resistance": 0.00075}, "igbt-unlikely-resistance"),
        ({"diode_resistance": 0.00075}, "diode-unlikely-resistance"),
        ({"topology": "boost", "duty": 0.2, "input_voltage": 100}, "duty-disagrees"),
        ({"topology": "buck", "duty": 0.8, "output_voltage": 100}, "duty-disagrees"),
        ({"topology": "boost", "duty": 0.8, "input_voltage": 100}, None),
    ],
)
def test_a_likely_slip_draws_a_warning(inputs, code):
    codes = {notice.code for notice in fitrules.assess(design(thermal=HELD, **inputs)).warnings}
    assert codes - {"given-wins"} == {code} - {None}
