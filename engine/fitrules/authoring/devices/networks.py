"""A Cauer ladder as the Foster terms that have the same impedance."""

import numpy as np

from fitrules.authoring.devices.device import Numbers


def foster_terms(resistances: Numbers, capacities: Numbers) -> tuple[Numbers, Numbers]:
    """Resistances and time constants, shortest first, of a ladder from the junction to the case."""
    conductances = 1 / resistances
    matrix = np.diag(conductances + np.r_[0, conductances[:-1]])
    matrix -= np.diag(conductances[:-1], 1) + np.diag(conductances[:-1], -1)
    # G v = rate C v, made symmetric.
    scale = capacities**-0.5
    rates, modes = np.linalg.eigh(scale[:, None] * matrix * scale)
    return ((modes[0] * scale[0]) ** 2 / rates)[::-1], 1 / rates[::-1]
