"""Builds the plan of a ruleset, and refuses one whose parts do not fit together."""

import itertools
import keyword
import re
from collections.abc import Iterable, Iterator

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.text import fold, suggestion
from fitrules.core.formula.binder import bind, lift, visible_key
from fitrules.core.formula.syntax import FormulaError
from fitrules.core.formula.types import BOOLEAN, NUMBER, Entities, Space, Spec
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.folder import SECTIONS
from fitrules.core.rules.items import ItemBinder
from fitrules.core.rules.ownership import assign_inputs
from fitrules.core.rules.plan import Check, Item, Output, Plan, split_key
from fitrules.core.rules.tables import Table

RESERVED_ENTITIES = frozenset(
    {"format_version", "description", "ruleset", "inputs", "case", "engine", "files", "variants", "outputs"}
    | {"breakdowns", "defaults", "caps", "validity", "caveats", "readings", "warnings", "errors", "batch"}
)
RESERVED_NAMES = frozenset({"name", "true", "false", "case", "variant", "error", "shares", *keyword.kwlist})
PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
MAX_ENTITY_NESTING = 4
MAX_FAULTS = 50

_Fault = tuple[str, str, str]


def build_plan(definition: Definition) -> Plan:
    document = definition.document

    def refuse(faults: Iterable[_Fault]) -> None:
        _raise(definition.fault(*fault) for fault in faults)

    refuse(_entity_faults(document["entities"]))
    entities = Entities(document["entities"])
    refuse(_name_faults(document, entities))
    tables, paths = _tables(document)
    refuse(
        ("table", _inside(paths[name], at), text) for name in tables for at, text in tables[name].index_rows()
    )
    refuse(
        ("table", _inside(paths[name], at), text)
        for name in tables
        for at, text in tables[name].read_columns(tables)
    )
    binder = ItemBinder(definition, entities, tables)
    for key, section in binder.sections.items():
        with binder.attempt(f"{section}/{key}"):
            binder.typed(key)
    _raise(binder.faults)
    outputs, checks = tuple(_outputs(binder)), tuple(_checks(binder))
    _check_references(binder)
    owners = assign_inputs(binder, outputs)
    fields = _fields(binder)
    _raise(binder.faults)
    return Plan(definition, entities, tables, binder.items, outputs, checks, fields, owners)


def _raise(faults: Iterable[Notice]) -> None:
    found = list(itertools.islice(faults, MAX_FAULTS + 1))
    if len(found) > MAX_FAULTS:
        found[-1] = Notice("more", f"there are more faults; these are the first {MAX_FAULTS}")
    if found:
        raise RulesetError(dict.fromkeys(found))


def _entity_faults(specs: dict[str, Spec]) -> Iterator[_Fault]:
    axes = [name for name, spec in specs.items() if spec.get("axis")]
    for name, spec in specs.items():
        path, parent = f"entities/{name}", spec.get("parent")
        if name in RESERVED_ENTITIES | RESERVED_NAMES:
            yield "name", path, "this name is reserved"
        if name in axes[1:]:
            yield "entity", path, f"only one entity can be the axis, and {axes[0]} is"
        if (parent is None) != ("parent_field" not in spec):
            yield "entity", path, "'parent' and 'parent_field' go together"
        if parent is not None and parent not in specs:
            yield "entity", path, f"unknown parent {parent!r}{suggestion(parent, specs)}"
        if parent is not None and (name in axes or parent in axes):
            yield "entity", path, "the axis entity can neither have a parent nor be one"
        for _ in range(MAX_ENTITY_NESTING - 1):
            parent = specs.get(parent or "", {}).get("parent")
        if parent is not None:
            yield "entity", path, f"its parents form a cycle, or nest more than {MAX_ENTITY_NESTING} deep"


def _name_faults(document: Spec, entities: Entities) -> Iterator[_Fault]:
    parent_fields = {spec.get("parent_field") for spec in entities.specs.values()}
    for section in ("parameters", "inputs", "rules", "checks"):
        for key in document[section]:
            path, (entity, name) = f"{section}/{key}", split_key(key)
            if entity is not None and entity not in entities:
                yield "name", path, f"unknown entity {entity!r}{suggestion(entity, entities.names)}"
            if section == "checks":
                continue
            if name in RESERVED_NAMES or name in entities or name in parent_fields:
                yield "name", path, f"the name {name!r} is reserved, or names an entity"
            if section != "parameters" and name in document["parameters"]:
                yield "name", path, f"a parameter is named {name!r} too"
            if key in document["tables"] and isinstance(document[section][key].get("choices"), list):
                yield "name", path, "a table has this name too"
            if section == "rules" and key in document["inputs"]:
                yield "name", path, "an input has this name too"
    for name in document["tables"]:
        if name in entities or not re.fullmatch("[a-z][a-z0-9_]*", name) or keyword.iskeyword(name):
            yield (
                "name",
                f"tables/{name}",
                "name a table in lower case letters, digits and _, unlike any entity",
            )
        if not isinstance(document["tables"][name]["rows"], list):
            yield "table", f"tables/{name}/rows", "must be a list of rows"


def _tables(document: Spec) -> tuple[dict[str, Table], dict[str, str]]:
    """The ruleset's tables, and one for each list of choices that stands inside an input."""
    tables = {name: Table(name, spec) for name, spec in document["tables"].items()}
    paths = {name: f"tables/{name}" for name in tables}
    for section in ("inputs", "rules"):
        for key, spec in document[section].items():
            if isinstance(spec.get("choices"), list):
                tables[key] = Table(key, {"label": spec["label"], "rows": spec["choices"]})
                paths[key] = f"{section}/{key}"
    return tables, paths


