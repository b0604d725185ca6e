"""All causes together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fitrules.analysis.converter.causes.curve import Cause, b_life, failed, lacks
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.serial import Record

_B_LIVES = (1.0, 5.0, 10.0, 50.0)
_CURVE_POINTS = 201
_NOTABLE_SHARE = 0.01
_NEEDS = {"shape": "curve-needs.shape", "failure_probability": "curve-needs.probability"}


@dataclass(frozen=True, eq=False)
class Reliability(Record):
    """The share of a fleet that has failed over time. While the curve `needs` anything, totals are withheld.

    Attributes:
        b_lives: by the share failed (1, 5, 10 and 50 %), the years that it takes.
        leading_cause: the name of the one that fails most by `target_years`, or without one by the B10 life.
        left_out: the causes that the design does not name, and that no figure includes.
        extrapolated: the causes that rest on a model outside its validity range.
    """

    target_years: float | None
    b_lives: Mapping[float, float]
    leading_cause: str | None
    causes: tuple[Cause, ...] = field(repr=False)
    needs: tuple[Notice, ...] = field(repr=False)
    left_out: tuple[str, ...] = field(repr=False)
    extrapolated: tuple[str, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)

    _json = (
        *("target_years", "b_lives=_named_lives", "leading_cause", "causes"),
        *("needs", "left_out", "extrapolated", "notes"),
    )

    def _named_lives(self) -> dict[str, float]:
        return {f"B{percent:g}": years for percent, years in self.b_lives.items()}

    def failed_at(self, years: float) -> float:
        """The share that has failed by then, in %."""
        return float(failed(self._all(), _times([years]))[0])

    def b_life(self, probability: float) -> float:
        """The years by which this share (%) has failed."""
        if not 0 < probability < 100:
            raise InputError(Notice("bad-option.b-life", value=probability))
        return b_life(self._all(), probability)

    def curve(self, years: Sequence[float] | None = None) -> pd.DataFrame:
        """By `years`, the % failed of `all` causes, and of each alone; NaN where that is not known."""
        times = np.linspace(0, self._horizon(), _CURVE_POINTS) if years is None else _times(years)
        groups = {"all": self.causes} | {cause.name: (cause,) for cause in self.causes}
        shares = {
            name: failed(causes, times) if causes and not any(map(lacks, causes)) else np.nan
            for name, causes in groups.items()
        }
        return pd.DataFrame({"years": times} | shares)

    def _horizon(self) -> float:
        lives = [self.b_lives.get(10), *(cause.b10_years or cause.life_years for cause in self.causes)]
        return 2 * (self.target_years or min((one for one in lives if one and one < math.inf), default=10.0))

    def _all(self) -> tuple[Cause, ...]:
        if self.needs or not self.causes:
            raise InputError(self.needs or Notice("curve-needs.cause"))
        return self.causes


def _times(years: Sequence[float]) -> np.typing.NDArray[np.float64]:
    times = np.array(years, float, ndmin=1)
    if not (np.isfinite(times) & (times >= 0)).all():
        raise InputError(Notice("bad-option.years"))
    return times


def together(causes: Sequence[Cause], target: float | None, left_out: Sequence[str]) -> Reliability:
    needs = {
        (where := f"{_keys_of(cause)}.{key}"): Notice(_NEEDS[key], where=where)
        for cause in causes
        for key in lacks(cause)
    }
    causes = [cause if lacks(cause) else _alone(cause, target) for cause in causes]
    lives, leading = {}, None
    if causes and not needs:
        lives = {percent: b_life(causes, percent) for percent in _B_LIVES}
        if math.isfinite(lives[10]):
            when = np.array([target or lives[10]])
            # Where several causes have each failed all by then, the earliest leads.
            leading = max(causes, key=lambda one: (failed([one], when)[0], -(one.b10_years or 0))).name
    extrapolated = [
        Message("causes.extrapolated", cause=cause.label, labels=labels)
        for cause in causes
        if (labels := [one.label for one in cause.validity if _is_notable(one.outside, one.damage_share)])
    ]
    return Reliability(
        target,
        lives,
        leading,
        tuple(causes),
        tuple(needs.values()),
        tuple(left_out),
        tuple(extrapolated),
        _notes(causes),
    )


def outputs_of(reliability: Reliability) -> dict[str, float | None]:
    rates = [one.quantity * one.failure_rate for one in reliability.causes if one.failure_rate is not None]
    target = reliability.target_years
    return {
        "failure_rate": sum(rates) if rates else None,
        "failed_at_target": reliability.failed_at(target) if target and reliability.b_lives else None,
        "b10_years": reliability.b_lives.get(10),
    }


def _keys_of(cause: Cause) -> str:
    return cause.owner if cause.kind == "part" else f"{cause.owner}.{cause.kind}"


def _is_notable(outside: int, damage_share: float | None) -> bool:
    return outside > 0 and (damage_share is None or damage_share >= _NOTABLE_SHARE)


def _alone(cause: Cause, target: float | None) -> Cause:
    share = float(failed([cause], np.array([target]))[0]) if target else None
    return replace(cause, failed_at_target=share, b10_years=b_life([cause], 10))


def _notes(causes: Sequence[Cause]) -> tuple[str, ...]:
    kinds = {cause.kind for cause in causes}
    notes = [Message("causes.independent")] if causes else []
    if "failure_rate" in kinds and kinds & {"power_cycling", "humidity"}:
        notes.append(Message("causes.counted-twice"))
    if any(cause.needed < cause.quantity for cause in causes):
        notes.append(Message("causes.redundant"))
    return tuple(notes)
