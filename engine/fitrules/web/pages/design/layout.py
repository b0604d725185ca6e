"""The fields of a design by the section that shows them, and the field on which a notice falls."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fitrules.analysis.converter.workbook import fields as book
from fitrules.api.description import ItemDescription
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import Notice
from fitrules.base.language import Joined, Message
from fitrules.web.pages.design.content import DesignPart
from fitrules.web.pages.design.tables import TABLE_KEYS
from fitrules.web.widgets.fields import FormField, field_of
from fitrules.web.workspace import Offer

SECTIONS = {
    "device": "web.section-device",
    "cooling": "web.section-cooling",
    "year": "web.section-year",
    "load": "web.section-load",
    "causes": "web.section-causes",
    "parts": "web.section-parts",
    "about": "web.section-about",
}
_UNSEEN = (*TABLE_KEYS, "case", "format_version", "starter")
"""Tables and cases have controls of their own."""
_ROW = re.compile(r"(\w+)\[(.+?)\](?:\.(.*))?", re.DOTALL)


@dataclass(frozen=True)
class FieldLine:
    """One field of the design itself, or of row `row` of its list `sheet`."""

    sheet: str | None
    row: int
    steps: book.Steps
    section: str
    field: FormField
    is_shown: bool

    @property
    def key(self) -> str:
        return self.field.key


def key_of(sheet: str | None, row: int, steps: Sequence[str]) -> str:
    return ".".join([f"{sheet}[#{row + 1}]", *steps] if sheet else steps)


def lines_of(
    layout: book.SheetLayout, row: int, record: DesignPart, offers: Sequence[Offer]
) -> list[FieldLine]:
    items: dict[book.Steps, dict[str, ItemDescription]] = {}
    lines, open_ended = [], layout.open_ended()
    # It can be computed, so the engine would ask for what it is computed from.
    voltages = {plan_of(one).document["roles"].get("voltage") for one in layout.rulesets(record, ())}
    for one in layout.fields(record):
        *at, name = one.steps
        is_open = tuple(at) in open_ended
        if name in _UNSEEN and not is_open:
            continue
        if is_open and tuple(at) not in items:
            described = (ruleset.describe() for ruleset in layout.rulesets(record, tuple(at)))
            items[tuple(at)] = {i.name: i for found in described for i in (*found.parameters, *found.inputs)}
        item, value = items.get(tuple(at), {}).get(name), book.value_in(record, one.steps)
        field = field_of(item) if item else _field(one, _models(one.steps, offers), value)
        if item and len(at) > 1 and at[-1] != "inputs":
            field = replace(
                field, label=Joined((book.label_of(layout.sheet, tuple(at)), field.label), "places")
            )
        # Of a cause that the design does not name, only the choice that would name it.
        is_idle = (
            layout.sheet == "stages" and at[:1] not in ([], ["inputs"], ["thermal"]) and at[0] not in record
        )
        is_offered = (
            one.steps[1:] == ("ruleset",) and bool(field.choices) if is_idle else one.offered and not is_open
        )
        is_shown = value is not None or is_offered or (one.required and one.offered and not is_idle)
        is_shown = is_shown or (layout.sheet == "stages" and item is not None and item.address in voltages)
        section = _section(layout.sheet, one.steps, item)
        field = replace(field, key=key_of(layout.sheet, row, one.steps))
        lines.append(FieldLine(layout.sheet, row, one.steps, section, field, is_shown))
    return lines


def _models(steps: book.Steps, offers: Sequence[Offer]) -> list[Offer]:
    """The rulesets that fit a key, by their roles."""
    if steps == ("device",):
        return [offer for offer in offers if offer.is_device]
    counts_cycles = {"power_cycling.ruleset": True, "humidity.ruleset": False}.get(".".join(steps))
    return [o for o in offers if "row_damage" in o.roles and ("cycle_swing" in o.roles) is counts_cycles]


def _field(one: book.DesignField, models: Sequence[Offer], value: Any) -> FormField:
    kind: str = {"any": "number", "pairs": "text"}.get(one.kind, one.kind)
    choices = dict(one.choices)
    if models:
        kind = "list" if kind == "texts" else "choice"
        given = {
            ref.partition("@")[0]: ref for ref in map(str, value if isinstance(value, list) else [value])
        }
        for offer in models:
            ref = given.get(offer.ref.partition("@")[0], offer.ref)
            choices[ref] = Joined((offer.title, f"({ref})"), "words")
    blank = "" if one.default is None else Message("web.default-is", value=str(one.default))
    return FormField("", one.label, kind, one.unit, "" if models else one.help, choices, blank)


def _section(sheet: str | None, steps: book.Steps, item: ItemDescription | None) -> str:
    if sheet != "stages":
        return "parts" if sheet == "other_parts" else "year" if sheet or steps[0] == "climate" else "about"
    if steps[0] == "inputs":
        is_load = item and (item.entity or (item.choices and item.default is None and not item.computed))
        return "load" if is_load else "device"
    if len(steps) == 1:
        return "load" if steps[0] == "idle_voltage" else "device"
    return "cooling" if steps[0] == "thermal" else "causes"


def line_of(notice: Notice, content: DesignPart, lines: Sequence[FieldLine]) -> FieldLine | None:
    """The field at the notice's address, else the first within it, else the one of that name in its row."""
    where, owner = re.sub(r"\[#\d+\]$", "", notice.where) or notice.where, ""
    if (found := _ROW.fullmatch(notice.where)) and isinstance(rows := content.get(found[1]), list):
        names = [(str(row.get("name")), f"#{at + 1}") for at, row in enumerate(rows)]
        owner = key_of(found[1], next((at for at, own in enumerate(names) if found[2] in own), 0), ())
        where = ".".join(filter(None, (owner, re.sub(r"\[#\d+\]$", "", found[3] or ""))))
    name = where.rpartition(".")[2]
    fitting = (
        *(line for line in lines if line.key == where),
        *(line for line in lines if line.key.startswith(f"{where}.") and where != owner),
        *(line for line in lines if line.key.startswith(owner) and line.steps[-1] == name),
    )
    return next(iter(fitting), None)
