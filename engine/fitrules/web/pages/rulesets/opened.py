"""A ruleset as its page holds it, and the edits that are typed but not yet in its files."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.maintenance.editing import OverlayDraft
from fitrules.authoring.reference.catalogue import Catalogue
from fitrules.base.files import check_confined
from fitrules.core.rules.folder import Folder, read_folder
from fitrules.core.rules.registry import REFERENCE, Registry
from fitrules.web.drafts import read_own, write_own
from fitrules.web.workspace import Workspace


def address_of(ref: str, **more: str) -> str:
    return "/ruleset?" + urlencode({"ref": ref} | {name: value for name, value in more.items() if value})


@dataclass(frozen=True)
class Opened:
    ref: str
    ruleset: Ruleset
    catalogue: Catalogue
    search_path: list[Path]
    flags: list[str]
    """What a command needs beyond the server's search path."""
    is_in_folder: bool

    @property
    def layers(self) -> tuple[Folder, ...]:
        return tuple(plan_of(self.ruleset).definition.layers)

    @property
    def folder(self) -> Folder:
        return self.layers[-1]

    @property
    def base(self) -> str:
        return self.layers[-2].ref if self.layers[1:] else ""

    @property
    def is_draft(self) -> bool:
        return not self.folder.sealed_hash

    @property
    def is_editable(self) -> bool:
        return self.is_draft and self.is_in_folder and bool(self.base)

    def draft(self) -> OverlayDraft:
        return OverlayDraft(self.ref, self.search_path)


def open_ruleset(workspace: Workspace, ref: str) -> Opened:
    """Also one that was edited after its release, which an auditor must be able to look into."""
    if not REFERENCE.fullmatch(ref):
        check_confined(ref)
    registry = Registry(workspace.search_path)
    folder = read_folder(registry.find(ref))
    pin = folder.manifest.get("extends")
    known = [(entry.id, entry.version) for entry in registry.entries()]
    has_local_base = isinstance(pin, dict) and (pin.get("id"), pin.get("version")) not in known
    search_path = [*workspace.search_path, *[Path()] * has_local_base]
    ruleset = Ruleset(Registry(search_path).build(folder, allow_edited=True))
    is_in_folder = folder.path.resolve().is_relative_to(workspace.folder.resolve())
    flags = ["--search-path", "."] * has_local_base
    return Opened(ref, ruleset, Catalogue(plan_of(ruleset)), search_path, flags, is_in_folder)


class Unsaved:
    """By item: its `amendments`, `reason` and `source` as they were last typed."""

    def __init__(self, workspace: Workspace, opened: Opened) -> None:
        name = workspace.name_of(opened.folder.path).encode()
        self._workspace, self._file = workspace, ("edits", f"{hashlib.sha256(name).hexdigest()[:16]}.json")

    def all(self) -> dict[str, Any]:
        return dict(read_own(self._workspace, self._file).get("items", {}))

    def keep(self, item: str, typed: dict[str, Any] | None) -> None:
        items = {path: one for path, one in (self.all() | {item: typed}).items() if one}
        write_own(self._workspace, self._file, {"items": items})
