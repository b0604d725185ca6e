"""Losses and ripple against the junction temperature, worked out once for each of some operating points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fitrules.analysis.converter.device import Columns, Device
from fitrules.analysis.converter.network import Network
from fitrules.analysis.wearout.reversals import Floats, Indices

KNOT_STEP = 25.0
"""In K. Datasheets give their curves at multiples of this, so that no corner falls between two knots."""

_HOTTEST_KNOT = 225.0
_RIPPLE_TOLERANCE = 0.03
_RIPPLE_ROUNDS = 20
_WILDEST_RIPPLE = 1000.0
_SLOWEST = 1e-6
_POINTS_AT_ONCE = 128


def knots_from(coldest: float) -> Floats:
    first = min(np.floor(coldest / KNOT_STEP) * KNOT_STEP, _HOTTEST_KNOT - KNOT_STEP)
    return np.arange(first, _HOTTEST_KNOT + 1, KNOT_STEP)


@dataclass(frozen=True)
class Mix:
    """Each sample as a weighted sum of a table's points."""

    points: Sequence[Indices]
    weights: Sequence[Floats] = ()
    """None for samples that are points themselves."""

    def __getitem__(self, which: slice | Indices) -> "Mix":
        return Mix([points[which] for points in self.points], [weights[which] for weights in self.weights])

    def of(self, values: Floats) -> Floats:
        """For each sample, from one value for each point."""
        return self._sum(values, self.points)

    def lines(
        self, tables: Sequence[Floats], knot: Indices, angle: Indices | None = None
    ) -> list[tuple[Floats, Floats]]:
        """From each table, the value at each sample's knot, and its rise to the next knot."""
        width, stride = tables[0][0].size, tables[0][0, 0].size
        place = knot if angle is None else knot * stride + angle
        places = [points * width + place for points in self.points]
        ends = [(self._sum(one, places), self._sum(one.ravel()[stride:], places)) for one in tables]
        return [(low, np.subtract(high, low, out=high)) for low, high in ends]

    def _sum(self, values: Floats, places: Sequence[Indices]) -> Floats:
        found = [values.take(some).astype(float, copy=False) for some in places]
        for part, weights in zip(found, self.weights, strict=False):
            part *= weights
        total: Floats = found[0]
        for part in found[1:]:
            total += part
        return total


class LossTable:
    """By chip and quantity, values by point and by knot of the junction's mean temperature.

    `loss` and `conduction` are means over the output period, and `crest` and `trough` the ripple about the
    mean temperature, all from the periodic solution. `worst` and `worst_conduction` are those of the angle
    with the highest loss. `wave` has the loss at each angle, against the temperature at that angle.
    """

    def __init__(self, device: Device, networks: Mapping[str, Network], knots: Floats) -> None:
        self.device, self.networks, self.knots = device, networks, knots
        self.values: dict[str, dict[str, Floats]] = {chip: {} for chip in networks}
        self.size = 0

    def add(self, loads: Columns) -> Indices:
        """Work out more points, and return their numbers."""
        count = max(map(len, loads.values()))
        frequency = np.broadcast_to(loads["frequency"], count)
        parts = {chip: [values] if self.size else [] for chip, values in self.values.items()}
        for start in range(0, count, _POINTS_AT_ONCE):
            some = slice(start, start + _POINTS_AT_ONCE)
            losses = self.device.losses(
                {name: of[some] if len(of) > 1 else of for name, of in loads.items()}, self.knots
            )
            for chip, (conduction, switching) in losses.items():
                parts[chip].append(self._summary(chip, conduction, switching, frequency[some]))
        for chip, summaries in parts.items():
            self.values[chip] = {
                name: np.concatenate([one[name] for one in summaries]) for name in summaries[0]
            }
        self.size += count
        return np.arange(self.size - count, self.size)

    def _summary(self, chip: str, conduction: Floats, switching: Floats, frequency: Floats) -> Columns:
        wave = conduction + switching
        mean = np.broadcast_to(self.knots, wave.shape[:2])
        temps = self.periodic(chip, wave, mean, frequency)
        worst = wave.argmax(axis=2)[..., None]
        return {
            "loss": self._at(wave, temps).mean(axis=2),
            "conduction": self._at(conduction, temps).mean(axis=2),
            "crest": temps.max(axis=2) - mean,
            "trough": temps.min(axis=2) - mean,
            "worst": np.take_along_axis(wave, worst, 2)[..., 0],
            "worst_conduction": np.take_along_axis(conduction, worst, 2)[..., 0],
            "wave": wave.astype(np.float32),
        }

    def periodic(self, chip: str, wave: Floats, mean: Floats, frequency: Floats) -> Floats:
        """The temperature at each angle, for each point of `wave` and each of its `mean` temperatures."""
        angles = wave.shape[2]
        gains = self.networks[chip].ripple_gains(np.maximum(frequency, _SLOWEST), angles).sum(axis=0)[:, None]
        temps = np.repeat(mean[..., None], angles, axis=2)
        for _ in range(_RIPPLE_ROUNDS):
            ripple = np.fft.irfft(np.fft.rfft(self._at(wave, temps)) * gains, angles)
            before, temps = temps, mean[..., None] + ripple.clip(-_WILDEST_RIPPLE, _WILDEST_RIPPLE)
            if np.abs(temps - before).max() < _RIPPLE_TOLERANCE:
                break
        return temps

    def _at(self, wave: Floats, temps: Floats) -> Floats:
        count, knots, angles = wave.shape
        knot, beyond = self.between(temps)
        place = (knot + knots * np.arange(count)[:, None, None]) * angles + np.arange(angles)
        low = wave.take(place)
        found: Floats = low + beyond * (wave.take(place + angles) - low)
        return found

    def between(self, temps: Floats) -> tuple[Indices, Floats]:
        """The knot below each temperature, and the share of the way to the next; lines go on at the ends."""
        position = (temps - self.knots[0]) * (1 / KNOT_STEP)
        knot = np.floor(position).clip(0, len(self.knots) - 2)
        position -= knot
        return knot.astype(np.intp), position

    def wave(self, chip: str, mix: Mix, temps: Floats) -> Floats:
        """By sample and angle, the loss at each sample's temperature."""
        count, angles = len(temps), len(self.device.angles)
        each = np.repeat(np.arange(count), angles)
        (wave,) = self.look_up(chip, ["wave"], mix[each], temps[each], np.tile(np.arange(angles), count))
        return wave.reshape(count, angles)

    def look_up(
        self, chip: str, names: Sequence[str], mix: Mix, temps: Floats, angle: Indices | None = None
    ) -> list[Floats]:
        knot, beyond = self.between(temps)
        return [
            low + beyond * rise
            for low, rise in mix.lines([self.values[chip][name] for name in names], knot, angle)
        ]
