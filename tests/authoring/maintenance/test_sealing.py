import pytest

import fitrules
from fitrules.authoring.maintenance.sealing import release
from tests.core.rules.folders import TOY, change, edit, overlay, read, snapshot, toy_copy


def test_release_seals_a_draft_once(tmp_path, cli):
    copy = toy_copy(tmp_path / "copy")
    (copy / "seal.json").unlink()
    assert fitrules.load(copy).draft
    assert "toy@1.0.0 is now sealed; 1 example passes" in cli("release", copy).out
    assert not fitrules.load(copy).draft
    assert snapshot(copy) == snapshot(TOY)
    assert "was already sealed" in cli("release", copy).out


def test_other_content_is_sealed_under_a_sealed_version_only_when_told(tmp_path, cli):
    copy = toy_copy(tmp_path / "copy")
    edit(copy / "tables/kinds.json", '"rate": 20', '"rate": 21')
    before = snapshot(copy)
    run = cli("release", copy)
    assert (run.code, snapshot(copy)) == (2, before)
    assert "--version NEXT" in run.err
    run = cli("release", copy, "--replace-sealed-version")
    assert (run.code, "was sealed with other content" in run.err) == (0, True)
    assert read(copy / "seal.json")["hash"] == fitrules.load(copy).hash != fitrules.load(TOY).hash
    assert "both are sealed as toy@1.0.0, with different content" in cli("diff", TOY, copy).err


def test_a_copy_without_its_seal_cannot_take_a_version_that_is_sealed_elsewhere(tmp_path):
    copy = toy_copy(tmp_path / "copy", sealed=False)
    with pytest.raises(fitrules.RulesetError, match="was sealed with other content"):
        release(copy, search_path=TOY)


def test_a_copied_seal_does_not_bind_another_version(tmp_path):
    copy = toy_copy(tmp_path / "copy")
    edit(copy / "ruleset.json", "1.0.0", "1.0.1")
    assert fitrules.load(copy).draft
    assert release(copy, search_path=TOY).to_dict()["ruleset"]["draft"] is False


@pytest.mark.parametrize(
    ("one", "message"),
    [
        (change("parameters/scale", value=3), "total should be 61, but is 91"),
        (change("rules/total", formula="x"), "unknown name"),
    ],
)
def test_a_faulty_ruleset_is_never_sealed(tmp_path, one, message):
    ours = overlay(tmp_path / "ours", one)
    with pytest.raises(fitrules.RulesetError, match=message):
        release(ours, replace_sealed_version=True, search_path=TOY)
    assert not (ours / "seal.json").exists()


def test_bases_are_released_first(tmp_path):
    group = overlay(tmp_path / "group")
    plant = overlay(tmp_path / "plant", base=group)
    with pytest.raises(fitrules.RulesetError, match=r"its base group@1\.0\.0 is a draft"):
        release(plant, search_path=[TOY, tmp_path])
    release(group, search_path=TOY)
    release(plant, search_path=[TOY, tmp_path])
    assert not fitrules.load("plant", search_path=[TOY, tmp_path]).draft


def test_a_release_without_examples_warns(tmp_path):
    assert [notice.code for notice in release(toy_copy(tmp_path / "copy", sealed=False)).warnings] == [
        "no-examples"
    ]
