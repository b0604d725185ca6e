"""The content hash. docs/ruleset-format.md publishes its canonical form, which must never change."""

import contextlib
import functools
import hashlib
from json.encoder import encode_basestring
from pathlib import Path
from typing import Any

from fitrules.core.formula.syntax import FormulaError, canonical
from fitrules.core.rules.folder import CHANGES, MANIFEST, Folder, kind_of, without_file_fields
from fitrules.core.rules.row_keys import scalar_text, with_row_keys

_SEAL_FORMAT = 1
FORMULA_FIELDS = ("when", "started_when", "formula", "fallback", "require")
# Below these stand names that a maintainer or a user chose, so a key there is no field of the format.
_DATA_FIELDS = frozenset({"rows", "case", "expect", "roles"})


def content_hash(folder: Folder) -> str:
    """The hash of one layer. An overlay's covers its base, through the hash that it pins."""
    document = without_file_fields(folder.manifest)
    if folder.format_version > 1:
        document["format_version"] = folder.format_version
    if changes := folder.files.get(CHANGES, {}).get("changes"):
        document["changes"] = changes
    for section, name, spec, _ in folder.items():
        document.setdefault(section, {})[name] = spec
    return _digest(document)


def file_hashes(folder: Folder) -> dict[str, str]:
    """A hash of each file's meaning, which lets a broken seal name the file that was edited."""
    hashes = {}
    for file, content in folder.files.items():
        document, kind = without_file_fields(content), kind_of(file)
        if kind in ("table", "example"):
            document = {f"{kind}s": {Path(file).stem: document}}
        hashes[file] = _digest(document)
    return {MANIFEST: hashes.pop(MANIFEST), **hashes}


def _digest(document: dict[str, Any]) -> str:
    return "sha256:" + hashlib.sha256(_serialised(canonical_form(document)).encode()).hexdigest()


def _serialised(value: Any) -> str:
    """RFC 8785. The library spells the numbers, but is five times slower than this on a long table."""
    if isinstance(value, str):
        return encode_basestring(value)
    if isinstance(value, dict):
        fields = _sorted_fields(tuple(value))
        return "{" + ",".join([head + _serialised(value[field]) for field, head in fields]) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_serialised, value)) + "]"
    return scalar_text(value)


@functools.lru_cache(maxsize=1024)
def _sorted_fields(fields: tuple[str, ...]) -> list[tuple[str, str]]:
    ordered = sorted(fields, key=lambda field: field.encode("utf-16-be"))
    return [(field, f"{encode_basestring(field)}:") for field in ordered]


def canonical_form(document: dict[str, Any]) -> dict[str, Any]:
    """A document with its formulas spelt one way, and its tables' rows sorted and free of blank cells."""
    form: dict[str, Any] = with_canonical_formulas(document)
    for name, table in document.get("tables", {}).items():
        rows = sorted(map(filled_cells, with_row_keys(table)["rows"]), key=lambda row: str(row.get("key")))
        form["tables"][name] = form["tables"][name] | {"rows": rows}
    return form


def filled_cells(row: dict[str, Any]) -> dict[str, Any]:
    return {column: cell for column, cell in row.items() if cell or cell not in (None, "", [])}


def with_canonical_formulas(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(with_canonical_formulas, value))
    if not isinstance(value, dict):
        return value
    return {field: _respelt(field, part) for field, part in value.items()}


def _respelt(field: str, part: Any) -> Any:
    if field in FORMULA_FIELDS and isinstance(part, str):
        with contextlib.suppress(FormulaError):
            return canonical(part)
    return part if field in _DATA_FIELDS else with_canonical_formulas(part)


def seal_of(folder: Folder) -> dict[str, Any]:
    """The content of the seal.json that releases a folder as it stands."""
    identity = {field: folder.manifest[field] for field in ("id", "version")}
    return {
        "format_version": _SEAL_FORMAT,
        **identity,
        "hash": content_hash(folder),
        "files": file_hashes(folder),
    }
