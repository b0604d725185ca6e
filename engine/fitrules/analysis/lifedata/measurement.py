"""The two steps by which a power-cycling rig measures a junction's temperature."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from fitrules.analysis.lifedata.sample import Floats
from fitrules.base.errors import InputError, Notice
from fitrules.base.unit_names import ICE_POINT

_ABSOLUTE_ZERO = -ICE_POINT


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(Notice("bad-measurement.not-numbers", where=name)) from None
    if not np.isfinite(array).all():
        raise InputError(
            Notice("bad-measurement.not-finite", where=name, position=np.argmin(np.isfinite(array)) + 1)
        )
    return array


def temperature_from_vce(
    vce: ArrayLike, *, calibration_temp: ArrayLike, calibration_vce: ArrayLike
) -> Floats:
    """Junction temperature (°C) by the V_CE(T) method, from the least-squares line through a calibration.

    The line is extended beyond the calibrated temperatures, as a test under thermal overload needs.

    Args:
        vce: Voltages measured at the sense current (V), of any shape.
        calibration_temp: Temperatures at which the unpowered device was held (°C), at least two.
        calibration_vce: The voltage at each of them, at the same sense current (V).
    """
    temps, volts = (
        _numbers("calibration_temp", calibration_temp),
        _numbers("calibration_vce", calibration_vce),
    )
    if temps.ndim != 1 or temps.shape != volts.shape:
        raise InputError(Notice("bad-measurement.pairs", where="calibration_vce"))
    levels, level = np.unique(temps, return_inverse=True)
    if len(levels) < 2:
        raise InputError(Notice("bad-measurement.one-temperature", where="calibration_temp"))
    steps = np.diff(np.bincount(level, volts) / np.bincount(level))
    if not ((steps < 0).all() or (steps > 0).all()):
        raise InputError(Notice("bad-measurement.not-monotonic", where="calibration_vce"))
    offset, slope = Polynomial.fit(temps, volts, 1).convert().coef
    temperature = np.asarray((_numbers("vce", vce) - offset) / slope)
    if (temperature <= _ABSOLUTE_ZERO).any():
        raise InputError(Notice("bad-measurement.too-cold", where="vce"))
    return temperature[()]


def switch_off_temperature(
    time: ArrayLike, temperature: ArrayLike, *, window: tuple[float, float] | None = None
) -> Floats:
    """Junction temperature (°C) at the moment of switch-off, by the √t method.

    A chip first cools in proportion to the root of time, so a line against √t leads back to the moment
    that the electrical transient hides.

    Args:
        time: Time since the load current was switched off (s).
        temperature: The cooling curve (°C). With one curve a row, the result has one value a row.
        window: The first and last time to fit (s): after the transient, and before the heat has crossed
            the chip. By default, all samples.
    """
    times, temps = _numbers("time", time), _numbers("temperature", temperature)
    if times.ndim != 1 or temps.ndim not in (1, 2) or temps.shape[-1] != len(times):
        raise InputError(Notice("bad-measurement.one-each", where="temperature"))
    used = np.full(len(times), True) if window is None else (times >= window[0]) & (times <= window[1])
    if (times[used] < 0).any():
        raise InputError(Notice("bad-measurement.before-switch-off", where="time"))
    if len(np.unique(times[used])) < 2:
        raise InputError(Notice("bad-measurement.one-time", where="time" if window is None else "window"))
    start, slope = np.polynomial.polynomial.polyfit(np.sqrt(times[used]), temps[..., used].T, 1)
    if np.any(slope >= 0):
        raise InputError(Notice("bad-measurement.not-cooling", where="temperature"))
    return np.asarray(start)[()]
