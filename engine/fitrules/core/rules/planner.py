"""Builds the plan of a ruleset, and refuses one whose parts do not fit together."""

import copyreg
import itertools
import keyword
import re
from collections.abc import Iterable, Iterator

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.language import Message
from fitrules.base.text import fold
from fitrules.core.formula import nodes
from fitrules.core.formula.binder import lift, visible_key
from fitrules.core.formula.functions import FUNCTIONS, bind
from fitrules.core.formula.syntax import FormulaError, unknown
from fitrules.core.formula.types import BOOLEAN, NUMBER, Entities, Space, Spec
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.folder import SECTIONS
from fitrules.core.rules.grids import table_for
from fitrules.core.rules.items import ItemBinder
from fitrules.core.rules.ownership import assign_inputs
from fitrules.core.rules.plan import Check, Dependence, Item, Output, Plan, split_key
from fitrules.core.rules.tables import Fault, Table

RESERVED_ENTITIES = frozenset(
    {"format_version", "description", "ruleset", "inputs", "case", "engine", "files", "variants", "outputs"}
    | {"breakdowns", "defaults", "caps", "validity", "caveats", "readings", "warnings", "errors", "batch"}
    | {"tables_read"}
)
RESERVED_NAMES = frozenset({"name", "true", "false", "case", "variant", "error", "shares", *keyword.kwlist})
PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
MAX_ENTITY_NESTING = 4
MAX_FAULTS = 50


def build_plan(definition: Definition) -> Plan:
    document = definition.document

    def refuse(code: str, faults: Iterable[Fault]) -> None:
        _raise(definition.fault(code, *fault) for fault in faults)

    reserved = sorted(document["entities"].keys() & (RESERVED_ENTITIES | RESERVED_NAMES))
    refuse("name", ((f"entities/{name}", Message("name.reserved")) for name in reserved))
    refuse("entity", _entity_faults(document["entities"]))
    entities = Entities(document["entities"])
    refuse("name", _name_faults(document, entities))
    refuse("table", _abstract_faults(document))
    tables, paths = _tables(document)
    refuse("table", _table_faults(paths, {name: table.index_rows() for name, table in tables.items()}))
    refuse("table", _table_faults(paths, {name: tables[name].read_columns(tables) for name in tables}))
    binder = ItemBinder(definition, entities, tables)
    for name in binder.functions:
        with binder.attempt(f"functions/{name}"):
            binder.argument_types(name)
    for key, section in binder.sections.items():
        with binder.attempt(f"{section}/{key}"):
            binder.typed(key)
    _raise(binder.faults)
    outputs, checks = tuple(_outputs(binder)), tuple(_checks(binder))
    _check_references(binder)
    owners = assign_inputs(binder, outputs)
    fields, dependences = _fields(binder), tuple(_dependences(binder))
    _raise(binder.faults)
    return Plan(
        definition,
        entities,
        tables,
        binder.items,
        outputs,
        checks,
        fields,
        owners,
        binder.samples,
        dependences,
    )


# Bound formulas hold functions, so a plan is pickled as its definition.
copyreg.pickle(Plan, lambda plan: (build_plan, (plan.definition,)))


def _raise(faults: Iterable[Notice]) -> None:
    found = list(itertools.islice(faults, MAX_FAULTS + 1))
    if len(found) > MAX_FAULTS:
        found[-1] = Notice("more.ruleset-faults", limit=MAX_FAULTS)
    if found:
        raise RulesetError(dict.fromkeys(found))


def _entity_faults(specs: dict[str, Spec]) -> Iterator[Fault]:
    axes = [name for name, spec in specs.items() if spec.get("axis")]
    for name, spec in specs.items():
        path, parent = f"entities/{name}", spec.get("parent")
        if name in axes[1:]:
            yield path, Message("entity.second-axis", axis=axes[0])
        if (parent is None) != ("parent_field" not in spec):
            yield path, Message("entity.parent-field")
        if parent is not None and parent not in specs:
            yield path, str(unknown("entity.unknown-parent", parent, specs))
        if parent is not None and (name in axes or parent in axes):
            yield path, Message("entity.nested-axis")
        for _ in range(MAX_ENTITY_NESTING - 1):
            parent = specs.get(parent or "", {}).get("parent")
        if parent is not None:
            yield path, Message("entity.parent-cycle", limit=MAX_ENTITY_NESTING)


