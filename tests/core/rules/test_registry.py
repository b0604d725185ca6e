import os

import pytest

import fitrules
from fitrules.authoring.maintenance.drafts import new_ruleset
from fitrules.authoring.maintenance.sealing import release
from tests.core.rules.folders import CASE, TOY, edit, overlay, toy_copy, write


@pytest.fixture
def shelf(tmp_path):
    """Three sealed versions of the toy, and a later draft."""
    first = toy_copy(tmp_path / "toy/1.0.0")
    for version in ("1.9.0", "1.10.0"):
        release(new_ruleset(first, version=version).folder)
    new_ruleset(first, version="2.0.0")
    return tmp_path


def test_a_bare_id_is_the_newest_sealed_version(shelf):
    assert str(fitrules.load("toy", search_path=shelf)) == "toy@1.10.0"
    assert fitrules.load("toy@1.9.0", search_path=shelf).version == "1.9.0"
    assert fitrules.load(shelf / "toy/1.0.0/ruleset.json").version == "1.0.0"


def test_a_draft_evaluates_and_is_marked(shelf):
    result = fitrules.load("toy@2.0.0", search_path=shelf).evaluate(CASE)
    assert result.to_dict()["ruleset"]["draft"] is True
    assert [notice.code for notice in result.warnings] == ["draft"]


def test_the_search_path_comes_from_the_option_or_the_environment(shelf, tmp_path_factory, cli, monkeypatch):
    assert cli("validate", "toy").code == 2
    assert cli("validate", "toy", "--search-path", shelf).code == 0
    monkeypatch.setenv("FITRULES_PATH", os.pathsep.join(map(str, [tmp_path_factory.mktemp("empty"), shelf])))
    assert "toy@1.10.0 (sealed)" in cli("validate", "toy").out


@pytest.mark.parametrize(
    ("ref", "message"),
    [("toy@3.0.0", "there is no toy@3.0.0; there is toy@1.0.0, "), ("toi", "did you mean 'toy'")],
)
def test_an_unknown_reference(shelf, ref, message):
    with pytest.raises(fitrules.RulesetError, match=message):
        fitrules.load(ref, search_path=shelf)


def test_the_folder_above_the_versions_points_to_them(shelf):
    with pytest.raises(fitrules.RulesetError, match=r"did you mean .*2\.0\.0"):
        fitrules.load(shelf / "toy")


def test_a_bare_id_never_falls_back_to_a_draft_or_an_older_version(shelf):
    overlay(shelf / "ours")
    with pytest.raises(fitrules.RulesetError, match="has no sealed version"):
        fitrules.load("ours", search_path=shelf)
    edit(shelf / "toy/1.10.0/model.json", '"value": 2', '"value": 4')
    with pytest.raises(fitrules.RulesetError, match=r"toy@1\.10\.0 is sealed, but"):
        fitrules.load("toy", search_path=shelf)
    (shelf / "toy/1.10.0/ruleset.json").write_text("{")
    with pytest.raises(fitrules.RulesetError, match="cannot tell which version of toy is the newest"):
        fitrules.load("toy", search_path=shelf)


def test_two_different_rulesets_cannot_share_an_id_and_version(tmp_path):
    twin = toy_copy(tmp_path / "twin")
    assert fitrules.load("toy", search_path=[TOY, twin]).hash == fitrules.load(TOY).hash
    (twin / "seal.json").unlink()
    edit(twin / "model.json", '"value": 2', '"value": 4')
    for ref in ("toy", "toy@1.0.0", overlay(tmp_path / "ours")):
        with pytest.raises(
            fitrules.RulesetError, match=r"different rulesets claim to be toy@1\.0\.0"
        ) as error:
            fitrules.load(ref, search_path=[TOY, twin])
        assert str(twin) in str(error.value)


def test_a_company_folder_cannot_shadow_a_bundled_ruleset(tmp_path):
    edit(toy_copy(tmp_path / "ours") / "ruleset.json", '"toy"', '"igbt-failure-rate"')
    with pytest.raises(fitrules.RulesetError, match="different rulesets claim"):
        fitrules.load("igbt-failure-rate@1.0.0", search_path=tmp_path)


def test_hidden_folders_are_not_searched(tmp_path):
    toy_copy(tmp_path / ".trash")
    assert "toy" not in [entry.id for entry in fitrules.list_rulesets(search_path=tmp_path)]


@pytest.mark.parametrize(
    ("file", "spoil"),
    [
        ("tables/kinds.json", lambda path: edit(path, '"rate": 20', '"rate": 21')),
        ("model.json", lambda path: edit(path, '"Offset"', '"Constant"')),
        ("examples/one-bolt.json", lambda path: path.unlink()),
        ("more.json", lambda path: write(path, {"caveats": {"note": {"text": {"en": "N"}}}})),
    ],
)
def test_eval_refuses_an_edited_seal(tmp_path, cli, file, spoil):
    copy = toy_copy(tmp_path / "copy")
    ours = overlay(tmp_path / "ours")
    spoil(copy / file)
    for ref in (copy, ours):
        run = cli("eval", "--ruleset", ref, "--search-path", copy)
        assert (run.code, run.out) == (2, "")
        assert f"is sealed, but {file} changed since" in run.err
        assert f"fitrules new {copy} --version NEXT" in run.err


@pytest.mark.parametrize("entry", fitrules.list_rulesets(), ids=lambda entry: entry.ref)
def test_the_bundled_rulesets_are_sealed_and_valid(entry):
    found = fitrules.validate(entry.path)
    assert found.faults == ()
    assert not found.ruleset.draft
    assert found.passed or entry.abstract
