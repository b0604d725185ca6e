"""Finds rulesets by id, version or path, checks their seals, and stacks them on their bases."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.jsonfile import read_json
from fitrules.base.language import Joined, Message, Translated
from fitrules.base.text import suggestion
from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.folder import MANIFEST, MAX_TOPIC_BYTES, SEAL, Folder, is_sealed, read_folder
from fitrules.core.rules.hashing import content_hash, file_hashes
from fitrules.core.rules.overlay import define
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.planner import build_plan
from fitrules.core.rules.unit_check import unit_faults

PATH_VARIABLE = "FITRULES_PATH"
MAX_LAYERS = 16
REFERENCE = re.compile(r"([a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?:@([0-9]+\.[0-9]+\.[0-9]+))?")


@dataclass(frozen=True)
class RulesetEntry:
    """A ruleset on the search path, as its manifest and seal describe it."""

    id: str
    version: str
    title: str
    path: Path
    sealed: bool
    abstract: bool

    @property
    def ref(self) -> str:
        return f"{self.id}@{self.version}"


@dataclass(frozen=True)
class Loaded:
    plan: Plan
    hash: str
    sealed: bool
    """False for a draft, and for a ruleset that rests on one."""


def version_key(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))


class Registry:
    """The rulesets in the given folders, in those of FITRULES_PATH, and in the package."""

    def __init__(self, search_path: FilePath | Iterable[FilePath] = ()) -> None:
        given = [search_path] if isinstance(search_path, str | os.PathLike) else list(search_path)
        given += filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
        self.roots = [*map(Path, given), RULESETS]
        for root in self.roots:
            if not root.is_dir():
                raise RulesetError(Notice("search-path.not-a-folder", source=str(root)))
        self.unreadable: list[Notice] = []
        """Faults in the manifests that `entries` had to pass over."""

    def entries(self) -> list[RulesetEntry]:
        """Each root may be a ruleset, or hold them one or two folders down. Hidden folders do not count."""
        patterns = (MANIFEST, f"*/{MANIFEST}", f"*/*/{MANIFEST}")
        files = (
            file
            for root in self.roots
            for pattern in patterns
            for file in sorted(root.glob(pattern))
            if not any(part.startswith(".") for part in file.relative_to(root).parts)
        )
        self.unreadable = []
        entries = [entry for file in {f.resolve(): f for f in files}.values() for entry in self._entry(file)]
        return sorted(entries, key=lambda entry: (entry.id, version_key(entry.version)))

    def _entry(self, file: Path) -> Iterator[RulesetEntry]:
        try:
            manifest, _ = read_json(file, RulesetError, MAX_TOPIC_BYTES)
            seal_file = file.with_name(SEAL)
            seal = read_json(seal_file, RulesetError, MAX_TOPIC_BYTES)[0] if seal_file.is_file() else None
        except RulesetError as error:
            self.unreadable += error.problems
            return
        title = manifest.get("title")
        if not (found := REFERENCE.fullmatch(f"{manifest.get('id')}@{manifest.get('version')}")):
            self.unreadable.append(Notice("schema.no-identity", source=str(file)))
            return
        texts = {lang: str(text) for lang, text in title.items()} if isinstance(title, dict) else {}
        text = Translated({"en": ""} | texts)
        yield RulesetEntry(
            found[1], found[2], text, file.parent, is_sealed(manifest, seal), bool(manifest.get("abstract"))
        )

    def find(self, ref: FilePath) -> Path:
        """The folder of `id`, `id@version` or a path. A known id wins over a folder of that name."""
        path = Path(ref).parent if Path(ref).name == MANIFEST else Path(ref)
        found = REFERENCE.fullmatch(ref) if isinstance(ref, str) else None
        entries = self.entries() if found else []
        versions = [entry for entry in entries if found and entry.id == found[1]]
        if not found or not versions:
            if path.is_dir():
                return path
            hint = suggestion(str(ref).partition("@")[0], dict.fromkeys(entry.id for entry in self.entries()))
            unknown = Notice("unknown-ruleset.name", name=str(ref), hint=hint)
            raise RulesetError([unknown, *self.unreadable])
        have = Joined(dict.fromkeys(entry.ref for entry in versions), "and")
        sealed = [entry.version for entry in versions if entry.sealed]
        if not found[2] and self.unreadable:
            doubt = Notice("unknown-ruleset.newest", name=ref, have=have)
            raise RulesetError([doubt, *self.unreadable])
        if not found[2] and not sealed:
            raise RulesetError(Notice("draft.none-sealed", name=ref, have=have))
        claims = [entry for entry in versions if entry.version == (found[2] or sealed[-1])]
        if not claims:
            raise RulesetError([Notice("unknown-ruleset.version", name=ref, have=have), *self.unreadable])
        if conflicts := list(self.conflicts(claims)):
            raise RulesetError(conflicts)
        return max(claims, key=lambda entry: entry.sealed).path

    def conflicts(self, entries: list[RulesetEntry]) -> Iterator[Notice]:
        """Copies of one ruleset are harmless; different content under one id and version is not."""
        for ref in dict.fromkeys(entry.ref for entry in entries):
            paths = [entry.path for entry in entries if entry.ref == ref]
            if len(paths) > 1 and len({_hash_or_blank(read_folder(path)) for path in paths}) > 1:
                yield Notice("conflict.rulesets", name=ref, paths=Joined(map(str, paths), "and"))

    def load(self, ref: FilePath, *, allow_edited: bool = False) -> Loaded:
        return self.build(read_folder(self.find(ref)), allow_edited=allow_edited)

    def build(self, folder: Folder, *, allow_edited: bool = False) -> Loaded:
        """With `allow_edited`, a sealed ruleset that was edited loads as a draft."""
        definition, digest, sealed = self._define(folder, allow_edited, MAX_LAYERS)
        plan = build_plan(definition)
        if _needs_unit_check(definition, sealed) and (faults := unit_faults(plan)):
            raise RulesetError(faults)
        # Hashed last, so that a faulty cell is reported by the table's own checks.
        digest = digest or content_hash(folder)
        return Loaded(plan, digest, sealed)

    def _define(self, folder: Folder, allow_edited: bool, layers_left: int) -> tuple[Definition, str, bool]:
        claimed = folder.sealed_hash
        digest = _hash_or_blank(folder) if claimed else ""
        # The test suite checks the bundled rulesets against the schemas, and the seal shows them unchanged.
        trusted = digest == claimed and folder.path.resolve().is_relative_to(RULESETS)
        if not trusted:
            folder.check_schemas()
        if claimed and digest != claimed and not allow_edited:
            raise _broken_seal(folder)
        base, sealed = None, digest == claimed
        if "extends" in folder.manifest:
            base, base_sealed = self._base(folder, layers_left)
            sealed = sealed and base_sealed
        return define(folder, base, trusted=trusted), digest, sealed

    def _base(self, folder: Folder, layers_left: int) -> tuple[Definition, bool]:
        pin = folder.manifest["extends"]
        ref, file = f"{pin['id']}@{pin['version']}", str(folder.path / MANIFEST)
        if layers_left == 1:
            raise RulesetError(Notice("overlay.base-cycle", where="extends", source=file, limit=MAX_LAYERS))
        try:
            base = read_folder(self.find(ref))
        except RulesetError as error:
            lost = Notice("overlay.base-not-found", where="extends", source=file, name=ref)
            raise RulesetError([lost, *error.problems]) from None
        definition, digest, sealed = self._define(base, False, layers_left - 1)
        if (digest := digest or _hash_or_blank(base)) != pin["hash"]:
            build_plan(definition)
            message = Message("base-changed.hash", name=ref, pinned=pin["hash"], path=base.path, found=digest)
            raise RulesetError(Notice("base-changed", message, "extends", file))
        return definition, sealed


def _needs_unit_check(definition: Definition, sealed: bool) -> bool:
    """The test suite checks the units of the bundled rulesets, and their seals show them unchanged."""
    return any(
        layer.format_version > 1 and not (layer.sealed_hash and layer.path.resolve().is_relative_to(RULESETS))
        for layer in definition.layers
    ) or (not sealed and definition.layers[-1].format_version > 1)


def _hash_or_blank(folder: Folder) -> str:
    """Content too malformed to hash gives a blank; the checks that follow say what is wrong with it."""
    try:
        return content_hash(folder)
    except (AttributeError, KeyError, TypeError, ValueError):
        return ""


def _broken_seal(folder: Folder) -> RulesetError:
    before = folder.seal["files"] if folder.seal else {}
    after = file_hashes(folder) if _hash_or_blank(folder) else {}
    changed = [file for file in sorted({*before, *after}) if after and before.get(file) != after.get(file)]
    either = {
        file: Message("seal-broken.either", file=file, stored=at) for file, at in folder.parquet.items()
    }
    files = [either.get(file, file) for file in changed]
    edited, path = Joined(files, "and") or Message("seal-broken.content"), str(folder.path)
    return RulesetError(Notice("seal-broken.edited", source=path, name=folder.ref, files=edited, path=path))
