"""A profile as a stage sees it: each sample with its loads, surroundings and place in a loss table."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fitrules.analysis.converter.device import Columns, Device
from fitrules.analysis.converter.lattice import Lattice, exact_table
from fitrules.analysis.converter.path import ThermalPath
from fitrules.analysis.converter.profile import LoadProfile, Piece
from fitrules.analysis.converter.table import LossTable, Mix, knots_from
from fitrules.base.errors import InputError

_MOST_EXACT = 2048
_FEW_PERIODS = 50
_MOST_REPEATS = 60


@dataclass(frozen=True)
class LoadBlock:
    piece: Piece
    loads: Columns
    surroundings: Columns
    table: LossTable
    mix: Mix
    is_exact: bool = False
    """Whether each sample is a point of the table."""


class LoadBlocks:
    """A short profile has a point of the table for each sample, and a long one a lattice.

    One that repeats after only a few output periods would show its chips the same angles again and again. It
    is taken `repeats` times over, which makes a whole number of periods.
    """

    def __init__(
        self, device: Device, path: ThermalPath, profile: LoadProfile, *, back_to_back: bool
    ) -> None:
        self._device, self._profile, self.repeats = device, profile, 1
        self._only: LoadBlock | None = None
        if profile.samples <= _MOST_EXACT:
            (piece,) = profile.pieces()
            loads, surroundings = device.derive(piece.columns, piece.locate)
            periods = float(np.sum(loads["frequency"] * piece.length))
            if back_to_back and periods < _FEW_PERIODS:
                totals = periods * np.arange(1, _MOST_REPEATS + 1)
                misses = np.abs(totals - np.rint(totals).clip(1 if periods else 0))
                self.repeats = int(np.argmin(misses.clip(1 / _MOST_REPEATS))) + 1
            if self.repeats > 1:
                piece = piece.repeated(self.repeats, profile.duration)
                loads, surroundings = device.derive(piece.columns, piece.locate)
            knots = knots_from(surroundings["coolant_temp"].min())
            table, mix = exact_table(device, path.junction_to_case, knots, loads, len(piece.time))
            self._only = LoadBlock(piece, loads, surroundings, table, mix, is_exact=True)
        else:
            loads, surroundings = self._trial()
            knots = knots_from(surroundings["coolant_temp"].min())
            self._lattice = Lattice(device, path.junction_to_case, knots, loads)
        self.duration = profile.duration * self.repeats

    def _trial(self) -> tuple[Columns, Columns]:
        try:
            return self._device.derive(self._profile.trial, lambda sample, name: "")
        except InputError:
            # The same fault again, at the first row that has it.
            for piece in self._profile.pieces():
                self._device.derive(piece.columns, piece.locate)
            raise

    def since(self, time: float = 0.0) -> Iterator[LoadBlock]:
        """All blocks, or at least those from this time on."""
        if self._only:
            yield self._only
            return
        for piece in self._profile.pieces(time):
            loads, surroundings = self._device.derive(piece.columns, piece.locate)
            yield LoadBlock(piece, loads, surroundings, *self._lattice.locate(loads, len(piece.time)))
