"""Checks a document against one of the published JSON Schemas, with messages for maintainers."""

import functools
import json
from collections.abc import Iterator
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.core.formula.syntax import unknown
from fitrules.core.rules.bundled import SCHEMAS

_RULES = (
    "schema.rule-name",
    "schema.rule-key",
    "schema.rule-id",
    "schema.rule-version",
    "schema.rule-hash",
    "schema.rule-language",
    "schema.rule-reason",
)
_TYPE_WORDS = {
    "object": "schema.type-object",
    "array": "schema.type-array",
    "string": "schema.type-string",
    "number": "schema.type-number",
    "integer": "schema.type-integer",
    "boolean": "schema.type-boolean",
    "null": "schema.type-null",
}


@functools.cache
def schemas() -> dict[str, Any]:
    """Every published schema, by the name of its file."""
    return {path.name: json.loads(path.read_bytes()) for path in SCHEMAS.glob("*.schema.json")}


@functools.cache
def validator(name: str) -> Any:
    """The validator of schemas/<name>.schema.json."""
    # Imported late: a sealed bundled ruleset loads without it.
    from jsonschema import Draft202012Validator
    from referencing import Registry, Resource

    registry: Any = Registry().with_resources(
        (file, Resource.from_contents(schema)) for file, schema in schemas().items()
    )
    return Draft202012Validator(schemas()[f"{name}.schema.json"], registry=registry)


def schema_faults(document: dict[str, Any], name: str, file: str, prefix: str = "") -> list[Notice]:
    allowed = schemas()[f"{name}.schema.json"]["properties"]["format_version"]
    versions, version = allowed.get("enum") or [allowed["const"]], document.get("format_version", 1)
    if version not in versions or isinstance(version, bool):
        is_newer = isinstance(version, int) and version > versions[-1]
        code = "format-version.ruleset-newer" if is_newer else "format-version.ruleset-wrong"
        return [Notice(code, source=file, version=repr(version), versions=versions)]
    faults = []
    for error in validator(name).iter_errors(document):
        steps = [str(step + 1 if isinstance(step, int) else step) for step in error.absolute_path]
        where = "/".join(filter(None, [prefix, *steps]))
        faults += [Notice("schema", message, where, file) for message in _messages(error)]
    return list(dict.fromkeys(faults))


def _rule(schema: dict[str, Any]) -> str:
    """What a pattern asks for: the schema's description, with its Chinese."""
    text: str = schema.get("description", "")
    return next((phrase for phrase in map(Message, _RULES) if phrase == text), text)


def _messages(error: Any) -> Iterator[str]:
    rule, found = error.validator_value, error.instance
    match error.validator:
        case "additionalProperties":
            known = error.schema.get("properties", {})
            for field in found:
                if field not in known:
                    yield str(unknown("schema.unknown-field", field, known))
        case "required":
            yield from (Message("schema.missing", field=field) for field in rule if field not in found)
        case "oneOf" if all("required" in option for option in rule):
            if isinstance(found, dict):
                yield Message("schema.one-of", fields=[option["required"][0] for option in rule])
        case "enum":
            yield Message(
                "schema.not-allowed", value=repr(found), hint=suggestion(str(found), map(str, rule))
            )
        case "pattern":
            yield Message("schema.pattern", value=repr(found), rule=_rule(error.schema))
        case "type":
            wanted = [rule] if isinstance(rule, str) else rule
            yield Message("schema.type", types=[Message(_TYPE_WORDS[word]) for word in wanted])
        case "maxItems" | "maxProperties" | "maxLength":
            yield Message("schema.too-long", count=len(found), limit=rule)
        case "minItems" | "minProperties" | "minLength":
            yield Message("schema.empty")
        case "minimum" | "exclusiveMaximum":
            key = "schema.minimum" if error.validator == "minimum" else "schema.below"
            yield Message(key, value=found, limit=rule)
        case "const":
            yield Message("schema.const", value=json.dumps(rule))
        case "uniqueItems":
            yield Message("schema.repeats", value=repr(found)[:200])
        case _:
            yield Message("schema.other", detail=error.message[:200])
