"""The temperatures of a stage under blocks of samples, with the losses that they in turn cause."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fitrules.analysis.converter.blocks import LoadBlock
from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.network import Response
from fitrules.analysis.converter.path import ThermalPath
from fitrules.analysis.converter.steps import Stepper, TimeSteps
from fitrules.analysis.converter.table import KNOT_STEP, LossTable, Mix
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.errors import InputError, Notice

_TOLERANCE = 0.01
"""In K."""
_MOST_ROUNDS = 300
_TYPICAL_RISE = 2
"""The knot, counted from the coldest, at which a sample's losses are judged before they are known."""
_WIDER_RIPPLE = 0.8
_SINK = ""


@dataclass(frozen=True)
class ChipHeat:
    """For each step: the mean losses in W, and the temperatures at its end in °C.

    `mean` is over the output period, and `average` over the whole step. Where the angle is followed,
    `crest` and `trough` are both the temperature of that moment.
    """

    loss: Floats
    conduction: Floats
    mean: Floats
    average: Floats
    crest: Floats
    trough: Floats


@dataclass(frozen=True)
class Heat:
    block: LoadBlock
    steps: TimeSteps
    frequency: Floats
    sink: Floats
    chips: dict[str, ChipHeat]


class _Line:
    """A tabulated loss for each step as a line in the temperature, drawn anew where that passes a knot."""

    def __init__(self, table: LossTable, values: Floats, mix: Mix, angle: Indices | None = None) -> None:
        self._table, self._values, self._mix, self._angle = table, values, mix, angle
        self._knot: Indices | None = None

    def __call__(self, temps: Floats) -> Floats:
        knot, beyond = self._table.between(temps)
        if self._knot is None:
            self._low, self._rise = self._ends(slice(None), knot)
        elif len(moved := np.flatnonzero(knot != self._knot)):
            self._low[moved], self._rise[moved] = self._ends(moved, knot[moved])
        self._knot = knot
        beyond *= self._rise
        beyond += self._low
        return beyond

    def _ends(self, which: slice | Indices, knot: Indices) -> tuple[Floats, Floats]:
        angle = None if self._angle is None else self._angle[which]
        return self._mix[which].lines([self._values], knot, angle)[0]


