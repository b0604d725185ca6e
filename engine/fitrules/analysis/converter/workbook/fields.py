"""The rows of a design's sheets: the keys of its schema, and the inputs of the rulesets that it names."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from fitrules.analysis.converter.device import profile_columns
from fitrules.analysis.converter.schema import resolved, schema_of
from fitrules.api.description import ItemDescription
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.narrowing import held, needed_items
from fitrules.base.errors import FitrulesError
from fitrules.base.language import Translated

Steps = tuple[str, ...]
Kind = Literal["number", "integer", "boolean", "text", "choice", "list", "numbers", "texts", "pairs", "any"]
Opener = Callable[[str], Ruleset]

SHEETS = {
    None: "design-book.design",
    "stages": "design-book.stages",
    "profiles": "design-book.profiles",
    "other_parts": "design-book.other-parts",
}
"""By the list of the design that each holds; None for the rest of it."""
_PLAIN: dict[str, Kind] = {"number": "number", "integer": "integer", "boolean": "boolean"}
_NO_ROW = ("$schema", "table")


@dataclass(frozen=True)
class DesignField:
    """One row. One that is not `offered` is written only where the design has a value for it."""

    steps: Steps
    kind: Kind
    label: str
    help: str = ""
    unit: str = ""
    choices: Mapping[Any, str] = field(default_factory=dict)
    default: Any = None
    required: bool = False
    offered: bool = True
    section: str = ""

    @property
    def key(self) -> str:
        return ".".join(self.steps)


@cache
def key_texts() -> dict[str, dict[str, Any]]:
    """The label, unit and help of the schema's keys, each under the shortest ending that tells it apart."""
    texts: dict[str, dict[str, Any]] = json.loads(Path(__file__).with_name("keys.json").read_bytes())
    return texts


def texts_of(sheet: str | None, steps: Steps) -> dict[str, Any]:
    whole = (sheet or "design", *steps)
    endings = (".".join(whole[start:]) for start in range(len(whole)))
    return next((key_texts()[ending] for ending in endings if ending in key_texts()), {})


def label_of(sheet: str | None, steps: Steps) -> str:
    return Translated(texts_of(sheet, steps).get("label")) or steps[-1]


def walk(
    schema: Mapping[str, Any], holder: Any, steps: Steps = ()
) -> Iterator[tuple[Steps, Any, dict[str, Any]]]:
    """Each object of the schema, with what `holder` has there (else an empty dict)."""
    holder = holder if isinstance(holder, Mapping) else {}
    yield steps, holder, dict(schema)
    for name, part in schema["properties"].items():
        if "properties" in (inner := resolved(part)) and name != "table":
            yield from walk(inner, holder.get(name), (*steps, name))


def value_in(record: Mapping[str, Any], steps: Steps) -> Any:
    value: Any = record
    for step in steps:
        if not isinstance(value, Mapping):
            # A network may be given as its resistance alone.
            return value if step == "rth" else None
        value = value.get(step)
    return value


def put(record: dict[str, Any], steps: Steps, value: Any) -> None:
    for step in steps[:-1]:
        record = record.setdefault(step, {})
    record[steps[-1]] = value


