import copy
import functools
import io
from pathlib import Path

import pandas as pd
import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.authoring.audit.difference import diff
from fitrules.authoring.audit.edits import applied, find_edits
from fitrules.authoring.maintenance.drafts import new_ruleset
from tests.core.rules.folders import LABEL, TOY, add, change, edit, overlay, toy_copy

ROOT = Path(__file__).parents[3]
RATES = ("total", "parts.rate")


def changes_of(tmp_path, *changes):
    return diff(TOY, overlay(tmp_path / "ours", *changes), search_path=TOY).changes


def test_one_cell_of_a_copy_is_one_change(tmp_path, cli):
    edited = new_ruleset("igbt-failure-rate", version="9.0.0", folder=tmp_path / "next").folder
    assert cli("diff", "igbt-failure-rate", edited).code == 0
    edit(edited / "tables/packages.json", '"humidity_rate": 0.99,', '"humidity_rate": 0.9900000000000001,')
    run = cli("diff", "igbt-failure-rate", edited, "--format", "json")
    (found,) = run.json["changes"]
    assert run.code == 1
    assert (found["path"], found["old"], found["new"], found["unit"]) == (
        "tables/packages/rows/ISOTOP/humidity_rate",
        0.99,
        0.9900000000000001,
        "FIT",
    )
    assert found["reaches"] == ["failure_rate", "mtbf", "devices.failure_rate", "devices.total_failure_rate"]


def test_an_edited_seal_is_compared_with_a_warning_in_every_format(tmp_path, cli):
    edited = toy_copy(tmp_path / "copy")
    edit(edited / "tables/kinds.json", '"rate": 20', '"rate": 21.5')
    run = cli("diff", TOY, edited)
    assert "tables/kinds/rows/nut/rate  20  →  21.5  FIT\n    Reaches: total, parts.rate\n" in run.out
    assert (run.code, run.err) == (1, f"warning: {edited}: toy@1.0.0 was edited after it was sealed\n")
    markdown = cli("diff", TOY, edited, "--format", "markdown").out
    assert (
        "| `tables/kinds/rows/nut/rate` | Kinds: Base rate | `20` | `21.5` | FIT | total, parts.rate |"
        in markdown
    )
    assert cli("diff", TOY, edited, "-o", tmp_path / "d.md").code == 1
    assert (tmp_path / "d.md").read_text(encoding="utf-8") == markdown
    table = pd.read_csv(io.StringIO(cli("diff", TOY, edited, "--format", "csv").out))
    assert table[["old", "new", "kind"]].to_numpy().tolist() == [[20, 21.5, "numbers"]]
    assert "可能改变数值的变更" in cli("diff", TOY, edited, "--lang", "zh").out
    assert cli("diff", TOY, edited, "-o", edited / "model.json").code == 2


@pytest.mark.parametrize(
    ("one", "path", "action", "kind", "reaches"),
    [
        (change("parameters/offset", value=2), "parameters/offset/value", "changed", "numbers", ("total",)),
        (
            change("tables/kinds/rows/nut", mass=2),
            "tables/kinds/rows/nut/mass",
            "changed",
            "numbers",
            ("mass",),
        ),
        (
            change("tables/sizes/rows/small", **{"from": 1}),
            "tables/sizes/rows/small/from",
            "changed",
            "numbers",
            RATES,
        ),
        (
            {"remove": "tables/kinds/rows/nut"},
            "tables/kinds/rows/nut",
            "removed",
            "numbers",
            ("total", "mass", "parts.rate"),
        ),
        (
            change("rules/total", formula="offset + sum(parts, rate)"),
            "rules/total/formula",
            "changed",
            "numbers",
            ("total",),
        ),
        (
            change("rules/parts.quality", formula="1"),
            "rules/parts.quality/formula",
            "changed",
            "numbers",
            RATES,
        ),
        (
            add("rules/parts.quality/first_of/m", formula="1"),
            "rules/parts.quality/first_of/m",
            "added",
            "numbers",
            RATES,
        ),
        (change("inputs/parts.size", default=2), "inputs/parts.size/default", "changed", "numbers", RATES),
        (change("inputs/parts.size", unit="m"), "inputs/parts.size/unit", "changed", "numbers", RATES),
        (change("rules/mass", given={"min": 0}), "rules/mass/given", "added", "numbers", ("mass",)),
        (add("parameters/label", value=1, label=LABEL), "parameters/label", "added", "numbers", ()),
        ({"remove": "outputs/mass"}, "outputs/mass", "removed", "numbers", ("mass",)),
        (change("inputs/parts.size", max=9), "inputs/parts.size/max", "added", "checks", ()),
        (
            change("checks/parts.too_large", require="size < 9"),
            "checks/parts.too_large/require",
            "changed",
            "checks",
            (),
        ),
        (
            change("tables/kinds/rows/nut", aliases=["x"]),
            "tables/kinds/rows/nut/aliases",
            "changed",
            "numbers",
            ("total", "mass", "parts.rate"),
        ),
        (change("tables/kinds/rows/nut", note="N"), "tables/kinds/rows/nut/note", "changed", "labels", ()),
        (change("parameters/scale/label", en="S"), "parameters/scale/label/en", "changed", "labels", ()),
        (
            change("rules/parts.quality/first_of/graded", source="S"),
            "rules/parts.quality/first_of/graded/source",
            "added",
            "labels",
            (),
        ),
        (
            change("tables/kinds/columns/rate", symbol="λ"),
            "tables/kinds/columns/rate/symbol",
            "added",
            "labels",
            (),
        ),
        (change("examples/one-bolt", tolerance=0.5), "examples/one-bolt/tolerance", "added", "examples", ()),
    ],
)
def test_a_change_is_named_sorted_and_traced(tmp_path, one, path, action, kind, reaches):
    (found,) = changes_of(tmp_path, one)
    assert (found.path, found.action, found.kind, found.reaches) == (path, action, kind, reaches)
    assert (found.reason, found.layer) == ("Because.", "ours@1.0.0")


