"""A device that was imported."""

from typing import Any

from fitrules.authoring.devices.device import CHARACTERISTICS
from fitrules.authoring.devices.importing import DeviceImport
from fitrules.base.figures import figure
from fitrules.base.language import Message
from fitrules.present import charts
from fitrules.present.document import Document, Paragraph, Row, Table
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.tables_read import read_in_brief

_KINDS = {
    "igbt": "device.kind-igbt",
    "mosfet": "device.kind-mosfet",
    "mosfet_diode": "device.kind-mosfet-diode",
}
_CHIPS = {"igbt": "device.switch", "diode": "device.diode"}


def summary(found: DeviceImport) -> Document:
    kind, folder = Message(_KINDS[found.switch_type]), found.folder.as_posix()
    written = Message("device.written", title=found.title, kind=kind, ruleset=found.ruleset, folder=folder)
    headers = [
        "",
        Message("device.current"),
        Message("device.temperature"),
        Message("device.voltage"),
        "",
        "",
    ]
    resistances = [
        (Message(_CHIPS[chip]), figure(value, 4), "K/W")
        for chip, value in found.resistances.items()
        if chip == "igbt" or found.switch_type != "mosfet"
    ]
    variables = [
        (name, Message("device.no-value") if value is None else figure(value))
        for name, value in found.variables.items()
    ]
    named = folder if found.folder.is_absolute() or folder.startswith(".") else f"./{folder}"
    return Document(
        [
            Paragraph(written),
            Table(headers, _check_points(found), "tnnnnt", Message("device.check-points")),
            Table((), resistances, "tnt", Message("device.network-total")),
            Paragraph("" if resistances else Message("device.no-network")),
            Table((), variables, "cn", Message("device.variables")),
            *read_in_brief(found.tables_read),
            Paragraph(Message("device.next", folder=named)),
        ]
    )


def _check_points(found: DeviceImport) -> list[Row]:
    """The middle of each curve's hottest line."""
    rows: list[Row] = []
    for name, curve in found.table().groupby("curve", sort=False):
        line = curve[curve["junction_temp"] == curve["junction_temp"].max()]
        point = line.iloc[len(line) // 2 - 1]
        voltage = f"{figure(point['voltage'])} V" if point["voltage"] > 0 else ""
        where = f"{figure(point['current'], 4)} A", f"{figure(point['junction_temp'])} °C", voltage
        rows.append((CHARACTERISTICS[name].label, *where, figure(point["value"], 4), point["unit"]))
    return rows


def sheets(found: DeviceImport, lang: str) -> Sheets:
    return {"curves": found.table()}


def plot(found: DeviceImport, lang: str) -> Any:
    return charts.device_plot(found, lang)
