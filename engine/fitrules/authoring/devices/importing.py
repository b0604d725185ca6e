"""`import_device`, and the curves of what it wrote."""

from __future__ import annotations

import keyword
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, load, plan_of
from fitrules.authoring.devices import overlay
from fitrules.authoring.devices.curves import read_curves
from fitrules.authoring.devices.device import CHARACTERISTICS, Characteristic, DeviceData
from fitrules.authoring.devices.plecs import read_plecs
from fitrules.authoring.maintenance.drafts import FIRST_VERSION, write_overlay
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, sha256_of
from fitrules.base.serial import Stamped
from fitrules.base.text import plain_number, suggestion
from fitrules.core.cases.rows import tables_read
from fitrules.core.cases.table_read import TableRead
from fitrules.core.formula.functions import FUNCTIONS
from fitrules.core.results.basis import Identity
from fitrules.core.rules.registry import REFERENCE, Registry
from fitrules.io.fields import ReadOptions, check_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOSSES = "converter-losses"
DATASHEET = "datasheet-device"
"""The base where the files lack a chip or a curve, which the datasheet's table then gives."""

_ARGUMENTS = ("current", "voltage", "temp", "pi", "true", "false", "case")
_POINTS_DRAWN = 41
_TEMPERATURES_DRAWN = 4


@dataclass(frozen=True)
class DeviceImport(Stamped):
    """A draft ruleset in `folder`.

    `variables` has the inputs that the files leave to a design, each with its value, or None if a design
    must give one. `resistances` is from junction to case in K/W, by chip, where the files say.
    """

    ruleset: Identity
    folder: Path
    title: str
    switch_type: str
    variables: Mapping[str, float | None]
    resistances: Mapping[str, float]
    files: Mapping[str, str]
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]
    _curves: pd.DataFrame = field(repr=False, compare=False)

    def table(self) -> pd.DataFrame:
        """Points of each curve, as the ruleset gives them."""
        return self._curves.copy()

    def plot(self, *, lang: str = "en") -> Figure:
        """Each drop and energy against the current, to hold against the datasheet."""
        return figure_of(self, lang=lang)


def import_device(
    files: FilePath | Sequence[FilePath],
    *,
    id: str,
    folder: FilePath | None = None,
    version: str = FIRST_VERSION,
    set: Mapping[str, Any] | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> DeviceImport:
    """Write a device as a draft ruleset, which a design names in `device`.

    files: the PLECS files (.xml) of a switch and its diode, or one table of points read off the datasheet.
    folder: new or empty; by default `id/version`.
    set: values for the files' variables, such as a gate resistance. A design can still give others.
    """
    check_options(reading)
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]
    if not REFERENCE.fullmatch(ref := f"{id}@{version}"):
        raise InputError(Notice("bad-option.device-name", name=ref))
    if clash := next((entry for entry in Registry(search_path).entries() if entry.ref == ref), None):
        raise InputError(Notice("conflict.version-exists", source=str(clash.path), ruleset=ref))
    fullest = load(DATASHEET, search_path=search_path)
    device = DeviceData(_names_in(fullest))
    read: tuple[TableRead, ...] = ()
    if paths and all(path.suffix.lower() == ".xml" for path in paths):
        read_plecs(paths, device)
    elif len(paths) == 1:
        read = tables_read(read_curves(paths[0], device, **reading).origin)
    else:
        raise InputError(Notice("device-file.which-files"))
    variables = _set_variables(device, set or {})
    lacking = [
        c.label for name, c in CHARACTERISTICS.items() if name not in (*device.formulas, "reverse_drop")
    ]
    base = fullest if lacking else load(LOSSES, search_path=search_path)
    digests = {str(path): sha256_of(path) for path in paths}
    target = Path(id, version) if folder is None else Path(folder)
    written = write_overlay(
        target,
        base,
        manifest=overlay.manifest_of(device, id, version, digests),
        changes=list(overlay.changes_of(device, base)),
        files=overlay.files_of(device, base),
    )
    warnings = [*device.warnings, *([Notice("partial-device", curves=lacking)] if lacking else [])]
    if unset := [name for name, value in variables.items() if value is None]:
        warnings.append(Notice("variables-unset", names=unset, first=unset[0]))
    curves = [_curve(written, device, CHARACTERISTICS[function]) for function in device.origins]
    return DeviceImport(
        identity_of(written),
        target,
        written.title,
        device.switch_type,
        variables,
        {chip: float(resistances.sum()) for chip, (resistances, _) in device.networks.items()},
        digests,
        read,
        tuple(dict.fromkeys(warnings)),
        pd.concat([curve for curve in curves if len(curve)] or curves, ignore_index=True),
    )