def _name_faults(document: Spec, entities: Entities) -> Iterator[Fault]:
    parent_fields = {spec.get("parent_field") for spec in entities.specs.values()}
    for section in ("parameters", "inputs", "rules", "checks"):
        for key in document[section]:
            path, (entity, name) = f"{section}/{key}", split_key(key)
            if entity is not None and entity not in entities:
                yield (path, str(unknown("name.unknown-entity", entity, entities.names)))
            if section == "checks":
                continue
            if name in RESERVED_NAMES or name in entities or name in parent_fields:
                yield path, Message("name.taken", name=name)
            if section != "parameters" and name in document["parameters"]:
                yield path, Message("name.of-parameter", name=name)
            if key in document["tables"] and isinstance(document[section][key].get("choices"), list):
                yield path, Message("name.of-table")
            if section == "rules" and key in document["inputs"]:
                yield path, Message("name.of-input")
    for name, spec in document["functions"].items():
        if name in FUNCTIONS:
            yield f"functions/{name}", Message("name.of-function")
        for word in (name, *(argument["name"] for argument in spec["arguments"])):
            if word in RESERVED_NAMES or word in entities:
                yield f"functions/{name}", Message("name.taken", name=word)
    for name in document["tables"]:
        if name in entities or not re.fullmatch("[a-z][a-z0-9_]*", name) or keyword.iskeyword(name):
            yield (f"tables/{name}", Message("name.table-spelling"))


def _abstract_faults(document: Spec) -> Iterator[Fault]:
    for name, spec in document["tables"].items():
        if spec.get("abstract") and spec["rows"]:
            yield f"tables/{name}", Message("table.abstract-rows")
        elif spec.get("abstract") and not document.get("abstract"):
            yield f"tables/{name}", Message("table.abstract", name=name)


def _tables(document: Spec) -> tuple[dict[str, Table], dict[str, str]]:
    """The ruleset's tables, and one for each list of choices that stands inside an input."""
    tables = {name: table_for(name, spec) for name, spec in document["tables"].items()}
    paths = {name: f"tables/{name}" for name in tables}
    for section in ("inputs", "rules"):
        for key, spec in document[section].items():
            if isinstance(spec.get("choices"), list):
                tables[key] = Table(key, {"label": spec["label"], "rows": spec["choices"]})
                paths[key] = f"{section}/{key}"
    return tables, paths


def _table_faults(paths: dict[str, str], faults: dict[str, Iterator[Fault]]) -> Iterator[Fault]:
    for name, path in paths.items():
        for at, text in faults[name]:
            yield f"{path}/{at if path.startswith('tables/') else at.replace('rows', 'choices', 1)}", text


def _item(binder: ItemBinder, key: str, *, number: bool = False) -> Item:
    if key not in binder.items:
        raise unknown("formula.unknown-item", key, binder.items)
    if number and binder.items[key].type != NUMBER:
        raise FormulaError("formula.needs-number", key=key, found=str(binder.items[key].type))
    return binder.items[key]


def _outputs(binder: ItemBinder) -> Iterator[Output]:
    document, seen = binder.definition.document, set()
    if not document["outputs"] and not document.get("abstract"):
        binder.faults.append(binder.definition.fault("output", "outputs", Message("output.none-listed")))
    for spec in document["outputs"]:
        path = f"outputs/{spec['name']}"
        with binder.attempt(path):
            item, when = _item(binder, spec["name"]), None
            if item.key in seen or item.type.kind == "reference":
                raise FormulaError("formula.output-twice")
            seen.add(item.key)
            spaces = [item.space]
            if "when" in spec:
                test = binder.formula(spec, "when", path, item.entity, BOOLEAN).value
                spaces.append(test.space)
                when = lift(test, binder.entities.join(*spaces).rows, binder.entities)
            space = binder.entities.join(*spaces)
            own = binder.entities.space(item.entity)
            by_axis_too = binder.format_version > 1 and own.rows and space == item.space
            if space != own and not by_axis_too:
                extra = space.rows if item.entity == binder.entities.axis else binder.entities.axis
                raise FormulaError("formula.varies", entity=extra)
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


