"""Reads one PLECS thermal description: its tables, variables and thermal network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fitrules.authoring.devices.device import Numbers
from fitrules.authoring.devices.networks import foster_terms
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading

MAX_BYTES = 16 * 2**20
TYPES = ("IGBT", "Diode", "MOSFET", "MOSFET with Diode")
_KNOWN_PARTS = ("TurnOnLoss", "TurnOffLoss", "ConductionLoss", "ThermalChain", "Comment")
_STEP_WIDTH = 1e-9


@dataclass(frozen=True)
class RawTable:
    """`values` has a dimension for each axis. An axis may have a single point."""

    axes: Sequence[Numbers]
    values: Numbers


class PlecsFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        packages = self._root().findall("Package")
        parts = [part for package in packages for part in package.findall("SemiconductorData")]
        if not parts:
            raise InputError(Notice("device-file.not-plecs", source=str(path)))
        if len(parts) > 1:
            raise InputError(Notice("unmodelled.several-chips", source=str(path), count=len(parts)))
        self.package, self.data = packages[0], parts[0]
        self.type = self.data.get("type") or self.package.get("class", "")
        if self.type not in TYPES:
            raise self.unmodelled("SemiconductorData", self.type)
        for part in self.data:
            if part.tag not in _KNOWN_PARTS:
                raise self.unmodelled("SemiconductorData", part.tag)

    def _root(self) -> Element:
        with reading(self.path), self.path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(Notice("device-file.too-large", source=str(self.path), limit=MAX_BYTES >> 20))
        # Makers' comments hold a ° or a µ in a code page that the file does not declare.
        is_utf16 = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
        try:
            root: Element = fromstring(raw.decode("utf-16" if is_utf16 else "utf-8-sig", "replace").lstrip())
        except ParseError as error:
            raise InputError(
                Notice("device-file.syntax", source=str(self.path), line=error.position[0])
            ) from None
        except DefusedXmlException:
            raise self.unmodelled("DOCTYPE", "ENTITY") from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    def unmodelled(self, where: str, feature: str) -> InputError:
        return InputError(Notice("unmodelled.feature", where=where, source=str(self.path), feature=feature))

    def numbers(self, text: str | None, where: str) -> Numbers:
        words = (text or "").split()
        try:
            found = np.array([float(word) for word in words])
        except ValueError:
            found = np.array([])
        if not len(found) or not np.isfinite(found).all():
            shown = " ".join(words)[:60]
            raise InputError(Notice("device-file.number", where=where, source=str(self.path), text=shown))
        return found

    def number(self, text: str | None, where: str) -> float:
        found = self.numbers(text, where)
        if len(found) > 1:
            raise InputError(Notice("device-file.number", where=where, source=str(self.path), text=text))
        return float(found[0])

    def table(self, element: Element, where: str) -> RawTable:
        """The first axis is the innermost list of the values."""
        axes = [self.numbers(part.text, f"{where}/{part.tag}") for part in _axes_of(element)]
        holder = next((p for p in element if p.tag in ("Energy", "VoltageDrop", "FunctionValues")), None)
        shape = [len(axis) for axis in reversed(axes)]
        if holder is None or not axes or not _has_shape(holder, shape):
            sizes = " × ".join(map(str, shape[::-1]))
            raise InputError(Notice("device-file.shape", where=where, source=str(self.path), sizes=sizes))
        lists = [self.numbers(part.text, f"{where}/{holder.tag}") for part in holder.iter() if not len(part)]
        values = np.reshape(lists, shape).T * self.number(holder.get("scale", "1"), f"{where}/scale")
        for place, axis in enumerate(axes):
            if (np.diff(axis) < 0).any() and (np.diff(axis) > 0).any():
                raise InputError(Notice("device-file.axis-order", where=where, source=str(self.path)))
            axes[place], kept = _rising(axis)
            values = values.take(kept, place)
        return RawTable(axes, values)

    def custom_table(self, name: str) -> Element | None:
        tables = self.package.findall("CustomTables/*")
        return next((table for table in tables if table.findtext("Name", "").strip() == name.strip()), None)

    def network(self) -> tuple[Numbers, Numbers] | None:
        """Foster resistances and time constants from junction to case, if the file has any."""
        models = [*self.package.findall("ThermalModel"), *self.data.findall("ThermalChain")]
        chains = [
            chain for m in models for chain in ([m] if m.get("type") else m) if len(chain) or chain.text
        ]
        if not chains:
            return None
        kind = chains[0].get("type", chains[0].tag)
        if len(chains) > 1 or kind not in ("Foster", "Cauer"):
            raise self.unmodelled("ThermalModel", ", ".join(c.get("type", c.tag) for c in chains))
        fields = ("R", "Tau" if kind == "Foster" else "C")
        terms = np.array([[self.number(t.get(f), f"ThermalModel/{f}") for f in fields] for t in chains[0]])
        if kind == "Foster":  # Makers fill unused terms with zeros.
            terms = terms[terms[:, 0] != 0] if len(terms) else terms
        if not len(terms):
            return None
        if (terms <= 0).any():
            raise InputError(Notice("device-file.network", where="ThermalModel", source=str(self.path)))
        return (terms[:, 0], terms[:, 1]) if kind == "Foster" else foster_terms(terms[:, 0], terms[:, 1])


def _axes_of(element: Element) -> list[Element]:
    order = ["CurrentAxis", "VoltageAxis", "TemperatureAxis", "XAxis", "YAxis", "ZAxis", "Axis"]
    return sorted((part for part in element if part.tag in order), key=lambda part: order.index(part.tag))


def _has_shape(element: Element, shape: Sequence[int]) -> bool:
    if not len(element):
        return len((element.text or "").split()) == math.prod(shape) == shape[-1]
    inner = shape[1:] or shape
    return len(element) == (shape[0] if shape[1:] else 1) and all(_has_shape(part, inner) for part in element)


def _rising(axis: Numbers) -> tuple[Numbers, list[int]]:
    """The points in rising order, and their places. A repeated point is a step, and gets a tiny width.

    A step at an end is dropped, since extrapolation would continue it.
    """
    order = list(range(len(axis)))[:: -1 if axis[0] > axis[-1] else 1]
    points: list[float] = []
    kept: list[int] = []
    for point in dict.fromkeys(axis[order].tolist()):
        first, *others = (place for place in order if axis[place] == point)
        if others and axis.min() < point < axis.max():
            points.append(point - _STEP_WIDTH * float(np.abs(axis).max()))
            kept.append(first)
        points.append(point)
        kept.append(others[-1] if others and point < axis.max() else first)
    return np.array(points), kept
