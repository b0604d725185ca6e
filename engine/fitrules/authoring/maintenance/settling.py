"""Settles the conflicts that a rebase left in a draft."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from fitrules.api.ruleset import SearchPath
from fitrules.authoring.conflicts import Conflict, read_conflicts
from fitrules.authoring.maintenance.layout import file_text
from fitrules.authoring.maintenance.storage import write_bytes, write_file
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.serial import Stamped
from fitrules.core.rules.folder import CHANGES, CONFLICTS, MANIFEST, Folder, read_folder
from fitrules.core.rules.registry import Registry

Kept = Literal["base", "overlay"]


@dataclass(frozen=True)
class Settlement(Stamped):
    """`kept` is the side that was kept in each of `settled`. `conflicts` are still open."""

    folder: Path
    kept: Kept | None
    settled: tuple[Conflict, ...]
    conflicts: tuple[Conflict, ...]
    warnings: tuple[Notice, ...] = ()


def settle(
    ref: FilePath, numbers: Iterable[int] = (), *, keep: Kept | None = None, search_path: SearchPath = ()
) -> Settlement:
    """Settle the conflicts with these numbers in a rebased draft. With none, only list those that are open.

    keep: "base" drops the overlay's changes there; "overlay" applies them to the new base.
    """
    registry, numbers = Registry(search_path), set(numbers)
    folder = read_folder(registry.find(ref))
    conflicts = read_conflicts(folder.path)
    if keep not in (("base", "overlay") if numbers else (None,)):
        raise InputError(Notice("arguments.numbers-and-side"))
    if unknown := sorted(numbers - {conflict.number for conflict in conflicts}):
        raise InputError(Notice("arguments.no-such-conflict", numbers=unknown, path=str(folder.path)))
    settled = tuple(conflict for conflict in conflicts if conflict.number in numbers)
    left = tuple(conflict for conflict in conflicts if conflict.number not in numbers)
    faults: tuple[Notice, ...] = ()
    if keep == "overlay":
        folder.check_schemas()
        edited = _with_overlay_side(folder, settled)
        edited.check_schemas()
        for file in (CHANGES, MANIFEST):
            if edited.files.get(file) != folder.files.get(file):
                write_file(edited, file)
        folder = edited
    if settled:
        _store(folder.path, left)
        try:
            registry.build(folder)
        except RulesetError as error:
            misfit = Notice("unsettled.does-not-fit", source=str(folder.path / CHANGES))
            faults = (*error.problems, misfit) if keep == "overlay" else error.problems
    return Settlement(folder.path, keep, settled, left, faults)


def _with_overlay_side(folder: Folder, conflicts: tuple[Conflict, ...]) -> Folder:
    manifest, files = folder.manifest, dict(folder.files)
    content = files.get(CHANGES, {"format_version": manifest["format_version"], "changes": []})
    for conflict in conflicts:
        # They are there already if an earlier run was interrupted.
        if any(entry not in content["changes"] for entry in conflict.changes):
            files[CHANGES] = content = content | {"changes": content["changes"] + conflict.changes}
        roles = manifest.get("roles", {}) | conflict.manifest.get("roles", {})
        manifest = manifest | conflict.manifest | ({"roles": roles} if roles else {})
    return replace(folder, files=files | {MANIFEST: manifest})


def conflicts_bytes(conflicts: tuple[Conflict, ...]) -> bytes:
    content = {"format_version": 1, "conflicts": [conflict.to_dict() for conflict in conflicts]}
    return file_text(CONFLICTS, content, kind="conflicts").encode()


def _store(folder: Path, conflicts: tuple[Conflict, ...]) -> None:
    file = folder / CONFLICTS
    write_bytes(file, conflicts_bytes(conflicts))
    if not conflicts:
        with contextlib.suppress(OSError):
            file.unlink()
            file.parent.rmdir()
