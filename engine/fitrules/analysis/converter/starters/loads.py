"""The starters' invented weather and loads. They are made here, since a stored year would be large."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from fitrules.analysis.wearout.reversals import Floats

Columns = dict[str, Floats]

_HOURS = np.arange(8760.0)
_SUMMER = -np.cos(2 * np.pi * (_HOURS / 24 - 15) / 365)


def _wander(days: Sequence[float]) -> Floats:
    """Between -1 and 1 through the year, never repeating, and the same on every machine."""
    waves: Floats = np.mean([np.sin(2 * np.pi * _HOURS / 24 / period + period) for period in days], axis=0)
    return waves


_CLEAR = np.clip(0.72 + 0.75 * _wander((2.9, 4.7, 11.3)), 0.15, 1)


def weather() -> Columns:
    """A temperate site, hour by hour. The air's moisture follows the season, and so is damp by night."""
    mean = 14 + 11 * _SUMMER + 4 * _wander((6.1, 9.7, 23.0))
    above_mean = -(1.5 + 4.5 * _CLEAR) * np.cos(2 * np.pi * (_HOURS - 3) / 24)
    humidity = (80 + 4 * _SUMMER - 22 * _CLEAR) * np.exp(-0.06 * above_mean)
    return {"ambient_temp": (mean + above_mean).round(1), "humidity": humidity.clip(20, 98).round()}


def sunshine() -> Columns:
    """A 100 kW inverter under that weather. By night the grid keeps its DC link charged."""
    height = np.cos(2 * np.pi * (_HOURS % 24 - 12) / 24) + 0.25 * _SUMMER
    power = (102e3 * height * _CLEAR).clip(0, 100e3).round(-1)
    return {
        "time": 3600 * _HOURS,
        "power": power,
        "dc_voltage": np.where(power > 0, 800.0, 580.0),
    } | weather()


def _trip(legs: Sequence[tuple[float, int, int]]) -> Columns:
    """Legs of a top speed in km/h, the seconds at it, and the seconds of the stop that follows."""
    times, speeds = [0.0], [0.0]
    for top, cruise, stop in legs:
        for seconds, speed in ((6 + top / 5, top), (cruise, top), (6 + top / 5, 0), (stop, 0)):
            times.append(times[-1] + round(seconds))
            speeds.append(speed)
    time = np.arange(times[-1])
    window = np.hanning(9)
    kmh = np.convolve(np.interp(time, times, speeds), window / window.sum(), "same")
    current = np.where(kmh > 0.3, 78 * np.gradient(kmh) + 18 + 0.0075 * kmh**2, 0)
    return {
        "time": time,
        "current": np.abs(current).round(1),
        "power_factor": np.where(current < 0, -0.88, 0.88),
        "modulation_index": (0.04 + kmh / 95).clip(0, 1.1).round(3),
        "output_frequency": (2 + 4.2 * kmh).round(1),
    }


def hoisting() -> Columns:
    """Three hours of a crane that a battery feeds. Every two minutes it lifts, traverses and lifts again."""
    time = np.arange(0.0, 3 * 3600, 2)
    corners = (
        (0, 4),
        (5, 4),
        (11, 58),
        (30, 52),
        (36, 17),
        (60, 17),
        (66, 4),
        (80, 4),
        (85, 33),
        (100, 33),
        (106, 4),
    )
    kilowatts = np.interp(time % 120, [second for second, _ in corners], [power for _, power in corners])
    kilowatts *= 0.85 + 0.15 * np.cos(2.4 * (time // 120))
    return {
        "time": time,
        "power": (1e3 * kilowatts).round(),
        "input_voltage": (392 - 0.45 * kilowatts).round(1),
    }


_TOWN = ((35, 25, 20), (50, 60, 35), (45, 30, 15), (70, 180, 40), (30, 20, 25), (55, 90, 30), (80, 260, 20))
TABLES: dict[str, Callable[[], Columns]] = {
    "weather": weather,
    "sunshine": sunshine,
    "town": partial(_trip, _TOWN + _TOWN[:6]),
    "motorway": partial(_trip, (*_TOWN[:3], (120, 1300, 30), (105, 900, 20), *_TOWN[:2])),
    "hoisting": hoisting,
}