def test_a_value_whose_unit_changes_too_shows_both(tmp_path):
    value, unit = changes_of(tmp_path, change("parameters/offset", value=0.001, unit="1/Mh"))
    assert (value.unit, unit.kind) == ("FIT → 1/Mh", "numbers")


def test_formulas_are_compared_as_parsed(tmp_path):
    respelt = (
        change("rules/total", formula="(sum(parts,rate))+offset"),
        change("checks/parts.too_large", require="size<=1e2"),
    )
    assert changes_of(tmp_path, *respelt) == ()


def test_a_spelling_that_moves_to_another_row_alters_numbers(tmp_path):
    moved = (
        change("tables/kinds/rows/bolt", aliases=None, label_zh=None),
        change("tables/kinds/rows/nut", aliases=["Screw"], label_zh="螺栓"),
    )
    assert [found.kind for found in changes_of(tmp_path, *moved)] == ["numbers"] * 4


def test_the_order_of_methods_counts(tmp_path):
    (found,) = changes_of(
        tmp_path,
        {"remove": "rules/parts.quality/first_of/graded"},
        add("rules/parts.quality/first_of/graded", formula="grade"),
    )
    assert (found.action, found.kind, found.new) == ("reordered", "numbers", ["default", "graded"])


def test_a_cell_that_a_formula_names_reaches_only_its_readers(tmp_path):
    fixed = change("rules/mass", formula="kinds['bolt'].mass")
    old = overlay(tmp_path / "old", fixed)
    new = overlay(
        tmp_path / "new", fixed, *(change(f"tables/kinds/rows/{key}", mass=9) for key in ("bolt", "nut"))
    )
    assert [found.reaches for found in diff(old, new, search_path=TOY).changes] == [("mass",), ()]


def test_a_new_column_is_one_change_with_its_cells(tmp_path):
    column = add("tables/kinds/columns/cost", label=LABEL, optional=True)
    (found,) = changes_of(tmp_path, column, change("tables/kinds/rows/nut", cost=4))
    assert (found.path, found.new["cells"]) == ("tables/kinds/columns/cost", {"nut": 4})


def test_an_edited_reason_shows(tmp_path):
    old, new = (
        overlay(tmp_path / name, change("parameters/scale", name, value=3)) for name in ("old", "new")
    )
    (found,) = diff(old, new, search_path=TOY).changes
    assert (found.path, found.kind, found.old, found.new) == (
        "parameters/scale/value/reason",
        "labels",
        "old",
        "new",
    )


@pytest.fixture(scope="module")
def documents():
    folders = [TOY, *ROOT.glob("rulesets/*/*/"), *ROOT.glob("examples/company/*/*")]
    return [fitrules.load(folder) for folder in sorted(folders)]


def test_the_edits_between_any_two_rulesets_turn_one_into_the_other(documents, cli):
    def content(document):
        tables = {
            name: table
            | {"columns": table.get("columns", {}), "rows": {row["key"]: row for row in table["rows"]}}
            for name, table in document["tables"].items()
        }
        return {
            "abstract": False,
            "sources": [],
            **document,
            "tables": tables,
            "id": "",
            "version": "",
            "extends": "",
        }

    for old in documents:
        before = copy.deepcopy(plan_of(old).document)
        for new in documents:
            after = plan_of(new).document
            assert content(functools.reduce(applied, find_edits(before, after), before)) == content(after)
        assert before == plan_of(old).document


def test_unrelated_rulesets_can_be_compared_and_shown(cli):
    for format in ("table", "markdown", "json", "csv"):
        run = cli("diff", "power-cycling", "fides-2022-discrete", "--format", format)
        assert (run.code, "tables/packages" in run.out, "entities/cycles" in run.out) == (1, True, True)