@dataclass(frozen=True)
class SheetLayout:
    """The fields of one sheet. `stages` say which devices a profile's inputs are for."""

    sheet: str | None
    open_ruleset: Opener
    stages: Sequence[Mapping[str, Any]] = ()

    def fields(self, record: Mapping[str, Any]) -> list[DesignField]:
        return list(self._within(schema_of(self.sheet), record, (), "", is_offered=True))

    def open_ended(self) -> list[Steps]:
        """The objects that hold a ruleset's values, under any names."""
        return [
            (*steps, name)
            for steps, _, schema in walk(schema_of(self.sheet), {})
            for name, part in schema["properties"].items()
            if resolved(part)["def"] == "values"
        ]

    def rulesets(self, record: Mapping[str, Any], steps: Steps) -> list[Ruleset]:
        """Those that govern the object at `steps`: the nearest that the design names, or has by default."""
        refs: Any = [stage.get("device") for stage in self.stages]
        for at, holder, schema in walk(schema_of(self.sheet), record):
            names = schema["properties"].keys() & {"device", "ruleset"} if at == steps[: len(at)] else ()
            for name in names:
                refs = holder.get(name, schema["properties"][name].get("default"))
        found = []
        for ref in filter(None, refs if isinstance(refs, list) else [refs]):
            try:
                found.append(self.open_ruleset(ref))
            except FitrulesError:  # It is reported when the design is assessed.
                continue
        return found

    def _within(
        self,
        schema: Mapping[str, Any],
        record: Mapping[str, Any],
        at: Steps,
        section: str,
        *,
        is_offered: bool,
    ) -> Iterator[DesignField]:
        """An object's plain keys come first, so that each section's rows stay together."""
        parts = {name: resolved(part) for name, part in schema["properties"].items()}
        for name in sorted(
            parts, key=lambda name: "properties" in parts[name] or parts[name]["def"] == "values"
        ):
            part, steps = parts[name], (*at, name)
            if name in _NO_ROW or (not at and self.sheet is None and name in SHEETS):
                continue
            texts = texts_of(self.sheet, steps)
            offered, own = is_offered and not texts.get("rare"), section or label_of(self.sheet, steps)
            if part["def"] == "values":
                yield from (
                    replace(one, section=own, offered=offered and one.offered)
                    for one in self._inputs(record, steps)
                )
            elif "properties" in part:
                yield from self._within(part, record, steps, own, is_offered=offered)
            else:
                is_used = not at or value_in(record, at) is not None
                yield DesignField(
                    steps,
                    _kind(part),
                    label_of(self.sheet, steps),
                    Translated({"en": part.get("description", "")} | texts.get("help", {})),
                    texts.get("unit", ""),
                    {choice: str(choice) for choice in part.get("enum", ())},
                    part.get("default"),
                    is_used and texts.get("required", name in schema.get("required", ())),
                    offered,
                    section,
                )

    def _inputs(self, record: Mapping[str, Any], steps: Steps) -> Iterator[DesignField]:
        given = value_in(record, steps) or {}
        found: dict[str, DesignField] = {}
        choices = {name: value for stage in self.stages for name, value in stage.get("inputs", {}).items()}
        for ruleset in self.rulesets(record, steps):
            offered, required = _asked_for(ruleset, {**choices, **given}, in_profile=bool(self.stages))
            description = ruleset.describe()
            for item in (*description.inputs, *description.parameters):
                is_asked = item.address in offered
                one = _from_ruleset(steps, item, is_asked, is_asked and item.address in required)
                found.setdefault(item.name, one)
        yield from sorted(found.values(), key=lambda one: one.steps[-1] not in given)
        yield from (
            DesignField((*steps, name), "any", name, offered=False) for name in given if name not in found
        )


def _kind(schema: Mapping[str, Any]) -> Kind:
    types = schema.get("type", "integer" if "const" in schema else "string")
    if types == "object":
        return "pairs"
    if "array" in types:
        return "numbers" if schema.get("items", {}).get("type") == "number" else "texts"
    return _PLAIN.get(types, "text") if isinstance(types, str) else "text"


def _asked_for(ruleset: Ruleset, given: Mapping[str, Any], *, in_profile: bool) -> tuple[set[str], set[str]]:
    """The inputs that the choices made leave for the user to give, and those of them that must be given."""
    plan = plan_of(ruleset)
    roles = plan.document["roles"]
    choices = (item for item in plan.items.values() if item.field and item.type.kind == "choice")
    codes = {item.key: held(plan, item, given[item.name]) for item in choices if item.name in given}
    needed = needed_items(plan, {key: code for key, code in codes.items() if code is not None})
    required = {item.address for item in ruleset.describe().inputs if item.required}
    if "angle" not in roles:
        # The numbers of a model's rows, and whatever has a role, come from the stage.
        own = (item for item in needed if item.key not in roles.values())
        return {item.key for item in own if not (item.entity and item.type.kind == "number")}, required
    columns = {column.name for column in profile_columns(ruleset)}
    losses = plan.closure(key for role, key in roles.items() if role.endswith(("_conduction", "_switching")))
    required |= {
        item.key
        for item in needed
        if item.key in losses and item.section == "inputs" and not item.entity
        if not item.spec.keys() & {"default", "fallback"}
    }
    return {item.key for item in needed if item.name in columns or not (item.entity or in_profile)}, required


def _from_ruleset(steps: Steps, item: ItemDescription, offered: bool, required: bool) -> DesignField:
    kinds: dict[str, Kind] = {**_PLAIN, "choice": "choice", "list": "list"}
    return DesignField(
        (*steps, item.name),
        kinds.get(item.type, "text"),
        item.label,
        item.help,
        "" if item.unit == "1" else item.unit,
        {choice.key: choice.text for choice in item.choices},
        item.default,
        required,
        offered,
    )