def _names_in(ruleset: Ruleset) -> frozenset[str]:
    plan = plan_of(ruleset)
    own = (
        *plan.tables,
        *plan.document["functions"],
        *plan.entities.names,
        *(i.name for i in plan.items.values()),
    )
    shown = (one.rule for one in CHARACTERISTICS.values())
    return frozenset((*own, *shown, *FUNCTIONS, *keyword.kwlist, *_ARGUMENTS))


def _set_variables(device: DeviceData, settings: Mapping[str, Any]) -> dict[str, float | None]:
    values = {name: spec.get("default") for name, spec in device.inputs.items()}
    for written, given in settings.items():
        name, value = written.lower(), plain_number(str(given))
        if name not in device.inputs:
            hint = suggestion(name, device.inputs)
            raise InputError(Notice("address.device-variable", where=written, hint=hint))
        spec = device.inputs[name]
        if (
            value is None
            or not spec.get("min", -np.inf) <= value <= spec.get("max", np.inf)
            or value <= spec.get("above", -np.inf)
        ):
            low, high = spec.get("min", spec.get("above", "")), spec.get("max", "")
            raise InputError(
                Notice("bad-value.device-variable", where=written, given=given, low=low, high=high)
            )
        spec.pop("default", None)
        spec["fallback"], values[name] = repr(value), value
    return values


def _curve(ruleset: Ruleset, device: DeviceData, wanted: Characteristic) -> pd.DataFrame:
    """Worked out by the ruleset itself, so that the plot checks the translation too."""
    formula = device.formulas[wanted.function]
    grids = [grid for name, grid in device.grids.items() if f"{name}[" in formula] or list(
        device.grids.values()
    )

    def points(name: str) -> list[float]:
        return sorted(
            {float(p) for grid in grids for axis in grid.axes if axis.name == name for p in axis.points}
        )

    hottest = device.hottest_tested.get(wanted.chip, np.inf)
    temps = [temp for temp in points("temp") if temp <= hottest] or [25.0]
    if len(temps) > _TEMPERATURES_DRAWN:
        warm = [temp for temp in temps if temp >= 25] or temps
        temps = [
            warm[at]
            for at in np.unique(np.linspace(0, len(warm) - 1, _TEMPERATURES_DRAWN).round().astype(int))
        ]
    tested_at = device.inputs.get("reference_voltage", {}).get("fallback")
    voltage = max(
        map(abs, points("voltage")), default=device.tested_at.get(wanted.function) or float(tested_at or 0)
    )
    voltage = voltage or device.ratings.get("rated_voltage", 0) / 2
    highest = max(map(abs, points("current")), default=device.ratings.get("rated_peak_current", 0))
    currents = np.linspace(0, highest, _POINTS_DRAWN)[1:]
    frame = pd.DataFrame(
        {"junction_temp": np.repeat(temps, len(currents)), "current": np.tile(currents, len(temps))}
    ).assign(curve=wanted.function, voltage=voltage if wanted.is_energy else np.nan, unit=wanted.unit)
    rows = {"current": frame["current"].to_numpy(), f"{wanted.chip}_temp": frame["junction_temp"].to_numpy()}
    case = {"inputs": {"dc_voltage": voltage} if wanted.is_energy else {}, "angles": rows}
    try:
        values = ruleset.evaluate(case, outputs=[f"angles.{wanted.rule}"]).table("angles")[wanted.rule]
    except InputError:  # A variable has no value, which draws its own warning.
        frame, values = frame[:0], []
    frame = frame.assign(value=values)[["curve", "junction_temp", "current", "voltage", "value", "unit"]]
    return frame if formula != "0" and highest else frame[:0]
