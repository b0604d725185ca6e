"""What every study says beside its numbers."""

from dataclasses import dataclass, field

from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.base.language import Joined, Message, Translated, worded
from fitrules.base.serial import Record
from fitrules.core.cases.address import CellAddress, parse_setting
from fitrules.core.cases.changes import amount_unit, split_change
from fitrules.core.results.basis import Assumption, Identity, WithCaveats, caveats_of
from fitrules.core.rules.plan import Plan

OUTSIDE = "outside_validity"
"""The column that names the values which lie outside the model's validity ranges."""

_CHANGES = {"+": "study.raised", "-": "study.lowered", "*": "study.scaled"}


@dataclass(frozen=True)
class Quantity(Record):
    """Something that a study varies or reports."""

    address: str
    unit: str
    _label: str = field(repr=False, compare=False)

    def label(self, lang: str = "en") -> str:
        return worded(self._label, lang)

    _json = ("address", "label=_label", "unit")


def quantity_at(plan: Plan, address: str) -> Quantity:
    target = parse_setting(plan, address)
    if isinstance(target, CellAddress):
        unit = plan.tables[target.table].spec["columns"][target.column].get("unit", "")
        return quantity_of(address, split_change(address)[0], unit)
    rows = [*(name for _, name in target.rows), *filter(None, [target.axis_row])]
    return quantity_of(address, Joined([Translated(target.item.spec["label"]), *rows]), target.item.unit)


def quantity_of(address: str, label: str, unit: str) -> Quantity:
    """`label` and `unit` are those of the value, which the address may only change."""
    if sign := split_change(address)[1]:
        return Quantity(address, amount_unit(unit, sign), Message(_CHANGES[sign], label=label))
    return Quantity(address, unit, label)


@dataclass(frozen=True)
class Basis(Record, WithCaveats):
    """One ruleset of a study, and what it assumed.

    `failure_probability` (%) is the share of units failed at the lives that the study reports. It is None
    if the study reports no life, or the ruleset states none that holds for every variant.
    """

    ruleset: Identity
    defaults: tuple[Assumption, ...]
    caps: tuple[Assumption, ...]
    failure_probability: float | None
    _rulesets: tuple[Ruleset, ...] = field(repr=False)
    """A design has several, of which `ruleset` is its first device."""

    @property
    def rulesets(self) -> tuple[Identity, ...]:
        return tuple(map(identity_of, self._rulesets))

    def _caveats(self) -> dict[str, str]:
        return {name: text for one in self._rulesets for name, text in caveats_of(plan_of(one)).items()}

    _json = ("ruleset", "rulesets", "defaults", "caps", "caveats=_caveats", "failure_probability")
