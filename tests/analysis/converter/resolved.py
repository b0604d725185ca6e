"""A simulation of the test design that resolves every output period. It shares no code with the package.

Twelve legs run at evenly shifted angles. The first is the one reported; their mean is the mean over a period.
"""

import numpy as np
import rainflow
from scipy.signal import lfilter

from tests.analysis.converter.designs import INVERTER, THERMAL

LEGS = 12


def simulate(profile, step, parts):
    """Each chip's temperature as the profile repeats, with each sample of `step` seconds cut into `parts`."""
    size = len(profile["current"])
    load = {
        name: np.repeat(np.broadcast_to(profile.get(name, INVERTER[name]), size), parts).astype(float)
        for name in ("current", "power_factor", "modulation_index", "output_frequency")
    }
    dt, frequency = step / parts, load["output_frequency"]
    turns = np.cumsum(frequency * dt) - frequency * dt / 2
    angle = 2 * np.pi * (turns + np.arange(LEGS)[:, None] / LEGS)
    i = np.maximum(2**0.5 * load["current"] * np.sin(angle), 0)
    d = (1 + load["modulation_index"] * np.sin(angle + np.arccos(load["power_factor"]))) / 2
    conduction = {"igbt": d * i * (1.1 + 0.00075 * i), "diode": (1 - d) * i * (1.45 + 0.00075 * i)}
    switching = {"igbt": 370 * (i / 450) * 1.125**1.35, "diode": 70 * (i / 450) ** 0.6 * 1.125**0.6}
    slope = {"igbt": 0.003, "diode": 0.006}

    def through(network, loss):
        total = 0
        for rth, tau in zip(network["rth"], network["tau"], strict=True):
            decay = np.exp(-dt / tau)
            rise = lfilter([rth * (1 - decay)], [1, -decay], loss)
            left = np.exp(-dt / tau * np.arange(1, len(turns) + 1).clip(max=50 * tau / dt))
            total += rise + rise[..., -1:] / (1 - left[-1]) * left
        return total

    temps = dict.fromkeys(slope, 100.0)
    for _ in range(4):
        loss = {
            chip: conduction[chip] + switching[chip] * (1 + slope[chip] * (temps[chip] - 150))
            for chip in slope
        }
        mean = {chip: loss[chip].mean(axis=0) for chip in slope}
        sink = 50 + through(THERMAL["sink"], 6 * (mean["igbt"] + mean["diode"]))
        temps = {
            chip: sink + THERMAL[f"{chip}_case_to_sink"] * mean[chip] + through(THERMAL[chip], loss[chip])
            for chip in slope
        }
    return {chip: temps[chip][0] for chip in slope}


def lesit_damage(temps):
    """Of one pass of a repeating series, counted from its highest point round to it again."""
    closed = np.roll(temps, -np.argmax(temps))
    closed = np.append(closed, closed[0])
    turning = np.concatenate([[True], np.diff(np.sign(np.diff(closed))) != 0, [True]])
    swing, mean, count = np.array(list(rainflow.extract_cycles(closed[turning].tolist())))[:, :3].T
    return float(
        np.sum(count * swing**5.039 / (302500 * np.exp(9.89e-20 / (1.380649e-23 * (mean + 273.15)))))
    )


def steps(frequency, step=1.0, half=10.0):
    return {"current": np.repeat([370.0, 60.0], round(half / step)), "output_frequency": frequency}


def ramps(frequency, step=1.0, half=10.0):
    rise = np.linspace(30, 370, round(half / step))
    return {"current": np.concatenate([rise, rise[::-1]]), "output_frequency": frequency}


def braking():
    """The frequency drops as the load eases, so that the highest crest comes at the start of a sample."""
    return {
        "current": np.repeat([370.0, 340.0], [6, 2]),
        "output_frequency": np.repeat([100.0, 10.0], [6, 2]),
    }


def drive():
    """Three launches, each with a cruise, regenerative braking and a stop."""
    speeds = [
        np.interp(np.arange(40) + 0.5, [0, 3, 15, 24, 34, 40], [0, 0, top, top, 0, 0]) for top in (30, 90, 55)
    ]
    speed = np.concatenate(speeds)
    torque = 44 * np.gradient(speed) + speed
    return {
        "current": np.abs(torque) * (speed > 0),
        "power_factor": 0.9 * np.where(torque < 0, -1, 1),
        "modulation_index": speed / 95,
        "output_frequency": speed,
    }


def as_table(profile, step):
    size = len(profile["current"])
    return {"time": np.arange(size) * step} | {
        name: np.broadcast_to(of, size) for name, of in profile.items()
    }
