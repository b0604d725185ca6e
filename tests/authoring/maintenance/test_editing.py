import json
import shutil
from pathlib import Path

import pytest

import fitrules
from fitrules.authoring.maintenance.editing import Amendment, OverlayDraft, formulas_in

ROOT = Path(__file__).parents[3]
MODEL = {
    "format_version": 2,
    "parameters": {"step": {"value": 10, "label": {"en": "Step"}, "unit": "K", "source": "§2"}},
    "inputs": {"temp": {"label": {"en": "Temperature"}, "unit": "°C"}},
    "rules": {
        "life": {
            "label": {"en": "Life"},
            "unit": "h",
            "cases": [
                {
                    "name": "cool",
                    "when": "step > 0",
                    "formula": "hours['a/b'].rated * 2 ** ((hours['a/b'].temp - temp) / step)",
                },
                {"name": "other", "formula": "0"},
            ],
        }
    },
}
FILES = {
    "ruleset.json": {"id": "cap", "version": "1.0.0", "title": {"en": "Cap"}, "outputs": [{"name": "life"}]},
    "model.json": MODEL,
    "tables/hours.json": {
        "label": {"en": "Ratings"},
        "columns": {
            "rated": {"label": {"en": "Life"}, "unit": "h", "min": 0},
            "temp": {"label": {"en": "At"}, "unit": "°C"},
        },
        "rows": [{"key": "a/b", "rated": 2000, "temp": 85}],
    },
    "examples/cooled.json": {
        "title": "Cooled",
        "source": "§2",
        "case": {"inputs": {"temp": 65}},
        "expect": {"life": 8000},
    },
}
STEP = Amendment("parameters/step", "value", 10, 20)


@pytest.fixture
def draft(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FITRULES_PATH", str(tmp_path))
    for name, content in FILES.items():
        (file := Path("cap", name)).parent.mkdir(exist_ok=True)
        file.write_text(json.dumps({"format_version": 2, **content}), encoding="utf-8")
    fitrules.release("./cap")
    fitrules.new_ruleset("cap", id="ours", folder="ours")
    return lambda: OverlayDraft("./ours")


def life():
    return fitrules.load("./ours").evaluate({"inputs": {"temp": 65}}).value("life")


def test_a_value_a_cell_and_an_example_become_canonical_entries(draft, cli):
    draft().amend([STEP], "Cooling helps less.", "Our returns")
    draft().amend([Amendment("tables/hours/rows/a/b", "rated", 2000, 3000)], "A better series.")
    assert life() == 3000 * 2
    assert not fitrules.validate("./ours").ok
    draft().amend([Amendment("examples/cooled/expect", "life", 8000, 6000)], "One doubling.", "Our returns")
    assert draft().entries[::2] == [
        {
            "change": "parameters/step",
            "set": {"value": 20, "source": "Our returns"},
            "reason": "Cooling helps less.",
        },
        {"change": "examples/cooled/expect", "set": {"life": 6000}, "reason": "One doubling."},
    ]
    assert cli("fmt", "./ours", "--check").code == cli("validate", "./ours").code == 0


def test_a_new_value_takes_the_place_of_the_last_with_its_reason_and_source(draft):
    draft().amend([STEP], "First.", "Old report")
    draft().amend([Amendment("parameters/step", "value", 20, 5)], "Second.")
    assert draft().entries == [{"change": "parameters/step", "set": {"value": 5}, "reason": "Second."}]
    assert life() == 2000 * 2**4
    draft().take_back(draft().entries[0])
    assert life() == 8000


def test_a_withdrawn_example_is_no_longer_restated(draft):
    draft().amend([Amendment("examples/cooled/expect", "life", 8000, 1)], "A guess.")
    draft().withdraw(["examples/cooled"], "No longer holds.")
    assert draft().entries == [{"remove": "examples/cooled", "reason": "No longer holds."}]


@pytest.mark.parametrize(
    ("amendment", "reason", "where"),
    [
        (STEP, " ", ""),
        (Amendment("parameters/step", "value", 12, 20), "Seen before it changed.", "parameters/step/value"),
        (Amendment("tables/hours/rows/a/b", "rated", 2000, -1), "Below zero.", "tables/hours/rows/a/b/rated"),
        (Amendment("rules/life/cases/other", "formula", "0", "step"), "Kelvin for hours.", "rules/life"),
    ],
)
def test_a_faulty_edit_writes_nothing(draft, amendment, reason, where):
    before = Path("ours/changes.json").read_bytes()
    with pytest.raises(fitrules.FitrulesError) as caught:
        draft().amend([amendment], reason)
    assert caught.value.problems[0].where.startswith(where)
    assert Path("ours/changes.json").read_bytes() == before


def test_only_a_draft_overlay_is_edited(draft):
    fitrules.release("./ours")
    with pytest.raises(fitrules.InputError, match="is sealed"):
        draft()
    Path("cap/seal.json").unlink()
    with pytest.raises(fitrules.InputError, match="is no overlay"):
        OverlayDraft("./cap")


def test_an_overlays_own_table_is_edited_where_it_stands(tmp_path, cli):
    folder = shutil.copytree(ROOT / "examples/company/example-drives/1.0.0", tmp_path / "own")
    (folder / "seal.json").unlink()
    before = (folder / "changes.json").read_bytes()
    cell = Amendment("tables/catalogue/rows/EX-100N120-M", "package", "ISOTOP", "TO247")
    OverlayDraft(folder).amend([cell], "Repackaged.")
    assert fitrules.export_table(folder, "catalogue").set_index("key").package["EX-100N120-M"] == "TO247"
    assert json.loads((folder / "tables/catalogue.json").read_bytes())["reason"].endswith(" Repackaged.")
    assert (folder / "changes.json").read_bytes() == before
    assert cli("fmt", folder, "--check").code == 0


def test_each_formula_is_found_under_its_overlay_path():
    found = [place[:2] for place in formulas_in(MODEL["rules"]["life"], "rules/life")]
    cool, other = "rules/life/cases/cool", "rules/life/cases/other"
    assert found == [(cool, "when"), (cool, "formula"), (other, "formula")]


def test_the_condition_that_starts_a_method_is_one_of_its_formulas():
    rule = {"first_of": [{"method": "detailed", "formula": "a", "started_when": "given(a)"}]}
    assert ("rules/r/first_of/detailed", "started_when", "given(a)") in formulas_in(rule, "rules/r")
