"""Moves an overlay onto another base: a three-way merge of the old base, the new base and the overlay.

The overlay's entries are grouped by the item or the table row that they touch. A group either goes into the
draft, or is held back whole as a conflict.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fitrules.authoring.audit.edits import Edit, Steps, edits_at, part_at
from fitrules.authoring.audit.kinds import field_of, is_notation, is_substance, is_unit_mark
from fitrules.authoring.audit.notation import named_like
from fitrules.authoring.conflicts import Conflict, ConflictCause
from fitrules.authoring.maintenance.entries import Entry, applied, moved_entries, split_entries, target_of
from fitrules.base.errors import RulesetError
from fitrules.core.formula.types import Spec
from fitrules.core.rules.folder import CHANGES, MANIFEST, Folder
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.tables import EDGE_COLUMNS

ROWS_KEPT = 200
"""Of a longer table, a conflict shows only the number of rows."""


@dataclass(frozen=True)
class Versions:
    """Without an `old` base, as when the draft that the overlay pins was edited, nothing can be merged."""

    old: Plan | None
    new: Plan
    overlay: Plan | None


def merged(folder: Folder, versions: Versions) -> tuple[Folder, tuple[Conflict, ...]]:
    """`folder`, which pins the new base, with only what could be merged; and the rest."""
    folder, clashes = _without_clashes(folder, versions.new.document)
    listed = folder.files.get(CHANGES, {}).get("changes", [])
    entries = [*split_entries(listed), *clashes]
    groups = _grouped(entries)
    kept: dict[int, Entry] = {}
    conflicts = []
    for steps, group in groups.items():
        outcome = _Merge(folder, versions, steps, group).outcome()
        if isinstance(outcome, Conflict):
            conflicts.append(outcome)
        else:
            kept |= dict(zip(map(id, group), outcome, strict=False))
    changes = [kept[id(entry)] for entry in entries if id(entry) in kept]
    manifest = dict(folder.manifest)
    conflicts += _manifest_conflicts(manifest, versions)
    files = folder.files | {MANIFEST: manifest}
    if changes != split_entries(listed):
        files[CHANGES] = {"format_version": manifest["format_version"], "changes": changes}
    numbered = tuple(replace(conflict, number=number) for number, conflict in enumerate(conflicts, 1))
    return replace(folder, files=files), numbered


def _grouped(entries: list[Entry]) -> dict[Steps, list[Entry]]:
    paths = [tuple(target_of(entry).split("/", 3)) for entry in entries]
    whole = {
        steps
        for steps, entry in zip(paths, entries, strict=True)
        if len(steps) == 2 and ("change" not in entry or "rows" in entry["set"])
    }
    groups = defaultdict(list)
    for steps, entry in zip(paths, entries, strict=True):
        is_row = len(steps) == 4 and steps[2] == "rows" and steps[:2] not in whole
        groups[steps if is_row else steps[:2]].append(entry)
    return groups


def _without_clashes(folder: Folder, base: Spec) -> tuple[Folder, list[Entry]]:
    """What the overlay's own files define and the new base has too is taken out, and made into entries."""
    files, entries = dict(folder.files), []
    for section, name, spec, file in folder.items():
        if name in base[section] and not (section == "tables" and base[section][name].get("abstract")):
            entries.append(
                {"add": f"{section}/{name}", "set": spec, "reason": spec.get("reason") or folder.ref}
            )
            if section in files[file] and "/" not in file:
                files[file] = files[file] | {
                    section: {n: s for n, s in files[file][section].items() if n != name}
                }
            else:
                del files[file]
    shown, own = {output["name"] for output in base["outputs"]}, folder.manifest.get("outputs", [])
    if twice := [output for output in own if output["name"] in shown]:
        entries += [
            {"add": f"outputs/{output['name']}", "set": output, "reason": folder.ref} for output in twice
        ]
        files[MANIFEST] = folder.manifest | {"outputs": [output for output in own if output not in twice]}
    parquet = {file: rows for file, rows in folder.parquet.items() if file in files}
    return replace(folder, files=files, parquet=parquet), entries