def _inside(path: str, at: str) -> str:
    return f"{path}/{at if path.startswith('tables/') else at.replace('rows', 'choices', 1)}"


def _item(binder: ItemBinder, key: str, *, number: bool = False) -> Item:
    if key not in binder.items:
        raise FormulaError(f"unknown item {key!r}{suggestion(key, binder.items)}")
    if number and binder.items[key].type != NUMBER:
        raise FormulaError(f"{key} is {binder.items[key].type}, where a number is needed")
    return binder.items[key]


def _outputs(binder: ItemBinder) -> Iterator[Output]:
    document, seen = binder.definition.document, set()
    if not document["outputs"] and not document.get("abstract"):
        binder.faults.append(
            binder.definition.fault("output", "outputs", "a ruleset needs at least one output")
        )
    for spec in document["outputs"]:
        path = f"outputs/{spec['name']}"
        with binder.attempt(path):
            item, when = _item(binder, spec["name"]), None
            if item.key in seen or item.type.kind == "reference":
                raise FormulaError("an output is listed once, and is not a reference")
            seen.add(item.key)
            spaces = [item.space]
            if "when" in spec:
                test = binder.formula(spec, "when", path, item.entity, BOOLEAN).value
                spaces.append(test.space)
                when = lift(test, binder.entities.join(*spaces).rows, binder.entities)
            space = binder.entities.join(*spaces)
            if space != binder.entities.space(item.entity):
                extra = space.rows if item.entity == binder.entities.axis else binder.entities.axis
                raise FormulaError(f"it varies by {extra}; combine the rows, as in sum({extra}, ...)")
            yield Output(item.key, when)


def _checks(binder: ItemBinder) -> Iterator[Check]:
    entities = binder.entities
    for key, spec in binder.definition.document["checks"].items():
        path, home = f"checks/{key}", split_key(key)[0]
        with binder.attempt(path):
            test = binder.formula(spec, "require", path, home, BOOLEAN).value
            binder.depth(test.node)
            with binder.at(f"{path}/message"):
                texts = {
                    text for message in spec["message"].values() for text in PLACEHOLDER.findall(message)
                }
                placeholders = {text: bind(text, binder, home) for text in texts}
            spaces = [entities.space(home), test.space, *(f.value.space for f in placeholders.values())]
            about = None
            if "about" in spec:
                about = _item(binder, visible_key(binder, home, spec["about"]) or spec["about"])
            space = entities.join(*spaces, *([about.space] if about else []))
            binder.require_home(space, home)
            condition = lift(test, space.rows, entities)
            yield Check(key, spec, condition, space, about.key if about else None, placeholders)


def _check_references(binder: ItemBinder) -> None:
    document = binder.definition.document
    for role, target in document["roles"].items():
        with binder.attempt(f"roles/{role}"):
            if target not in binder.entities and target not in document["caveats"]:
                _item(binder, target)
    for key, spec in document["validity"].items():
        with binder.attempt(f"validity/{key}"):
            _item(binder, key, number=True)
            if not spec.keys() & {"min", "max"} or spec.get("min", -1e308) > spec.get("max", 1e308):
                raise FormulaError("a validity range needs min or max, and min cannot exceed max")
    for name, spec in document["breakdowns"].items():
        with binder.attempt(f"breakdowns/{name}"):
            _check_breakdown(binder, spec)
    for name, spec in document["readings"].items():
        for target in spec["items"]:
            section, _, key = target.partition("/")
            with binder.attempt(f"readings/{name}"):
                if section not in SECTIONS or key not in document[section]:
                    paths = [f"{section}/{key}" for section in SECTIONS for key in document[section]]
                    raise FormulaError(f"{target!r} does not exist{suggestion(target, paths)}")


def _check_breakdown(binder: ItemBinder, spec: Spec) -> None:
    entities, whole = binder.entities, _item(binder, spec["of"], number=True)
    if (
        whole.space.by_axis or entities.parent(whole.space.rows or "")
        if whole.space.rows
        else whole.space.by_axis
    ):
        raise FormulaError("'of' must be a value of the whole case, or of an entity that has no parent")
    if whole.field is not None:
        raise FormulaError(f"{whole.key} may be given, and would then have no shares")
    expected = dict.fromkeys((term["value"] for term in spec.get("terms", [])), whole.space)
    if "times" in spec:
        expected[spec["times"]] = whole.space
    if ("over" in spec) != ("value" in spec):
        raise FormulaError("'over' and 'value' go together")
    if over := spec.get("over"):
        if over not in entities or (over != entities.axis and entities.parent(over) != whole.space.rows):
            raise FormulaError(
                f"'over' must be the axis entity, or an entity directly inside that of {whole.key}"
            )
        expected[spec["value"]] = Space(whole.space.rows, True) if over == entities.axis else Space(over)
    for key, space in expected.items():
        if _item(binder, key, number=True).space != space:
            raise FormulaError(f"{key} does not vary by the same rows as this breakdown of {whole.key}")


def _fields(binder: ItemBinder) -> dict[Space, dict[str, Item]]:
    fields: dict[Space, dict[str, Item]] = {}
    spellings: dict[tuple[Space, str], str] = {}
    for key in binder.sections:
        item = binder.items[key]
        with binder.attempt(item.path):
            for level in item.field.levels if item.field else ():
                fields.setdefault(level.space, {})[item.name] = item
                for word in (item.name, *item.spec.get("aliases", ())):
                    if (other := spellings.setdefault((level.space, fold(word)), key)) != key:
                        raise FormulaError(
                            f"{word!r} would mean both this and {other} when given in {level.name}"
                        )
    return fields
