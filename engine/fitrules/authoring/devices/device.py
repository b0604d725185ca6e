"""What a source says of a device, before it is written as a ruleset."""

import itertools
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.errors import Notice
from fitrules.base.language import Message, in_every_language
from fitrules.core.formula.types import Spec

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Characteristic:
    """One function of the loss ruleset, and the rule by which an imported device shows its value."""

    function: str
    rule: str
    label: Message
    unit: str
    chip: str

    @property
    def is_energy(self) -> bool:
        return self.unit == "mJ"


CHARACTERISTICS = {
    one.function: one
    for one in (
        Characteristic("igbt_drop", "switch_voltage", Message("device.switch-drop"), "V", "igbt"),
        Characteristic("reverse_drop", "reverse_voltage", Message("device.reverse-drop"), "V", "igbt"),
        Characteristic("diode_drop", "forward_voltage", Message("device.diode-drop"), "V", "diode"),
        Characteristic("turn_on", "energy_on", Message("device.turn-on"), "mJ", "igbt"),
        Characteristic("turn_off", "energy_off", Message("device.turn-off"), "mJ", "igbt"),
        Characteristic("recovery", "energy_recovered", Message("device.recovery"), "mJ", "diode"),
    )
}


@dataclass(frozen=True)
class Axis:
    name: str
    label: str
    unit: str
    points: Numbers


def current_axis(points: Numbers) -> Axis:
    return Axis("current", Message("device.current"), "A", points)


def voltage_axis(points: Numbers) -> Axis:
    return Axis("voltage", Message("device.voltage"), "V", points)


def temperature_axis(points: Numbers) -> Axis:
    return Axis("temp", Message("device.temperature"), "°C", points)


@dataclass(frozen=True)
class Grid:
    """`values` has one dimension for each axis, in their order. Each axis rises, and has several points."""

    label: str
    unit: str
    axes: Sequence[Axis]
    values: Numbers
    source: str

    def as_table(self) -> Spec:
        def column(label: str, unit: str) -> Spec:
            return {"label": in_every_language(label)} | ({"unit": unit} if unit else {})

        names = [axis.name for axis in self.axes]
        points = itertools.product(*(axis.points.tolist() for axis in self.axes))
        return {
            "label": in_every_language(self.label),
            "source": self.source,
            "kind": "curve",
            "keys": names,
            "outside": "extrapolate",
            "columns": {axis.name: column(axis.label, axis.unit) for axis in self.axes}
            | {"value": column(self.label, self.unit)},
            "rows": [
                dict(zip(names, point, strict=True), value=rounded(value))
                for point, value in zip(points, self.values.flat, strict=True)
            ],
        }


def rounded(value: float) -> float:
    """Without the noise that scaling leaves in the last digits."""
    return float(f"{value:.12g}")


@dataclass
class DeviceData:
    """The readers fill this in. `formulas` and `networks` are by function and by chip."""

    taken: Container[str]
    """The names that the loss ruleset has already."""
    name: str = ""
    maker: str = ""
    switch_type: str = "igbt"
    formulas: dict[str, str] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    """For each formula, the file and the part of it."""
    grids: dict[str, Grid] = field(default_factory=dict)
    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    networks: dict[str, tuple[Numbers, Numbers]] = field(default_factory=dict)
    ratings: dict[str, float] = field(default_factory=dict)
    hottest_tested: dict[str, float] = field(default_factory=dict)
    """By chip, where a table goes on to a temperature at which nothing was measured."""
    tested_at: dict[str, float] = field(default_factory=dict)
    """By function, the one voltage at which an energy was measured."""
    warnings: list[Notice] = field(default_factory=list)

    def free_name(self, wanted: str) -> str:
        name = re.sub("[^a-z0-9]+", "_", wanted.lower()).strip("_")[:40]
        name = name if name[:1].isalpha() else f"x{name}"
        used = (self.taken, self.grids, self.inputs, self.parameters)
        candidates = (name + f"_{number}" * (number > 1) for number in itertools.count(1))
        return next(one for one in candidates if not any(one in names for names in used))

    def add_grid(self, wanted: str, grid: Grid) -> str:
        name = self.free_name(wanted)
        self.grids[name] = grid
        return name
