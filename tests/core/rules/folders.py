"""Small rulesets that tests write and edit."""

import json
import shutil

import fitrules
from tests.core.rules.messages import TOY

CASE = {"parts": [{"name": "A", "kind": "bolt"}, {"name": "B", "kind": "nut", "size": 6, "grade": 2}]}
TOTAL = 2 * 10 * 1 * 3 + 2 * 20 * 1.5 * 2 + 1
LABEL = {"en": "Label"}


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"format_version": 1, **content}), encoding="utf-8")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1, old
    path.write_text(text.replace(old, new), encoding="utf-8")


def snapshot(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def toy_copy(folder, *, sealed=True):
    """An unsealed copy has no example, so that any edit leaves it valid."""
    shutil.copytree(TOY, folder, ignore=None if sealed else shutil.ignore_patterns("seal.json", "examples"))
    return folder


def overlay(folder, *changes, base=TOY, search_path=(), files=None):
    """An overlay named after its folder. A change without a reason is given one."""
    pinned = fitrules.load(base, search_path=[TOY, *search_path])
    pin = {"id": pinned.id, "version": pinned.version, "hash": pinned.hash}
    title = read(TOY / "ruleset.json")["title"]
    write(folder / "ruleset.json", {"id": folder.name, "version": "1.0.0", "title": title, "extends": pin})
    write(folder / "changes.json", {"changes": [{"reason": "Because."} | change for change in changes]})
    for name, content in (files or {}).items():
        write(folder / name, content)
    return folder


def change(path, reason="Because.", **fields):
    return {"change": path, "set": fields, "reason": reason}


def add(path, before=None, **fields):
    return {"add": path, "set": fields} | ({"before": before} if before else {})


def total(ref, case=CASE, search_path=()):
    return fitrules.load(ref, search_path=[TOY, *search_path]).evaluate(case).outputs["total"]
