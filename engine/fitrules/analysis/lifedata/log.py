"""A power-cycling log: read, checked and split by device."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.life_table import EXCLUDED, require, result_fields
from fitrules.analysis.lifedata.preview import preview, with_columns
from fitrules.analysis.lifedata.sample import Floats, Indices
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import plain_number
from fitrules.io.cells import CellFault, Faults, some, texts
from fitrules.io.fields import Evidence, ReadOptions, UnreadColumn, WantedColumn
from fitrules.io.names import HeaderNames, name_key, without_brackets
from fitrules.io.reader import ReadRows, read_table
from fitrules.io.units import ANY_UNIT


def _is_device(column: UnreadColumn) -> Evidence:
    """Names, each on several rows. Cycles that start again show that the log has several devices."""
    names, cycle = pd.Series(column.texts), column.beside.get("cycle")
    if not cycle or (names == "").any() or not 1 < names.nunique() <= len(names) / 4:
        return None
    if (np.diff(cycle.numbers) > 0).all():
        return "weak" if np.isnan(column.numbers).all() else None
    return "strong" if not (pd.Series(cycle.numbers).groupby(names).diff() <= 0).any() else None


_DEVICE = WantedColumn(
    "device",
    "text",
    aliases=("DUT", "specimen", "器件", "样品", "器件编号", "样品编号"),
    assumed=True,
    judge=_is_device,
)
_CYCLE = WantedColumn("cycle", aliases=("cycles", "cycle_count", "循环次数", "周期数"), required=True)
LOG_FIELDS = (_DEVICE, _CYCLE)
_FIGURE = re.compile(r"[+-]?(?!0\d)\d[\d.,]*(e[+-]?\d+)?", re.I)


@dataclass(frozen=True)
class Log:
    rows: ReadRows
    devices: Mapping[str, Indices]
    constants: Mapping[str, Sequence[Any]]
    """The other columns that keep one value for each device, by header."""
    warnings: tuple[Notice, ...]
    assumed: tuple[str, ...]

    def key(self, device: str, name: str) -> str:
        """The device's own column in a wide log, else that of all."""
        return f"{name}@{device}" if f"{name}@{device}" in self.rows.columns else name

    def rows_with(self, device: str, name: str) -> Indices:
        """The rows in which a column was read for one device."""
        own = self.devices[device]
        read: Indices = own[~np.isnan(self.rows.columns[self.key(device, name)][own])]
        return read

    @cached_property
    def other_numbers(self) -> dict[str, Floats]:
        """The unread columns that change, by header, with NaN for a cell that is no number."""
        return {
            header: np.array(
                [plain_number((cell or "").replace(",", ".")) for cell in texts(self.rows, header)], float
            )
            for header in self.rows.others
            if header not in self.constants
        }

    def series(self, device: str, name: str) -> tuple[Floats, Floats]:
        """The cycles at which a column was read for one device, and the readings."""
        read, readings = self.rows_with(device, name), self.rows.columns[self.key(device, name)]
        return self.rows.columns[_CYCLE.name][read], readings[read]


def _by_device(headers: Iterable[str], signals: Sequence[WantedColumn]) -> dict[str, str]:
    """By `signal@device`, the headers that name both, as `A vce` and `Rth2 [K/W]` do."""
    names, found = HeaderNames(signals), {}
    exact = {spelling for signal in signals for spelling in names.spellings(signal)}
    for header in (
        header
        for header in headers
        if name_key(without_brackets(header)[0]) not in exact and "@" not in header
    ):
        text = without_brackets(header)[0]
        cuts = [(whole[:at], whole[at:]) for whole in (header, text) for at in range(1, len(whole))]
        splits = [
            (len(name_key(name)), -len(device), signal.name, device.strip(" _-.:/"))
            for name, device in (*cuts, *(cut[::-1] for cut in cuts))
            for signal in signals
            if name_key(name) in names.spellings(signal)
        ]
        if splits and name_key(header) not in exact:
            *_, signal_name, device = max(splits)
            found[f"{signal_name}@{without_brackets(device)[0] or device.strip('()[] ')}"] = header
    return found


