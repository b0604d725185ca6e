"""Which format a ruleset's fields belong to."""

from collections.abc import Iterator

from fitrules.base.errors import RulesetError
from fitrules.base.language import Message
from fitrules.core.formula.types import Spec
from fitrules.core.rules.definition import Definition


def require_format(definition: Definition) -> Definition:
    """Refuse what format 1 does not have, unless a layer is of format 2."""
    if definition.format_version == 1 and (paths := list(_new_in_format_2(definition.document))):
        message = Message("format-version.needs-2")
        raise RulesetError(definition.fault("format-version", path, message) for path in paths)
    return definition


def _new_in_format_2(document: Spec) -> Iterator[str]:
    yield from (f"functions/{name}" for name in document["functions"])
    yield from (
        f"inputs/{key}/depends_on" for key, spec in document["inputs"].items() if "depends_on" in spec
    )
    for key, spec in document["rules"].items():
        if any("name" in case for case in spec.get("cases", ())):
            yield f"rules/{key}/cases"
    for name, spec in document["tables"].items():
        if any(isinstance(row, dict) and "note_zh" in row for row in spec["rows"]):
            yield f"tables/{name}/rows"
        if spec.get("kind") == "curve":
            yield f"tables/{name}/kind"
        else:
            yield from (f"tables/{name}/{field}" for field in ("keys", "unit") if field in spec)
