"""An upgraded ruleset is a new draft in format 2 that gives the numbers of the old one."""

import json
import shutil

import pytest

import fitrules
from fitrules.core.rules import registry
from tests.core.rules.folders import LABEL, read, snapshot, write
from tests.test_stored_files import STORED

FILES = STORED / "files"
POINT = {"inputs": {"swing": 110, "mean_temp": 120, "on_time": 1}}


@pytest.mark.parametrize(
    ("overlay", "case", "result"),
    [
        ("company/example-drives/1.0.0", FILES / "company/drive.json", "eval-overlay"),
        ("draft-overlay", FILES / "desktop.json", "eval-draft"),
        ("calibrated", POINT, "eval-calibrated"),
    ],
)
def test_a_stored_overlay_gives_its_stored_result(tmp_path, overlay, case, result):
    old = shutil.copytree(FILES / overlay, tmp_path / "1.0.0")
    before = snapshot(old)
    draft = fitrules.upgrade_ruleset(old)
    assert (draft.folder, draft.faults, snapshot(old)) == (tmp_path / "1.1.0", (), before)
    assert {read(file)["format_version"] for file in draft.folder.rglob("*.json")} == {2}
    assert read(draft.folder / "ruleset.json")["extends"] == read(old / "ruleset.json")["extends"]
    upgraded = fitrules.load(draft.folder)
    assert (upgraded.draft, upgraded.hash) == (True, draft.ruleset.hash)
    stored = json.loads((STORED / f"results/{result}.json").read_text("utf-8"))
    assert upgraded.evaluate(case).outputs == pytest.approx(stored["outputs"], rel=1e-12)


@pytest.mark.parametrize(
    ("id", "left"),
    [
        ("humidity-life", "rules/periods.life_hours/formula"),
        ("cips08", "rules/cycles.pulse_factor/formula"),
        ("igbt-failure-rate", "rules/parts.area_factor/formula"),
    ],
)
def test_the_faults_are_listed_and_the_examples_still_hold(tmp_path, monkeypatch, id, left):
    draft = fitrules.upgrade_ruleset(f"{id}@1.0.0", version="1.9.0", folder=tmp_path / "new")
    assert {fault.code for fault in draft.faults} == {"unit-mismatch"}
    assert left in [fault.where for fault in draft.faults]
    assert not any("kelvin(" in fault.message and "no offset" in fault.message for fault in draft.faults)
    monkeypatch.setattr(registry, "unit_faults", lambda plan: [])
    checked = fitrules.validate(draft.folder)
    assert checked.ok and len(checked.passed) >= 2


@pytest.mark.parametrize(
    ("formula", "upgraded"),
    [
        ("1 / (temp + 273) - 1 / (offset + temp)", "1 / kelvin(temp, 273) - 1 / kelvin(temp, offset)"),
        ("sqrt(temp + swing + 273.15)", "sqrt(kelvin(temp + swing, 273.15))"),
        ("ln (temp + 273)", "ln (kelvin(temp, 273))"),
        ("swing + 273", "swing + 273"),
        ("temp + 243.12", "temp + 243.12"),
    ],
)
def test_only_an_offset_to_kelvin_is_rewritten(tmp_path, formula, upgraded):
    manifest = {"id": "model", "version": "2.3.4", "title": LABEL, "outputs": [{"name": "y"}]}
    write(tmp_path / "old/ruleset.json", manifest)
    model = {
        "parameters": {"offset": {"label": LABEL, "value": 273, "unit": "K"}},
        "inputs": {"temp": {"label": LABEL, "unit": "°C"}, "swing": {"label": LABEL, "unit": "K"}},
        "rules": {"y": {"label": LABEL, "formula": formula}},
    }
    write(tmp_path / "old/model.json", model)
    draft = fitrules.upgrade_ruleset(tmp_path / "old")
    assert (draft.ruleset.version, draft.rewritten) == ("2.4.0", upgraded.count("kelvin"))
    assert read(draft.folder / "model.json")["rules"]["y"]["formula"] == upgraded


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["lesit"], "is in format 2 already"),
        (["lesit@1.0.0"], "lesit@1.1.0 exists already"),
        (["lesit@1.0.0", "--version", "1.0.0"], "lesit@1.0.0"),
    ],
)
def test_it_never_writes_over_a_version(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    run = cli("upgrade", *arguments)
    assert (run.code, list(tmp_path.iterdir())) == (2, [])
    assert words in run.err