class _Merge:
    """The merge of one item or row."""

    def __init__(self, folder: Folder, versions: Versions, steps: Steps, entries: list[Entry]) -> None:
        self.folder, self.versions, self.steps, self.entries = folder, versions, steps, entries
        self.path, self.new = "/".join(steps), versions.new.document
        self.old = versions.old.document if versions.old else self.new
        self.mine = versions.overlay.document if versions.overlay else self.new

    def outcome(self) -> Conflict | list[Entry]:
        """A conflict, or the entries as they read on the new base; none if it has the overlay's version."""
        old, new = self.versions.old, self.versions.new
        try:
            entries, moves = moved_entries(self.folder, self.entries, (old or new).definition, new.definition)
            result = applied(self.folder, entries, new.definition).document
        except RulesetError:
            return self._misfit()
        if old is None:
            self.mine = result
            return self._conflict("unknown", entries)
        theirs = self._edits(self.old, self.new)
        if moves:
            return self._conflict("moved", entries, moves)
        ours = self._edits(self.new, result)
        if ours and self._collide(theirs, ours):
            return self._conflict("changed", entries)
        if units := self._other_units(ours):
            return self._conflict("units", entries, units)
        if ours and (axes := self._other_neighbours()):
            return self._conflict("neighbours", entries, axes)
        if ours and (found := next(self._side_effects(old), None)):
            return self._conflict(found[0], entries, found[1])
        if (probability := item_with_role(old, "stated_probability")) and probability.path == self.path:
            life = item_with_role(old, "life")
            if life and (changed := self._changed(old, old.closure([life.key]))):
                return self._conflict("outlived", entries, changed)
        return entries

    def _misfit(self) -> Conflict | list[Entry]:
        """The entries do not apply, so the overlay's version can only take the place of the new base's."""
        if self.versions.overlay is None:
            return self._conflict("unknown", self.entries)
        was, now, mine = (part_at(document, self.steps) for document in (self.old, self.new, self.mine))
        if all(
            field_of(edit) == "reason" for edit in self._edits(self.new, self.mine) if edit.steps[2:]
        ) and ((now is None) == (mine is None)):
            return []
        reason = " ".join(dict.fromkeys(entry["reason"] for entry in self.entries))
        entries: list[Entry] = [] if now is None else [{"remove": self.path, "reason": reason}]
        entries += [] if mine is None else [{"add": self.path, "set": mine, "reason": reason}]
        return self._conflict("added" if was is None else "removed" if now is None else "changed", entries)

    def _edits(self, before: Spec, after: Spec, steps: Steps = ()) -> list[Edit]:
        steps = steps or self.steps
        if steps[0] == "rules":
            before, after = named_like(before, after, steps[1:]), named_like(after, before, steps[1:])
        found = edits_at(steps, part_at(before, steps), part_at(after, steps))
        return [edit for edit in found if not is_notation(edit, before, after) and not is_unit_mark(edit)]

    def _collide(self, theirs: list[Edit], ours: list[Edit]) -> bool:
        if part_at(self.mine, self.steps) is None:
            return self.steps[0] != "examples" and any(map(is_substance, theirs))
        if any(a.steps[: len(b.steps)] == b.steps[: len(a.steps)] for a in theirs for b in ours):
            return True
        if self.steps[0] == "tables" and len(self.steps) == 4:
            return any(edit.steps[-1] in EDGE_COLUMNS for edit in theirs)
        if self.steps[0] == "examples":
            return any(edit.steps[2:3] in (("case",), ("set",)) for edit in theirs)
        # A formula, a value and its unit, and the clause that they cite only make sense together.
        cited = any(is_substance(edit) or field_of(edit) == "source" for edit in ours)
        return cited and any(is_substance(edit) and not edit.row for edit in theirs)

    def _other_units(self, ours: list[Edit]) -> list[str]:
        """Of the columns in which the overlay writes a cell, those that now have another unit."""
        columns = {column for edit in ours if edit.row for column in edit.steps[4:] or edit.new or ()}
        paths = [(*self.steps[:2], "columns", column, "unit") for column in sorted(columns)]
        return ["/".join(steps) for steps in paths if self._edits(self.old, self.new, steps)]

    def _other_neighbours(self) -> list[str]:
        """Of a curve's point, the axes along which it now bears on another stretch."""
        tables = [part_at(document, self.steps[:2]) or {} for document in (self.old, self.new)]
        point = part_at(self.mine, self.steps) or part_at(self.old, self.steps)
        if len(self.steps) != 4 or not point or any(table.get("kind") != "curve" for table in tables):
            return []
        return [
            axis
            for axis in tables[0]["keys"]
            if len({_beside(table, axis, point[axis]) for table in tables}) > 1
        ]

    def _side_effects(self, old: Plan) -> Iterator[tuple[ConflictCause, list[str]]]:
        key, new, overlay = self.steps[1], self.versions.new, self.versions.overlay
        if self.steps[0] == "parameters" and key in _in_use(old) - _in_use(new):
            yield "unused", []
        is_rule = self.steps[0] == "rules" and key in old.items and overlay and key in overlay.items
        if (
            is_rule
            and overlay
            and (changed := self._changed(old, old.closure([key]) - overlay.closure([key])))
        ):
            yield "bypassed", changed

    def _changed(self, old: Plan, keys: set[str]) -> list[str]:
        """Those of some items that the new base calculates otherwise."""
        items = (item for key, item in old.items.items() if key in keys)
        return [
            item.path
            for item in items
            if any(map(is_substance, self._edits(self.old, self.new, (item.section, item.key))))
        ]

    def _conflict(
        self, cause: ConflictCause, entries: list[Entry], others: list[str] | None = None
    ) -> Conflict:
        old, new, mine = (
            _shown(part_at(document, self.steps)) for document in (self.old, self.new, self.mine)
        )
        return Conflict(
            0, self.path, cause, old if self.versions.old else None, new, mine, others or [], entries
        )


