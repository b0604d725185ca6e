import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import fitrules
from fitrules.authoring.audit.difference import diff
from fitrules.authoring.maintenance.table_import import import_table
from tests.authoring.maintenance import fides
from tests.core.rules.folders import CASE, LABEL, TOTAL, TOY, add, change, overlay, read, toy_copy

ROOT = Path(__file__).parents[3]


def compared(tmp_path, *changes, case=CASE, **options):
    return diff(TOY, overlay(tmp_path / "ours", *changes), case=case, search_path=TOY, **options)


def effects(found, address="total"):
    return {
        effect.path: effect.problem or effect.differences.get(address, 0) for effect in found.impact.effects
    }


def test_each_change_alone_and_one_remainder(tmp_path):
    found = compared(
        tmp_path,
        change("parameters/scale", value=3),
        change("parameters/offset", value=0, label=LABEL),
        change("tables/kinds/rows/nut", rate=30),
    )
    assert [(output.address, output.before, output.after) for output in found.impact.outputs] == [
        ("total", TOTAL, 90 + 270),
        ("mass", 1.5, 1.5),
        ("parts[A].rate", 60, 90),
        ("parts[B].rate", 120, 270),
    ]
    assert effects(found) == {
        "parameters/scale/value": 90,
        "parameters/offset/value": -1,
        "tables/kinds/rows/nut/rate": 60,
    }
    assert found.impact.remainder == {"total": 30, "mass": 0, "parts[A].rate": 0, "parts[B].rate": 30}


def test_a_formula_brings_along_the_additions_that_it_names(tmp_path):
    found = compared(
        tmp_path,
        add("parameters/step", value=5, label=LABEL),
        add("tables/kinds/columns/cost", label=LABEL),
        *(change(f"tables/kinds/rows/{key}", cost=cost) for key, cost in (("bolt", 1), ("nut", 2))),
        add("rules/extra", formula="step * sum(parts, kinds[kind].cost)", label=LABEL),
        change("rules/total", formula="sum(parts, rate) + extra"),
        {"remove": "parameters/offset"},
    )
    assert effects(found) == {
        "parameters/offset": "it is still in use",
        "parameters/step": 0,
        "rules/total/formula": 15 - 1,
        "rules/extra": 0,
        "tables/kinds/columns/cost": 0,
    }
    (formula,) = (effect for effect in found.impact.effects if effect.differences)
    assert set(formula.needs) == {"rules/extra", "parameters/step", "tables/kinds/columns/cost"}
    assert found.impact.remainder["total"] == 0


def test_an_added_method_is_tried_in_its_place(tmp_path):
    found = compared(tmp_path, add("rules/parts.quality/first_of/flat", "default", formula="4"))
    assert effects(found) == {"rules/parts.quality/first_of/flat": 20}


def test_an_addition_that_hides_another_name_has_an_effect(tmp_path):
    shared = add("rules/boost", formula="1", label=LABEL), change("rules/parts.rate", formula="10 * boost")
    old = overlay(tmp_path / "old", *shared)
    new = overlay(tmp_path / "new", *shared, add("rules/parts.boost", formula="3", label=LABEL))
    assert effects(diff(old, new, case=CASE, search_path=TOY)) == {"rules/parts.boost": 40}
    assert effects(diff(new, old, case=CASE, search_path=TOY)) == {"rules/parts.boost": -40}


def test_what_only_works_together_falls_to_the_remainder(tmp_path):
    found = compared(
        tmp_path, change("tables/sizes/rows/small", below=7), change("tables/sizes/rows/large", **{"from": 7})
    )
    assert ["overlaps" in text or "gap" in text for text in effects(found).values()] == [True, True]
    assert found.impact.remainder["total"] == -40


def test_what_the_user_sets_holds_on_both_sides(tmp_path):
    changes = change("parameters/scale", value=3), change("parameters/offset", value=2)
    found = compared(tmp_path, *changes, set={"scale": 1})
    assert (found.impact.outputs[0].before, found.impact.outputs[0].after) == (91, 92)
    assert effects(found) == {"parameters/scale/value": 0, "parameters/offset/value": 1}


def test_a_case_that_one_side_refuses(tmp_path, cli):
    ours = overlay(tmp_path / "ours", {"remove": "tables/kinds/rows/nut"})
    (tmp_path / "case.json").write_text(json.dumps(CASE))
    for sides, refusing in (((TOY, ours), "new"), ((ours, TOY), "old")):
        run = cli("diff", *sides, "--case", tmp_path / "case.json", "--search-path", TOY)
        assert run.code == 1
        assert f"The {refusing} ruleset refuses the case" in run.out
        assert "unknown choice 'nut'" in run.out
    assert diff(TOY, ours, case=CASE, search_path=TOY).impact.remainder == {}
    with pytest.raises(fitrules.InputError, match="unknown field 'sise'"):
        diff(TOY, ours, case={"parts": [{"kind": "bolt", "sise": 1}]}, search_path=TOY)


