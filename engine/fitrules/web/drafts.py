"""What is being edited, kept on disk after every change so that a reload or a restart loses nothing."""

import json
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import atomic_output, sha256_of
from fitrules.base.jsonfile import FORMAT_VERSION, read_json, version_fault
from fitrules.web import limits
from fitrules.web.workspace import OWN_FOLDER, Workspace

_ID = re.compile(r"[0-9a-f]{12}")
_REVISIONS: dict[str, int] = {}
"""The last one that any tab stored, by draft."""


@dataclass
class WorkingCopy:
    """`kind` is the page that edits it, at `/kind/id`."""

    kind: str
    name: str
    content: dict[str, Any]
    view: dict[str, Any] = field(default_factory=dict)
    """What the page keeps beside the content, such as a pinned baseline."""
    file: str = ""
    file_hash: str = ""
    """Of `file` when it was opened or saved."""
    is_saved: bool = False
    """Whether `file` holds the content."""
    revision: int = 0
    id: str = field(default_factory=lambda: secrets.token_hex(6))

    @property
    def address(self) -> str:
        return f"/{self.kind}/{self.id}"

    def matches_file(self) -> bool:
        """Whether its file is as the workbench last saw it."""
        return bool(self.file) and Path(self.file).is_file() and sha256_of(self.file) == self.file_hash


def store_draft(workspace: Workspace, draft: WorkingCopy) -> None:
    if _REVISIONS.get(draft.id, 0) > draft.revision:
        raise InputError(Notice("conflict.other-tab"))
    draft.revision += 1
    write_own(workspace, ("drafts", f"{draft.id}.json"), vars(draft))
    _REVISIONS[draft.id] = draft.revision


def open_draft(workspace: Workspace, id: str) -> WorkingCopy:
    stored = read_own(workspace, ("drafts", f"{id}.json")) if _ID.fullmatch(id) else {}
    if stored.keys() != asdict(WorkingCopy("", "", {})).keys() or stored["id"] != id:
        raise InputError(Notice("unknown-draft"))
    draft = WorkingCopy(**stored)
    draft.revision = max(draft.revision, _REVISIONS.get(id, 0))
    return draft


def list_drafts(workspace: Workspace, most: int = 50) -> list[tuple[WorkingCopy, float]]:
    """Each with the time of its last change, the newest first."""
    files = (workspace.folder / OWN_FOLDER / "drafts").glob("*.json")
    found = []
    for changed, file in sorted(((file.lstat().st_mtime, file) for file in files), reverse=True)[:most]:
        with suppress(InputError):
            found.append((open_draft(workspace, file.stem), changed))
    return found


def discard_draft(workspace: Workspace, draft: WorkingCopy) -> None:
    workspace.own("drafts", f"{draft.id}.json").unlink(missing_ok=True)


def write_own(workspace: Workspace, steps: tuple[str, ...], content: Mapping[str, Any]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **content}, default=str)
    with workspace.confined(), atomic_output(workspace.own(*steps)) as temporary:
        temporary.write_text(text, encoding="utf-8")


def read_own(workspace: Workspace, steps: tuple[str, ...]) -> dict[str, Any]:
    """One of the workbench's own files; empty if there is none."""
    path = workspace.folder.joinpath(OWN_FOLDER, *steps)
    if not path.is_file():
        return {}
    with workspace.confined():
        content, _ = read_json(path, InputError, limits.UPLOAD_BYTES)
    if fault := version_fault(content.pop("format_version", None)):
        raise InputError(Notice("unknown-draft", fault, source=workspace.name_of(path)))
    return content
