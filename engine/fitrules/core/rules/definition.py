"""A ruleset's content once its layers are merged, with the file and layer behind each part."""

from dataclasses import dataclass
from typing import Any

from fitrules.base.errors import Notice, RulesetError
from fitrules.core.rules.folder import SECTIONS, Folder, without_file_fields


@dataclass(frozen=True)
class Provenance:
    layer: str
    """`id@version` of the ruleset that supplied this part."""
    file: str
    reason: str = ""


@dataclass(frozen=True)
class Definition:
    """`document` has the manifest's fields and one object for each section; treat it as read-only.

    A path such as `rules/devices.rate/first_of/detailed` names a part of it. `origins` has an entry for
    each path that a layer defined or changed, oldest first.
    """

    document: dict[str, Any]
    origins: dict[str, Provenance]
    layers: tuple[Folder, ...]
    """The base first, and this ruleset's own folder last."""

    @property
    def format_version(self) -> int:
        return max(layer.format_version for layer in self.layers)

    def origin(self, path: str) -> Provenance:
        """The last layer to write `path` or something that contains it."""
        return next(found for at, found in reversed(self.origins.items()) if _contains(at, path))

    def history(self, path: str) -> dict[str, Provenance]:
        """What overlays wrote at, above or below `path`, oldest first."""
        return {
            at: found
            for at, found in self.origins.items()
            if at and found.layer != self.layers[0].ref and (_contains(at, path) or _contains(path, at))
        }

    def fault(self, code: str, path: str, message: str) -> Notice:
        """A notice that names the file in which `path` was last written."""
        touched = list(self.history(path).values())
        if not touched and self.layers[0].sealed_hash:
            # A sealed base was sound, so the fault came with another change to the item.
            touched = list(self.history("/".join(path.split("/")[:2])).values())
        return Notice(code, message, path, (touched[-1] if touched else self.origin(path)).file)


def _contains(outer: str, inner: str) -> bool:
    return not outer or inner == outer or inner.startswith(f"{outer}/")


def empty_document(folder: Folder) -> dict[str, Any]:
    sections: dict[str, Any] = {section: {} for section in SECTIONS}
    return {"outputs": [], "roles": {}, **without_file_fields(folder.manifest), **sections}


def _is_left_open(document: dict[str, Any], section: str, name: str) -> bool:
    """Whether a file of this name fills in a curve that the base left abstract."""
    return section == "tables" and document[section].get(name, {}).keys() >= {"abstract", "keys"}


def add_items(folder: Folder, document: dict[str, Any], origins: dict[str, Provenance]) -> None:
    """Put what a folder's own files define into `document`."""
    faults = []
    for section, name, spec, file in folder.items():
        path, source = f"{section}/{name}", str(folder.path / file)
        if _is_left_open(document, section, name):
            if spec.get("keys") != (axes := document[section][name]["keys"]):
                faults.append(Notice("table.abstract-differs", where=path, source=source, axes=axes))
        elif name in document[section]:
            first = origins[path]
            code = "duplicate.item" if first.layer == folder.ref else "duplicate.in-base"
            faults.append(Notice(code, where=path, source=source, file=first.file))
        document[section][name] = spec
        record(origins, path, Provenance(folder.ref, source, spec.get("reason", "")))
        if file in folder.parquet:
            stored = str(folder.path / folder.parquet[file])
            record(origins, f"{path}/rows", Provenance(folder.ref, stored, spec.get("reason", "")))
    if faults:
        raise RulesetError(faults)


def record(origins: dict[str, Provenance], path: str, origin: Provenance) -> None:
    """Note who wrote `path`, which outdates what was known of its parts."""
    if path in origins or path.count("/") > 1:
        for outdated in [at for at in origins if _contains(path, at)]:
            del origins[outdated]
    origins[path] = origin
