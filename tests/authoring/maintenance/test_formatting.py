import difflib
import json
from pathlib import Path

import pytest

import fitrules
from fitrules.authoring.maintenance.formatting import format_ruleset
from fitrules.authoring.maintenance.layout import file_text
from fitrules.core.rules.folder import Folder, read_folder
from fitrules.core.rules.hashing import content_hash
from tests.core.rules.folders import TOY, change, edit, overlay, read, snapshot, toy_copy, write

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("path", sorted(ROOT.glob("rulesets/*/*/")), ids=lambda path: path.parent.name)
def test_formatting_keeps_the_meaning_and_is_final(path):
    folder = read_folder(path)
    texts = {file: file_text(file, content) for file, content in folder.files.items()}
    files = {file: json.loads(text) for file, text in texts.items()}
    assert content_hash(Folder(path, files, {}, None)) == content_hash(folder)
    assert {file: file_text(file, content) for file, content in files.items()} == texts


def test_fields_get_their_order_while_items_and_rows_keep_theirs(tmp_path, cli):
    copy = toy_copy(tmp_path / "copy")
    model, kinds = read(copy / "model.json"), read(copy / "tables/kinds.json")
    model["parameters"] = {name: dict(reversed(spec.items())) for name, spec in model["parameters"].items()}
    model["parameters"]["scale"]["value"] = 2.0
    write(copy / "model.json", dict(reversed(model.items())))
    write(
        copy / "tables/kinds.json",
        kinds | {"rows": [{"note": None, **dict(reversed(row.items()))} for row in kinds["rows"]]},
    )
    before = snapshot(copy)
    checked = cli("fmt", copy, "--check")
    assert (checked.code, checked.out.count("Would rewrite"), snapshot(copy)) == (1, 2, before)
    assert cli("fmt", copy).code == 0
    assert snapshot(copy) == snapshot(TOY)
    assert list(read(copy / "model.json")["parameters"]) == ["scale", "offset", "grade_default"]
    assert cli("fmt", copy, "--check").code == 0


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("tables/kinds.json", '"rate": 20', '"rate": 20.000000000000004'),
        ("tables/kinds.json", '"螺栓"', f'"{"长" * 200}"'),
        ("model.json", '"value": 3', '"value": 1.5e-9'),
        ("model.json", "sum(parts, rate) + offset", "sum(parts, rate)" + " + offset" * 20),
    ],
)
def test_one_value_is_one_line_of_a_diff(tmp_path, file, old, new):
    copy = toy_copy(tmp_path / "copy")
    edit(copy / file, old, new)
    format_ruleset(copy)
    before, after = ((folder / file).read_text(encoding="utf-8").splitlines() for folder in (TOY, copy))
    lines = [line for line in difflib.ndiff(before, after) if line[0] in "+-"]
    assert [line[0] for line in sorted(lines)] == ["+", "-"]
    assert new in min(lines)


def test_the_fields_that_a_change_sets_are_ordered_too(tmp_path):
    ours = overlay(tmp_path / "ours", change("parameters/scale", source="S", above=None, value=3))
    before = fitrules.load(ours, search_path=TOY).hash
    format_ruleset(ours)
    assert '"set": {"value": 3, "source": "S", "above": null},\n' in (ours / "changes.json").read_text()
    assert fitrules.load(ours, search_path=TOY).hash == before


def test_nothing_is_written_if_a_file_is_faulty(tmp_path, cli):
    copy = toy_copy(tmp_path / "copy")
    write(copy / "a.json", {})
    write(copy / "z.json", {"rule": {}})
    before = snapshot(copy)
    run = cli("fmt", copy)
    assert (run.code, snapshot(copy)) == (2, before)
    assert "z.json: unknown field 'rule'" in run.err
