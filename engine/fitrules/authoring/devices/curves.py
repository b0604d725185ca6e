"""A device from points read off the curves of its datasheet: a table with a row for each point."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fitrules.authoring.devices.device import (
    CHARACTERISTICS,
    Characteristic,
    DeviceData,
    Grid,
    Numbers,
    current_axis,
    temperature_axis,
    voltage_axis,
)
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message, in_every_language, worded
from fitrules.base.text import fold
from fitrules.base.units import conversion_between, normalised, parse_unit
from fitrules.core.cases.rows import Rows
from fitrules.io.cells import texts
from fitrules.io.fields import WantedColumn
from fitrules.io.reader import read_table

_CURVES = {
    "igbt_voltage": ("igbt_drop", "Vce", "Vce(sat)", "Vcesat", "饱和压降"),
    "mosfet_voltage": ("igbt_drop", "Vds", "Vds(on)"),
    "diode_voltage": ("diode_drop", "Vf", "正向压降"),
    "turn_on_energy": ("turn_on", "Eon", "开通损耗"),
    "turn_off_energy": ("turn_off", "Eoff", "关断损耗"),
    "recovery_energy": ("recovery", "Erec", "Err", "反向恢复损耗"),
}
"""The function that each supplies, and then its other spellings."""
_BY_SPELLING = {
    fold(word): name
    for name, (function, *words) in reversed(_CURVES.items())
    for word in (name, *words, worded(CHARACTERISTICS[function].label, "zh"))
}
CURVE_COLUMNS = (
    WantedColumn("curve", "text", aliases=("曲线",), required=True),
    WantedColumn(
        "junction_temp", unit="°C", aliases=("Tj", "Tvj", "temperature", "结温", "温度"), required=True
    ),
    WantedColumn("current", unit="A", aliases=("Ic", "电流"), required=True),
    WantedColumn("voltage", unit="V", aliases=("dc_voltage", "reference_voltage", "电压", "测试电压")),
    WantedColumn("value", aliases=("数值", "值"), required=True),
    WantedColumn("unit", "text", aliases=("单位",), required=True),
)
_NOTABLE_LOSS_OF_RANGE = 0.1
_NOTABLE_DIP = 0.02


@dataclass(frozen=True)
class _Point:
    current: float
    value: float
    row: int


_Lines = dict[tuple[float | None, float], list[_Point]]
"""The points of one curve, by voltage and temperature."""


def read_curves(source: Any, device: DeviceData, **reading: Any) -> Rows:
    rows = read_table(source, CURVE_COLUMNS, **reading)
    curves = _curves(rows)
    if "mosfet_voltage" in curves:
        device.switch_type = "mosfet"
    if {"igbt_voltage", "mosfet_voltage"} <= curves.keys():
        raise InputError(Notice("device-file.two-switches", source=rows.origin.locate()))
    device.name = Path(rows.origin.file).stem
    device.warnings += rows.notices
    for name, lines in curves.items():
        wanted = CHARACTERISTICS[_CURVES[name][0]]
        device.origins[wanted.function] = ", ".join(filter(None, (Path(rows.origin.file).name, name)))
        device.formulas[wanted.function] = _formula(device, wanted, lines, rows)
    if device.switch_type == "mosfet":
        device.formulas.setdefault("diode_drop", "reverse_drop(current, temp)")
        if device.formulas.setdefault("recovery", "0") == "0":
            device.warnings.append(Notice("no-recovery", source=rows.origin.locate()))
    return rows


def _curves(rows: Rows) -> dict[str, _Lines]:
    curves: dict[str, _Lines] = defaultdict(lambda: defaultdict(list))
    names, units, faults = texts(rows, "curve"), texts(rows, "unit"), []
    numbers = {
        name: np.asarray(rows.columns.get(name, [np.nan] * rows.count), float)
        for name in ("junction_temp", "current", "value", "voltage")
    }
    for row, (written, unit) in enumerate(zip(names, units, strict=True)):
        temp, current, value, voltage = (float(column[row]) for column in numbers.values())
        if (name := _BY_SPELLING.get(fold(written or ""))) is None:
            place = rows.origin.locate(row, "curve")
            faults.append(Notice("device-file.curve", source=place, name=written or "", known=list(_CURVES)))
            continue
        wanted = CHARACTERISTICS[_CURVES[name][0]]
        stated, target = parse_unit(normalised(unit or "")), parse_unit(wanted.unit)
        if not (convert := stated and target and conversion_between(stated, target)):
            place = rows.origin.locate(row, "unit")
            faults.append(
                Notice("device-file.unit", source=place, unit=unit or "", curve=name, wanted=wanted.unit)
            )
        elif bad := [
            c
            for c, ok in (("junction_temp", temp == temp), ("current", current >= 0), ("value", value >= 0))
            if not ok
        ]:
            faults.append(Notice("device-file.point", source=rows.origin.locate(row, bad[0])))
        else:
            tested_at = abs(voltage) if wanted.is_energy and voltage == voltage and voltage else None
            curves[name][tested_at, temp].append(_Point(current, float(convert(value)), row))
    if faults or not curves:
        raise InputError(faults[:10] or Notice("device-file.no-points", source=rows.origin.locate()))
    return curves


def _formula(device: DeviceData, wanted: Characteristic, lines: _Lines, rows: Rows) -> str:
    place = rows.origin.locate()
    temps = sorted({temp for _, temp in lines})
    voltages = sorted({voltage for voltage, _ in lines}, key=lambda voltage: voltage or 0)
    if len(lines) < len(temps) * len(voltages) or (len(voltages) > 1 and None in voltages):
        raise InputError(Notice("device-file.ragged", source=place, curve=wanted.label))
    drawn = [_line(lines[key], wanted, rows, device) for key in itertools.product(voltages, temps)]
    currents = _common_currents([x for x, _ in drawn], wanted, place, device)
    values = np.array([np.interp(currents, x, y) for x, y in drawn]).reshape(len(voltages), len(temps), -1)
    axes = [
        current_axis(currents),
        voltage_axis(np.array(voltages, float)),
        temperature_axis(np.array(temps)),
    ]
    axes = [axis for axis in axes if len(axis.points) > 1]
    if len(temps) == 1:
        device.warnings.append(Notice("one-temperature", source=place, curve=wanted.label, temp=temps[0]))
    grid = Grid(
        wanted.label, wanted.unit, axes, values.transpose(2, 0, 1).squeeze(), device.origins[wanted.function]
    )
    name = device.add_grid(f"{wanted.function}_curve", grid)
    formula = f"{name}[{', '.join(axis.name for axis in axes)}].value"
    return (
        formula + _voltage_law(device, wanted, voltages[0])
        if wanted.is_energy and len(voltages) == 1
        else formula
    )


def _line(
    points: list[_Point], wanted: Characteristic, rows: Rows, device: DeviceData
) -> tuple[Numbers, Numbers]:
    points = sorted(points, key=lambda point: point.current)
    for before, point in itertools.pairwise(points):
        place = rows.origin.locate(point.row, "value")
        if point.current == before.current and point.value != before.value:
            raise InputError(Notice("device-file.point-twice", source=place, current=point.current))
        # Recovery levels off, and may fall; elsewhere a dip is a slip of the hand.
        if point.value < before.value * (1 - _NOTABLE_DIP) and wanted.function != "recovery":
            dip = Notice(
                "falling-curve", source=place, curve=wanted.label, before=before.value, value=point.value
            )
            device.warnings.append(dip)
    by_current = {point.current: point.value for point in points}
    if len(by_current) < 2:
        raise InputError(
            Notice("device-file.lone-point", source=rows.origin.locate(points[0].row), curve=wanted.label)
        )
    return np.array(list(by_current)), np.array(list(by_current.values()))


def _common_currents(lines: list[Numbers], wanted: Characteristic, place: str, device: DeviceData) -> Numbers:
    """Every current that any line has, within the range of all, so that whatever lies beyond is reported."""
    every = np.unique(np.concatenate(lines))
    low, high = max(line[0] for line in lines), min(line[-1] for line in lines)
    if low >= high:
        raise InputError(Notice("device-file.no-common-range", source=place, curve=wanted.label))
    if high - low < (1 - _NOTABLE_LOSS_OF_RANGE) * (every[-1] - every[0]):
        device.warnings.append(Notice("curves-cut", source=place, curve=wanted.label, low=low, high=high))
    return every.compress((every >= low) & (every <= high))


def _voltage_law(device: DeviceData, wanted: Characteristic, tested_at: float | None) -> str:
    """A datasheet's energies are for one voltage; the design may say how they scale."""
    exponent = f"{wanted.chip}_voltage_exponent"
    label = Message("device.igbt-exponent" if wanted.chip == "igbt" else "device.diode-exponent")
    device.inputs[exponent] = {"label": in_every_language(label), "min": 0, "max": 3, "default": 1}
    if tested_at is None:
        label = Message("device.reference-voltage")
        device.inputs["reference_voltage"] = {"label": in_every_language(label), "unit": "V", "above": 0}
    else:
        device.tested_at[wanted.function] = tested_at
    reference = "reference_voltage" if tested_at is None else f"with_unit({tested_at:g}, 'V')"
    return f" * (voltage / {reference}) ** {exponent}"