def _beside(curve: Spec, axis: str, at: float) -> tuple[float | None, float | None]:
    points = {row.get(axis, at) for row in curve["rows"]}
    return max((x for x in points if x < at), default=None), min((x for x in points if x > at), default=None)


def _in_use(plan: Plan) -> set[str]:
    return plan.closure(output.key for output in plan.outputs)


def _shown(part: Any) -> Any:
    is_long = isinstance(part, dict) and len(part.get("rows", ())) > ROWS_KEPT
    return part | {"rows": len(part["rows"])} if is_long else part


def plain_title(id: str, base: str) -> dict[str, str]:
    return {"en": f"{id}, an overlay of {base}"}


def _manifest_conflicts(manifest: dict[str, Any], versions: Versions) -> Iterator[Conflict]:
    """Takes out of `manifest` the roles that both changed, and the texts that speak of the old base."""
    old, new = (versions.old or versions.new).document, versions.new.document
    for role, mine in manifest.get("roles", {}).items():
        was, now = old["roles"].get(role), new["roles"].get(role)
        if now not in (was, mine):
            manifest["roles"] = {name: item for name, item in manifest["roles"].items() if name != role}
            yield Conflict(0, f"roles/{role}", "changed", was, now, mine, manifest={"roles": {role: mine}})
    names = [(old[field], new[field]) for field in ("id", "version")]
    names += [(text, new["title"].get(lang)) for lang, text in old["title"].items()]
    outdated = [was.casefold() for was, now in names if was != now]
    for field in ("title", "description"):
        mine = manifest.get(field, {})
        if any(name in text.casefold() for name in outdated for text in mine.values()):
            del manifest[field]
            manifest.setdefault("title", plain_title(manifest["id"], f"{new['id']}@{new['version']}"))
            yield Conflict(
                0,
                field,
                "outlived",
                old.get(field),
                new.get(field),
                mine,
                ["extends"],
                manifest={field: mine},
            )
