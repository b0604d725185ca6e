"""The SKiM63 model written out from its paper, and simulated tests over the paper's ranges."""

import numpy as np

TRUE = {
    "A": 3.4368e14,
    "alpha": -4.923,
    "beta1": -9.012e-3,
    "beta0": 1.942,
    "C": 1.434,
    "gamma": -1.208,
    "Ea": 0.06606,
    "f_diode": 0.6204,
}
WRONG = np.array([1e11, -3.0, -0.002, 1.0, 3.0, -0.6, 0.2, 1.0])


def conditions(rng, tests=97):
    return {
        "swing": rng.uniform(64, 113, tests),
        "aspect_ratio": rng.uniform(0.19, 0.42, tests),
        "on_time": np.exp(rng.uniform(np.log(0.07), np.log(63), tests)),
        "mean_temp": rng.uniform(32.5, 122, tests),
        "chip": np.where(np.arange(tests) < 9, "diode", "igbt"),
    }


def lives(values, swing, aspect_ratio, on_time, mean_temp, chip):
    a, alpha, beta1, beta0, c, gamma, ea, f_diode = np.atleast_2d(values).T[:, :, None]
    return (
        a
        * swing**alpha
        * aspect_ratio ** (beta1 * swing + beta0)
        * (c + on_time**gamma)
        / (c + 1)
        * np.exp(ea / (8.617333e-5 * (mean_temp + 273.15)))
        * np.where(chip == "diode", f_diode, 1)
    )
