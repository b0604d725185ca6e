"""The design's schema, from which its addresses, its workbook and its defaults are all taken."""

from collections.abc import Mapping
from typing import Any

from fitrules.core.rules.schema import schemas


def resolved(schema: Mapping[str, Any]) -> dict[str, Any]:
    """With its reference followed, and the name of that under `def`."""
    name = schema.get("$ref", "").removeprefix("#/$defs/")
    shared = resolved(schemas()["design.schema.json"]["$defs"][name]) if name else {}
    return {**shared, **schema, "def": name}


def schema_of(key: str | None) -> dict[str, Any]:
    """That of one row of a list, such as `stages`; with no key, that of the whole design."""
    whole = schemas()["design.schema.json"]
    return resolved(whole["properties"][key]["items"] if key else whole)


def default_of(*keys: str) -> Any:
    """The default for a key of a stage."""
    schema = schema_of("stages")
    for key in keys:
        schema = resolved(schema["properties"][key])
    return schema["default"]
