"""A design: its content, checked against the schema, and the rulesets and files that it names."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fitrules.analysis.converter.climate import Climate, WeatherChange, climate_of, read_weather
from fitrules.analysis.converter.device import profile_columns
from fitrules.analysis.converter.profile import READ_OPTIONS, LoadProfile
from fitrules.analysis.converter.source import place_of, read_design
from fitrules.api.ruleset import Ruleset, SearchPath, load
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, is_workbook, names_folder, sha256_of
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.rows import Origin
from fitrules.core.results.basis import Identity
from fitrules.core.rules.schema import schema_faults

T = TypeVar("T")

_READING = (*READ_OPTIONS, "time_step", "max_step", "duration")
LISTS = ("stages", "profiles", "other_parts")


@dataclass(frozen=True, eq=False)
class Design:
    """What it reads is kept, and shared with every changed copy, so that a study reads each file once."""

    content: Mapping[str, Any]
    file: str = ""
    search_path: SearchPath = ()
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that has been read."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """By address, all that has been set."""
    device_settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By stage, what has been set in its device's ruleset, in place of constants and columns alike."""
    weather_changes: list[WeatherChange] = field(default_factory=list)
    places: Mapping[str, str] = field(default_factory=dict)
    """By address, the cell of its workbook."""
    notices: tuple[Notice, ...] = ()
    """What reading its workbook gave to remark."""
    _kept: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def path(self) -> Path:
        return Path(self.file)

    @property
    def folder(self) -> Path:
        return self.path.parent

    def located(self, notice: Notice) -> Notice:
        """With the cell of the workbook that it is about, unless that value was set from outside."""
        name = notice.where.rpartition(".")[2]
        if notice.source not in ("", self.file) or any(str(at).endswith(name) for at in self.settings):
            return notice
        place = place_of(notice.where, self.places, is_exact=notice.code == "schema")
        return replace(notice, source=place or notice.source)

    def once(self, key: object, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = make()
        kept: T = self._kept[key]
        return kept

    def ruleset(self, ref: Ruleset | FilePath) -> Ruleset:
        """A path starts at the design's folder."""
        if isinstance(ref, Ruleset):
            return self.once(("ruleset", ref.hash), lambda: ref)
        text = os.fspath(ref)
        is_folder = not isinstance(ref, str) or names_folder(text)
        target = (self.folder / text).absolute() if is_folder else text
        return self.once(("ruleset", text), lambda: load(target, search_path=self.search_path))

    def loaded(self, identities: Iterable[Identity]) -> tuple[Ruleset, ...]:
        """The rulesets behind a result of this design."""
        kept = {one.hash: one for one in self._kept.values() if isinstance(one, Ruleset)}
        return tuple(kept[hash] for hash in dict.fromkeys(one.hash for one in identities) if hash in kept)

    def profile(self, spec: Mapping[str, Any], device: Ruleset, columns: Mapping[str, Any]) -> LoadProfile:
        """A profile as this device reads it, with a stage's own choice of `columns`."""
        spec = {**spec, "columns": {**spec.get("columns", {}), **columns}}
        where = f"profiles[{spec['name']}]"
        return self._reading(
            spec, device.hash, lambda source: LoadProfile(spec, source, profile_columns(device), where)
        )

    def climate(self) -> tuple[Climate | None, list[Notice], Origin]:
        spec = self.content.get("climate", {})
        if not spec.keys() - {"altitude"}:
            return None, [], Origin()
        weather, notices, origin = self._reading(
            spec,
            "climate",
            lambda source: ({}, [], Origin()) if source is None else read_weather(spec, source),
        )
        return climate_of(spec, weather, self.weather_changes), notices, origin

    def _reading(self, spec: Mapping[str, Any], reader: str, read: Callable[[Any], T]) -> T:
        path = str(self.folder / spec["file"]) if "file" in spec else None
        key = (reader, path or id(spec.get("table")), repr([spec.get(name) for name in _READING]))
        # The table is kept too, so that no other can come to have its id.
        found = self.once(key, lambda: (read(path or spec.get("table")), spec.get("table")))[0]
        if path and path not in self.files:
            self.files[path] = sha256_of(path)
        return found


DesignLike = Design | Mapping[str, Any] | FilePath


def open_design(design: DesignLike, search_path: SearchPath = ()) -> Design:
    if isinstance(design, Design):
        return design
    if not isinstance(search_path, str | os.PathLike):
        search_path = list(search_path)
    if isinstance(design, Mapping):
        return checked(Design(copied(design), search_path=search_path))
    if not isinstance(design, str | os.PathLike):
        raise InputError(Notice("bad-design.type", type=type(design).__name__))
    if is_workbook(Path(design)):
        return _from_workbook(Design({}, os.fspath(design), search_path))
    content, digest = read_design(Path(design))
    return checked(Design(content, os.fspath(design), search_path, {os.fspath(design): digest}))


def _from_workbook(empty: Design) -> Design:
    from fitrules.analysis.converter.workbook.reading import read_workbook

    found = read_workbook(empty.path, empty.ruleset)
    empty.files[str(empty.path)] = sha256_of(empty.path)
    return checked(replace(empty, content=found.content, places=found.places, notices=tuple(found.notices)))


def copied(value: Any, key: str = "") -> Any:
    """New dicts and lists of plain values. Tables in memory and loaded rulesets are shared."""
    if key in ("table", "case"):
        return dict(value) if key == "case" and isinstance(value, Mapping) else value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: copied(part, name) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [copied(part) for part in value]
    return os.fspath(value) if key == "file" and isinstance(value, os.PathLike) else value


def checked(design: Design) -> Design:
    """The design with a name for every stage and profile; an error if its content breaks the format."""
    content = design.content
    if faults := schema_faults(_as_json(content), "design", design.file):
        raise InputError(design.located(replace(one, where=_address(content, one.where))) for one in faults)
    for key, word in (("stages", "stage"), ("profiles", "profile")):
        for number, row in enumerate(content.get(key, ()), 1):
            row.setdefault("name", f"{word} {number}")
    if faults := [replace(fault, source=design.file) for fault in _faults(content)]:
        raise InputError(map(design.located, faults))
    return design


def _faults(content: Mapping[str, Any]) -> Iterator[Notice]:
    for key in LISTS:
        names = Counter(row["name"] for row in content.get(key, ()))
        yield from (
            Notice("bad-design.same-name", where=f"{key}[{name}]") for name in names if names[name] > 1
        )
    profiles = content.get("profiles", ())
    for profile in profiles:
        where = f"profiles[{profile['name']}]"
        if len(profile.keys() & {"file", "table", "duration"}) != 1:
            yield Notice("bad-design.source", where=where)
        if "runs_per_year" not in profile and (len(profiles) > 1 or profile.get("cold_start")):
            yield Notice("missing.runs", where=f"{where}.runs_per_year")


def _as_json(value: Any, key: str = "") -> Any:
    """For the schema: a table in memory as an empty one, and a ruleset or a path as text."""
    if key == "table" or (key == "case" and isinstance(value, Mapping | CaseFile)):
        return {}
    if isinstance(value, Mapping):
        return {name: _as_json(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [_as_json(part) for part in value]
    is_odd = isinstance(value, float) and not np.isfinite(value)
    return str(value) if is_odd or isinstance(value, Ruleset | os.PathLike) else value


def _address(content: Any, path: str) -> str:
    """A place as the schema names it, such as `stages/1/thermal`, as `stages[inverter].thermal`."""
    address = ""
    for step in filter(None, path.split("/")):
        if isinstance(content, list):
            content = content[int(step) - 1]
            name = content.get("name") if isinstance(content, Mapping) else None
            address += f"[{name or '#' + step}]"
        else:
            content = content.get(step) if isinstance(content, Mapping) else None
            address += f".{step}"
    return address.removeprefix(".")
