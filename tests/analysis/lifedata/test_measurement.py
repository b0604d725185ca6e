import numpy as np
import pytest

from fitrules.analysis.lifedata.measurement import switch_off_temperature, temperature_from_vce
from fitrules.base.errors import InputError

# 0.6 V at 25 °C, falling by 2.2 mV/K.
CALIBRATION = {"calibration_temp": [25, 75, 125], "calibration_vce": [0.6, 0.49, 0.38]}


def test_a_voltage_gives_its_temperature_within_and_beyond_the_calibration():
    assert temperature_from_vce([0.545, 0.204], **CALIBRATION) == pytest.approx([50, 205])
    assert temperature_from_vce(0.49, **CALIBRATION) == pytest.approx(75)


@pytest.mark.parametrize(
    ("vce", "temps", "volts", "words"),
    [
        (0.5, [25, 25], [0.6, 0.59], "two different temperatures"),
        (0.5, [25, 75, 125], [0.6, 0.38, 0.49], "must fall, or rise"),
        (0.5, [25, 75], [0.6], "one voltage for each"),
        (490, [25, 75], [0.6, 0.49], "is it in volts"),
        ([0.5, np.nan], [25, 75], [0.6, 0.49], "value 2 is not a finite number"),
    ],
)
def test_a_faulty_calibration_or_voltage_is_refused(vce, temps, volts, words):
    with pytest.raises(InputError, match=words):
        temperature_from_vce(vce, calibration_temp=temps, calibration_vce=volts)


def test_the_root_of_time_leads_back_past_the_transient():
    time = np.arange(-2, 100) * 1e-5
    cooling = np.array([[205.0], [150.0]]) - 300 * np.sqrt(np.abs(time))
    cooling[:, time < 1e-4] = 400
    assert switch_off_temperature(time, cooling, window=(2e-4, 8e-4)) == pytest.approx([205, 150])
    assert switch_off_temperature(time[20:], cooling[0, 20:]) == pytest.approx(205)


@pytest.mark.parametrize(
    ("time", "temps", "window", "words"),
    [
        ([-1, 1, 2], [9, 8, 7], None, "counts from switch-off"),
        ([1, 2, 3], [9, 8, 7], (2.5, 9), "two different times"),
        ([1, 2, 3], [7, 8, 9], None, "does not fall"),
        ([1, 2, 3], [9, 8], None, "one value for each time"),
    ],
)
def test_a_faulty_cooling_curve_is_refused(time, temps, window, words):
    with pytest.raises(InputError, match=words):
        switch_off_temperature(time, temps, window=window)
