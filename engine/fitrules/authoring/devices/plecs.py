"""A device from the PLECS files of its switch and its diode."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from fitrules.authoring.devices.device import (
    CHARACTERISTICS,
    Axis,
    Characteristic,
    DeviceData,
    Grid,
    current_axis,
    rounded,
    temperature_axis,
    voltage_axis,
)
from fitrules.authoring.devices.plecs_file import PlecsFile, RawTable
from fitrules.authoring.devices.plecs_formula import Translator
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message, in_every_language

_METHODS = ("Table only", "Table and formula", "Formula only")
_RATINGS = {"i": "rated_peak_current", "v": "rated_voltage", "T": "rated_junction_temp"}
_AXES = {"i": current_axis, "v": voltage_axis, "T": temperature_axis}
_HOTTEST_MEASUREMENT = 300
"""A row above this many °C only steers the extrapolation."""


def read_plecs(paths: Sequence[Path], device: DeviceData) -> None:
    files = [PlecsFile(path) for path in paths]
    switches = [file for file in files if file.type != "Diode"]
    diodes = [file for file in files if file.type == "Diode"]
    if len(switches) > 1 or len(diodes) > 1:
        raise InputError(Notice("device-file.too-many", files=[f"{f.path.name} ({f.type})" for f in files]))
    switch, diode = next(iter(switches), None), next(iter(diodes), None)
    ordered = [file for file in (switch, diode) if file]
    device.name = " + ".join(dict.fromkeys(f.package.get("partnumber") or f.path.stem for f in ordered))
    device.maker = ", ".join(dict.fromkeys(filter(None, (f.package.get("vendor") for f in ordered))))
    if switch and switch.type != "IGBT":
        device.switch_type = "mosfet" if diode is None or _is_body_diode(diode, switch) else "mosfet_diode"
    if switch:
        _Reader(switch, device, "igbt").read_switch()
    if diode:
        _Reader(diode, device, "diode").read_diode()
    if switch and device.switch_type == "mosfet":
        device.formulas.setdefault("diode_drop", "reverse_drop(current, temp)")
        if device.formulas.setdefault("recovery", "0") == "0":
            device.warnings.append(Notice("no-recovery", source=str(switch.path)))
        if "igbt" in device.networks:
            device.networks["diode"] = device.networks["igbt"]


def _is_body_diode(diode: PlecsFile, switch: PlecsFile) -> bool:
    """It shares the MOSFET's chip, and so its part number or its thermal network."""
    own, other = diode.network(), switch.network()
    part, switch_part = (file.package.get("partnumber", "") for file in (diode, switch))
    is_same_part = bool(switch_part) and part.startswith(switch_part)
    return is_same_part or bool(own and other and np.array_equal(own, other))


