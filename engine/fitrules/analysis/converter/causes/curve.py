"""The share that has failed by a given time, from independent causes in stages and parts in series."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betainc

from fitrules.analysis.converter.climate import HOURS_PER_YEAR
from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.serial import Record
from fitrules.core.results.basis import Assumption, Identity, Validity
from fitrules.core.results.result import Result

SCATTER = ("shape", "failure_probability")
"""The keys that turn a life into a distribution."""
_FIT = 1e-9
_SHORTEST, _LONGEST = 1e-12, 1e30
_POINTS, _ROUNDS = 257, 6


@dataclass(frozen=True, eq=False)
class Cause(Record):
    """One way in which a stage or another part fails: at a constant rate, or by wear.

    Attributes:
        name: its address, such as `stages[inverter].power_cycling.igbt`.
        kind: `failure_rate`, `power_cycling`, `humidity`, `cosmic_rays` or `part`.
        owner: the address of its stage or part, of which `needed` of `quantity` must work.
        failure_rate: of one whole stage or part, in FIT.
        life_years: by which `failure_probability` (%) of the `count` items in one stage or part have failed.
        failed_at_target, b10_years: of the whole design, in % and years, if nothing else failed.
    """

    name: str
    label: str
    kind: str
    owner: str
    quantity: int = 1
    needed: int = 1
    count: int = 1
    failure_rate: float | None = None
    life_years: float | None = None
    failure_probability: float | None = None
    shape: float | None = None
    failed_at_target: float | None = None
    b10_years: float | None = None
    ruleset: Identity | None = None
    defaults: tuple[Assumption, ...] = field(default=(), repr=False)
    caps: tuple[Assumption, ...] = field(default=(), repr=False)
    validity: tuple[Validity, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    _result: Result | None = field(default=None, repr=False)

    _json = (
        *("name", "label", "kind", "owner", "quantity", "needed", "count", "failure_rate", "life_years"),
        *("failure_probability", "shape", "scale_years", "failed_at_target", "b10_years", "ruleset"),
        *("defaults", "caps", "validity", "notes"),
    )

    @property
    def scale_years(self) -> float | None:
        """The Weibull scale η of one item, if its shape and probability are known."""
        if self.life_years is None or self.shape is None or self.failure_probability is None:
            return None
        with np.errstate(all="ignore"):
            return float(self.life_years / (-np.log1p(-self.failure_probability / 100)) ** (1 / self.shape))


def lacks(cause: Cause) -> list[str]:
    """The keys without which a cause has no curve. What never wears out needs none."""
    wears = cause.life_years is not None and math.isfinite(cause.life_years)
    return [key for key in SCATTER if wears and getattr(cause, key) is None]


def _hazard(cause: Cause, years: Floats) -> Floats:
    hazard = (cause.failure_rate or 0.0) * _FIT * HOURS_PER_YEAR * years
    if (scale := cause.scale_years) is not None and cause.shape:
        hazard += cause.count * np.where(years > 0, years / scale, 0.0) ** cause.shape
    return hazard


def failed(causes: Iterable[Cause], years: Floats) -> Floats:
    """In %. k of n fails once n − k + 1 have, which is the incomplete beta function of one's share."""
    owners = defaultdict(list)
    for cause in causes:
        owners[cause.owner, cause.quantity, cause.needed].append(cause)
    total = np.zeros(len(years))
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        for (_, quantity, needed), own in owners.items():
            hazard = np.sum([_hazard(cause, years) for cause in own], axis=0)
            if needed == quantity:
                total += quantity * hazard
            else:
                total -= np.log1p(-betainc(quantity - needed + 1, needed, -np.expm1(-hazard)))
    return np.asarray(100 * np.abs(np.expm1(-total)), float)


def b_life(causes: Sequence[Cause], percent: float) -> float:
    """In years; infinite if so many never fail."""
    low, high = _SHORTEST, _LONGEST
    if failed(causes, np.array([high]))[0] < percent:
        return math.inf
    for _ in range(_ROUNDS):
        years = np.geomspace(low, high, _POINTS)
        first = int(np.searchsorted(failed(causes, years), percent).clip(1, _POINTS - 1))
        low, high = years[first - 1], years[first]
    return float(high)