class Heater:
    """Starts with no heat stored, and carries what is stored from each block to the next.

    The means over the output period come first. The ripple about them is the periodic solution, or, where the
    angle is followed, the response of the chip's own network to the loss less its mean.
    """

    def __init__(self, device: Device, path: ThermalPath) -> None:
        self._path, self._where, self._angles = path, device.where, len(device.angles)
        self._limit = float(device.fact("runaway_temp"))
        self._networks = {chip: path.to_sink(chip) for chip in device.chips} | {_SINK: path.sink}
        self._stored = {name: np.zeros(len(network.rth)) for name, network in self._networks.items()}
        self._rippled = {chip: np.zeros(len(one.rth)) for chip, one in path.junction_to_case.items()}
        self._stepper = Stepper(self._angles, path.slowest)
        self._settled_before = np.zeros((2 * len(device.chips), 1))

    def settle(self, blocks: Callable[[], Iterable[LoadBlock]], watch: Callable[[Heat], None]) -> None:
        """Take on the state in which these samples end once they have repeated for ever."""
        periods = 0.0
        for turn in range(_MOST_ROUNDS):
            self._stepper.phase, start, duration = -periods, dict(self._stored), 0.0
            for block in blocks():
                duration += float(block.piece.length.sum())
                for heat in self.run(block):
                    watch(heat)
            periods, self._stepper.phase = periods + self._stepper.phase, 0.0
            gaps = {
                name: (self._stored[name] - start[name]) / one.settled(duration)
                for name, one in self._networks.items()
            }
            self._stored = {name: start[name] + gap for name, gap in gaps.items()}
            if turn and sum(np.abs(gap).sum() for gap in gaps.values()) < _TOLERANCE:
                return
        raise InputError(Notice("thermal-runaway", where=self._where, limit=self._limit))

    def run(self, block: LoadBlock) -> Iterator[Heat]:
        frequency = np.broadcast_to(block.loads["frequency"], len(block.piece.time))
        settled = self._roughly(block, frequency)
        changes = np.diff(settled, prepend=self._settled_before)
        jump = np.abs(changes).max(axis=0)
        # A ripple that widens on a falling mean has its highest crest at the start of the sample.
        early = np.logical_or.reduce((changes[1::2] > _WIDER_RIPPLE) & (changes[::2] < 0))
        self._settled_before = settled[:, -1:]
        ripple = settled[1::2].max(axis=0)
        for steps in self._stepper.cut(block.piece.time, block.piece.length, frequency, jump, ripple, early):
            yield self._solve(block, steps, frequency[steps.sample], settled[::2, steps.sample])

    def _roughly(self, block: LoadBlock, frequency: Floats) -> Floats:
        """For each chip in turn, each sample's settled rise and its ripple, without feedback."""
        rows, still = [], np.flatnonzero(frequency == 0) if self._angles > 1 else np.empty(0, np.intp)
        knot = min(_TYPICAL_RISE, len(block.table.knots) - 1)
        for chip, values in block.table.values.items():
            loss = block.mix.of(values["loss"][:, knot])
            ripple = block.mix.of(values["crest"][:, knot] - values["trough"][:, knot])
            loss[still], ripple[still] = block.mix[still].of(values["worst"][:, knot]), 0
            rows += [loss * self._path.resistance(chip), ripple]
        return np.array(rows)

    def _solve(self, block: LoadBlock, steps: TimeSteps, frequency: Floats, rises: Floats) -> Heat:
        table, mix, pairs = block.table, block.mix[steps.sample], self._path.pairs_on_sink
        coolant = steps.spread(block.surroundings["coolant_temp"])
        still = np.flatnonzero(frequency == 0) if self._angles > 1 else np.empty(0, np.intp)
        responses = {name: Response(network, steps.length) for name, network in self._networks.items()}
        lines = {chip: _Line(table, values["loss"], mix) for chip, values in table.values.items()}
        worst = {chip: _Line(table, values["worst"], mix[still]) for chip, values in table.values.items()}
        losses, ends, sink = {}, {}, coolant

        def improve(temps: dict[str, Floats]) -> dict[str, Floats]:
            nonlocal sink
            losses.update({chip: line(temps[chip]) for chip, line in lines.items()})
            shared = np.multiply(pairs, sum(losses.values()))
            sink, ends[_SINK] = responses[_SINK].rise(shared, self._stored[_SINK])
            sink += coolant
            better = {}
            for chip, loss in losses.items():
                if len(still):
                    loss[still] = worst[chip](temps[chip][still])
                better[chip], ends[chip] = responses[chip].rise(loss, self._stored[chip])
                better[chip] += sink
            return better

        guess = {
            chip: coolant + np.minimum(rise, 4 * KNOT_STEP) for chip, rise in zip(lines, rises, strict=True)
        }
        means = self._converge(improve, guess, block, steps)
        self._stored, chips, sink_lead = ends, {}, responses[_SINK].lead()
        for chip, mean in means.items():
            conduction, crest, trough = table.look_up(chip, ["conduction", "crest", "trough"], mix, mean)
            (conduction[still],) = table.look_up(chip, ["worst_conduction"], mix[still], mean[still])
            crest[still] = trough[still] = 0
            average = mean - (responses[chip].lead() + sink_lead)
            heat = chips[chip] = ChipHeat(
                losses[chip], conduction, mean, average, crest + mean, trough + mean
            )
            if self._angles > 1:
                self._follow(chip, heat, block, steps, frequency)
        return Heat(block, steps, frequency, sink - sink_lead, chips)

    def _follow(
        self, chip: str, heat: ChipHeat, block: LoadBlock, steps: TimeSteps, frequency: Floats
    ) -> None:
        """Put the temperature of the moment in place of crest and trough, where the angle is followed."""
        table, mix, followed = block.table, block.mix[steps.sample], steps.followed
        leading = ~followed & np.append(followed[1:], True)
        part = np.flatnonzero(followed | leading)
        restarts = np.flatnonzero(leading[part])
        lead = part[restarts]
        start = self._periodic_terms(
            chip, table, mix[lead], heat.mean[lead], frequency[lead], steps.phase[lead]
        )
        if not followed.any():
            self._rippled[chip] = start[:, -1]
            return
        middle = steps.phase[part] - steps.length[part] * frequency[part] / 2
        angle = np.floor(middle * self._angles).astype(np.intp) % self._angles
        line = _Line(table, table.values[chip]["wave"], mix[part], angle)
        response = Response(self._path.junction_to_case[chip], steps.length[part], restarts)
        mean, mean_loss, active, end = heat.mean[part], heat.loss[part], followed[part], self._rippled[chip]

        def improve(temps: dict[str, Floats]) -> dict[str, Floats]:
            nonlocal end
            ripple, end = response.rise((line(temps[chip]) - mean_loss) * active, self._rippled[chip], start)
            return {chip: mean + ripple}

        temps = self._converge(improve, {chip: mean}, block, steps, part)[chip]
        self._rippled[chip] = end
        heat.crest[followed] = heat.trough[followed] = temps[active]

    def _periodic_terms(
        self, chip: str, table: LossTable, mix: Mix, mean: Floats, frequency: Floats, phase: Floats
    ) -> Floats:
        """By term and step, the ripple of the periodic solution at this phase."""
        count, angles = len(mean), self._angles
        gains = self._path.junction_to_case[chip].ripple_gains(np.where(frequency > 0, frequency, 1), angles)
        terms = np.fft.irfft(np.fft.rfft(table.wave(chip, mix, mean)) * gains, angles)
        angle = (np.rint(phase * angles).astype(np.intp) - 1) % angles
        found: Floats = terms[:, np.arange(count), angle] * (frequency > 0)
        return found

    def _converge(
        self,
        improve: Callable[[dict[str, Floats]], dict[str, Floats]],
        temps: dict[str, Floats],
        block: LoadBlock,
        steps: TimeSteps,
        part: slice | Indices = slice(None),
    ) -> dict[str, Floats]:
        """Let temperatures and losses follow each other until what is left to change is negligible."""
        before = 0.0
        for _ in range(_MOST_ROUNDS):
            temps, old = improve(temps), temps
            change = max(float(np.abs(temps[chip] - old[chip]).max()) for chip in temps)
            hottest = max(temps.values(), key=np.max)
            if hottest.max() > 2 * self._limit:
                break
            # The changes fall in a nearly fixed ratio, which tells the sum of those still to come.
            if change < _TOLERANCE / 100 or change**2 < _TOLERANCE * (before - change):
                if hottest.max() > self._limit:
                    break
                return temps
            before = change
        sample = np.arange(len(block.piece.time))[steps.sample][part][
            np.argmax(hottest >= min(self._limit, hottest.max()))
        ]
        raise InputError(
            Notice(
                "thermal-runaway",
                where=self._where,
                source=block.piece.locate(int(sample), ""),
                limit=self._limit,
            )
        )
