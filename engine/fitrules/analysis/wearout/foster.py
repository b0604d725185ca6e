"""Junction temperature from power loss, through a Foster network."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.serial import Record


@dataclass(frozen=True, init=False)
class FosterNetwork(Record):
    """The thermal impedance from junction to coolant, as the terms that a datasheet lists.

    Args:
        resistances: the thermal resistance of each term, in K/W.
        time_constants: the time constant of each term, in s.
    """

    resistances: tuple[float, ...]
    time_constants: tuple[float, ...]

    def __init__(self, resistances: ArrayLike, time_constants: ArrayLike) -> None:
        for name, terms in (("resistances", resistances), ("time_constants", time_constants)):
            object.__setattr__(self, name, _positive_terms(name, terms))
        if len(self.resistances) != len(self.time_constants):
            counts = {"resistances": len(self.resistances), "constants": len(self.time_constants)}
            raise InputError(Notice("bad-foster", Message("bad-foster.pairs", **counts)))


def _positive_terms(name: str, terms: ArrayLike) -> tuple[float, ...]:
    try:
        values = np.atleast_1d(np.asarray(terms, float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values) or not (np.isfinite(values) & (values > 0)).all():
        raise InputError(Notice("bad-foster.terms", where=name, terms=terms))
    return tuple(values.tolist())


class FosterFilter:
    """The rise above the coolant, piece by piece. Each power holds from its time until the next.

    Every term follows its exact exponential over each step, so steps may be uneven and of any length.
    """

    def __init__(self, network: FosterNetwork) -> None:
        self._resistances = np.array(network.resistances)
        self._time_constants = np.array(network.time_constants)
        self._rises = np.zeros(len(self._resistances))
        self._latest: tuple[float, float] | None = None

    def feed(self, time: Floats, power: Floats) -> Floats:
        """The rise in K at each of `time`."""
        from scipy.linalg.blas import dtbsv

        before, held = self._latest or (time[0], 0.0)
        self._latest = time[-1], power[-1]
        steps = np.diff(time, prepend=before)
        power = np.concatenate([[held], power[:-1]])
        total = np.zeros(len(time))
        band = np.zeros((2, len(time) + 1), order="F")
        for term, (resistance, tau) in enumerate(zip(self._resistances, self._time_constants, strict=True)):
            # rise[i + 1] - decay[i] * rise[i] = heat[i] is a bidiagonal system, solved by BLAS in one sweep.
            settled = -np.expm1(steps / -tau)
            band[1, :-1] = settled - 1
            heat = np.concatenate([self._rises[term : term + 1], resistance * power * settled])
            rise = dtbsv(1, band, heat, lower=1, diag=1, overwrite_x=1)
            self._rises[term] = rise[-1]
            total += rise[1:]
        return total

    def settle(self, pieces: Iterable[tuple[Floats, Floats]]) -> None:
        """Take on the state in which these pieces of time and power start once they have repeated for ever.

        The profile repeats one time step (its last) after its end.
        """
        times = np.empty(0)
        for time, power in pieces:
            self.feed(time, power)
            times = np.concatenate([times, time])
            times = times[[0, -2, -1]] if len(times) > 3 else times
        restart = times[-1] + (times[-1] - times[-2])
        self.feed(np.array([restart]), np.zeros(1))
        self._rises /= -np.expm1((times[0] - restart) / self._time_constants)
        self._latest = None
