"""Edits single values and formulas of a draft overlay, each with a reason."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fitrules.api.ruleset import Ruleset, SearchPath, plan_of
from fitrules.authoring.audit.edits import part_at
from fitrules.authoring.maintenance.entries import Entry, split_entries, target_of
from fitrules.authoring.maintenance.storage import write_file
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.core.formula.types import Spec
from fitrules.core.rules.folder import CHANGES, TOPIC_SECTIONS, Folder, read_folder
from fitrules.core.rules.hashing import FORMULA_FIELDS
from fitrules.core.rules.overlay import element_names
from fitrules.core.rules.registry import Registry
from fitrules.core.rules.row_keys import with_row_keys, without_row_keys


@dataclass(frozen=True)
class Amendment:
    """One `field` of what stands at an overlay's `path`. `old` is what its author saw; None is a blank."""

    path: str
    field: str
    old: Any
    new: Any


def formulas_in(spec: Spec, path: str) -> Iterator[tuple[str, str, str]]:
    """The path, the field and the text of each formula of an item, its cases and its methods."""
    yield from ((path, field, spec[field]) for field in FORMULA_FIELDS if isinstance(spec.get(field), str))
    for field in ("cases", "first_of"):
        parts = spec.get(field, [])
        for name, part in zip(element_names(parts, field), parts, strict=True):
            yield from formulas_in(part, f"{path}/{field}/{name}")


class OverlayDraft:
    """A draft overlay as it is on disk now. It writes a file only if the ruleset loads with it."""

    def __init__(self, ref: FilePath, search_path: SearchPath = ()) -> None:
        self._registry = Registry(search_path)
        self.folder = read_folder(self._registry.find(ref))
        if self.folder.sealed_hash:
            raise InputError(Notice("sealed.edit", ruleset=self.folder.ref, path=str(ref)))
        if "extends" not in self.folder.manifest:
            raise InputError(Notice("overlay.edit-needs-base", ruleset=self.folder.ref))
        self.folder.check_schemas()

    @property
    def entries(self) -> list[Entry]:
        return list(self.folder.files.get(CHANGES, {}).get("changes", ()))

    def try_out(self, amendments: Sequence[Amendment]) -> None:
        """Raise the faults that they would bring, of units too."""
        self._registry.build(self._amended(amendments, "-", ""))

    def amend(
        self, amendments: Sequence[Amendment], reason: str, source: str = "", *, overrule: bool = False
    ) -> None:
        """`source` is cited for the new values. Unless `overrule`, each `old` must still be there."""
        if not overrule:
            document = plan_of(Ruleset(self._registry.build(self.folder))).document
            for one in amendments:
                if (now := _value_in(document, one)) not in (one.old, one.new):
                    where = f"{one.path}/{one.field}"
                    raise InputError(Notice("changed-on-disk", where=where, now="-" if now is None else now))
        self._write(self._amended(amendments, self._required(reason), source.strip()))

    def withdraw(self, paths: Sequence[str], reason: str) -> None:
        """Remove items of the base, such as examples that no longer hold."""
        removals = [{"remove": path, "reason": self._required(reason)} for path in paths]
        kept = [
            entry for entry in self.entries if "change" not in entry or _item(entry["change"]) not in paths
        ]
        self._write(_with_entries(self.folder, kept + removals))

    def take_back(self, entry: Entry) -> None:
        """Drop one of `entries`."""
        if entry not in self.entries:
            raise InputError(Notice("changed-on-disk.entry", source=str(self.folder.path / CHANGES)))
        self._write(_with_entries(self.folder, [other for other in self.entries if other != entry]))

    def _required(self, reason: str) -> str:
        if not reason.strip():
            raise InputError(Notice("overlay.edit-needs-reason", ruleset=self.folder.ref))
        return reason.strip()

    def _amended(self, amendments: Sequence[Amendment], reason: str, source: str) -> Folder:
        folder, by_path = self.folder, dict[str, dict[str, Any]]()
        own = {f"{section}/{name}": file for section, name, _, file in folder.items()}
        for one in amendments:
            by_path.setdefault(one.path, {})[one.field] = one.new
        for path, fields in by_path.items():
            fields |= {"source": source} if source and not path.startswith("examples/") else {}
            if file := own.get(_item(path)):
                folder = _with_own_item(folder, file, path, fields, reason)
            else:
                entries = _superseded(folder.files.get(CHANGES, {}).get("changes", []), path, fields)
                folder = _with_entries(folder, [*entries, {"change": path, "set": fields, "reason": reason}])
        return folder

    def _write(self, edited: Folder) -> None:
        self._registry.build(edited)
        for file, content in edited.files.items():
            if content is not self.folder.files.get(file):
                write_file(edited, file)
        self.folder = edited


def _steps(path: str) -> tuple[str, ...]:
    """A row's key may hold a slash."""
    return tuple(path.split("/", 3 if path.startswith("tables/") else -1))


def _item(path: str) -> str:
    return "/".join(_steps(path)[:2])


def _value_in(document: Spec, amendment: Amendment) -> Any:
    return part_at(document, (*_steps(amendment.path), amendment.field))


def _with_entries(folder: Folder, entries: list[Entry]) -> Folder:
    content = folder.files.get(CHANGES, {"format_version": folder.format_version})
    return replace(folder, files=folder.files | {CHANGES: content | {"changes": entries}})


def _superseded(entries: list[Entry], path: str, fields: Spec) -> list[Entry]:
    """Without what `fields` write anew, so that no reason or source outlives its value."""
    written = {field for field, value in fields.items() if value is not None}
    kept, is_same_place = [], True
    for entry in reversed(entries):
        if "change" not in entry:
            # Before a case was added or removed, the same number may have meant another.
            is_same_place &= all(_item(target_of(one)) != _item(path) for one in split_entries([entry]))
        elif is_same_place and entry["change"] == path and written & entry.get("set", {}).keys():
            rest = {field: value for field, value in entry["set"].items() if field not in written}
            kept += [entry | {"set": rest}] if rest.keys() - {"source"} else []
            continue
        kept.append(entry)
    return kept[::-1]


def _with_own_item(folder: Folder, file: str, path: str, fields: Spec, reason: str) -> Folder:
    """Changes apply before an overlay's own files are added, so these are edited where they stand."""
    section, name, *inner = _steps(path)
    content = with_row_keys(copy.deepcopy(folder.files[file]))
    item = content[section][name] if section in TOPIC_SECTIONS else content
    if not isinstance(target := part_at(item, tuple(inner)), dict):
        raise InputError(Notice("changed-on-disk.entry", source=str(folder.path / file)))
    for field, value in fields.items():
        target[field] = value
        if value is None:
            del target[field]
    if reason not in item.get("reason", ""):
        item["reason"] = f"{item.get('reason', '')} {reason}".strip()
    return replace(folder, files=folder.files | {file: without_row_keys(content)})
