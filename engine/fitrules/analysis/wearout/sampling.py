"""Signs that a series does not show the temperatures that its user thinks it does."""

from collections.abc import Iterator, Sequence

import numpy as np

from fitrules.analysis.wearout.life_result import ModelLife, Profile
from fitrules.analysis.wearout.reversals import Floats
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import Notice
from fitrules.base.figures import figure

FEWEST_STEPS = 3
"""A sine wave that rises in fewer time steps can lose 30 % and more of its swing between the samples."""

_COARSE_SHARE = 0.1
_LARGE_STEP_SHARE = 0.25
_START_SHARE = 0.1
_JUMP_SHARE = 0.25
_SETTLED_SHARE = 0.01
_ALL_BUT_NOISE = 0.95
_FAR = 3
_FEWEST_SAMPLES = 24
_TIME_UNITS = {"ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600}
_ROUND_STEPS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20)  # s
_DAY_AND_YEAR = {"h": (24, 8760), "min": (1440, 525_600)}
_LOOKS_LIKE_KELVIN = 230.0


class Extremes:
    """The first sample of a series, the range of all the others, and how far it moves in a step."""

    def __init__(self) -> None:
        self.first = np.nan
        self._low, self._high = np.inf, -np.inf
        self._latest, self._path, self._steps = np.nan, 0.0, 0

    def feed(self, time: Floats, values: Floats) -> None:
        if np.isnan(self.first):
            self.first, values = float(values[0]), values[1:]
            self._latest = self.first
        if len(values):
            self._path += float(np.abs(np.diff(values, prepend=self._latest)).sum())
            self._latest, self._steps = float(values[-1]), self._steps + len(values)
        self._low = float(values.min(initial=self._low))
        self._high = float(values.max(initial=self._high))

    @property
    def lowest(self) -> float:
        return min(self.first, self._low)

    @property
    def highest(self) -> float:
        return max(self.first, self._high)

    def first_sample(self, file: str) -> list[Notice]:
        whole, rest = self.highest - self.lowest, self._high - self._low
        if not rest < (1 - _START_SHARE) * whole:
            return []
        first, largest, without = figure(self.first, 4), figure(whole, 4), figure(rest, 4)
        return [Notice("first-sample", source=file, first=first, largest=largest, without=without)]

    def large_steps(self, file: str) -> list[Notice]:
        """Samples that are too far apart can line up by chance as slow cycles."""
        step, whole = self._path / max(self._steps, 1), self.highest - self.lowest
        if step <= _LARGE_STEP_SHARE * whole:
            return []
        return [Notice("coarse-sampling.steps", source=file, step=figure(step, 3), range=figure(whole, 3))]

    def in_kelvin(self, file: str) -> Iterator[Notice]:
        if self.lowest > _LOOKS_LIKE_KELVIN:
            yield Notice("looks-like-kelvin", source=file, lowest=figure(self.lowest, 4))


def unsettled_start(profile: Profile, share: float, file: str) -> list[Notice]:
    """Warn if the series starts at a level to which its second half never returns.

    Each pass then begins with a jump. `share` is that of the damage from the largest cycle.
    """
    time, temperature = profile.trace().to_numpy().T
    jump, whole = temperature[-1] - temperature[0], profile.max_temp - profile.min_temp
    level = temperature * np.sign(jump)
    later = level[time >= (time[0] + time[-1]) / 2]
    is_outermost = level[0] - level.min() <= _START_SHARE * whole
    never_returns = later.min() - level[0] > _START_SHARE * whole
    if not (is_outermost and never_returns and abs(jump) > _JUMP_SHARE * whole and share > _START_SHARE):
        return []
    settled = np.flatnonzero(level < later.min() - _SETTLED_SHARE * np.ptp(later))[-1] + 1
    notice = Notice(
        "unsettled-start",
        source=file,
        first=figure(temperature[0], 4),
        last=figure(temperature[-1], 4),
        jump=figure(abs(jump), 3),
        share=100 * share,
        seconds=figure(time[settled] - time[0] + profile.skip_start, 3),
    )
    return [notice]


def clock_of_other_unit(profile: Profile, file: str) -> list[Notice]:
    """Warn if the times themselves make more sense in minutes or hours: by their step, or by the calendar."""
    time, temperature = profile.trace().to_numpy().T
    span, step = time[-1] - time[0], (time[-1] - time[0]) / max(profile.samples - 1, 1)
    if profile.samples < _FEWEST_SAMPLES:
        return []
    for unit in ("min", "h"):
        seconds = step * _TIME_UNITS[unit]
        if (
            not np.isclose(step, float(f"{step:.2g}"), rtol=1e-3)
            and np.isclose(seconds, _ROUND_STEPS, rtol=1e-4).any()
        ):
            return [
                Notice(
                    "time-unit.step", source=file, step=figure(step, 4), seconds=figure(seconds, 3), unit=unit
                )
            ]
    even = np.interp(np.linspace(time[0], time[-1], 2048), time, temperature)
    waves = np.abs(np.fft.rfft((even - even.mean()) * np.hanning(len(even)), 64 * len(even))).argmax() / 64
    for unit, (day, year) in _DAY_AND_YEAR.items():
        is_daily = waves >= 1.9 and abs(span / waves - day) < 0.02 * day
        is_logged = step * _TIME_UNITS[unit] >= (600 if unit == "h" else 60) * (1 - 1e-6)
        if is_logged and (is_daily or abs(span + step - year) <= step):
            return [
                Notice(
                    "time-unit.daily" if is_daily else "time-unit.year",
                    source=file,
                    day=day,
                    year=year,
                    unit=unit,
                )
            ]
    return []


def other_time_unit(models: Sequence[ModelLife], file: str) -> Iterator[Notice]:
    """Warn if the heating times are far outside a model's range, and in another unit would be inside it."""
    for model in models:
        name = plan_of(model.ruleset).document["roles"].get("cycle_on_time")
        for valid in model.validity:
            if valid.name != name or (valid.damage_share or 0) < _ALL_BUT_NOISE:
                continue
            heating, low, high = model.worst_cycles()["on_time"][0], valid.min or 0, valid.max or np.inf
            for unit, seconds in _TIME_UNITS.items():
                if not low / _FAR <= heating <= high * _FAR and low / _FAR <= heating * seconds <= high:
                    yield Notice(
                        "time-unit",
                        source=file,
                        ruleset=str(model.ruleset),
                        heating=figure(heating, 4),
                        unit=unit,
                    )
                    return


def coarse_warnings(share: float, file: str, *, from_power: bool) -> Iterator[Notice]:
    """`share` is that of the damage from cycles which heat up in fewer than `FEWEST_STEPS` steps."""
    if share > _COARSE_SHARE:
        key = "coarse-sampling.power" if from_power else "coarse-sampling.temperature"
        yield Notice(key, source=file, share=100 * share, steps=FEWEST_STEPS)
