"""Sorts edits by what they can do: alter numbers, alter what is accepted, or only alter words."""

from typing import Literal

from fitrules.authoring.audit.edits import Edit
from fitrules.base.text import fold
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.tables import TEXT_COLUMNS

Kind = Literal["numbers", "checks", "labels", "examples"]
KINDS: tuple[Kind, ...] = ("numbers", "checks", "labels", "examples")

_WORD_SECTIONS = frozenset({"title", "description", "sources", "readings", "caveats"})
_WORDS = frozenset({"label", "symbol", "source", "help", "note", "reason", "message"})
_NOTICES = frozenset({"warning", "refuse", "infinite"})
_SPELLINGS = frozenset({"aliases", "parent_aliases", "name_aliases"})
_LIMITS = frozenset({"min", "max", "above", "below", "required"})


def kind_of_edit(edit: Edit, old: Plan, new: Plan) -> Kind:
    """What is not known to be harmless counts as a change to numbers."""
    section = edit.steps[0]
    if section == "examples":
        return "examples"
    if section in _WORD_SECTIONS or (edit.action == "reordered" and edit.steps[-1] != "first_of"):
        return "labels"
    if section == "roles":
        targets = ((edit.old, old), (edit.new, new))
        is_remark = all(target is None or target in plan.document["caveats"] for target, plan in targets)
        return "labels" if is_remark else "numbers"
    if edit.row or edit.steps[2:3] == ("choices",):
        return _kind_in_row(edit, old, new)
    # Sections and lists alternate with names, which may be any word; only fields say what a value is.
    fields = ["given", *edit.steps[3:4]] if edit.steps[2:3] == ("given",) else edit.steps[2::2]
    if _WORDS.intersection(fields) or _NOTICES.intersection(edit.steps[2:-1:2]):
        return "labels"
    field = fields[-1] if fields else ""
    if field == "unit":
        # A unit decides how a column such as "power [kW]" is converted, wherever a value can be given.
        items = (plan.items.get(edit.steps[1]) for plan in (old, new))
        return "numbers" if section != "tables" and any(item and item.field for item in items) else "labels"
    if field == "aliases" and section in ("inputs", "rules") and _moves_alias(edit, old, new):
        return "numbers"
    is_report = section == "rules" and field in ("default", "warning", "infinite")
    is_check = section in ("checks", "validity") or field in _LIMITS | _SPELLINGS or is_report
    return "checks" if is_check else "numbers"


def _moves_alias(edit: Edit, old: Plan, new: Plan) -> bool:
    """Whether a header that gave one input now gives another."""
    was, now = (set(map(fold, aliases or ())) for aliases in (edit.old, edit.new))
    return any(
        fold(alias) in words and item.key != edit.steps[1]
        for plan, words in ((new, was - now), (old, now - was))
        for item in plan.items.values()
        for alias in item.spec.get("aliases", ())
    )


def _kind_in_row(edit: Edit, old: Plan, new: Plan) -> Kind:
    column = edit.steps[4] if len(edit.steps) > 4 else ""
    if column in ("aliases", "label_en", "label_zh"):
        # Users may name a row by these, so one that now leads to another row alters their results.
        before, after = old.tables[edit.steps[1]], new.tables[edit.steps[1]]
        for cell in filter(None, (edit.old, edit.new)):
            for word in cell if isinstance(cell, list) else [cell]:
                was, now = before.match(word.replace("?", "a")), after.match(word.replace("?", "a"))
                if was is not None and now is not None and before.keys[was] != after.keys[now]:
                    return "numbers"
    return "checks" if column == "aliases" else "labels" if column in TEXT_COLUMNS else "numbers"
