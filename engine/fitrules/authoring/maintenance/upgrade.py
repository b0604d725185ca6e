"""Carries a format 1 ruleset into a format 2 draft that gives the same numbers."""

import ast
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fitrules.api.ruleset import SearchPath
from fitrules.authoring.maintenance.drafts import new_ruleset
from fitrules.authoring.maintenance.storage import stored_bytes, write_bytes
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.serial import Stamped
from fitrules.base.unit_names import ICE_POINT
from fitrules.base.units import CELSIUS
from fitrules.core.formula.syntax import FormulaError, one_line, parse
from fitrules.core.formula.unit_inference import term_of
from fitrules.core.results.basis import Identity
from fitrules.core.rules.folder import read_folder
from fitrules.core.rules.hashing import FORMULA_FIELDS, content_hash
from fitrules.core.rules.plan import split_key
from fitrules.core.rules.registry import Registry, version_key
from fitrules.core.rules.unit_check import DeclaredUnits

FORMAT = 2


@dataclass(frozen=True)
class Upgrade(Stamped):
    """A draft in `folder`. It does not load until its author has mended the `faults` of its units."""

    ruleset: Identity
    folder: Path
    rewritten: int
    """How many sums of a temperature and its offset to kelvin became a call of `kelvin`."""
    faults: tuple[Notice, ...]
    warnings: tuple[Notice, ...] = ()


def upgrade_ruleset(
    ref: FilePath, *, version: str | None = None, folder: FilePath | None = None, search_path: SearchPath = ()
) -> Upgrade:
    """Copy a format 1 ruleset or overlay to a draft in format 2. An overlay keeps its base.

    version: by default the next minor one.
    folder: as for `new_ruleset`.
    """
    registry = Registry(search_path)
    plan = registry.load(ref, allow_edited=True).plan
    source = plan.definition.layers[-1]
    if source.format_version == FORMAT:
        raise InputError(Notice("upgrade.already", ruleset=source.ref, format=FORMAT))
    major, minor, _ = version_key(source.manifest["version"])
    version = version or f"{major}.{minor + 1}.0"
    draft = new_ruleset(ref, version=version, folder=folder, search_path=search_path)
    copied, declared = read_folder(draft.folder), DeclaredUnits(plan)
    files = {
        file: _with_kelvin(content, "", declared) | {"format_version": FORMAT}
        for file, content in copied.files.items()
    }
    upgraded = replace(copied, files=files)
    for file in files:
        write_bytes(upgraded.path / file, stored_bytes(upgraded, file))
    faults: tuple[Notice, ...] = ()
    try:
        registry.build(upgraded)
    except RulesetError as error:
        faults = error.problems
    identity = replace(draft.ruleset, hash=content_hash(upgraded))
    rewritten = str(files).count("kelvin(") - str(copied.files).count("kelvin(")
    return Upgrade(identity, draft.folder, rewritten, faults, draft.warnings)


def _with_kelvin(part: Any, key: str, declared: DeclaredUnits) -> Any:
    """`key` is that of the item in which `part` stands, once there is one."""
    if isinstance(part, list):
        return [_with_kelvin(one, key, declared) for one in part]
    if not isinstance(part, dict):
        return part
    if isinstance(path := part.get("change") or part.get("add"), str):
        key = path.split("/")[1]
    rewritten = dict(part)
    for field, inner in part.items():
        if field in FORMULA_FIELDS and isinstance(inner, str):
            rewritten[field] = _formula_with_kelvin(inner, split_key(key)[0], declared)
        elif field not in ("rows", "case", "expect", "roles"):
            is_key = field in declared.plan.items or field in declared.document["checks"]
            rewritten[field] = _with_kelvin(inner, key or (field if is_key else ""), declared)
    return rewritten


def _formula_with_kelvin(formula: str, entity: str | None, declared: DeclaredUnits) -> str:
    text = one_line(formula).encode()
    for tree in ast.walk(parse(formula)):
        if not isinstance(tree, ast.BinOp) or not isinstance(tree.op, ast.Add):
            continue
        for temperature, offset in ((tree.left, tree.right), (tree.right, tree.left)):
            first, second = (
                text[one.col_offset : one.end_col_offset].decode() for one in (temperature, offset)
            )
            if _is_offset(offset, declared) and _is_celsius(first, entity, declared):
                before, after = text[: tree.col_offset].decode(), text[tree.end_col_offset :].decode()
                if before.endswith("(") and after.startswith(")") and not before[:-1].rstrip()[-1:].isalnum():
                    before, after = before[:-1], after[1:]
                return _formula_with_kelvin(f"{before}kelvin({first}, {second}){after}", entity, declared)
    return formula


def _is_offset(tree: ast.expr, declared: DeclaredUnits) -> bool:
    """Whether it is 0 °C in kelvin, however a source rounds that."""
    parameter = declared.document["parameters"].get(getattr(tree, "id", None), {})
    value = tree.value if isinstance(tree, ast.Constant) else parameter.get("value")
    return isinstance(value, int | float) and abs(value - ICE_POINT) < 0.2


def _is_celsius(formula: str, entity: str | None, declared: DeclaredUnits) -> bool:
    try:
        unit = term_of(formula, declared, entity, {}).unit
    except FormulaError:
        return False
    return unit is not None and unit.same_as(CELSIUS)
