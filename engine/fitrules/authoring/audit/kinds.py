"""Sorts edits by what they can do. Only what is known to be harmless is called so."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from fitrules.authoring.audit.edits import Edit
from fitrules.authoring.audit.notation import computation
from fitrules.base.text import fold
from fitrules.core.formula.types import Spec
from fitrules.core.rules.hashing import FORMULA_FIELDS
from fitrules.core.rules.plan import Plan

Kind = Literal["numbers", "checks", "labels", "examples"]
Aspect = Literal["calculation", "reading", "meaning", "checks", "notation", "words", "examples"]
KIND_OF: dict[Aspect, Kind] = {
    "calculation": "numbers",
    "reading": "numbers",
    "meaning": "numbers",
    "checks": "checks",
    "notation": "labels",
    "words": "labels",
    "examples": "examples",
}
ASPECTS = tuple(KIND_OF)

_WORD_SECTIONS = frozenset({"title", "description", "sources", "readings"})
_PROSE = frozenset({"source", "help", "note", "note_zh", "reason", "message"})
_NOTICES = frozenset({"warning", "refuse", "infinite"})
_NAMES = frozenset({"label", "symbol", "aliases", "parent_aliases", "name_aliases"})
_ROW_NAMES = frozenset({"aliases", "label_en", "label_zh"})
_LIMITS = frozenset({"min", "max", "above", "below"})
_SUBSTANCE = frozenset(
    {"", "value", "unit", "type", "choices", "default", "fallback", "require", "when", "started_when"}
    | {
        "formula",
        "cases",
        "first_of",
        "abstract",
        "refuse",
        "arguments",
        "terms",
        "of",
        "over",
        "kind",
        "keys",
        "scale",
    }
)


def aspects_of(edits: Iterable[Edit], old: Plan, new: Plan) -> dict[Edit, Aspect]:
    """A function that is added or dropped is notation, unless a change to the calculation names it."""
    aspects = {edit: aspect_of(edit, old, new) for edit in edits}
    whole = {edit.steps[1]: edit for edit in aspects if edit.steps[0] == "functions" and len(edit.steps) == 2}
    aspects |= dict.fromkeys(whole.values(), "notation")
    pending = [edit for edit, aspect in aspects.items() if aspect == "calculation"] if whole else []
    while pending:
        edit = pending.pop()
        for name in whole.keys() & set(re.findall(r"(\w+)\s*\(", f"{edit.old} {edit.new}")):
            aspects[whole[name]] = "calculation"
            pending.append(whole.pop(name))
    return aspects


def aspect_of(edit: Edit, old: Plan, new: Plan) -> Aspect:
    section, name = (*edit.steps, "")[:2]
    if section == "examples":
        return "examples"
    if section in _WORD_SECTIONS or (edit.action == "reordered" and edit.steps[-1] in ("outputs", "choices")):
        return "words"
    if section == "caveats":
        return "words" if edit.action == "added" or _PROSE.intersection(edit.steps[2:]) else "meaning"
    if section == "roles":
        return "meaning"
    if edit.row or (edit.steps[2:3] == ("choices",) and len(edit.steps) > 3):
        return _of_row(edit, old, new)
    if is_notation(edit, old.document, new.document):
        return "notation"
    field = field_of(edit)
    if field in _PROSE or (field in _NOTICES and edit.steps[-1] != field):
        return "words"
    if section in ("checks", "validity") or field in _LIMITS:
        return "checks"
    if section == "rules" and field in ("default", "warning", "infinite"):
        return "checks"
    if field not in (*_NAMES, "unit", "required"):
        return "calculation"
    if section == "entities" or any(plan.items[name].field for plan in (old, new) if _has(plan, edit)):
        return "reading"
    if section == "breakdowns" or any(_is_shown(plan, edit) for plan in (old, new)):
        return "meaning"
    if field == "unit":
        return "notation" if is_unit_mark(edit) else "meaning"
    return "reading" if _is_taken(edit, old, new) else "words"


def field_of(edit: Edit) -> str:
    """What an edited value is. Sections and lists alternate with names, which may be any word."""
    fields = ["given", *edit.steps[3:4]] if edit.steps[2:3] == ("given",) else edit.steps[2::2]
    texts = (field for field in fields if field in _PROSE | _NOTICES | _NAMES)
    return next(texts, fields[-1] if fields else "")


def is_substance(edit: Edit) -> bool:
    """Whether it changes what an item is, rather than its names, its notes or its limits."""
    return edit.steps[-1] not in _PROSE if edit.row else field_of(edit) in _SUBSTANCE


def is_notation(edit: Edit, old: Spec, new: Spec) -> bool:
    """Whether a formula is written another way, and computes as it did."""
    is_formula = edit.steps[-1] in FORMULA_FIELDS and isinstance(edit.old, str) and isinstance(edit.new, str)
    is_formula = is_formula and edit.steps[0] != "examples" and not edit.row
    return is_formula and computation(edit.old, old) == computation(edit.new, new)


def is_unit_mark(edit: Edit) -> bool:
    """Whether a unit is stated where none was, or a temperature in kelvins is said to be absolute."""
    return edit.steps[-1] == "unit" and (edit.old is None or (edit.old, edit.new) == ("K", "K abs"))


def _has(plan: Plan, edit: Edit) -> bool:
    return edit.steps[1] in plan.items and plan.items[edit.steps[1]].section == edit.steps[0]


def _is_shown(plan: Plan, edit: Edit) -> bool:
    shown = {output.key for output in plan.outputs} | set(plan.document["roles"].values())
    return _has(plan, edit) and edit.steps[1] in shown


def _is_taken(edit: Edit, old: Plan, new: Plan) -> bool:
    """Whether a name is also another's, before or after. An address may use it for either."""
    words = set(map(fold, [*_texts(edit.old), *_texts(edit.new)]))
    return any(
        fold(word) in words
        for plan in (old, new)
        for name, spec in _others_named(edit.steps, plan)
        for word in _texts([name, spec["label"], spec.get("aliases")])
    )


def _others_named(steps: tuple[str, ...], plan: Plan) -> Iterator[tuple[str, Spec]]:
    yield from ((item.name, item.spec) for item in plan.items.values() if item.key != steps[1])
    if steps[0] == "tables":
        tables = plan.document["tables"]
        if steps[2:3] == ("columns",):
            named, own = tables.get(steps[1], {}).get("columns", {}), steps[3]
        else:
            named, own = tables | plan.document["entities"], steps[1]
        yield from ((name, spec) for name, spec in named.items() if name != own)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)


def _of_row(edit: Edit, old: Plan, new: Plan) -> Aspect:
    column = edit.steps[4] if len(edit.steps) > 4 else ""
    if column in _PROSE:
        return "words"
    if column not in _ROW_NAMES:
        return "calculation"
    name = edit.steps[1]
    is_chosen = any(
        not plan.tables[name].is_bands or any(item.type.domain == name for item in plan.items.values())
        for plan in (old, new)
    )
    return "reading" if is_chosen else "words"
