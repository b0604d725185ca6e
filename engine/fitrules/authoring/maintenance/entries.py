"""The entries of an overlay's changes.json: what they touch, and how they read on another base."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fitrules.authoring.audit.edits import Steps, part_at
from fitrules.authoring.audit.notation import matched_cases
from fitrules.base.errors import Notice, RulesetError
from fitrules.core.formula.types import Spec
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.folder import CHANGES, MANIFEST, Folder
from fitrules.core.rules.overlay import define, element_names

Entry = dict[str, Any]


def action_of(entry: Entry) -> str:
    return next(action for action in ("change", "add", "remove") if action in entry)


def target_of(entry: Entry) -> str:
    return str(entry[action_of(entry)])


def split_entries(entries: Iterable[Entry]) -> list[Entry]:
    """Each with one path."""
    return [
        single
        for entry in entries
        for single in (
            [entry | {"remove": path} for path in entry["remove"]]
            if isinstance(entry.get("remove"), list)
            else [entry]
        )
    ]


def applied(folder: Folder, entries: list[Entry], base: Definition) -> Definition:
    """`base` with these entries of `folder`, and nothing else of it."""
    manifest = {field: part for field, part in folder.manifest.items() if field not in ("outputs", "roles")}
    files = {MANIFEST: manifest, CHANGES: {"changes": entries}}
    return define(replace(folder, files=files, parquet={}), base, trusted=True)


def moved_entries(
    folder: Folder, entries: list[Entry], old: Definition, new: Definition
) -> tuple[list[Entry], list[str]]:
    """One item's entries, each aimed at the successor of the case that it names; and the cases that moved."""
    if not any(_case_steps(entry) for entry in entries):
        return entries, []
    moved, moves = [], []
    for entry in entries:
        following = entry
        if steps := _case_steps(entry):
            following, move = _followed(entry, steps, old.document, new.document)
            moves += move
        old, new = applied(folder, [entry], old), applied(folder, [following], new)
        moved.append(following)
    return moved, list(dict.fromkeys(moves))


def _case_steps(entry: Entry) -> Steps:
    steps = tuple(target_of(entry).split("/"))
    return steps if len(steps) > 3 and steps[0] in ("rules", "functions") and steps[2] == "cases" else ()


def _followed(entry: Entry, steps: Steps, old: Spec, new: Spec) -> tuple[Entry, list[str]]:
    was, now = (part_at(document, steps[:3]) or [] for document in (old, new))
    before, after = element_names(was, "cases"), element_names(now, "cases")
    # A named case that is added has an anchor of its own; one that is not is added at its number.
    is_named = "add" in entry and len(steps) == 4 and not steps[3].isdigit()
    anchor = entry.get("before") if is_named else steps[3]
    if anchor is None:
        return entry, []
    pairs = matched_cases(was, now, (old, new))
    if anchor not in before or before.index(anchor) not in pairs:
        raise RulesetError(Notice("unsettled.no-successor", where=target_of(entry)))
    place = before.index(anchor)
    name = after[pairs[place]]
    moves = [f"cases/{anchor} → cases/{name}"] if place != pairs[place] and "name" not in was[place] else []
    if is_named:
        return entry | {"before": name}, moves
    if "add" in entry and len(steps) == 4 and not name.isdigit():
        own = next(own for count in itertools.count(1) if (own := f"added_{count}") not in after)
        return entry | {"add": "/".join((*steps[:3], own)), "before": name}, moves
    return entry | {action_of(entry): "/".join((*steps[:3], name, *steps[4:]))}, moves
