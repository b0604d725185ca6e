"""Foster networks under a loss that holds through each step."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dtbsv

from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.serial import Record

_SETTLED_AFTER = 14
"""Time constants, after which a millionth of a change is left."""
_WORTH_A_FILTER = 1 << 15
"""Steps. scipy.signal is the faster for even ones, but takes a second to import."""


@dataclass(frozen=True)
class Network(Record):
    """Foster terms: `rth` in K/W, and `tau` in s, which is 0 for a term without heat capacity."""

    rth: tuple[float, ...]
    tau: tuple[float, ...]

    @property
    def resistance(self) -> float:
        return sum(self.rth)

    def __add__(self, other: "Network") -> "Network":
        return Network(self.rth + other.rth, self.tau + other.tau)

    def settled(self, duration: Any) -> Floats:
        """The share of a change that each term, along a new first axis, makes in `duration` seconds."""
        with np.errstate(divide="ignore"):
            shares: Floats = -np.expm1(np.multiply.outer(-1 / np.array(self.tau), duration))
        return shares

    def ripple_gains(self, frequency: Floats, angles: int) -> NDArray[np.complex128]:
        """By term, frequency and harmonic: the periodic rise at the end of each angle, for 1 W of loss."""
        settled = self.settled(1 / (frequency * angles))[..., None]
        delay = np.exp(-2j * np.pi * np.arange(angles // 2 + 1) / angles)
        gains: NDArray[np.complex128] = (
            np.array(self.rth)[:, None, None] * settled / (1 - (1 - settled) * delay)
        )
        gains[..., 0] = 0
        return gains


class _Term:
    """One term with heat capacity: rise[i + 1] = decay[i] * rise[i] + gain[i] * loss[i]."""

    def __init__(self, rth: float, spans: Any, count: int, restarts: Indices | None) -> None:
        """`spans` are the steps in time constants, or one number for them all."""
        settled = -np.expm1(-spans)
        self._gain, self._decay, self._restarts = rth * settled, 1 - settled, restarts
        self.lead = np.where(spans < 1e-4, 0.5, 1 - 1 / settled + 1 / spans)
        """The share of a step's change by which its end is ahead of its mean."""
        self._band = None
        if np.ndim(spans) or restarts is not None or count < _WORTH_A_FILTER:
            self._band = np.empty((2, count + 1), order="F")
            self._band[1, :-1] = -self._decay
            if restarts is not None:
                self._band[1, restarts] = 0

    def rises(self, loss: Floats, start: float, restart_at: Floats | None) -> Floats:
        """At the start, and at the end of each step."""
        heat = np.empty(len(loss) + 1)
        heat[0] = start
        np.multiply(self._gain, loss, out=heat[1:])
        if restart_at is not None:
            heat[1:][self._restarts] = restart_at
        rises: Floats
        if self._band is None:
            from scipy.signal import lfilter

            rises = lfilter([1.0], [1.0, -self._decay], heat)
        else:
            # Uneven steps make a bidiagonal system, which BLAS solves in one sweep.
            rises = dtbsv(1, self._band, heat, lower=1, diag=1, overwrite_x=1)
        return rises


class Response:
    """A network over given steps. Each term follows its exact exponential, however long the step."""

    def __init__(self, network: Network, steps: Floats, restarts: Indices | None = None) -> None:
        """At the end of the steps in `restarts`, the terms take on values that `rise` is given."""
        self._rth, shortest = np.array(network.rth), steps.min()
        lags = np.array(network.tau) * _SETTLED_AFTER > shortest
        self._direct = self._rth[~lags].sum()
        lengths = shortest if steps.max() - shortest <= 1e-6 * shortest else steps
        self._terms = {
            at: _Term(self._rth[at], lengths / network.tau[at], len(steps), restarts)
            for at in np.flatnonzero(lags)
        }
        self._latest: list[Floats] = []

    def rise(self, loss: Floats, start: Floats, restart_at: Floats | None = None) -> tuple[Floats, Floats]:
        """The rise in K at the end of each step, and that of each term at the end of the last."""
        total, end, self._latest = self._direct * loss, self._rth * loss[-1], []
        for at, term in self._terms.items():
            rises = term.rises(loss, start[at], None if restart_at is None else restart_at[at])
            total += rises[1:]
            end[at] = rises[-1]
            self._latest.append(rises)
        return total, end

    def lead(self) -> Any:
        """How far the latest `rise` is above its own mean over each step."""
        return sum(
            np.diff(rises) * term.lead for rises, term in zip(self._latest, self._terms.values(), strict=True)
        )
