import re
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from fitrules.core.formula.functions import FUNCTIONS
from fitrules.core.rules.schema import schemas

PAGE = (Path(__file__).parents[3] / "docs/ruleset-format.md").read_text(encoding="utf-8")


def fields(schema):
    if isinstance(schema, dict):
        for name, part in schema.items():
            if name == "properties":
                yield from part.items()
                yield from (found for inner in part.values() for found in fields(inner))
            else:
                yield from fields(part)


@pytest.mark.parametrize("name", sorted(schemas()))
def test_a_schema_is_valid_and_describes_every_field(name):
    Draft202012Validator.check_schema(schemas()[name])
    assert [
        field for field, about in fields(schemas()[name]) if not about.keys() & {"description", "$ref"}
    ] == []


def test_the_reference_names_every_field_and_function():
    words = set(re.findall(r"[\w$]+", " ".join(re.findall(r"`([^`\n]+)`", PAGE))))
    kinds = ("ruleset", "topic", "table", "example", "changes", "seal", "common")
    names = {field for kind in kinds for field, _ in fields(schemas()[f"{kind}.schema.json"])}
    assert (names | set(FUNCTIONS)) - words == set()
