"""The canonical text of a ruleset's files.

Items keep the author's order. Fields stand in the order of their schema, and a row never takes more than
one line.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from fitrules.authoring.jsontext import one_line
from fitrules.core.rules.folder import TOPIC_SECTIONS, kind_of
from fitrules.core.rules.hashing import filled_cells
from fitrules.core.rules.schema import schemas
from fitrules.core.rules.tables import EDGE_COLUMNS

WIDTH = 120
LEADING_COLUMNS = ("key", "label_en", "label_zh", "aliases")
TRAILING_COLUMNS = ("source", "note", "note_zh")


def file_text(file: str, content: Mapping[str, Any], kind: str = "") -> str:
    """The text of the file with this name in a ruleset's folder."""
    kind = kind or kind_of(file)
    ordered = _ordered(content, _schema(kind))
    if kind == "table" and isinstance(ordered.get("rows"), list):
        ordered["rows"] = ordered_rows(
            ordered["rows"], [*ordered.get("keys", ()), *ordered.get("columns", {})]
        )
    for change in ordered.get("changes", ()) if kind == "changes" else ():
        if "set" in change:
            change["set"] = _ordered(change["set"], _schema_at(change.get("change") or change.get("add", "")))
    open_levels = {"topic": 3, "changes": 3, "table": 2, "example": 2, "seal": 2}.get(kind, 2)
    return _block(ordered, "", 0, open_levels) + "\n"


def column_order(columns: Iterable[str], *, bands: bool = True) -> list[str]:
    return [*LEADING_COLUMNS, *(EDGE_COLUMNS if bands else ()), *columns, *TRAILING_COLUMNS]


def ordered_rows(rows: list[Any], columns: Iterable[str]) -> list[Any]:
    order = column_order(columns)
    return [_in_order(filled_cells(row), order) if isinstance(row, dict) else row for row in rows]


def _in_order(fields: Mapping[str, Any], order: Iterable[str]) -> dict[str, Any]:
    return {**{field: fields[field] for field in order if field in fields}, **fields}


def _schema(kind: str) -> dict[str, Any]:
    found: dict[str, Any] = schemas()[f"{kind}.schema.json"]
    return found


def _inner(schema: dict[str, Any], step: str) -> dict[str, Any]:
    """The schema of one field or element; empty where the format says nothing of it."""
    inner = (
        schema.get("properties", {}).get(step) or schema.get("items") or schema.get("additionalProperties")
    )
    if not isinstance(inner, dict):
        return {}
    if "$ref" in inner:
        file, _, name = inner["$ref"].partition("#/$defs/")
        inner = schemas()[file or "topic.schema.json"]["$defs"][name]
    return dict(inner)


def _schema_at(path: str) -> dict[str, Any]:
    section, *steps = path.split("/")
    if section in ("tables", "examples"):
        schema, steps = _schema(section.removesuffix("s")), steps[1:]
    else:
        schema = _inner(_schema("topic" if section in TOPIC_SECTIONS else "ruleset"), section)
    for step in steps:
        schema = _inner(schema, step)
    return schema


def _ordered(value: Any, schema: dict[str, Any]) -> Any:
    if isinstance(value, Mapping):
        fields = _in_order(value, schema.get("properties", ()))
        return {field: _ordered(part, _inner(schema, field)) for field, part in fields.items()}
    if isinstance(value, list) and "items" in schema:
        return [_ordered(part, _inner(schema, "")) for part in value]
    return value


def _holds_rows(value: Any) -> bool:
    """Whether there is a list of objects in `value`; such a list always has a line for each."""
    if isinstance(value, dict):
        return any(map(_holds_rows, value.values()))
    return isinstance(value, list | tuple) and any(isinstance(part, dict) for part in value)


def _is_row(value: Any) -> bool:
    """A table's row, a choice, or a plain row of a case."""
    return isinstance(value, dict) and (
        isinstance(value.get("key"), str)
        or not (value.keys() & {"formula", "refuse", "title"} or any(map(_is_nested, value.values())))
    )


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict) or _holds_rows(value)


def _block(value: Any, margin: str, taken: int, open_levels: int) -> str:
    """`taken` is what the line holds already. Objects in the outer `open_levels` have a line a field."""
    if not isinstance(value, dict | list | tuple) or not value:
        return one_line(value)
    is_text = isinstance(value, dict) and isinstance(value.get("en"), str)
    is_open = open_levels > 0 and isinstance(value, dict) and not is_text
    if not is_open and not _holds_rows(value) and taken + len(line := one_line(value)) < WIDTH:
        return line
    inner = margin + "  "
    if isinstance(value, dict):
        heads = [f"{inner}{one_line(field)}: " for field in value]
        lines = [
            head + _block(part, inner, len(head), open_levels - 1)
            for head, part in zip(heads, value.values(), strict=True)
        ]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    lines = [
        inner
        + (
            one_line(part)
            if open_levels < 2 and _is_row(part)
            else _block(part, inner, len(inner), open_levels - 1)
        )
        for part in value
    ]
    return "[\n" + ",\n".join(lines) + f"\n{margin}]"
