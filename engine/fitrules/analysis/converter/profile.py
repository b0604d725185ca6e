"""A load profile, read and checked once. A long one is read again for each run, so that memory stays flat."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitrules.analysis.converter.device import Columns
from fitrules.analysis.wearout.reversals import Floats
from fitrules.analysis.wearout.samples import Samples
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import (
    Joined,
    Message,
    Translated,
    front_end,
    in_every_language,
)
from fitrules.core.cases.rows import Origin
from fitrules.io.fields import ReadOptions, WantedColumn

READ_OPTIONS = tuple(ReadOptions.__annotations__)
_BLOCK = 1 << 16
_BLOCKS_HELD = 32
_TRIALS = 200


@dataclass(frozen=True)
class Piece:
    """Samples, each of which holds for its `length` from its `time`, in s from the start of the profile."""

    time: Floats
    length: Floats
    columns: Columns
    numbers: Sequence[int] = (0,)
    """The position of each sample in the whole profile."""
    origins: Mapping[int, Origin] = field(default_factory=dict)
    """Of each part in which the samples were read, by the number of its first."""

    def __getitem__(self, which: slice) -> "Piece":
        columns = {name: values[which] for name, values in self.columns.items()}
        return Piece(self.time[which], self.length[which], columns, self.numbers[which], self.origins)

    def locate(self, sample: int, name: str) -> str:
        if not self.origins:
            return ""
        first = max(start for start in self.origins if start <= self.numbers[sample])
        origin = self.origins[first]
        if origin.row_numbers is not None:
            return origin.locate(self.numbers[sample] - first, name)
        return Joined([origin.locate(), Message("design.at-time", time=float(self.time[sample]))], "within")

    def repeated(self, times: int, duration: float) -> "Piece":
        time = np.add.outer(np.arange(times) * duration, self.time).ravel()
        columns = {name: np.tile(values, times) for name, values in self.columns.items()}
        return Piece(time, np.tile(self.length, times), columns, list(self.numbers) * times, self.origins)


class LoadProfile:
    """`trial` has samples from all over the profile, with the lowest and the highest of each column."""

    def __init__(
        self, spec: Mapping[str, Any], source: Any, wanted: Sequence[WantedColumn], where: str
    ) -> None:
        self._spec, self._source, self._wanted, self._where = spec, source, wanted, where
        self._held: deque[Piece] = deque(maxlen=_BLOCKS_HELD)
        self.notices: list[Notice] = []
        self.samples, trials, random = 0, [], np.random.default_rng(0)
        for piece in self._read():
            self._held.append(piece)
            self.samples += len(piece.time)
            trials.append(_picked(piece.columns, random))
        self.duration = float(self._held[-1].time[-1] + self._held[-1].length[-1])
        self.step = float(np.median(self._held[-1].length))
        self.origin = self._held[-1].origins.get(max(self._held[-1].origins, default=0), Origin())
        self.trial = _picked(
            {name: np.concatenate([one[name] for one in trials]) for name in trials[0]}, random
        )

    def pieces(self, since: float = 0.0) -> Iterator[Piece]:
        """From the sample that holds at this time to the last."""
        for piece in self._held if self._held[0].time[0] <= max(since, 0) else self._read():
            if piece.time[-1] + piece.length[-1] > since:
                yield piece[max(int(np.searchsorted(piece.time, since, "right")) - 1, 0) :]

    def _read(self) -> Iterator[Piece]:
        if self._source is None:
            yield Piece(np.zeros(1), np.array([float(self._spec["duration"])]), {})
            return
        options = {
            key: self._spec[key] for key in (*READ_OPTIONS, "time_step", "max_step") if key in self._spec
        }
        samples = Samples(self._source, self._wanted, **options)
        parts: dict[int, tuple[Columns, Origin]] = {}
        try:
            for columns, origin in samples:
                if len(columns) == 1:
                    names = [column.name for column in self._wanted]
                    raise InputError(Notice("missing-column.load", source=origin.locate(), names=names))
                first = samples.timeline.samples - len(columns["time"])
                if parts and first - min(parts) >= _BLOCK:
                    yield from _cut(parts, samples.timeline.start, columns["time"][0])
                    parts = {}
                parts[first] = columns, origin
        except InputError as error:
            raise InputError(
                in_design_terms(replace(fault, source=fault.source or self._where))
                for fault in error.problems
            ) from None
        self.notices = list(map(in_design_terms, samples.notices))
        step = self._spec.get("time_step", samples.timeline.last_step)
        if not step:
            raise InputError(Notice("empty-series.profile", where=self._where))
        yield from _cut(parts, samples.timeline.start, samples.timeline.end + step)


def in_design_terms(notice: Notice) -> Notice:
    """A design's keys for reading a table have no flags."""
    with front_end("design"):
        return replace(notice, message=Translated(in_every_language(notice.message)))


def _cut(parts: Mapping[int, tuple[Columns, Origin]], start: float, end: float) -> Iterator[Piece]:
    """Parts of any size, by the number of their first sample, as even pieces that last until `end`."""
    first, tables = min(parts), [columns for columns, _ in parts.values()]
    columns = {name: np.concatenate([table[name] for table in tables], dtype=float) for name in tables[0]}
    time = columns.pop("time")
    origins = {number: origin for number, (_, origin) in parts.items()}
    whole = Piece(time - start, np.diff(time, append=end), columns, range(first, first + len(time)), origins)
    size = math.ceil(len(time) / math.ceil(len(time) / _BLOCK))
    return (whole[at : at + size] for at in range(0, len(time), size))


def _picked(columns: Columns, random: np.random.Generator) -> Columns:
    count = max(map(len, columns.values()), default=0)
    if count <= _TRIALS:
        return columns
    extremes = [pick(values) for values in columns.values() for pick in (np.argmin, np.argmax)]
    rows = np.append(random.integers(count, size=_TRIALS), extremes)
    return {name: values[rows] for name, values in columns.items()}
