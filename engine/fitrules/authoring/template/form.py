"""The sheets and columns of a template, whatever the format in which it is written."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.alternatives import Alternatives, alternatives_among
from fitrules.authoring.template.example import best_example, example_tables, fix, given_items
from fitrules.authoring.template.narrowing import fixed_choices, needed_items
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import Message
from fitrules.core.cases.casefile import CaseFile, about_of
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Item, Plan
from fitrules.io.plain_case import PlainRow, Tables, flat_tables


@dataclass(frozen=True)
class FormTable:
    """The rows of one entity, or under None the one row of common inputs."""

    level: str | None
    columns: Mapping[str, Item | None]
    """By header, such as `power@on`. A row's name and its parent's have no item."""
    rows: Sequence[PlainRow]


@dataclass(frozen=True)
class Form:
    plan: Plan
    tables: Sequence[FormTable]
    alternatives: Alternatives
    filled: bool
    is_example: bool
    required: Collection[str]
    """The keys of the inputs that every row needs."""
    about: Mapping[str, str]
    description: str

    def as_case(self, ref: str) -> dict[str, Any]:
        """The form as a JSON case, with null for each input that is left open."""
        case: dict[str, Any] = {"format_version": FORMAT_VERSION, "ruleset": ref}
        if self.is_example:
            case["description"] = Message("template.example-description")
        elif self.description:
            case["description"] = self.description
        if self.about:
            case["about"] = dict(self.about)
        for table in self.tables:
            rows = [{key: row.get(key) for key in table.columns} for row in table.rows]
            if table.level is None:
                case["inputs"] = rows[0]
            elif rows or not self.filled:
                case[table.level] = rows or [dict.fromkeys(table.columns)]
        return case


def build_form(ruleset: Ruleset, *, only: Iterable[str] = (), case: CaseFile | None = None) -> Form:
    """A form narrowed by the choices in `only`, and filled from `case` or else from an example."""
    plan = plan_of(ruleset)
    fixed = fixed_choices(plan, only)
    needed = needed_items(plan, fixed)
    values = best_example(ruleset, needed, fixed) if case is None else flat_tables(plan, case)
    filled = values is not None
    if values is None:
        values = {None: [{}]}
        fix(plan, values, fixed)
    _move_to_single_rows(plan, values)
    alternatives = alternatives_among(plan, needed)
    common = _common_inputs(plan, needed, alternatives)
    common |= {item.key for item in given_items(plan, None, values[None]).values() if item.key in fixed}
    required = {item.address for item in ruleset.describe().inputs if item.required}
    tables = []
    for level in (None, *_in_order_of_use(plan)):
        own = [item for item in needed if _stands_on(plan, item, level, common)]
        if level is None or own or values.get(level) or plan.entities.specs[level].get("required"):
            rows = values.get(level, [])
            tables.append(FormTable(level, _columns(plan, level, own, rows, alternatives, required), rows))
    return Form(
        plan,
        tables,
        alternatives,
        filled,
        filled and case is None,
        required,
        about_of(plan, case) if case else {},
        str(case.content.get("description") or "") if case else "",
    )


def _in_order_of_use(plan: Plan) -> list[str]:
    """Required tables come first, then those that nest in them, then those that are only referred to."""
    specs = plan.entities.specs
    return sorted(
        plan.entities.names, key=lambda name: not specs[plan.entities.chain(name)[-1]].get("required")
    )


def _is_lone_single(plan: Plan, entity: str | None) -> bool:
    return (
        entity is not None
        and bool(plan.entities.specs[entity].get("single"))
        and not plan.entities.parent(entity)
    )


def _move_to_single_rows(plan: Plan, values: Tables) -> None:
    """Write out a row that the case only implies, so that the user can add more under it."""
    (inputs,) = values[None]
    implied = {
        entity for entity in plan.entities.names if _is_lone_single(plan, entity) and entity not in values
    }
    for key, item in given_items(plan, None, [inputs]).items():
        if item.entity in implied and key in Vocabulary.of(plan, item.entity).items:
            values.setdefault(item.entity, [{}])[0][key] = inputs.pop(key)


def _common_inputs(plan: Plan, needed: Sequence[Item], alternatives: Alternatives) -> set[str]:
    """What the ruleset's examples give for the whole case and never on a row, with its alternatives."""
    once: set[str] = set()
    on_rows: set[str] = set()
    for tables in example_tables(plan):
        for level, rows in tables.items():
            (on_rows if level else once).update(item.key for item in given_items(plan, level, rows).values())
    keys = {key for key in once - on_rows if not _is_lone_single(plan, plan.items[key].entity)}
    keys |= {
        rule for rule, inputs in alternatives.computed_from.items() if inputs and keys.issuperset(inputs)
    }
    groups = {alternatives.group[key] for key in keys if key in alternatives.group}
    keys |= {key for key, group in alternatives.group.items() if group in groups and key not in on_rows}
    allowed = Vocabulary.of(plan, None).items.values()
    return {item.key for item in needed if item.key in keys and item in allowed}


def _stands_on(plan: Plan, item: Item, level: str | None, common: set[str]) -> bool:
    allowed = [
        other
        for other in (item.entity, None, *plan.entities.names)
        if item in Vocabulary.of(plan, other).items.values()
    ]
    if item.key in common or not allowed:
        return level is None and bool(allowed)
    # Where a single row may be left out, its inputs are offered one level up as well.
    parent = (
        plan.entities.parent(item.entity)
        if item.entity and plan.entities.specs[item.entity].get("single")
        else None
    )
    return level == allowed[0] or (level is not None and level == parent and level in allowed)


def _columns(
    plan: Plan,
    level: str | None,
    own: Sequence[Item],
    rows: Sequence[PlainRow],
    alternatives: Alternatives,
    required: Collection[str],
) -> dict[str, Item | None]:
    """Names, what is required, what the example gives, then the rest; alternatives stand side by side."""
    columns = given_items(plan, level, list(rows))
    columns |= {item.name: item for item in own}
    groups: dict[str, list[str]] = {}
    for key, item in sorted(columns.items(), key=lambda column: column[1].key not in required):
        groups.setdefault(alternatives.group.get(item.key, item.key), []).append(key)
    parent = Vocabulary.of(plan, level).parent_field
    names: dict[str, Item | None] = dict.fromkeys(filter(None, (parent, NAME)) if level else ())
    return names | {key: columns[key] for keys in groups.values() for key in keys}
