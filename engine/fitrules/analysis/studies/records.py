"""What every study says beside its numbers."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import worded
from fitrules.base.serial import plain
from fitrules.base.version import __version__
from fitrules.core.cases.address import CellAddress, parse_address
from fitrules.core.results.records import Assumption, Identity
from fitrules.core.rules.plan import Plan

OUTSIDE = "outside_validity"
"""The column that names the values which lie outside the model's validity ranges."""
_SINGULAR = {"years": "year"}


@dataclass(frozen=True)
class Quantity:
    """Something that a study varies or reports."""

    address: str
    unit: str
    _labels: Mapping[str, str] = field(repr=False, compare=False)

    def label(self, lang: str = "en") -> str:
        return worded(self._labels, lang)

    def to_dict(self) -> dict[str, str]:
        return {"address": self.address, "label": self.label(), "unit": self.unit}


def with_unit(quantity: Quantity, name: str) -> str:
    return f"{name} ({quantity.unit})" if quantity.unit else name


def amount(quantity: Quantity, value: Any, digits: int = 7) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    unit = _SINGULAR.get(quantity.unit, quantity.unit) if value == 1 else quantity.unit
    return figure(value) if math.isinf(value) else f"{figure(value, digits)} {unit}".strip()


def quantity_at(plan: Plan, address: str) -> Quantity:
    target = parse_address(plan, address)
    if isinstance(target, CellAddress):
        unit = plan.tables[target.table].spec["columns"][target.column].get("unit", "")
        return Quantity(address, unit, {"en": address})
    rows = [*(name for _, name in target.rows), *filter(None, [target.axis_row])]
    labels = {lang: ", ".join([label, *rows]) for lang, label in target.item.spec["label"].items()}
    return Quantity(address, target.item.unit, labels)


@dataclass(frozen=True)
class Basis:
    """One ruleset of a study, and what it assumed.

    `failure_probability` (%) is the share of units failed at the lives that the study reports. It is None
    if the study reports no life, or the ruleset states none that holds for every variant.
    """

    ruleset: Identity
    defaults: tuple[Assumption, ...]
    caps: tuple[Assumption, ...]
    failure_probability: float | None
    _caveats: Mapping[str, Mapping[str, str]] = field(repr=False)

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the ruleset wants said beside every result, by name."""
        return {name: worded(text, lang) for name, text in self._caveats.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "ruleset": self.ruleset.to_dict(),
            "defaults": [entry.to_dict() for entry in self.defaults],
            "caps": [entry.to_dict() for entry in self.caps],
            "caveats": self.caveats(),
            "failure_probability": self.failure_probability,
        }


def document(
    content: Mapping[str, Any], files: Mapping[str, str], warnings: Iterable[Notice]
) -> dict[str, Any]:
    """A study as strict JSON holds it."""
    whole = {"format_version": FORMAT_VERSION, "engine": __version__, "files": dict(files), **content}
    return plain(whole | {"warnings": [notice.to_dict() for notice in warnings]})  # type: ignore[no-any-return]
