"""What every study says beside its numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message, Translated, worded
from fitrules.base.serial import Record
from fitrules.core.cases.address import CellAddress, parse_address
from fitrules.core.results.basis import Assumption, Identity
from fitrules.core.rules.plan import Plan

OUTSIDE = "outside_validity"
"""The column that names the values which lie outside the model's validity ranges."""


@dataclass(frozen=True)
class Quantity(Record):
    """Something that a study varies or reports."""

    address: str
    unit: str
    _label: str = field(repr=False, compare=False)

    def label(self, lang: str = "en") -> str:
        return worded(self._label, lang)

    _json = ("address", "label=_label", "unit")


def with_unit(quantity: Quantity, name: str) -> str:
    return Message("study.with-unit", name=name, unit=quantity.unit) if quantity.unit else name


def amount(quantity: Quantity, value: Any, digits: int = 7) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if math.isinf(value):
        return figure(value)
    if quantity.unit == "years":
        return Message("study.years", shown=figure(value, digits), count=value)
    return Joined([figure(value, digits), quantity.unit], "words")


def quantity_at(plan: Plan, address: str) -> Quantity:
    target = parse_address(plan, address)
    if isinstance(target, CellAddress):
        unit = plan.tables[target.table].spec["columns"][target.column].get("unit", "")
        return Quantity(address, unit, address)
    rows = [*(name for _, name in target.rows), *filter(None, [target.axis_row])]
    return Quantity(address, target.item.unit, Joined([Translated(target.item.spec["label"]), *rows]))


@dataclass(frozen=True)
class Basis(Record):
    """One ruleset of a study, and what it assumed.

    `failure_probability` (%) is the share of units failed at the lives that the study reports. It is None
    if the study reports no life, or the ruleset states none that holds for every variant.
    """

    ruleset: Identity
    defaults: tuple[Assumption, ...]
    caps: tuple[Assumption, ...]
    failure_probability: float | None
    _caveats: Mapping[str, str] = field(repr=False)

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the ruleset wants said beside every result, by name."""
        return {name: worded(text, lang) for name, text in self._caveats.items()}

    _json = ("ruleset", "defaults", "caps", "caveats=_caveats", "failure_probability")
