"""What a result says beside its numbers: the ruleset, defaults, caps and validity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message, Translated, worded
from fitrules.base.serial import Record
from fitrules.core.evaluation.checks import Coverage
from fitrules.core.evaluation.display import as_text, choice_text
from fitrules.core.evaluation.findings import Tally
from fitrules.core.rules.plan import Plan


@dataclass(frozen=True)
class Identity(Record):
    """Exactly which ruleset gave a result."""

    id: str
    version: str
    hash: str
    draft: bool

    def __str__(self) -> str:
        return f"{self.id}@{self.version}"


class WithCaveats:
    """A result that has caveats. It keeps them as phrases, so that they can be worded last."""

    def _caveats(self) -> dict[str, str]:
        raise NotImplementedError

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the ruleset wants said beside every result, by name."""
        return {name: worded(text, lang) for name, text in self._caveats().items()}


def caveats_of(plan: Plan) -> dict[str, str]:
    return {name: Translated(spec["text"]) for name, spec in plan.document["caveats"].items()}


@dataclass(frozen=True)
class Assumption(Record):
    """A default that was used, or a cap that acted.

    `where` names the first few of the `count` rows. For a cap, `capped` is the expression that was held
    at `value`. `value` is None if it differs too much between rows to list.
    """

    name: str
    label: str
    value: Any
    unit: str
    source: str
    where: tuple[str, ...]
    count: int
    capped: str = ""
    _choice: str = field(default="", repr=False, compare=False)

    _json_if_any = ("capped",)

    @property
    def _value_text(self) -> str:
        """The value with its unit, or the choice as a workbook shows it."""
        if self.value is None:
            return Message("value.varies")
        return self._choice or as_text(self.value, self.unit)


def assumption(plan: Plan, tally: Tally) -> Assumption:
    subject = tally.subject
    item = plan.items[subject.key]
    unit = item.unit
    if subject.capped:
        unit = next((plan.items[key].unit for key in item.uses if plan.items[key].name == subject.capped), "")
    where = tuple(notice.where for _, notice in tally.samples.values() if notice.where)
    choice = "" if subject.capped else choice_text(plan, item.type, subject.value)
    return Assumption(
        item.key,
        item.label(),
        subject.value,
        unit,
        subject.source,
        where,
        tally.count,
        subject.capped,
        choice,
    )


@dataclass(frozen=True)
class Validity(Record):
    """A value against the range for which its model is known to hold.

    `outside` of `count` elements lie beyond it. `damage_share` is their fraction of the damage, if the
    ruleset has a `row_damage` role and there is any damage.
    """

    name: str
    label: str
    unit: str
    min: float | None
    max: float | None
    source: str
    lowest: float
    highest: float
    count: int
    outside: int
    damage_share: float | None
    note: Mapping[str, str] = field(default_factory=dict, repr=False)

    _json = (
        *("name", "label", "unit", "min", "max", "source", "lowest", "highest", "count", "outside"),
        *("damage_share", "note=_note_text"),
    )

    @property
    def _note_text(self) -> str:
        return Translated(self.note)

    def range_text(self) -> str:
        if self.min is not None and self.max is not None:
            ends = figure(self.min) if self.min == self.max else f"{figure(self.min)} … {figure(self.max)}"
        else:
            ends = f"≥ {figure(self.min)}" if self.min is not None else f"≤ {figure(self.max or 0.0)}"
        return Joined((ends, self.unit), "words")

    def _brief(self, value: float | None) -> float | None:
        """A computed value to three digits, unless it would then seem to lie within the range."""
        if value is None or float(f"{value:.5g}") == value:
            return value
        brief = float(f"{value:.3g}")
        is_outside = (self.min is not None and brief < self.min) or (
            self.max is not None and brief > self.max
        )
        return brief if is_outside else value

    def warning(self) -> Notice:
        key = "outside-validity.some" if self.damage_share is None else "outside-validity.some-weighed"
        message = Message(
            "outside-validity.value" if self.lowest == self.highest else key,
            value=as_text(self._brief(self.lowest), self.unit),
            outside=self.outside,
            count=self.count,
            range=self.range_text(),
            share=100 * (self.damage_share or 0),
        )
        if self.note:
            message = Message("outside-validity.noted", text=message, note=self._note_text)
        return Notice("outside-validity", message, self.name)


def validity(plan: Plan, key: str, coverage: Coverage) -> Validity:
    item, spec = plan.items[key], plan.document["validity"][key]
    return Validity(
        key,
        item.label(),
        item.unit,
        spec.get("min"),
        spec.get("max"),
        spec.get("source", ""),
        coverage.lowest,
        coverage.highest,
        coverage.count,
        coverage.outside,
        coverage.weight_outside / coverage.weight if coverage.weight > 0 else None,
        spec.get("note", {}),
    )