def _read(
    source: Any, fields: list[WantedColumn], signals: Sequence[WantedColumn], options: ReadOptions
) -> tuple[ReadRows, list[WantedColumn], ReadOptions]:
    """As a wide log if it is one, else as a long one; with the fields and options that read it."""
    chosen = options.get("columns") or {}
    headers = [header for header, _ in preview(source, fields, options) if header not in chosen.values()]
    named = [heading.field.name for header in headers if (heading := HeaderNames(fields).read(header))]
    split = _by_device(headers, signals)
    per_signal = Counter(key.partition("@")[0] for key in split)
    is_wide = any("@" in key for key in (*chosen, *headers) if HeaderNames(signals).read(key))
    is_wide |= all(max(per_signal[signal.name], named.count(signal.name)) > 1 for signal in signals)
    if is_wide and _DEVICE.name not in (*named, *chosen):
        fields = [replace(field, per_phase=True) if field in signals else field for field in fields]
        options = with_columns(options, split)
    return read_table(source, fields, keep_others=True, **options), fields, options


def _unnamed_devices(rows: ReadRows, signals: Sequence[str]) -> list[str]:
    """Those of a wide log, each of which needs every signal; else the one device, called as its file is."""
    keys = [key.partition("@") for key in rows.columns if key not in rows.others]
    names = list(dict.fromkeys(device for _, at, device in keys if at))
    if missing := [
        f"{signal}@{name}" for name in names for signal in signals if f"{signal}@{name}" not in rows.columns
    ]:
        raise InputError(
            Notice("missing-column.of-device", source=rows.origin.locate(), input=missing[0], header="HEADER")
        )
    for shared in rows.columns.keys() & signals if names else ():
        raise InputError(
            Notice(
                "missing-column.whose",
                source=rows.origin.locate(None, shared),
                input=f"{shared}@NAME",
                header="HEADER",
            )
        )
    return names or [Path(rows.origin.file).stem or "1"]


def _devices(rows: ReadRows, signals: Sequence[str]) -> dict[str, Indices]:
    if not rows.count:
        raise InputError(Notice("empty-table.log", source=rows.origin.locate()))
    faults, cycle = Faults(rows.origin), rows.columns[_CYCLE.name]
    named = _DEVICE.name in rows.columns
    unnamed = [] if named else _unnamed_devices(rows, signals)
    codes, names = pd.factorize(
        np.array(texts(rows, _DEVICE.name) if named else unnamed[:1] * rows.count, object)
    )
    for row in np.flatnonzero(codes < 0):
        faults.add(int(row), _DEVICE.name, CellFault(Message("life.device-blank")))
    require(faults, _CYCLE.name, cycle, np.isfinite(cycle) & (cycle >= 0), "life.rule-cycles")
    for name in (key for key in rows.columns if key.partition("@")[0] in signals and key not in rows.others):
        readings = rows.columns[name]
        require(faults, name, readings, ~(np.isinf(readings) | (readings < 0)), "life.rule-reading")
    faults.raise_any()

    order = np.argsort(codes, kind="stable")
    devices = dict(zip(names, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True))
    for name, own in devices.items():
        for step in np.flatnonzero(np.diff(cycle[own]) <= 0)[:1]:
            before, after = cycle[own[step : step + 2]]
            message = Message("life.cycles-out-of-order", after=after, name=name, before=before)
            advice = Message("life.name-the-devices", fault=message, input=_DEVICE.name, header="HEADER")
            faults.add(
                int(own[step + 1]),
                _CYCLE.name,
                CellFault(message if named else advice, "cycles-out-of-order"),
            )
    faults.raise_any()
    return devices if named else dict.fromkeys(unnamed, order)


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
    fields = [*LOG_FIELDS, *signals]
    for name in carry:
        if HeaderNames([*fields, *result_fields()]).read(name):
            raise InputError(Notice("bad-option.carried", where="carry", name=name))
        fields.append(WantedColumn(name, unit=ANY_UNIT, required=True))
    rows, fields, options = _read(source, fields, signals, options)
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
    assumed = []
    if _DEVICE.name not in rows.columns and len(devices) == 1:
        assumed.append(Message("life.assumed-one-device"))
        more = _by_device(ignored, signals)
        if {key.partition("@")[0] for key in more} == {signal.name for signal in signals}:
            key, header = next(iter(more.items()))
            warnings.append(
                Notice(
                    "possible-devices",
                    source=rows.origin.locate(),
                    columns=some([*more.values()]),
                    input=key,
                    header=header,
                )
            )
    return Log(rows, devices, constants, tuple(warnings), tuple(assumed))
