"""The folder that the server works on, and the rulesets that it can see."""

import itertools
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from fitrules.api.ruleset import Ruleset, list_rulesets, load, plan_of
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.files import FilePath, check_confined, confined_to
from fitrules.base.language import FrontEnd, front_end
from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.folder import MANIFEST
from fitrules.core.rules.registry import Registry, RulesetEntry
from fitrules.web.jobs import Job

T = TypeVar("T")
TABLE_SUFFIXES = (
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".epw",
    ".parquet",
    ".mat",
)
UPLOAD_SUFFIXES = (*TABLE_SUFFIXES, ".json", ".xml")
OWN_FOLDER = ".fitrules"
_MOST_LISTED = 500
_PLAIN_NAME = re.compile(r'(?!\.|(con|prn|aux|nul|com\d|lpt\d)\.)[^\x00-\x1f<>:"/\\|?*]{1,150}', re.I)


@dataclass(frozen=True)
class Offer:
    ref: str
    title: str
    roles: frozenset[str]
    is_bundled: bool

    @property
    def is_device(self) -> bool:
        return "angle" in self.roles


_OFFERED: dict[object, Offer] = {}


@dataclass(frozen=True)
class Workspace:
    """`folder` is the current folder of the process, so paths from it read as on the command line."""

    folder: Path
    search_path: Sequence[Path] = ()
    lang: str | None = None
    """The language of a first visit, if not the browser's."""

    usual_ruleset: str = ""
    """The id of the one to offer first."""

    @cached_property
    def readable(self) -> list[Path]:
        return Registry(self.search_path).roots

    @contextmanager
    def confined(self, advice: FrontEnd = "page") -> Iterator[None]:
        with confined_to(self.folder, self.readable), front_end(advice):
            yield

    def job(self, work: Callable[[], T], advice: FrontEnd = "page") -> Job[T]:
        """All that reads or writes a user's path goes through here or through `confined`."""

        def confined_work() -> T:
            with self.confined(advice):
                return work()

        return Job(confined_work)

    def own(self, *steps: str) -> Path:
        """A place for the workbench's own files, with its folder made."""
        path = self.folder.joinpath(OWN_FOLDER, *steps)
        with self.confined():
            check_confined(path, writing=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def name_of(self, path: FilePath) -> str:
        """A path as it is written from the folder."""
        whole = Path(os.path.normpath(self.folder / path))
        return (whole.relative_to(self.folder) if whole.is_relative_to(self.folder) else whole).as_posix()

    def files(self, suffixes: Collection[str]) -> list[str]:
        """The newest first, down to two folders deep, apart from links, hidden files and rulesets."""
        found = itertools.islice(_files_under(self.folder, 2), 20 * _MOST_LISTED)
        fitting = [entry for entry in found if Path(entry.name).suffix.lower() in suffixes]
        fitting.sort(key=lambda entry: -entry.stat().st_mtime)
        return [self.name_of(entry.path) for entry in fitting[:_MOST_LISTED]]

    def unused(self, name: str) -> Path:
        """A path in the folder with this name or, if that is taken, a numbered one."""
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(Notice("bad-name.file", source=name))
        first = self.folder / name
        numbered = (first.with_stem(f"{first.stem}-{number}") for number in itertools.count(2))
        return next(path for path in itertools.chain([first], numbered) if not os.path.lexists(path))

    def rulesets(self) -> dict[str, RulesetEntry]:
        """By the reference that loads it: `id@version` on the search path, and a path in the folder."""
        with self.confined():
            named = list_rulesets(search_path=self.search_path)
            seen = {entry.path.resolve() for entry in named}
            local = [e for e in list_rulesets(search_path=self.folder) if e.path.resolve() not in seen]
        return {entry.ref: entry for entry in named} | {f"./{self.name_of(e.path)}": e for e in local}

    def offers(self) -> list[Offer]:
        """The rulesets to start from, the usual one first: none that is outdated, abstract or faulty."""
        found, entries = [], self.rulesets()
        newest = {entry.id: ref for ref, entry in entries.items() if entry.sealed and ref == entry.ref}
        for ref, entry in entries.items():
            if entry.sealed and ref == entry.ref != newest[entry.id]:
                continue
            key = (entry.path, (entry.path / MANIFEST).stat().st_mtime_ns, entry.sealed)
            with suppress(FitrulesError), self.confined():
                if not entry.abstract and key not in _OFFERED:
                    ruleset = self.load(ref)
                    _OFFERED[key] = Offer(
                        ref,
                        ruleset.title,
                        frozenset(plan_of(ruleset).document["roles"]),
                        entry.path.is_relative_to(RULESETS),
                    )
            found += [_OFFERED[key]] if key in _OFFERED else []
        return sorted(found, key=lambda offer: offer.ref.partition("@")[0] != self.usual_ruleset)

    def load(self, ref: str) -> Ruleset:
        if re.search(r"[/\\]", ref):
            check_confined(ref)
        folder = Registry(self.search_path).find(ref)
        return (
            _bundled(folder) if folder.is_relative_to(RULESETS) else load(ref, search_path=self.search_path)
        )


@cache
def _bundled(folder: Path) -> Ruleset:
    return load(folder)


def _files_under(folder: Path, depth: int) -> Iterator[os.DirEntry[str]]:
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith((".", "~$"))]
    except OSError:
        return
    if all(entry.name != MANIFEST for entry in entries):
        yield from (entry for entry in entries if entry.is_file(follow_symlinks=False))
        for entry in entries if depth else ():
            if entry.is_dir(follow_symlinks=False):
                yield from _files_under(Path(entry.path), depth - 1)
