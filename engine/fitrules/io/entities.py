"""A ruleset's inputs as the fields of the reader."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, partial

from fitrules.base.language import Message, worded
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Item, Plan
from fitrules.core.rules.tables import Table
from fitrules.io.cells import text_of
from fitrules.io.fields import FieldType, ReadOptions, WantedColumn
from fitrules.io.names import name_key
from fitrules.io.request import TableRequest

_LONG_WORD = re.compile("[a-z]{4,}")
_NAME_LABELS = {"en": "Name", "zh": "名称"}
_WEATHER_WORDS = {"ambient_temp": ("气温", "干球温度")}
_UNITS = {"years": Message("workbook.years"), "1e8 CNY": Message("workbook.hundred-million-yuan")}

_TYPES: dict[str, FieldType] = {"number": "number", "boolean": "boolean", "list": "list"}


def fields_of(plan: Plan, level: str | None) -> list[WantedColumn]:
    """The columns that a table of an entity may have; for None, the inputs of the whole case."""
    vocabulary = Vocabulary.of(plan, level)
    items = vocabulary.items | vocabulary.axis_items
    fields = [field_of(plan, item, per_phase=name in vocabulary.axis_items) for name, item in items.items()]
    if level is None:
        return fields
    # Of the numbers that are 1 by default, a ruleset lists the row's own weight first.
    if ones := [at for at, item in enumerate(items.values()) if text_of(item.spec.get("default")) == "1"]:
        fields[ones[0]] = replace(fields[ones[0]], is_weight=True)
    # A table of periods mostly comes from a weather station, which has words of its own.
    if ones and fields[ones[0]].unit == "h":
        fields = [replace(one, aliases=(*one.aliases, *_WEATHER_WORDS.get(one.name, ()))) for one in fields]
    spec = plan.entities.specs[level]
    if vocabulary.parent_field:
        fields.insert(
            0, WantedColumn(vocabulary.parent_field, "text", aliases=spec.get("parent_aliases", ()))
        )
    return [WantedColumn(NAME, "text", aliases=spec.get("name_aliases", ()), labels=_NAME_LABELS), *fields]


def field_of(plan: Plan, item: Item, *, per_phase: bool = False) -> WantedColumn:
    spec = item.spec
    kind = "text" if item.type.kind == "reference" else _TYPES.get(item.type.kind, "choice")
    assumed = item.section == "rules" or "default" in spec or "fallback" in spec
    departs = None
    if assumed and item.type.kind == "choice":
        departs = _Departs(plan.tables[item.type.domain], spec.get("default"))
    names = spec.get("aliases", ()), spec["label"], spec.get("symbol", "")
    limits = item.field.limits if item.field else {}
    default = spec.get("default")
    return WantedColumn(
        item.name,
        "integer" if item.field and item.field.whole else kind,
        item.unit,
        *names,
        per_phase,
        assumed=assumed,
        departs=departs,
        default=default if type(default) in (int, float) else None,
        limits=(
            limits.get("min", limits.get("above", -math.inf)),
            limits.get("max", limits.get("below", math.inf)),
        ),
        refers_to=sheet_names(plan, item.type.domain) if item.type.kind == "reference" else (),
    )


class _Departs:
    """Whether a text is, or is made only of words from, other choices than the default."""

    def __init__(self, table: Table, default: object) -> None:
        self._table, self._default = table, text_of(default)

    @cached_property
    def _words(self) -> set[str]:
        names = (name for row in self._table.rows for name in (row["key"], *(row.get("aliases") or ())))
        return {word for name in names for word in _LONG_WORD.findall(name.casefold())}

    def __call__(self, text: str) -> bool | None:
        if (code := self._table.match(text)) is not None:
            return code != self._table.match(self._default)
        words = text.casefold().split()
        return True if self._words.issuperset(words) and self._default.casefold() not in words else None


def sheet_names(plan: Plan, entity: str) -> list[str]:
    spec = plan.entities.specs[entity]
    return [entity, *spec["label"].values(), *spec.get("aliases", ())]


def name_header(plan: Plan, entity: str, key: str, lang: str) -> str:
    """The header in `lang` for the column of a row's own name, or of its parent's."""
    if lang == "en":
        return key
    if key == NAME:
        return _NAME_LABELS[lang]
    aliases: list[str] = plan.entities.specs[entity].get("parent_aliases", [])
    return next((alias for alias in aliases if not alias.isascii()), key)


def unit_text(item: Item, lang: str) -> str:
    return "" if item.unit == "1" else worded(_UNITS.get(item.unit, item.unit), lang)


def request_for(
    plan: Plan, level: str | None, options: ReadOptions, given: Collection[str] = ()
) -> TableRequest:
    foreign = partial(_foreign, plan, level)
    fields = fields_of(plan, level)
    return TableRequest(
        fields, options, foreign=foreign, for_binder=True, table=level or "inputs", given=given
    )


def _foreign(plan: Plan, level: str | None, keys: Collection[str]) -> str | None:
    """A column named like a result is passed over; one named like another table's input is refused."""
    for item in plan.items.values():
        # Among the common inputs, a parameter's name is no by-product of a parts list: it was meant.
        if (item.field or (level is None and item.section == "parameters")) and name_key(item.name) in keys:
            return Vocabulary.of(plan, level).refusal(item.name)
    for item in plan.items.values():
        if (
            item.field
            and item.unit
            and any(name_key(alias) in keys for alias in item.spec.get("aliases", ()))
        ):
            return Vocabulary.of(plan, level).refusal(item.name)
    names = (name for item in plan.items.values() for name in (item.name, *item.spec["label"].values()))
    return "" if any(name_key(name) in keys for name in names) else None
