"""A power-cycling log: read, checked and split by device."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.observations import EXCLUDED, require, result_fields
from fitrules.analysis.lifedata.sample import Indices
from fitrules.analysis.refusal import refusal
from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.io.cells import CellFault, Faults, some, texts
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.names import HeaderNames
from fitrules.io.reader import ReadRows, read_table
from fitrules.io.units import ANY_UNIT

_DEVICE = WantedColumn(
    "device", "text", aliases=("DUT", "specimen", "器件", "样品", "器件编号", "样品编号"), required=True
)
_CYCLE = WantedColumn("cycle", aliases=("cycles", "cycle_count", "循环次数", "周期数"), required=True)
_FIGURE = re.compile(r"[+-]?(?!0\d)\d[\d.,]*(e[+-]?\d+)?", re.I)


@dataclass(frozen=True)
class Log:
    rows: ReadRows
    devices: Mapping[str, Indices]
    constants: Mapping[str, Sequence[Any]]
    """The other columns that keep one value for each device, by header."""
    warnings: tuple[Notice, ...]


def _devices(rows: ReadRows, signals: Sequence[str]) -> dict[str, Indices]:
    if not rows.count:
        raise refusal("empty-table.log", "", rows.origin.locate())
    faults, cycle = Faults(rows.origin), rows.columns[_CYCLE.name]
    codes, names = pd.factorize(np.array(texts(rows, _DEVICE.name), dtype=object))
    for row in np.flatnonzero(codes < 0):
        faults.add(int(row), _DEVICE.name, CellFault(Message("life.device-blank")))
    require(faults, _CYCLE.name, cycle, np.isfinite(cycle) & (cycle >= 0), "life.rule-cycles")
    for name in signals:
        readings = rows.columns[name]
        require(faults, name, readings, ~(np.isinf(readings) | (readings < 0)), "life.rule-reading")
    faults.raise_any()

    order = np.argsort(codes, kind="stable")
    devices = dict(zip(names, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True))
    for name, own in devices.items():
        for step in np.flatnonzero(np.diff(cycle[own]) <= 0)[:1]:
            before, after = cycle[own[step : step + 2]]
            message = Message("life.cycles-out-of-order", after=after, name=name, before=before)
            faults.add(int(own[step + 1]), _CYCLE.name, CellFault(message, "cycles-out-of-order"))
    faults.raise_any()
    return devices


def _constants(rows: ReadRows, devices: Mapping[str, Indices]) -> dict[str, list[Any]]:
    # A header that the next command would take for a result cannot be passed on.
    reserved = HeaderNames([*result_fields(), EXCLUDED])
    constants = {}
    for header in rows.others:
        cells = np.array(texts(rows, header), dtype=object)
        values = [set(cells[own]) - {None} for own in devices.values()]
        if max(map(len, values)) == 1 and reserved.read(header) is None:
            constants[header] = [next(iter(value), None) for value in values]
    return constants


def read_log(source: Any, signals: Sequence[WantedColumn], carry: Sequence[str], options: ReadOptions) -> Log:
    """A log with the given signals, and the columns of `carry` as numbers."""
    fields = [_DEVICE, _CYCLE, *signals]
    for name in carry:
        if HeaderNames([*fields, *result_fields()]).read(name):
            raise refusal("bad-option.carried", "carry", name=name)
        fields.append(WantedColumn(name, unit=ANY_UNIT, required=True))
    rows = read_table(source, fields, keep_others=True, **options)
    devices = _devices(rows, [signal.name for signal in signals])
    constants = _constants(rows, devices)

    # Only the reader knows this file's decimal mark, so columns that hold figures are read again as numbers.
    figures = [name for name, cells in constants.items() if all(map(_FIGURE.fullmatch, filter(None, cells)))]
    if figures:
        wanted = [*fields, *(WantedColumn(name, unit=ANY_UNIT) for name in figures)]
        numbers = read_table(source, wanted, keep_others=True, **options).columns
        for name in figures:
            values = [float(np.fmax.reduce(numbers[name][own])) for own in devices.values()]
            constants[name] = [int(value) if value.is_integer() else value for value in values]

    warnings = list(rows.notices)
    if ignored := [header for header in rows.others if header not in constants]:
        warnings.append(
            Notice("ignored-columns.of-log", source=rows.origin.locate(), columns=some(ignored, 25))
        )
    return Log(rows, devices, constants, tuple(warnings))
