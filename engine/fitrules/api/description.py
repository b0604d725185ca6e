"""What a ruleset takes and gives, as plain data: enough to build a form, a template or a client."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fitrules.base.language import Translated
from fitrules.base.naming import choice_names, row_label
from fitrules.base.serial import Record, Stamped
from fitrules.core.formula import nodes
from fitrules.core.formula.types import Spec
from fitrules.core.results.basis import Identity
from fitrules.core.rules.plan import Item, Plan


@dataclass(frozen=True)
class ChoiceDescription(Record):
    """A case may hold `key`, `text` (what a workbook shows) or one of `aliases`."""

    key: str
    text: str
    label: str
    aliases: tuple[str, ...]


@dataclass(frozen=True)
class EntityDescription(Record):
    """A table of a case.

    Its rows nest in those of `parent`, which they name in the column `parent_field`. Other rows may give a
    value for each row of the `axis`. A `single` row may be left out, and its inputs given one level up.
    """

    name: str
    label: str
    help: str
    source: str
    aliases: tuple[str, ...]
    parent: str | None
    parent_field: str | None
    axis: bool
    single: bool
    required: bool


@dataclass(frozen=True)
class ItemDescription(Record):
    """An input, a parameter or an output. `source` is its clause.

    `type` is number, integer, boolean, choice, list or reference (to a row of `refers_to`). `range` has any
    of `min`, `above`, `max` and `below`, in `unit`. `at` lists where a case may give it, least specific
    first: `inputs`, an entity, or `entity@axis`. A blank is `computed` if the ruleset can work it out, and
    otherwise takes `default`, which for a parameter is its value. A `required` input is needed on every row
    of its entity whatever else the case says; others are needed only on some branches.
    """

    address: str
    name: str
    entity: str | None
    label: str
    help: str
    symbol: str
    unit: str
    source: str
    aliases: tuple[str, ...]
    type: str
    range: Mapping[str, float]
    choices: tuple[ChoiceDescription, ...]
    refers_to: str | None
    at: tuple[str, ...]
    default: Any
    computed: bool
    required: bool = False


@dataclass(frozen=True)
class Description(Stamped):
    """`inputs` has the rules that may be given too. Parents come before their children in `entities`."""

    ruleset: Identity
    title: str
    abstract: bool
    entities: tuple[EntityDescription, ...]
    inputs: tuple[ItemDescription, ...]
    parameters: tuple[ItemDescription, ...]
    outputs: tuple[ItemDescription, ...]


def describe(ruleset: Identity, plan: Plan) -> Description:
    document, required = plan.document, _required_inputs(plan)
    givable = (plan.items[key] for key in (*document["inputs"], *document["rules"]) if plan.items[key].field)
    return Description(
        ruleset,
        Translated(document["title"]),
        bool(document.get("abstract")),
        tuple(_entity(name, plan.entities.specs[name]) for name in plan.entities.names),
        tuple(replace(_item(plan, item), required=item.key in required) for item in givable),
        tuple(_item(plan, plan.items[key]) for key in document["parameters"]),
        tuple(_item(plan, plan.items[output.key]) for output in plan.outputs),
    )


def _texts(spec: Spec) -> dict[str, Any]:
    return {
        "label": Translated(spec["label"]),
        "help": Translated(spec.get("help")),
        "source": spec.get("source", ""),
        "aliases": tuple(spec.get("aliases", ())),
    }


def _entity(name: str, spec: Spec) -> EntityDescription:
    flags: dict[str, Any] = {flag: bool(spec.get(flag)) for flag in ("axis", "single", "required")}
    return EntityDescription(
        name, parent=spec.get("parent"), parent_field=spec.get("parent_field"), **flags | _texts(spec)
    )


def _item(plan: Plan, item: Item) -> ItemDescription:
    field, spec = item.field, item.spec
    limits = field.limits if field else spec
    return ItemDescription(
        address=item.key,
        name=item.name,
        entity=item.entity,
        symbol=spec.get("symbol", ""),
        unit=item.unit,
        type="integer" if field and field.whole else item.type.kind,
        range={end: limits[end] for end in ("min", "above", "max", "below") if end in limits},
        choices=_choices(plan, item),
        refers_to=item.type.domain if item.type.kind == "reference" else None,
        at=tuple(level.name for level in field.levels) if field else (),
        default=_default(plan, item),
        computed=item.section == "rules" or "fallback" in spec,
        **_texts(spec),
    )


def _choices(plan: Plan, item: Item) -> tuple[ChoiceDescription, ...]:
    if item.type.kind not in ("choice", "list"):
        return ()
    table = plan.tables[item.type.domain]
    texts = choice_names(table, in_list=item.type.kind == "list")
    return tuple(
        ChoiceDescription(row["key"], text, row_label(row), tuple(row.get("aliases") or ()))
        for row, text in zip(table.rows, texts, strict=True)
    )


def _default(plan: Plan, item: Item) -> Any:
    """A choice is given by its key, however the ruleset spells it."""
    if not isinstance(item.body, nodes.Input) or item.body.default is None:
        return item.spec.get("value")
    if item.type.kind == "choice":
        return plan.tables[item.type.domain].keys[item.body.default]
    if item.type.kind == "list":
        return plan.tables[item.type.domain].members(int(item.body.default))
    return item.body.default.item()


def _required_inputs(plan: Plan) -> set[str]:
    """The inputs that lie on every way to some output."""
    of_item: dict[str, set[str]] = {}

    def on_rows(entity: str | None, keys: set[str]) -> set[str]:
        """A table that may be empty asks nothing of the rest of the case."""
        if entity is None or plan.entities.specs[entity].get("required"):
            return keys
        return {key for key in keys if plan.items[key].entity in plan.entities.family(entity)}

    def needs(node: ast.expr) -> set[str]:
        match node:
            case nodes.Ref():
                return of_item[node.key]
            case nodes.Input():
                return {node.key} if node.default is None and node.fallback is None else set()
            case nodes.Givable() | nodes.IsKnown():
                return set()
            case nodes.Hop():
                return needs(node.reference)
            case nodes.Reduce():
                return on_rows(node.entity, needs(node.operand))
            case nodes.FirstOf():
                return set.intersection(*(needs(method.body) for method in node.methods))
            case nodes.Select():
                found = needs(node.branches[-1][1])
                for test, body in reversed(node.branches[:-1]):
                    found = (needs(test) if test else set()) | (needs(body) & found)
                return found
        return set().union(*map(needs, nodes.children(node)))

    for key, item in plan.items.items():
        of_item[key] = needs(item.body)
    found = (
        on_rows(plan.items[output.key].entity, needs(output.when) if output.when else of_item[output.key])
        for output in plan.outputs
    )
    return set().union(*found)
