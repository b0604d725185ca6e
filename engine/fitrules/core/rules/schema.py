"""Checks a document against one of the published JSON Schemas, with messages for maintainers."""

import functools
import json
from collections.abc import Iterator
from typing import Any

from fitrules.base.errors import Notice
from fitrules.base.jsonfile import version_fault
from fitrules.base.text import listing, suggestion
from fitrules.core.rules.bundled import SCHEMAS

_TYPE_WORDS = {"object": "an object in { }", "array": "a list in [ ]", "string": "text in quotes"}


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
    if "format_version" in document and (fault := version_fault(document["format_version"])):
        return [Notice("format-version", fault, source=file)]
    faults = []
    for error in validator(name).iter_errors(document):
        steps = [str(step + 1 if isinstance(step, int) else step) for step in error.absolute_path]
        where = "/".join(filter(None, [prefix, *steps]))
        faults += [Notice("schema", message, where, file) for message in _messages(error)]
    return list(dict.fromkeys(faults))


def _messages(error: Any) -> Iterator[str]:
    rule, found = error.validator_value, error.instance
    match error.validator:
        case "additionalProperties":
            known = error.schema.get("properties", {})
            for field in found:
                if field not in known:
                    yield f"unknown field {field!r}{suggestion(field, known)}"
        case "required":
            yield from (f"{field!r} is missing" for field in rule if field not in found)
        case "oneOf" if all("required" in option for option in rule):
            if isinstance(found, dict):
                yield f"give exactly one of {listing((option['required'][0] for option in rule), 'or')}"
        case "enum":
            yield f"{found!r} is not allowed{suggestion(str(found), map(str, rule))}"
        case "pattern":
            yield f"{found!r} is not allowed. {error.schema.get('description', '')}".strip()
        case "type":
            wanted = [rule] if isinstance(rule, str) else rule
            yield f"must be {listing((_TYPE_WORDS.get(word, f'a {word}') for word in wanted), 'or')}"
        case "maxItems" | "maxProperties" | "maxLength":
            yield f"has a length of {len(found)}, and the limit is {rule}"
        case "minItems" | "minProperties" | "minLength":
            yield "must not be empty"
        case _:
            yield error.message[:200]
