"""A case as a page holds it: in the JSON form, with every table flat and no key for a blank."""

import json
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fitrules.api.opening import open_case, ruleset_named_by
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.writing import template
from fitrules.base.errors import InputError, Notice, in_full
from fitrules.base.files import atomic_output, sha256_of
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import LANGUAGES, Message, front_end, worded
from fitrules.base.serial import plain
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.rows import Rows
from fitrules.io.case import read_case
from fitrules.io.cells import BadNumber, CellFault
from fitrules.io.plain_case import flat_tables
from fitrules.web import limits
from fitrules.web.drafts import WorkingCopy
from fitrules.web.table_preview import Options, Reading
from fitrules.web.workspace import Workspace

INPUTS = "inputs"


def from_example(workspace: Workspace, ref: str, only: Iterable[str] = ()) -> WorkingCopy:
    """`view["examples"]` lists the tables that the user has not yet made their own."""
    ruleset = workspace.load(ref)
    form = template(ruleset, only=only)
    content = _content(ruleset, ref, CaseFile(form.case))
    filled = [key for key in (INPUTS, *plan_of(ruleset).entities.names) if content.get(key)]
    return WorkingCopy("case", ruleset.id, content, {"examples": filled})


def for_table(workspace: Workspace, ref: str, file: str) -> WorkingCopy:
    """A case that waits for one table. Only the axis starts from the example; all else is asked for."""
    draft, axis = from_example(workspace, ref), plan_of(workspace.load(ref)).entities.axis
    kept = {
        key: value for key, value in draft.content.items() if key not in draft.view["examples"] or key == axis
    }
    name = workspace.unused(f"{Path(file).stem[:100]}-case.xlsx").stem
    return WorkingCopy("case", name, kept, {"examples": [axis] if axis in kept else []})


def from_file(workspace: Workspace, file: str, ref: str | None = None) -> WorkingCopy:
    digest = sha256_of(file)
    opened, named = (file, ref) if ref else ruleset_named_by(file)
    named = f"./{workspace.name_of(named)}" if Path(named).is_relative_to(workspace.folder) else named
    ruleset = workspace.load(named)
    case = open_case(plan_of(ruleset), opened, {}, {})
    notes = {key: in_words(table.notices) for key, table in case.content.items() if isinstance(table, Rows)}
    content = _content(ruleset, named, case)
    return WorkingCopy("case", Path(file).stem, content, {"notes": notes}, file, digest, is_saved=ref is None)


def table_reading(ruleset: Ruleset, entity: str, file: str, options: Options) -> Reading:
    """Its value is the rows."""
    case = read_case(plan_of(ruleset), CaseFile({}), {entity: file}, **options)
    table = case.content[entity]
    return Reading(_content(ruleset, "", case).get(entity, []), table.origin.read, table.notices)


def in_words(notices: Iterable[Notice]) -> list[dict[str, str]]:
    """For the draft, which outlives a change of language."""
    with front_end("page"):
        return [{lang: str(worded(in_full(notice), lang)) for lang in LANGUAGES} for notice in notices]


def _content(ruleset: Ruleset, ref: str, case: CaseFile) -> dict[str, Any]:
    tables = (table for table in case.content.values() if isinstance(table, Rows | list))
    if sum(table.count if isinstance(table, Rows) else len(table) for table in tables) > limits.EDITED_ROWS:
        raise InputError(Notice("over-limit.rows", source=case.origin.file, limit=limits.EDITED_ROWS))
    flat = flat_tables(plan_of(ruleset), case)
    for row in (row for rows in flat.values() for row in rows):
        row.update({key: _fault_of(cell) for key, cell in row.items() if isinstance(cell, BadNumber)})
    content = {
        "format_version": FORMAT_VERSION,
        "ruleset": ref,
        **{key: case.content.get(key) for key in ("description", "about")},
    }
    content[INPUTS] = next(iter(flat.pop(None)), {})
    return dict(plain({key: value for key, value in (content | flat).items() if value}))


def _fault_of(cell: BadNumber) -> str:
    """Not the cell's own text, which away from its column could pass for a number."""
    try:
        return str(float(cell))
    except CellFault as fault:
        return f"? {fault}"


def mark_as_own(draft: WorkingCopy, level: str) -> None:
    """Once no example is left, neither is the description by which results and reports warn of it."""
    draft.view["examples"] = [other for other in draft.view.get("examples", ()) if other != level]
    if not draft.view["examples"] and draft.content.get("description") == Message(
        "template.example-description"
    ):
        del draft.content["description"]


def as_case(content: Mapping[str, Any]) -> dict[str, Any]:
    """An empty table is one that is left out."""
    return {key: value for key, value in content.items() if value}


def write_case(workspace: Workspace, content: Mapping[str, Any], path: Path, lang: str) -> None:
    case, ref = as_case(content), content["ruleset"]
    if path.suffix == ".json":
        write_json(path, case | {"ruleset": _reference_in(path, ref)})
        return
    scratch = workspace.own(f"saving-{secrets.token_hex(6)}.json")
    try:
        write_json(scratch, case)
        template(ref, path, case=scratch, force=True, search_path=workspace.search_path, lang=lang)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    with atomic_output(path) as temporary:
        temporary.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _reference_in(file: Path, ref: str) -> str:
    """A reference from the working folder, as a file elsewhere in it must give it."""
    if not ref.startswith("."):
        return ref
    relative = Path(os.path.relpath(ref, file.parent)).as_posix()
    return relative if relative.startswith(".") else f"./{relative}"


def words_in(message: object) -> Sequence[str]:
    """The texts among the arguments of a message, however deep."""
    if isinstance(message, Message):
        message = list(message.arguments.values())
    if isinstance(parts := getattr(message, "parts", message), list | tuple):
        return [word for part in parts for word in words_in(part)]
    return [message] if isinstance(message, str) else []
