"""The edits that turn one merged ruleset into another, each small enough to be applied alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from fitrules.authoring.audit.notation import is_named
from fitrules.core.rules.folder import SECTIONS
from fitrules.core.rules.hashing import filled_cells, with_canonical_formulas
from fitrules.core.rules.overlay import BODY_FIELDS, NAMING_FIELDS, element_names

Steps = tuple[str, ...]
Action = Literal["changed", "added", "removed", "reordered"]

CELLS = "cells"
"""In the value of an added or removed column, its cells by key."""
_COMPARED = ("title", "description", "sources", "abstract", "outputs", "roles", *SECTIONS)
_WITH_FORMULAS = ("outputs", "inputs", "rules", "functions", "checks")


@dataclass(frozen=True, eq=False)
class Edit:
    steps: Steps
    action: Action
    old: Any
    new: Any
    displaced: str = ""
    """The field that this one takes the place of, as `cases` may that of `formula`."""
    after: tuple[str, ...] = ()
    """For an element added to a short list, the names of those before it."""

    @property
    def path(self) -> str:
        return "/".join(self.steps)

    @property
    def is_column(self) -> bool:
        return len(self.steps) == 4 and self.steps[::2] == ("tables", "columns")

    @property
    def row(self) -> tuple[str, str] | None:
        """The table and key, if this is an edit of one row or of a cell in it."""
        is_row = len(self.steps) > 3 and self.steps[0] == "tables" and self.steps[2] == "rows"
        return (self.steps[1], self.steps[3]) if is_row else None


def find_edits(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Edit]:
    """The id, the version and the base are no content, and are left out."""
    old, new = ({"sources": [], "abstract": False, **document} for document in (old, new))
    return [edit for field in _COMPARED for edit in edits_at((field,), old.get(field), new.get(field))]


def part_at(part: Any, steps: Steps) -> Any:
    """What stands at a path or None."""
    for field, step in zip(("", *steps), steps, strict=False):
        if isinstance(part, list):
            part = _by_name(part, field).get(step)
        else:
            part = part.get(step) if isinstance(part, dict) else None
    return part


def edits_at(steps: Steps, old: Any, new: Any) -> Iterator[Edit]:
    if old is new or old == new:
        return
    if old is None or new is None:
        yield Edit(steps, "added" if old is None else "removed", old, new)
    elif len(steps) == 2 and steps[0] == "tables":
        # With other keys, no row of one is a row of the other.
        is_alike = old.get("keys") == new.get("keys")
        yield from _compare_tables(steps, old, new) if is_alike else [Edit(steps, "changed", old, new)]
    elif isinstance(old, dict) and isinstance(new, dict):
        yield from _compare_objects(steps, old, new)
    elif (
        _holds_objects(old)
        and _holds_objects(new)
        and steps[0] != "examples"
        and _go_by_name(steps[-1], old, new)
    ):
        yield from _compare_named(steps, old, new)
    elif _holds_objects(old) and _holds_objects(new) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from edits_at((*steps, str(number)), *pair)
    elif steps[0] not in _WITH_FORMULAS or _as_parsed(steps[-1], old) != _as_parsed(steps[-1], new):
        yield Edit(steps, "changed", old, new)


def _as_parsed(field: str, value: Any) -> Any:
    return with_canonical_formulas({field: value})


def _go_by_name(field: str, *lists: list[Any]) -> bool:
    """Numbers are no names, as they shift when a case is added."""
    return all(map(is_named, lists)) if field == "cases" else field in NAMING_FIELDS


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(part, dict) for part in value)


def _compare_objects(steps: Steps, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Edit]:
    fields = dict.fromkeys([*old, *new])
    if steps[0] in ("rules", "functions") and len(steps) in (2, 4):
        was, now = (next((field for field in part if field in BODY_FIELDS), "") for part in (old, new))
        if was != now:
            yield Edit((*steps, now), "changed", old[was], new[now], displaced=was)
            del fields[was], fields[now]
    for field in fields:
        yield from edits_at((*steps, field), old.get(field), new.get(field))


def _by_name(parts: list[Any], field: str) -> dict[str, Any]:
    return dict(zip(element_names(parts, field), parts, strict=True))


def _compare_named(steps: Steps, old: list[Any], new: list[Any]) -> Iterator[Edit]:
    was, now = (_by_name(parts, steps[-1]) for parts in (old, new))
    kept_before, kept_after = [name for name in was if name in now], [name for name in now if name in was]
    if kept_before != kept_after:
        yield Edit(steps, "reordered", kept_before, kept_after)
    for name in was:
        yield from edits_at((*steps, name), was[name], now.get(name))
    names = list(now)
    for place, name in enumerate(names):
        if name not in was:
            yield Edit((*steps, name), "added", None, now[name], after=tuple(names[:place]))


def _compare_tables(steps: Steps, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Edit]:
    """Rows go by key, as their order has no meaning. A new or dropped column is one edit, cells and all."""
    heads = [table | {"rows": None, "columns": table.get("columns", {})} for table in (old, new)]
    whole_columns = set(old.get("columns", ())) ^ set(new.get("columns", ()))
    was, now = ({row["key"]: row for row in table["rows"]} for table in (old, new))
    for edit in _compare_objects(steps, *heads):
        if not edit.is_column:
            yield edit
            continue
        name, rows = edit.steps[-1], was if edit.new is None else now
        column = (edit.old or edit.new) | {
            CELLS: {key: row[name] for key, row in rows.items() if name in row}
        }
        yield Edit(edit.steps, edit.action, edit.old and column, edit.new and column)
    for key in was | now:
        if was.get(key) == now.get(key):
            continue
        before, after = (filled_cells(rows[key]) if key in rows else None for rows in (was, now))
        for edit in edits_at((*steps, "rows", key), before, after):
            if len(edit.steps) == 4:
                yield edit
            elif edit.steps[4] not in whole_columns:
                yield Edit(edit.steps, "changed", edit.old, edit.new)


def applied(document: Any, edit: Edit) -> Any:
    """A copy of `document` with one edit. It shares all that the edit leaves alone."""
    if edit.is_column:
        name, table = edit.steps[-1], document["tables"][edit.steps[1]]
        about = dict(edit.new or {CELLS: {}})
        cells = about.pop(CELLS)
        columns = _with_field(table.get("columns", {}), name, about or None)
        rows = [_with_field(row, name, cells.get(row["key"])) for row in table["rows"]]
        edit = Edit(edit.steps[:2], "changed", table, table | {"columns": columns, "rows": rows})
    return _rebuilt(document, "", edit.steps, edit)


def _with_field(fields: dict[str, Any], name: str, value: Any) -> dict[str, Any]:
    return {field: part for field, part in (fields | {name: value}).items() if part is not None}


def _rebuilt(container: Any, field: str, steps: Steps, edit: Edit) -> Any:
    if not steps:
        return _reordered(container, field, edit) if edit.action == "reordered" else edit.new
    step, rest = steps[0], steps[1:]
    if isinstance(container, dict):
        kept = container if rest else _with_field(container, edit.displaced, None)
        return _with_field(kept, step, _rebuilt(container.get(step), step, rest, edit))
    names = element_names(container, field)
    if field == "cases" and step.isdigit():
        # Cases that were compared by number go by it still, though one side or an earlier edit names them.
        step = names[int(step) - 1]
    if step not in names:
        place = max((names.index(name) + 1 for name in edit.after if name in names), default=0)
        return [*container[:place], edit.new, *container[place:]]
    place = names.index(step)
    part = _rebuilt(container[place], step, rest, edit)
    return [*container[:place], *([] if part is None else [part]), *container[place + 1 :]]


def _reordered(parts: list[Any], field: str, edit: Edit) -> list[Any]:
    by_name = _by_name(parts, field)
    order = iter(edit.new)
    return [by_name[next(order)] if name in edit.new else part for name, part in by_name.items()]
