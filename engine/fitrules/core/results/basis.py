"""What a result says beside its numbers: the ruleset, defaults, caps and validity."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.base.language import worded
from fitrules.base.serial import Record
from fitrules.core.evaluation.checks import Coverage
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


@dataclass(frozen=True)
class Assumption:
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

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self) | {"where": list(self.where)}
        return {name: value for name, value in fields.items() if name != "capped" or value}


def assumption(plan: Plan, tally: Tally) -> Assumption:
    subject = tally.subject
    item = plan.items[subject.key]
    unit = item.unit
    if subject.capped:
        unit = next((plan.items[key].unit for key in item.uses if plan.items[key].name == subject.capped), "")
    where = tuple(notice.where for _, notice in tally.samples.values() if notice.where)
    return Assumption(
        item.key, item.label(), subject.value, unit, subject.source, where, tally.count, subject.capped
    )


@dataclass(frozen=True)
class Validity:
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

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"note": worded(self.note)}

    def range_text(self) -> str:
        if self.min is not None and self.max is not None:
            ends = figure(self.min) if self.min == self.max else f"{figure(self.min)} … {figure(self.max)}"
        else:
            ends = f"≥ {figure(self.min)}" if self.min is not None else f"≤ {figure(self.max or 0.0)}"
        return f"{ends} {self.unit}".strip()

    def warning(self) -> Notice:
        valid, share = self.range_text(), f"{100 * (self.damage_share or 0):.3g} %"
        if self.lowest == self.highest:
            value = f"{figure(self.lowest)} {self.unit}".strip()
            texts = {
                "en": f"{value} is outside the model's validity range ({valid})",
                "zh": f"{value} 超出模型的适用范围（{valid}）",
            }
        else:
            weighed = self.damage_share is not None
            texts = {
                "en": f"{self.outside} of {self.count} are outside the model's validity range ({valid})"
                + f", and do {share} of the damage" * weighed,
                "zh": f"{self.count} 个值中有 {self.outside} 个超出模型的适用范围（{valid}）"
                + f"，占损伤的 {share}" * weighed,
            }
        if self.note:
            texts = {lang: f"{text}. {worded(self.note, lang)}" for lang, text in texts.items()}
        return Notice("outside-validity", texts["en"], self.name, translations=texts)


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