class _Reader:
    def __init__(self, file: PlecsFile, device: DeviceData, chip: str) -> None:
        self.file, self.device, self.chip = file, device, chip
        self.names = {"pi": "pi"}
        self.stored: dict[str, str] = {}
        self._read_constants()
        self._read_variables()
        if network := file.network():
            device.networks[chip] = network

    def read_switch(self) -> None:
        channel = self._conduction()
        self._supply("igbt_drop", channel)
        for function, tag in (("turn_on", "TurnOnLoss"), ("turn_off", "TurnOffLoss")):
            self._supply(function, self._part(tag))
        if self.device.switch_type == "mosfet" and self._has_third_quadrant(channel):
            self._supply("reverse_drop", channel, current="-current")
            self.device.formulas["reverse_drop"] = f"-({self.device.formulas['reverse_drop']})"
        if self.file.type == "MOSFET with Diode" and self.device.switch_type == "mosfet":
            parts = filter(self._has_third_quadrant, map(self._part, ("TurnOffLoss", "TurnOnLoss")))
            self._supply("recovery", *parts, current="-current")

    def read_diode(self) -> None:
        self._supply("diode_drop", self._conduction())
        parts = [self._part("TurnOffLoss"), *self.file.data.findall("TurnOnLoss")]
        voltages = self.file.numbers(parts[0].findtext("VoltageAxis", "0"), "TurnOffLoss/VoltageAxis")
        is_positive = voltages.min() >= 0 < voltages.max()
        if is_positive:
            self.device.warnings.append(Notice("positive-blocking-voltage", source=str(self.file.path)))
        if self.device.formulas.get("recovery", "0") == "0":
            self._supply("recovery", *parts, voltage="voltage" if is_positive else "-voltage")

    def _part(self, tag: str) -> Element:
        parts = [part for part in self.file.data.findall(tag) if part.get("gate", "on") == "on"]
        parts = parts or (self.file.data.findall(tag) if self.chip == "diode" else [])
        if len(parts) != 1:
            raise InputError(
                Notice("device-file.part", source=str(self.file.path), part=tag, count=len(parts))
            )
        return parts[0]

    def _conduction(self) -> Element:
        return self._part("ConductionLoss")

    def _method(self, part: Element) -> str:
        method = part.findtext("ComputationMethod", "").strip() or _METHODS[0]
        if method not in _METHODS:
            raise self.file.unmodelled(part.tag, method)
        return method

    def _has_third_quadrant(self, part: Element) -> bool:
        """Whether it says anything of negative currents. Zeros there only stop the extrapolation."""
        tables = [] if self._method(part) == "Formula only" else [(self.file.table(part, part.tag), 0)]
        is_otherwise_used = False

        def note(name: str, written: Sequence[str], _: Sequence[str]) -> str:
            nonlocal is_otherwise_used
            if "i" in written:
                tables.append((self._custom_table(name, len(written)), written.index("i")))
            is_otherwise_used |= "-i" in written or "abs(i)" in written
            return ""

        if self._method(part) != "Table only":
            Translator(str, note, part.tag, str(self.file.path)).translate(part.findtext("Formula", ""))
        if is_otherwise_used or not tables:
            return is_otherwise_used or part.tag == "ConductionLoss"
        return any(table.values.compress(table.axes[at] < 0, at).any() for table, at in tables)

    def _supply(
        self, function: str, *parts: Element, current: str = "current", voltage: str = "voltage"
    ) -> None:
        wanted = CHARACTERISTICS[function]
        arguments = {"i": current, "T": "temp"} | ({"v": voltage} if wanted.is_energy else {})
        terms = {part.tag: self._formula(part, wanted, arguments) for part in parts}
        terms = {tag: term for tag, term in terms.items() if term != "0"}
        if not terms and function != "recovery":
            raise InputError(Notice("device-file.all-zero", where=parts[0].tag, source=str(self.file.path)))
        self.device.formulas[function] = " + ".join(terms.values()) or "0"
        self.device.origins[function] = ", ".join([self.file.path.name, *terms])

    def _formula(self, part: Element, wanted: Characteristic, arguments: dict[str, str]) -> str:
        method, unit = self._method(part), wanted.unit
        looked_up = "0" if method == "Formula only" else self._own_table(part, wanted, arguments)
        if method == "Table only":
            return looked_up
        in_base_unit = f"convert({looked_up}, 'mJ', 'J'), 'J'" if wanted.is_energy else f"{looked_up}, 'V'"
        value = "0" if looked_up == "0" else f"number({in_base_unit})"
        units = {"i": "A", "v": "V", "T": "°C"}
        names = self.names | {"E": value, "v": value, "g": "1" if self.chip == "igbt" else "0"}
        names |= {name: f"number({argument}, '{units[name]}')" for name, argument in arguments.items()}
        translator = Translator(names.get, self._lookup, f"{part.tag}/Formula", str(self.file.path))
        formula = translator.translate(part.findtext("Formula", ""))
        if formula == "0":
            return formula
        return (
            f"convert(with_unit({formula}, 'J'), 'J', 'mJ')" if unit == "mJ" else f"with_unit({formula}, 'V')"
        )

    def _own_table(self, part: Element, wanted: Characteristic, arguments: dict[str, str]) -> str:
        letters = "ivT" if wanted.is_energy else "iT"
        table = self.file.table(part, part.tag)
        if len(table.axes) != len(letters):
            raise self.file.unmodelled(part.tag, ", ".join(axis.tag for axis in part if "Axis" in axis.tag))
        if not table.values.any():
            return "0"
        axes = [_AXES[letter](points) for letter, points in zip(letters, table.axes, strict=True)]
        if len(axes[-1].points) == 1:
            lone = Notice(
                "one-temperature", source=str(self.file.path), curve=wanted.label, temp=axes[-1].points[0]
            )
            self.device.warnings.append(lone)
        values = table.values * (1000 if wanted.is_energy else 1)
        grid = Grid(wanted.label, wanted.unit, axes, values, f"{self.file.path.name}, {part.tag}")
        return self._read_from(f"{wanted.function}_curve", grid, [arguments[letter] for letter in letters])

    def _custom_table(self, name: str, count: int) -> RawTable:
        element = self.file.custom_table(name)
        table = None if element is None else self.file.table(element, f"CustomTables/{name}")
        if table is None or len(table.axes) != count:
            raise InputError(Notice("device-file.lookup", source=str(self.file.path), name=name, count=count))
        return table

    def _lookup(self, name: str, written: Sequence[str], arguments: Sequence[str]) -> str:
        table, axes = self._custom_table(name, len(arguments)), []
        for number, (text, points) in enumerate(zip(written, table.axes, strict=True), 1):
            # A formula passes bare numbers.
            known = (
                replace(_AXES[text](points), unit="") if text in _AXES and written.count(text) == 1 else None
            )
            axes.append(known or Axis(f"axis_{number}", text[:40], "", points))
        grid = Grid(name, "", axes, table.values, f"{self.file.path.name}, {name}")
        return self._read_from(f"{name}_table", grid, arguments)

    def _read_from(self, name: str, grid: Grid, arguments: Sequence[str]) -> str:
        """The look-up in a table, which is stored once and without its axes of one point."""
        kept = [at for at, axis in enumerate(grid.axes) if len(axis.points) > 1]
        if not kept:
            value = rounded(grid.values.item())
            return f"with_unit({value}, '{grid.unit}')" if grid.unit else f"({value})"
        if len(kept) > 4:
            raise self.file.unmodelled(grid.source, f"numDimensions={len(kept)}")
        for axis in grid.axes:
            measured = axis.points[axis.points <= _HOTTEST_MEASUREMENT]
            if axis.name == "temp" and 0 < len(measured) < len(axis.points):
                hottest = self.device.hottest_tested
                hottest[self.chip] = min(hottest.get(self.chip, np.inf), float(measured[-1]))
        if grid.source not in self.stored:
            stored = replace(grid, axes=[grid.axes[at] for at in kept], values=grid.values.squeeze())
            self.stored[grid.source] = self.device.add_grid(name, stored)
        return f"{self.stored[grid.source]}[{', '.join(arguments[at] for at in kept)}].value"

    def _read_constants(self) -> None:
        for constant in self.file.package.findall("Constants/Constant"):
            name = constant.findtext("Name", "").strip()
            value = self.file.number(constant.findtext("Value"), f"Constants/{name}")
            self.names[name] = own = self.device.free_name(name)
            self.device.parameters[own] = {
                "label": {"en": name},
                "source": self.file.path.name,
                "value": value,
            }

    def _read_variables(self) -> None:
        for variable in self.file.package.findall("Variables/Variable"):
            name = variable.findtext("Name", "").strip()
            limits = {
                field: self.file.number(text, f"Variables/{name}/{tag}")
                for field, tag in (("default", "DefaultValue"), ("min", "MinValue"), ("max", "MaxValue"))
                if (text := variable.findtext(tag, "").strip()) and "inf" not in text.lower()
            }
            if name in _RATINGS:
                self._rate(name, limits)
            else:
                self._add_variable(name, variable.findtext("Description", "").strip(), limits)

    def _rate(self, name: str, limits: dict[str, float]) -> None:
        blocking = -limits.get("min", 0) if (name, self.chip) == ("v", "diode") else 0
        if (limit := max(limits.get("max", 0), blocking)) > 0:
            ratings = self.device.ratings
            ratings[_RATINGS[name]] = min(ratings.get(_RATINGS[name], limit), limit)

    def _add_variable(self, name: str, description: str, limits: dict[str, float]) -> None:
        """Both files mean the same by one name, unless they state other values for it."""
        for own, spec in self.device.inputs.items():
            if (
                spec.get("symbol") == name
                and {f: spec[f] for f in ("default", "min", "max") if f in spec} == limits
            ):
                self.names[name] = own
                return
        is_repeated = name.lower() in self.device.inputs
        self.names[name] = own = self.device.free_name(f"{self.chip}_{name}" if is_repeated else name)
        label = {
            "en": description or name,
            "zh": in_every_language(Message("device.variable", name=name))["zh"],
        }
        self.device.inputs[own] = {"label": label, "symbol": name, "source": self.file.path.name, **limits}
