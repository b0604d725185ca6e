"""The published models as plain formulas, for expected values."""

import numpy as np

from tests.docs.runner import ROOT

DESKTOP = ROOT / "examples/desktop.json"
RATES = "igbt-failure-rate"


def skim63(swing, mean_temp, on_time):
    pulse = (1.434 + on_time**-1.208) / 2.434
    heat = np.exp(0.06606 / (8.617333e-5 * (mean_temp + 273.15)))
    return 0.8 * 3.4368e14 * swing**-4.923 * 0.31 ** (-9.012e-3 * swing + 1.942) * pulse * heat


def lesit(swing, mean_temp):
    return 302500 * swing**-5.039 * np.exp(9.89e-20 / (1.380649e-23 * (mean_temp + 273.15)))


def sintered_copper(swing):
    return 4.8e17 * swing**-5.9


def humidity_for(years, temp):
    """The humidity that gives a life, at 1500 V."""
    return 75 * (1210 / years / np.exp(0.79 / 8.62e-5 * (1 / 298 - 1 / (temp + 273)))) ** (1 / 20.5)
