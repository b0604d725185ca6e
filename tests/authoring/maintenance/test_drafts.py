import pytest

import fitrules
from fitrules.authoring.maintenance.drafts import new_ruleset
from fitrules.authoring.maintenance.sealing import release
from fitrules.authoring.maintenance.table_export import export_table
from fitrules.authoring.maintenance.table_import import import_table
from tests.core.rules.folders import TOTAL, TOY, change, edit, overlay, snapshot, total, toy_copy


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_new_overlay_pins_its_base_and_gives_its_results(tmp_path, cli):
    run = cli("new", "toy", "--id", "ours", "--title", "Our rates", "--search-path", TOY)
    assert (run.code, run.err) == (0, "")
    ours = fitrules.load("ours@1.0.0", search_path=[TOY, tmp_path])
    assert (ours.title, ours.draft, total("ours/1.0.0")) == ("Our rates", True, TOTAL)
    assert fitrules.load(TOY).hash in (tmp_path / "ours/1.0.0/ruleset.json").read_text()
    assert cli("fmt", "ours/1.0.0", "--check").code == 0


def test_it_warns_of_a_base_that_is_a_draft_or_out_of_sight(tmp_path):
    draft = new_ruleset(toy_copy(tmp_path / "base", sealed=False), id="ours")
    assert [notice.code for notice in draft.warnings] == ["draft", "search-path"]


def test_an_overlay_of_an_abstract_base_starts_incomplete():
    found = fitrules.validate(new_ruleset("power-cycling", id="ours").folder)
    assert "the rule is abstract: give it a formula" in found.faults[0].message


def test_the_next_version_of_an_edited_seal_carries_the_edit(tmp_path, cli):
    copy = toy_copy(tmp_path / "toy/1.0.0")
    import_table(copy, "kinds", export_table(copy, "kinds"), storage="parquet")
    (copy / "NOTES.md").write_text("Kept.")
    edit(copy / "model.json", '"value": 1,', '"value": 5,')
    before = snapshot(copy)
    run = cli("new", copy, "--version", "1.1.0")
    assert "restore toy@1.0.0 as it was sealed" in run.err
    assert (total(tmp_path / "toy/1.1.0"), snapshot(copy)) == (TOTAL + 4, before)
    assert {str(file) for file in before.keys() ^ snapshot(tmp_path / "toy/1.1.0").keys()} == {"seal.json"}


def test_the_next_version_of_a_bundled_ruleset_lands_outside_the_package(tmp_path):
    for version in ("1.2.0", "1.3.0"):
        assert new_ruleset("lesit", version=version).folder.resolve() == tmp_path / "lesit" / version


def test_an_overlay_moves_to_the_next_version_of_its_base(tmp_path):
    later = new_ruleset(toy_copy(tmp_path / "toy/1.0.0"), version="2.0.0").folder
    edit(later / "tables/kinds.json", '"rate": 20', '"rate": 30')
    release(later)
    ours = overlay(tmp_path / "ours", change("parameters/offset", value=0))
    draft = new_ruleset(ours, version="2.0.0", rebase="toy", search_path=tmp_path)
    assert (draft.folder.name, draft.base, draft.warnings) == ("ours-2.0.0", "toy@2.0.0", ())
    assert total(draft.folder, search_path=[tmp_path]) == 60 + 180


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --id to start an overlay, or --version"),
        (["--id", "../Ours"], "--id: '../Ours' is not allowed"),
        (["--version", "NEXT"], "--version: 'NEXT' is not allowed. A version has three numbers"),
        (["--version", "1.0.0"], "does not come after toy@1.0.0"),
        (["--id", "toy"], "does not come after toy@1.0.0"),
        (["--id", "lesit"], "lesit@1.0.0 exists already"),
        (["--id", "ours", "--folder", "."], "it exists already, and is never written over"),
        (["--id", "ours", "--folder", "copy/model.json/x"], "cannot be written"),
        (["--version", "2.0.0", "--folder", "copy/next"], "lies inside"),
        (["--version", "2.0.0", "--rebase", "lesit"], "is not an overlay"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, cli, arguments, message):
    toy_copy(tmp_path / "copy")
    before = snapshot(tmp_path)
    run = cli("new", "copy", *arguments)
    assert (run.code, snapshot(tmp_path)) == (2, before)
    assert message in run.err
