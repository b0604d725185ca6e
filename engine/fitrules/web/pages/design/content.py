"""A design as a page holds it: in the JSON form, with its paths starting at the working folder."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import fitrules
from fitrules.analysis.converter.design import LISTS, open_design
from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.source import read_design
from fitrules.analysis.converter.template import design_text
from fitrules.analysis.converter.workbook.fields import Steps, walk
from fitrules.base.files import atomic_output, sha256_of
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.web.drafts import WorkingCopy
from fitrules.web.workspace import Workspace

DesignPart = dict[str, Any]


def blank(workspace: Workspace, device: str = "") -> WorkingCopy:
    """With no `device`, the first bundled one, which takes the table of a datasheet."""
    device = device or next(o.ref for o in workspace.offers() if o.is_device and o.is_bundled)
    content = {"format_version": FORMAT_VERSION, "stages": [{"name": "1", "device": device}]}
    return WorkingCopy("design", workspace.unused("design.xlsx").stem, content)


def from_starter(name: str, lang: str) -> WorkingCopy:
    return WorkingCopy("design", name, fitrules.design_template(name, lang=lang))


def from_file(workspace: Workspace, file: str) -> WorkingCopy:
    path, digest = Path(file), sha256_of(file)
    if path.suffix.lower() != ".json":
        content = fitrules.design_template(path, search_path=workspace.search_path)
    else:
        content = read_design(path)[0]
        lists = [content.get(key, []) for key in LISTS]
        if not lists[0] or not all(
            isinstance(rows, list) and all(isinstance(r, dict) for r in rows) for rows in lists
        ):
            open_design(path)  # Says what is wrong. Lesser faults are shown on their fields.
        _move_paths(content, lambda old: workspace.name_of(path.parent / old))
    return WorkingCopy("design", path.stem, content, {}, file, digest, is_saved=True)


def as_design(content: Mapping[str, Any]) -> DesignPart:
    return {key: value for key, value in content.items() if value != []}


def write_design(workspace: Workspace, content: DesignPart, path: Path, lang: str) -> None:
    """A workbook takes its profiles in; JSON names their files."""
    if path.suffix != ".json":
        fitrules.design_template(
            as_design(content), path, lang=lang, force=True, search_path=workspace.search_path
        )
        return
    _move_paths(
        content,
        lambda old: old if Path(old).is_absolute() else Path(os.path.relpath(old, path.parent)).as_posix(),
    )
    with atomic_output(path) as temporary:
        temporary.write_text(design_text(as_design(content)), encoding="utf-8")


def records(content: DesignPart) -> Iterator[tuple[str | None, int, DesignPart]]:
    """The design itself, then each row of its lists."""
    yield None, 0, content
    yield from ((key, at, record) for key in LISTS for at, record in enumerate(content.get(key, ())))


def _move_paths(content: DesignPart, moved: Callable[[str], str]) -> None:
    def reference(ref: Any) -> Any:
        if isinstance(ref, list):
            return [*map(reference, ref)]
        if not isinstance(ref, str) or not (ref.startswith(".") or "/" in ref or "\\" in ref):
            return ref
        return path if (path := moved(ref)).startswith(".") or Path(path).is_absolute() else f"./{path}"

    for sheet, _, record in records(content):
        for _, holder, _ in walk(schema_of(sheet), record):
            for owner in (holder, holder["case"]) if isinstance(holder.get("case"), dict) else (holder,):
                owner.update({key: reference(owner[key]) for key in ("device", "ruleset") if key in owner})
            holder.update(
                {key: moved(holder[key]) for key in ("file", "case") if isinstance(holder.get(key), str)}
            )


def put_at(record: DesignPart, steps: Steps, value: Any) -> None:
    """None takes a value away, and with it any object that it leaves empty."""
    name, *rest = steps
    if rest:
        inner = record.get(name, {})
        # A thermal network may be given as its resistance alone.
        inner = inner if isinstance(inner, dict) else {"rth": inner}
        put_at(inner, tuple(rest), value)
        value = inner or None
    if value is None:
        record.pop(name, None)
    else:
        record[name] = value
