"""Starts a draft: an overlay of a ruleset, or its next version."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.authoring.conflicts import Conflict, read_conflicts, unsettled
from fitrules.authoring.maintenance.rebasing import Versions, merged, plain_title
from fitrules.authoring.maintenance.settling import conflicts_bytes
from fitrules.authoring.maintenance.storage import create_folder
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.base.serial import Stamped
from fitrules.core.results.basis import Identity
from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.folder import CHANGES, CONFLICTS, MANIFEST, SEAL, Folder, read_folder
from fitrules.core.rules.hashing import content_hash
from fitrules.core.rules.overlay import define
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.planner import build_plan
from fitrules.core.rules.registry import MAX_LAYERS, Loaded, Registry, version_key
from fitrules.core.rules.schema import schema_faults

FIRST_VERSION = "1.0.0"


@dataclass(frozen=True)
class Draft(Stamped):
    """A new ruleset in `folder`. `base` is the `id@version` that it extends, if any.

    `conflicts` are what a rebase could not merge.
    """

    ruleset: Identity
    folder: Path
    base: str | None
    warnings: tuple[Notice, ...] = ()
    conflicts: tuple[Conflict, ...] = ()


def new_ruleset(
    ref: FilePath,
    *,
    id: str | None = None,
    version: str | None = None,
    title: str | None = None,
    rebase: FilePath | None = None,
    folder: FilePath | None = None,
    search_path: SearchPath = (),
) -> Draft:
    """Start an empty overlay of `ref` (give `id`), or a copy of it as its next version (give `version`).

    version: of an overlay, 1.0.0 by default.
    title: the English title.
    rebase: for the next version of an overlay, the base that it extends from now on. Where that base and
        the overlay changed the same thing, the draft has `conflicts`, for `settle`.
    folder: by default `id/version`, or beside the version that is copied unless that one is bundled.
    """
    if id is None and version is None:
        raise InputError(Notice("arguments.id-or-version"))
    if id is not None and rebase is not None:
        raise InputError(Notice("arguments.rebase-with-id"))
    registry = Registry(search_path)
    source = read_folder(registry.find(ref))
    source.check_schemas()
    identity = {"id": source.manifest["id"] if id is None else id, "version": version or FIRST_VERSION}
    _require_free(registry, source, identity)
    place = Path(identity["id"], identity["version"])
    if id is not None:
        base = Ruleset(registry.build(source))
        text = {"en": title} if title else plain_title(id, str(base))
        target = place if folder is None else Path(folder)
        overlay = write_overlay(target, base, manifest=identity | {"title": text})
        return Draft(identity_of(overlay), target, str(base), _base_warnings(registry, base))
    if Path(ref) in (source.path, source.path / MANIFEST) or not source.path.resolve().is_relative_to(
        RULESETS
    ):
        place = _beside(source, identity["version"])
    manifest: dict[str, Any] = source.manifest | identity | ({"title": {"en": title}} if title else {})
    warnings = _edit_warnings(source)
    files = source.files | {MANIFEST: manifest}
    draft = replace(source, path=place if folder is None else Path(folder), files=files, seal=None)
    conflicts = read_conflicts(source.path)
    if rebase is not None:
        if "extends" not in manifest:
            raise InputError(Notice("overlay.no-base-to-replace", ruleset=source.ref))
        if conflicts:
            raise InputError(unsettled(source.path, conflicts))
        base = Ruleset(registry.load(rebase))
        old_base = "{id}@{version}".format(**manifest["extends"])
        if manifest["title"] == plain_title(manifest["id"], old_base):
            manifest["title"] = plain_title(manifest["id"], str(base))
        manifest["extends"] = _pin(base)
        draft, conflicts = merged(draft, _versions(registry, source, old_base, plan_of(base)))
        warnings += _base_warnings(registry, base)
    return _copy(registry, source, draft, warnings, conflicts)


def _versions(registry: Registry, source: Folder, old_base: str, new: Plan) -> Versions:
    try:
        overlay = registry.build(source, allow_edited=True).plan
    except RulesetError:
        return Versions(None, new, None)
    return Versions(registry.load(old_base).plan, new, overlay)


def write_overlay(
    path: Path,
    base: Ruleset,
    *,
    manifest: Mapping[str, Any],
    changes: Sequence[Mapping[str, Any]] = (),
    files: Mapping[str, Mapping[str, Any]] | None = None,
) -> Ruleset:
    """Write a draft overlay of `base` into a new folder, if it loads, and return it.

    The pin of the base and each file's `format_version`, by default that of the base, are filled in.
    """
    contents = {MANIFEST: {**manifest, "extends": _pin(base)}, CHANGES: {"changes": changes}, **(files or {})}
    version = manifest.get("format_version", plan_of(base).definition.format_version)
    plain = {
        file: json.loads(json.dumps({"format_version": version, **content}, allow_nan=False))
        for file, content in contents.items()
    }
    folder, definition = Folder(path, plain, {}, None), plan_of(base).definition
    if len(definition.layers) >= MAX_LAYERS:
        raise InputError(Notice("too-large.layers-already", ruleset=str(base), limit=MAX_LAYERS))
    folder.check_schemas()
    # An overlay of an abstract base stays incomplete until its author supplies the formulas.
    is_complete = bool(changes or files) or not definition.document.get("abstract")
    merged = define(folder, definition)
    plan = build_plan(
        merged if is_complete else replace(merged, document=merged.document | {"abstract": True})
    )
    create_folder(folder)
    return Ruleset(Loaded(plan, content_hash(folder), False))


def _pin(base: Ruleset) -> dict[str, str]:
    return {"id": base.id, "version": base.version, "hash": base.hash}


def _require_free(registry: Registry, source: Folder, identity: dict[str, str]) -> None:
    if faults := schema_faults(source.manifest | identity, "ruleset", ""):
        options = {"id": Message("option.new-id"), "version": Message("option.new-version")}
        raise InputError(replace(fault, where=options.get(fault.where, fault.where)) for fault in faults)
    ref = "{id}@{version}".format(**identity)
    is_later = version_key(identity["version"]) > version_key(source.manifest["version"])
    if identity["id"] == source.manifest["id"] and not is_later:
        raise InputError(Notice("conflict.earlier-version", ruleset=ref, copied=source.ref))
    for entry in registry.entries():
        if entry.ref == ref:
            raise InputError(Notice("conflict.version-exists", source=str(entry.path), ruleset=ref))


def _beside(source: Folder, version: str) -> Path:
    path = source.path if source.path.name not in ("", "..") else source.path.resolve()
    stem = path.name.removesuffix(source.manifest["version"])
    return path.with_name(stem + version if stem != path.name else f"{stem}-{version}")


def _base_warnings(registry: Registry, base: Ruleset) -> tuple[Notice, ...]:
    warnings = []
    if base.draft:
        warnings.append(Notice("draft.pinned", ruleset=str(base)))
    if all(entry.ref != str(base) for entry in registry.entries()):
        path = plan_of(base).definition.layers[-1].path
        warnings.append(Notice("search-path.base", path=str(path)))
    return tuple(warnings)


def _edit_warnings(source: Folder) -> tuple[Notice, ...]:
    if source.sealed_hash in (None, _hash(source)):
        return ()
    return (Notice("seal-broken.copied", source=str(source.path), ruleset=source.ref),)


def _hash(folder: Folder) -> str:
    try:
        return content_hash(folder)
    except (AttributeError, TypeError, ValueError):
        raise RulesetError(Notice("table.malformed-in-folder", path=str(folder.path))) from None


def _copy(
    registry: Registry,
    source: Folder,
    draft: Folder,
    warnings: tuple[Notice, ...],
    conflicts: tuple[Conflict, ...],
) -> Draft:
    if draft.path.resolve().is_relative_to(source.path.resolve()):
        raise InputError(Notice("exists.inside-copied", path=str(draft.path), copied=str(source.path)))
    digest = _hash(draft)
    try:
        registry.build(draft)
    except RulesetError as error:
        # Faults are for the author to mend in the draft, as after a change of base.
        warnings += error.problems
    own = {SEAL, CONFLICTS, *source.files, *(set(source.parquet.values()) - set(draft.parquet.values()))}
    others: dict[str, Path | bytes] = {
        name: file
        for file in sorted(source.path.rglob("*"))
        if (name := file.relative_to(source.path).as_posix()) not in own
        and file.is_file()
        and file.resolve().is_relative_to(source.path.resolve())
        and "/." not in f"/{name}"
    }
    create_folder(draft, copies=others | ({CONFLICTS: conflicts_bytes(conflicts)} if conflicts else {}))
    pin = draft.manifest.get("extends")
    identity = Identity(draft.manifest["id"], draft.manifest["version"], digest, True)
    return Draft(identity, draft.path, pin and f"{pin['id']}@{pin['version']}", warnings, conflicts)
