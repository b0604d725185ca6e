"""Releases a ruleset: validates it, runs its examples and seals its content hash."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.authoring.audit.coverage import Unreached
from fitrules.authoring.maintenance.layout import file_text
from fitrules.authoring.maintenance.storage import write_bytes
from fitrules.authoring.validation import validate
from fitrules.base.errors import Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.serial import Stamped
from fitrules.core.results.basis import Identity
from fitrules.core.rules.folder import SEAL, Folder, read_folder
from fitrules.core.rules.hashing import seal_of
from fitrules.core.rules.registry import Registry


@dataclass(frozen=True)
class Release(Stamped):
    """`written` is False if it was sealed so already. The rest is as in `Validation`."""

    ruleset: Identity
    folder: Path
    passed: tuple[str, ...]
    withdrawn: tuple[Notice, ...]
    written: bool
    warnings: tuple[Notice, ...] = ()
    unreached: Unreached = field(default_factory=Unreached)


def release(ref: FilePath, *, replace_sealed_version: bool = False, search_path: SearchPath = ()) -> Release:
    """Seal a ruleset whose examples pass and whose bases are sealed. Raises RulesetError otherwise.

    replace_sealed_version: seal it even if this id and version were sealed with other content. Results
        and overlays that name that version then no longer match it.
    """
    registry = Registry(search_path)
    folder = read_folder(registry.find(ref))
    ruleset = Ruleset(registry.build(folder, allow_edited=True))
    definition = plan_of(ruleset).definition
    if drafts := [layer for layer in definition.layers[:-1] if layer.sealed_hash is None]:
        raise RulesetError(
            Notice("draft.release-base-first", source=str(layer.path), base=layer.ref) for layer in drafts
        )
    warnings = list(_other_seals(registry, folder, ruleset.hash))
    if warnings and not replace_sealed_version:
        raise RulesetError([*warnings, Notice("sealed.never-changes", path=str(folder.path))])
    found = validate(ruleset)
    if not found.ok:
        raise RulesetError([*found.faults, Notice("not-released", ruleset=str(ruleset))])
    if not found.passed and not definition.document.get("abstract"):
        warnings.append(Notice("no-examples", ruleset=str(ruleset)))
    seal = seal_of(folder)
    if written := seal != folder.seal:
        write_bytes(folder.path / SEAL, file_text(SEAL, seal).encode())
    identity = replace(identity_of(ruleset), draft=False)
    return Release(
        identity,
        folder.path,
        found.passed,
        found.withdrawn,
        written,
        (*warnings, *found.warnings),
        found.unreached,
    )


def _other_seals(registry: Registry, folder: Folder, digest: str) -> Iterator[Notice]:
    """Seals of other content under this id and version, in the folder itself or on the search path."""
    twins = (entry.path for entry in registry.entries() if entry.ref == folder.ref and entry.sealed)
    for other in (folder, *(read_folder(path) for path in twins if not path.samefile(folder.path))):
        if other.sealed_hash not in (None, digest):
            yield Notice(
                "sealed.otherwise", source=str(other.path), ruleset=folder.ref, hash=other.sealed_hash
            )
