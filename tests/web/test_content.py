"""What a page holds comes back whole from the file that it saves."""

import json

import pytest

import fitrules
from fitrules.web.pages.case import content as cases
from fitrules.web.pages.design import content as designs
from fitrules.web.widgets.fields import FormField
from fitrules.web.workspace import Workspace
from tests import toy
from tests.web.serving import ROOT


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "inner").mkdir()
    with (made := Workspace(tmp_path)).confined():
        yield made


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_nested_case_is_saved_in_another_folder_with_its_ruleset_and_description(workspace, suffix):
    toy.write(workspace.folder / "fleet")
    (workspace.folder / "a.json").write_text(
        json.dumps(toy.CASE | {"ruleset": "./fleet", "description": "=Ours", "about": {"revision": "1.10"}})
    )
    content = cases.from_file(workspace, "a.json").content
    cases.write_case(workspace, content, saved := workspace.folder / f"inner/b{suffix}", "zh")
    assert fitrules.evaluate(saved).outputs["cost"] == sum(toy.COSTS)
    again = cases.from_file(workspace, f"inner/b{suffix}").content
    assert (again["ruleset"], again["description"]) == ("./fleet", "=Ours")
    assert again["about"] == {"revision": "1.10"}


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_an_unfinished_case_is_saved_with_its_faults(workspace, suffix):
    content = json.loads((ROOT / "examples/desktop.json").read_bytes())
    faults = {"package": "TO-9", "power": "much", "freewheel_diode": "perhaps"}
    content["devices"][0] |= faults
    cases.write_case(workspace, content, workspace.folder / f"b{suffix}", "en")
    (device,) = cases.from_file(workspace, f"b{suffix}").content["devices"]
    assert all(text in device[key] for key, text in faults.items())


def test_a_designs_paths_follow_it_to_another_folder(workspace):
    design = {"stages": [{"device": "../ours/1.0.0"}], "profiles": [{"file": "trip.csv"}]}
    (workspace.folder / "inner/a.json").write_text(json.dumps(design))
    content = designs.from_file(workspace, "inner/a.json").content
    assert content == {"stages": [{"device": "./ours/1.0.0"}], "profiles": [{"file": "inner/trip.csv"}]}
    designs.write_design(workspace, content, workspace.folder / "inner/b.json", "en")
    assert json.loads((workspace.folder / "inner/b.json").read_bytes()) == design


@pytest.mark.parametrize(
    ("kind", "typed", "held"),
    [
        ("number", " 1.5e3 ", 1500.0),
        ("number", "1,500", "1,500"),
        ("number", "1e999", "1e999"),
        ("number", "", None),
        ("numbers", "0.1, 0.2\t0.3", [0.1, 0.2, 0.3]),
        ("numbers", "0,1 0,2", ["0,1", "0,2"]),
        ("text", "007", "007"),
    ],
)
def test_what_could_mean_two_things_is_left_for_the_engine_to_refuse(kind, typed, held):
    assert FormField("x", "x", kind).parsed(typed) == held


@pytest.mark.parametrize(
    ("unit", "typed", "held"),
    [
        ("Hz", "8 kHz", 8000),
        ("°C", "88℃", 88),
        ("mJ", "0.018 J", 18),
        ("K", "40 °C", 40),
        ("Hz", "8e3", 8000),
        ("Hz", "8 V", "8 V"),
        ("Hz", "1,500 kHz", "1,500 kHz"),
    ],
)
def test_a_typed_number_may_state_its_unit(unit, typed, held):
    assert FormField("value", "Value", "number", unit).parsed(typed) == held
