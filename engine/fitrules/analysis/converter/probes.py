"""A few moments of a run, evaluated in full by the device's ruleset.

They are drawn in proportion to their loss, beside the most extreme ones. They give the ruleset's warnings
with their share of the loss, its defaults and caps, the error of the table, and what `explain` follows.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fitrules.analysis.converter.device import Columns, Device
from fitrules.analysis.converter.heating import Heat
from fitrules.analysis.converter.table import LossTable, Mix
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.errors import Notice
from fitrules.core.results.result import Result, evaluation_of

_DRAWN = 200
_DRAWN_FROM_A_PART = 16
"""Of a part that holds under a tenth of the run."""
_Moments = dict[tuple[str, str], Floats]


@dataclass(frozen=True)
class Period:
    """One output period: the rows of its angles, and the time in the profile at which it ends."""

    rows: Columns
    losses: Columns
    time: float


@dataclass(frozen=True)
class Inspection:
    """`warnings` come with the share of the loss to which each applies. `hottest` is by chip."""

    result: Result
    warnings: dict[object, tuple[Notice, float]]
    error: float
    hottest: dict[str, Period]


class Probes:
    def __init__(self, device: Device, duration: float) -> None:
        self._device, self._duration = device, duration
        self._parts: list[_Moments] = []

    def add(self, heat: Heat) -> None:
        steps, block = heat.steps, heat.block
        loss = np.asarray(sum(chip.loss for chip in heat.chips.values()))
        moments = {("", "weight"): loss * steps.length, ("", "loss"): loss, ("", "time"): steps.end}
        moments |= {("column", name): steps.spread(values) for name, values in block.piece.columns.items()}
        moments |= {("load", name): steps.spread(values) for name, values in block.loads.items()}
        if block.is_exact:
            moments["", "point"] = block.mix.points[0][steps.sample].astype(float)
        for name, chip in heat.chips.items():
            moments |= {("mean", name): chip.mean, ("crest", name): chip.crest}
        self._parts.append(
            _thinned(moments, _DRAWN if steps.length.sum() > self._duration / 10 else _DRAWN_FROM_A_PART)
        )
        self._table = block.table

    def inspect(self) -> Inspection:
        device, angles = self._device, self._device.angles
        moments = _thinned(
            {key: np.concatenate([part[key] for part in self._parts]) for key in self._parts[0]}, _DRAWN
        )
        weight, count = moments["", "weight"], len(moments["", "weight"])
        rows = {
            name: np.repeat(values, len(angles))
            for (kind, name), values in moments.items()
            if kind == "column"
        }
        rows[device.name_of("angle")] = np.tile(angles, count)
        temps, counts = self._temperatures(moments)
        rows |= {device.name_of(f"{chip}_junction_temp"): of.ravel() for chip, of in temps.items()}
        result = device.evaluate(rows, [*device.loss_keys, device.roles["coolant_temp"]])
        values = np.reshape(
            [result.value(key) for key in device.loss_keys], (len(temps), 2, count, len(angles))
        )
        losses = dict(zip(temps, values.sum(axis=1), strict=True))
        by_row = np.asarray(sum(losses[chip] * counts[chip] for chip in temps))
        exact = by_row.sum(axis=1)
        time = np.divide(weight, moments["", "loss"], out=np.zeros(count), where=weight > 0)
        total = float(time @ exact) or np.inf
        hottest = {}
        for chip in temps:
            at = int(np.argmax(moments["crest", chip]))
            shown = np.flatnonzero(counts[chip][at])
            period = {name: column.reshape(count, -1)[at, shown] for name, column in rows.items()}
            hottest[chip] = Period(
                period, {name: of[at, shown] for name, of in losses.items()}, float(moments["", "time"][at])
            )
        shares = (by_row * time[:, None]).ravel() / total
        error = float(time @ np.abs(exact - moments["", "loss"])) / total
        warnings = dict(self._warnings(result, shares))
        if device.cools_apart(rows):
            # The air is then given for the starts and the causes, and is no rival of the coolant.
            rivalry = ("given-wins", f"{device.where}.{device.name_of('coolant_temp')}")
            warnings = {key: of for key, of in warnings.items() if (of[0].code, of[0].where) != rivalry}
        return Inspection(result, warnings, error, hottest)

    def _temperatures(self, moments: _Moments) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """By chip, moment and angle: the temperature, and how much the angle counts in the mean loss."""
        loads = {name: values for (kind, name), values in moments.items() if kind == "load"}
        table, still = self._table, loads["frequency"] == 0
        if ("", "point") in moments:
            points = moments["", "point"].astype(np.intp)
        else:
            table = LossTable(self._device, table.networks, table.knots)
            points = table.add(loads)
        temps, counts = {}, {}
        for chip, values in table.values.items():
            mean, crest = moments["mean", chip], moments["crest", chip]
            temps[chip] = table.periodic(chip, values["wave"][points], mean[:, None], loads["frequency"])[
                :, 0
            ]
            temps[chip][still] = mean[still, None]
            # Where the angle was followed, the peak may be above or below the periodic crest.
            temps[chip] = np.minimum(temps[chip], crest.max())
            temps[chip][np.argmax(crest), np.argmax(temps[chip][np.argmax(crest)])] = crest.max()
            wave = table.wave(chip, Mix([points]), mean)
            counts[chip] = np.full(wave.shape, 1 / wave.shape[1])
            counts[chip][still] = np.eye(wave.shape[1])[wave[still].argmax(axis=1)]
        return temps, counts

    def _warnings(self, result: Result, shares: Floats) -> Iterator[tuple[object, tuple[Notice, float]]]:
        for key, tally in evaluation_of(result).outcome.findings.tallies.items():
            if tally.kind != "warning":
                continue
            notice = self._device.placed(next(iter(tally.samples.values()))[1])
            if tally.entity != self._device.entity:
                yield repr(notice), (notice, 1.0)
                continue
            masks = [np.broadcast_to(mask, size) for _, (mask, size) in sorted(tally.masks.items())]
            yield key, (notice, float(shares @ np.concatenate(masks)))


def _thinned(moments: _Moments, count: int) -> _Moments:
    """`count` moments at even steps of the energy, which share it, and the extremes, which weigh nothing."""
    weight = moments["", "weight"]
    if len(weight) <= count:
        return moments
    energy = np.cumsum(weight)
    drawn: Indices = np.searchsorted(energy, (np.arange(count) + 0.5) * (energy[-1] / count))
    extremes = [
        np.argmax(values)
        for (kind, _), values in moments.items()
        if kind in ("load", "crest") and values.strides[0]
    ]
    kept, place = np.unique(np.append(drawn, extremes), return_inverse=True)
    weights = np.bincount(place[:count], minlength=len(kept)) * (energy[-1] / count)
    return {key: values[kept] for key, values in moments.items()} | {("", "weight"): weights}