def _dependences(binder: ItemBinder) -> Iterator[Dependence]:
    entities = binder.entities
    for item in binder.items.values():
        if not (spec := item.spec.get("depends_on")):
            continue
        with binder.attempt(f"{item.path}/depends_on"):
            other = _item(binder, visible_key(binder, item.entity, spec["input"]) or spec["input"])
            is_near = other is not item and entities.join(item.space, other.space) == item.space
            if not is_near or {item.type.kind, other.type.kind} != {"choice"}:
                raise FormulaError("formula.depends-input")
            if (name := spec["table"]) not in binder.tables:
                raise unknown("formula.unknown-table", name, binder.tables)
            kinds = list(binder.tables[name].key_columns.values())
            ordered = [other, item] if kinds[:1] == [other.type] else [item, other]
            if kinds != [one.type for one in ordered]:
                raise FormulaError(
                    "formula.depends-table", table=name, other=other.type.domain, own=item.type.domain
                )
            keys = tuple(lift(binder.typed(one.key), item.space.rows, entities) for one in ordered)
            yield Dependence(item.key, nodes.Pair(name, keys), ordered.index(item))


def _check_references(binder: ItemBinder) -> None:
    document = binder.definition.document
    for role, target in document["roles"].items():
        with binder.attempt(f"roles/{role}"):
            if not any(target in document[section] for section in ("entities", "caveats", "tables")):
                _item(binder, target)
    for key, spec in document["validity"].items():
        with binder.attempt(f"validity/{key}"):
            _item(binder, key, number=True)
            if not spec.keys() & {"min", "max"} or spec.get("min", -1e308) > spec.get("max", 1e308):
                raise FormulaError("formula.validity-range")
    for name, spec in document["breakdowns"].items():
        with binder.attempt(f"breakdowns/{name}"):
            _check_breakdown(binder, spec)
    for name, spec in document["readings"].items():
        for target in spec["items"]:
            section, _, key = target.partition("/")
            with binder.attempt(f"readings/{name}"):
                if section not in SECTIONS or key not in document[section]:
                    paths = [f"{section}/{key}" for section in SECTIONS for key in document[section]]
                    raise unknown("formula.no-such-path", target, paths)


def _check_breakdown(binder: ItemBinder, spec: Spec) -> None:
    entities, whole = binder.entities, _item(binder, spec["of"], number=True)
    if whole.space.by_axis or len(entities.chain(whole.space.rows)) > 1:
        raise FormulaError("formula.breakdown-of")
    if whole.field is not None:
        raise FormulaError("formula.breakdown-given", key=whole.key)
    expected = dict.fromkeys((term["value"] for term in spec.get("terms", [])), whole.space)
    if "times" in spec:
        expected[spec["times"]] = whole.space
    if ("over" in spec) != ("value" in spec):
        raise FormulaError("formula.breakdown-value")
    if over := spec.get("over"):
        if over not in entities or (over != entities.axis and entities.parent(over) != whole.space.rows):
            raise FormulaError("formula.breakdown-over", key=whole.key)
        expected[spec["value"]] = Space(whole.space.rows, True) if over == entities.axis else Space(over)
    for key, space in expected.items():
        if _item(binder, key, number=True).space != space:
            raise FormulaError("formula.breakdown-rows", key=key, whole=whole.key)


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
                        raise FormulaError("formula.ambiguous-word", word=word, other=other, level=level.name)
    return fields