def test_warnings_say_which_side_gives_them(tmp_path):
    found = compared(tmp_path, change("checks/parts.too_large", require="size < 5"))
    assert [str(notice) for notice in found.warnings] == ["parts[B]: (new) 6 mm is large"]


def test_a_table_file_and_a_ruleset_without_totals(tmp_path, cli):
    ours = overlay(tmp_path / "ours", change("parameters/scale", value=4))
    pd.DataFrame(CASE["parts"]).to_csv(tmp_path / "parts.csv", index=False)
    run = cli(
        "diff",
        TOY,
        ours,
        "--table",
        f"parts={tmp_path / 'parts.csv'}",
        "--search-path",
        TOY,
        "-o",
        tmp_path / "d.xlsx",
    )
    assert run.code == 1
    assert list(pd.read_excel(tmp_path / "d.xlsx", sheet_name="effects").difference) == [180, 60, 120]
    bare = overlay(tmp_path / "bare", {"remove": ["outputs/total", "outputs/mass"]})
    assert [output.headline for output in diff(bare, bare, case=CASE, search_path=TOY).impact.outputs] == [
        True,
        True,
    ]


def test_the_two_editions_on_one_case():
    case = read(ROOT / "tests/data/cases/fides-2022-igbt.json")
    case["phases"][1]["hours"] += 1
    found = diff("igbt-failure-rate", "fides-2022-discrete", case=case)
    total, alone = found.impact.outputs[0], effects(found, "failure_rate")
    assert total.after == pytest.approx(fides.failure_rate(case, case["devices"][0]), rel=1e-12)
    assert alone["rules/devices.quality_factor/cases/discrete/formula"] == pytest.approx(9 * total.before)
    assert alone["tables/packages/rows/DPAK/humidity_rate"] == 0
    assert ("passed-over", "devices.pi_placement") in [
        (notice.code, notice.where) for notice in found.warnings
    ]


def test_rows_of_a_long_table_count_if_a_formula_or_a_default_names_them(tmp_path):
    rows = [{"key": f"k{number}", "rate": number, "mass": 1} for number in range(300)]
    shared = (
        change("tables/kinds", rows=rows),
        change("inputs/parts.kind", default="K-1"),
        change(
            "rules/total", formula="sum(parts, kinds[kind].rate) + kinds['k7' if offset > 0 else 'k8'].rate"
        ),
    )
    edits = (
        change("inputs/parts.kind", default="K-2"),
        *(change(f"tables/kinds/rows/k{number}", rate=100) for number in (1, 7, 9)),
    )
    old, new = overlay(tmp_path / "old", *shared), overlay(tmp_path / "new", *shared, *edits)
    found = diff(old, new, case={"parts": [{"name": "A"}]}, search_path=TOY)
    assert list(effects(found).values()) == [2 - 1, 100 - 1, 100 - 7, 0]
    assert found.impact.remainder["total"] == -99


def test_a_catalogue_of_100_000_rows(tmp_path):
    old, new = toy_copy(tmp_path / "old", sealed=False), tmp_path / "new"
    rows = pd.DataFrame(
        {"key": ["bolt", "nut", *(f"PN-{number}" for number in range(99_998))], "rate": 10.0, "mass": 1.0}
    )
    import_table(old, "kinds", rows, storage="parquet")
    stored = pd.read_parquet(old / "tables/kinds.parquet")
    stored.loc[1::100, "rate"] = 11.0
    stored.drop(index=5).to_parquet(shutil.copytree(old, new) / "tables/kinds.parquet", index=False)
    found = diff(old, new, case=CASE)
    assert len(found.changes) == 1001
    assert {path: part for path, part in effects(found).items() if part} == {"tables/kinds/rows/nut/rate": 6}


def test_it_says_how_the_tables_of_the_case_were_read(tmp_path, cli):
    (tmp_path / "cycles.csv").write_text("swing,mean_temp,on_time\n60,80,2\n", "utf-8")
    options = ("skim63@1.0.0", "skim63@1.1.0", "--table", f"cycles={tmp_path / 'cycles.csv'}")
    found = cli("diff", *options, "--format", "json").json["tables_read"]
    alone = cli("eval", "--ruleset", *options[1:], "--format", "json").json["tables_read"]
    assert (found, len(alone)) == (alone, 1)
