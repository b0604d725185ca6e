"""The content hash. docs/ruleset-format.md publishes its canonical form, which must never change."""

import hashlib
from pathlib import Path
from typing import Any

import rfc8785

from fitrules.formula.syntax import FormulaError, canonical
from fitrules.jsonfile import FORMAT_VERSION
from fitrules.rules.folder import CHANGES, MANIFEST, Folder, kind_of, without_file_fields

FORMULA_FIELDS = frozenset({"formula", "when", "started_when", "require", "fallback"})
# Below these stand names that a maintainer or a user chose, so a key there is no field of the format.
_DATA_FIELDS = frozenset({"rows", "case", "expect", "roles"})


def content_hash(folder: Folder) -> str:
    """The hash of one layer. An overlay's covers its base, through the hash that it pins."""
    document = without_file_fields(folder.manifest)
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
    return "sha256:" + hashlib.sha256(rfc8785.dumps(canonical_form(document))).hexdigest()


def canonical_form(document: dict[str, Any]) -> dict[str, Any]:
    """A document with its formulas spelt one way, and its tables' rows sorted and free of blank cells."""
    form: dict[str, Any] = plain_form(document, formulas=True)
    for table in form.get("tables", {}).values():
        table["rows"] = sorted(map(filled_cells, table["rows"]), key=lambda row: str(row.get("key")))
    return form


def filled_cells(row: dict[str, Any]) -> dict[str, Any]:
    return {column: cell for column, cell in row.items() if cell is not None and cell != "" and cell != []}


def plain_form(value: Any, formulas: bool) -> Any:
    """`value` with every number a float and, if `formulas`, its formulas spelt one way."""
    if isinstance(value, dict):
        return {
            field: _formula(part)
            if formulas and field in FORMULA_FIELDS and isinstance(part, str)
            else plain_form(part, formulas and field not in _DATA_FIELDS)
            for field, part in value.items()
        }
    if isinstance(value, list):
        return [plain_form(part, formulas) for part in value]
    return float(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _formula(text: str) -> str:
    try:
        return canonical(text)
    except FormulaError:
        return text


def seal_of(folder: Folder) -> dict[str, Any]:
    """The content of the seal.json that releases a folder as it stands."""
    identity = {field: folder.manifest[field] for field in ("id", "version")}
    return {
        "format_version": FORMAT_VERSION,
        **identity,
        "hash": content_hash(folder),
        "files": file_hashes(folder),
    }
