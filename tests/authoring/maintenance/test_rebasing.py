import math

import pytest

import fitrules
from tests.authoring import heaters
from tests.authoring.heaters import cases, first, item, saved, second
from tests.authoring.maintenance.test_editions import CAR
from tests.core.rules.folders import add, change, edit, overlay, read, write

WARM = math.exp(4000 * (1 / 300 - 1 / 350))
HEAT = "rules/parts.heat"


@pytest.fixture
def rebased(tmp_path, monkeypatch):
    monkeypatch.setenv("FITRULES_PATH", str(tmp_path))

    def run(new, *changes, old=None, files=None):
        base = saved(tmp_path, old or first(), sealed=True)
        ours = overlay(tmp_path / "ours", *changes, base=base, files=files)
        return fitrules.new_ruleset(ours, version="2.0.0", rebase=saved(tmp_path, new, sealed=True))

    return run


def totals(draft):
    """Of one coil, at 5 FIT times its heat factor: at -60, -10 and 77 °C."""
    ruleset = fitrules.load(draft.folder)
    parts = [{"kind": "coil", "temp": temp} for temp in (-60, -10, 77)]
    return list(ruleset.evaluate({"parts": parts}).value("parts.rate") / 5)


def draft_warning(draft):
    result = fitrules.load(draft.folder).evaluate({"parts": [{"kind": "coil"}]})
    return next(notice.message for notice in result.warnings if notice.code == "draft")


def causes(draft):
    return [(conflict.path, conflict.cause) for conflict in draft.conflicts]


def test_a_change_follows_its_case_when_the_base_gains_one(rebased, cli):
    new = first("1.1.0")
    cases(new).insert(0, {"when": "temp < -50", "formula": "0.125"})
    draft = rebased(new, change(f"{HEAT}/cases/1", formula="0.75"))
    (conflict,) = draft.conflicts
    assert (conflict.cause, conflict.others) == ("moved", ["cases/1 → cases/2"])
    assert [len(side["cases"]) for side in (conflict.old_base, conflict.new_base, conflict.overlay)] == [
        2,
        3,
        2,
    ]
    assert totals(draft) == pytest.approx([0.125, 0.5, WARM])
    shown = cli("settle", draft.folder)
    assert shown.code == 1
    assert all(text in shown.out for text in ("cold_factor", "0.125", "0.75"))
    refusal = cli("release", draft.folder)
    assert (refusal.code, "conflict 1 of the rebase is open" in refusal.err) == (2, True)
    assert cli("settle", draft.folder, "1", "--keep", "overlay").code == 0
    assert totals(draft) == pytest.approx([0.125, 0.75, WARM])
    assert not (draft.folder / "rebase").exists()
    assert fitrules.release(draft.folder).written


def test_a_point_of_a_curve_is_in_conflict_once_its_neighbour_is_another(rebased):
    old, new = heaters.with_grids(), heaters.with_grids()
    new["ruleset"]["version"] = "2.1.0"
    new["tables/derating"]["rows"].append({"load": 19, "factor": 9})
    far, near = (change(f"tables/derating/rows/{load}", factor=3) for load in (0, 20))
    assert causes(rebased(new, far, near, old=old)) == [("tables/derating/rows/20", "neighbours")]


def test_a_kept_change_that_no_longer_fits_is_blamed_on_the_overlay(tmp_path):
    ours = fitrules.new_ruleset("igbt-failure-rate@1.0.0", id="ours", folder=tmp_path / "ours").folder
    changes = [
        change("tables/expansion_mismatches/rows/metal", standard=1e-5, source="Our tests"),
        change("tables/packages/rows/ISOTOP", aliases=["Ours"]),
    ]
    write(ours / "changes.json", {"format_version": 1, "changes": changes})
    assert "outlived" not in [notice.code for notice in fitrules.validate(ours).warnings]
    draft = fitrules.new_ruleset(ours, version="2.0.0", rebase="igbt-failure-rate@1.1.0").folder
    warnings = fitrules.settle(draft, [1], keep="overlay").warnings
    assert {notice.source for notice in warnings} == {str(draft / "changes.json")}
    assert "rewrite its entries" in warnings[-1].message


def test_the_correction_of_the_base_is_not_overwritten(rebased):
    new = first("1.1.0")
    new["model"]["parameters"]["cold_factor"]["value"] = 0.25
    draft = rebased(new, change("parameters/cold_factor", value=0.75))
    (found,) = draft.conflicts
    assert [side["value"] for side in (found.old_base, found.new_base, found.overlay)] == [0.5, 0.25, 0.75]
    assert [fault.code for fault in fitrules.validate(draft.folder).faults] == ["unsettled"]
    assert "unsettled" in [notice.code for notice in fitrules.diff("heaters", draft.folder).warnings]
    assert causes(fitrules.new_ruleset(draft.folder, version="3.0.0")) == causes(draft)
    with pytest.raises(fitrules.InputError, match="conflict 1"):
        fitrules.new_ruleset(draft.folder, version="4.0.0", rebase="heaters@1.0.0")
    assert "open conflicts" in draft_warning(draft)
    assert fitrules.settle(draft.folder, [1], keep="base").conflicts == ()
    assert "open conflicts" not in draft_warning(draft)
    assert totals(draft)[0] == 0.25


def test_an_overlay_moved_onto_another_edition_does_not_bring_back_the_old_formula(tmp_path):
    older = "1.1 * exp(inverse_boltzmann * 0.7 * (1 / reference_temp - 1 / (junction_temp + kelvin_offset)))"
    ours = fitrules.new_ruleset("igbt-failure-rate@1.0.0", id="ours", folder=tmp_path / "ours").folder
    changes = [change("rules/devices.pi_thermal/cases/1", formula=older)]
    heaters.write(ours / "changes.json", {"changes": changes})
    draft = fitrules.new_ruleset(ours, version="2.0.0", rebase="fides-2022-discrete@1.0.0")
    moved = fitrules.load(draft.folder)
    assert causes(draft) == [("rules/devices.pi_thermal", "changed")]
    assert moved.evaluate(CAR).outputs["failure_rate"] == pytest.approx(8373.82187178)
    assert moved.title == "ours, an overlay of fides-2022-discrete@1.0.0"


def test_numbered_cases_find_their_names_in_format_2(rebased):
    draft = rebased(
        second(),
        add(f"{HEAT}/cases/1", when="temp < -50", formula="0.125"),
        change(f"{HEAT}/cases/3", formula="3"),
        change("parameters/reference", value=310),
    )
    assert (draft.conflicts, draft.warnings, totals(draft)) == ((), (), [0.125, 0.5, 3])
    assert read(draft.folder / "changes.json")["changes"][1]["change"] == f"{HEAT}/cases/warm"


def test_changes_to_different_things_merge_and_so_do_equal_ones(rebased):
    new = first("1.1.0")
    new["tables/kinds"]["rows"][0]["mass"] = 7
    new["model"]["inputs"]["parts.load"]["aliases"] = ["P"]
    new["model"]["parameters"]["cold_factor"]["value"] = 0.25
    del new["tables/kinds"]["rows"][1]
    draft = rebased(
        new,
        change("tables/kinds/rows/coil", rate=30),
        change("inputs/parts.load", default=2),
        change("parameters/cold_factor", value=0.25),
        {"remove": "tables/kinds/rows/film"},
    )
    assert (draft.conflicts, totals(draft)) == ((), pytest.approx([1.5, 1.5, 6 * WARM]))


def test_a_restated_example_conflicts_only_if_its_case_changed(rebased):
    old, new = first(), first("1.1.0")
    for name in ("same", "other"):
        old[f"examples/{name}"] = heaters.example({"total": 5}, {"kind": "coil"})
    new["examples/same"] = heaters.example({"total": 5, "energy": 4000}, {"kind": "coil"})
    new["examples/other"] = heaters.example({"total": 5}, {"kind": "coil", "load": 2, "rating": 4})
    restated = (change(f"examples/{name}/expect", total=6) for name in ("same", "other"))
    assert causes(rebased(new, *restated, old=old)) == [("examples/other", "changed")]


def other_unit(files):
    files["tables/kinds"]["columns"]["rate"]["unit"] = "1/Mh"


def no_cold_case(files):
    files["model"]["rules"]["parts.heat"] = item("Heat factor", formula=heaters.HOT)


def no_film(files):
    del files["tables/kinds"]["rows"][1]


def other_formula(files):
    cases(files)[1]["formula"] = "2"


def wire(files):
    files["tables/kinds"]["rows"].append({"key": "wire", "rate": 1, "mass": 1})


@pytest.mark.parametrize(
    ("alter", "ours", "cause"),
    [
        (other_unit, change("tables/kinds/rows/coil", rate=30), "units"),
        (no_cold_case, change("parameters/cold_factor", value=1), "unused"),
        (no_cold_case, change(f"{HEAT}/cases/1", formula="1"), "changed"),
        (no_film, change("tables/kinds/rows/film", rate=30), "removed"),
        (wire, add("tables/kinds/rows/wire", rate=2, mass=1), "added"),
        (other_formula, change(HEAT, formula="4"), "changed"),
        (other_formula, change(HEAT, source="Our §1"), "changed"),
        (other_formula, change("rules/parts.rate", formula=f"kinds[kind].rate * {heaters.HOT}"), "bypassed"),
    ],
)
def test_each_kind_of_conflict_can_be_settled_for_the_overlay(rebased, alter, ours, cause):
    new = first("1.1.0")
    alter(new)
    draft = rebased(new, ours)
    assert [conflict.cause for conflict in draft.conflicts] == [cause]
    assert {found.kind for found in fitrules.diff("heaters", draft.folder).changes} == {"labels"}
    assert fitrules.settle(draft.folder, [1], keep="overlay").warnings == ()
    changed = [found.path for found in fitrules.diff("heaters", draft.folder).changes]
    assert any(path.startswith(draft.conflicts[0].path) for path in changed)


def test_an_item_that_both_now_define(rebased):
    new = first("1.1.0")
    new["model"]["parameters"] |= {"spare": item("Spare", value=1), "agreed": item("Agreed", value=5)}
    own = {"spare": item("Spare", value=2, reason="Ours."), "agreed": item("Agreed", value=5, reason="Ours.")}
    draft = rebased(new, files={"own.json": {"parameters": own}})
    assert (causes(draft), draft.warnings) == ([("parameters/spare", "added")], ())
    fitrules.settle(draft.folder, [1], keep="overlay")
    assert fitrules.load(draft.folder).evaluate({}).value("spare") == 2


def test_a_title_does_not_outlive_the_base_that_it_names(rebased, tmp_path):
    rebased(first("1.1.0"))
    edit(tmp_path / "ours/ruleset.json", "A toy for tests", "Heaters 1.0.0 at our plant")
    draft = fitrules.new_ruleset(tmp_path / "ours", version="3.0.0", rebase="heaters@1.1.0")
    assert causes(draft) == [("title", "outlived")]
    assert fitrules.load(draft.folder).title == "ours, an overlay of heaters@1.1.0"
    fitrules.settle(draft.folder, [1], keep="overlay")
    assert fitrules.load(draft.folder).title == "Heaters 1.0.0 at our plant"


def test_a_stated_probability_does_not_outlive_the_formula(tmp_path):
    ours = overlay(tmp_path / "ours", change("parameters/stated_probability", value=5), base="skim63@1.0.0")
    later = fitrules.new_ruleset("skim63@1.0.0", version="1.0.1", folder=tmp_path / "later").folder
    edit(later / "changes.json", '"margin * scale_factor', '"2 * margin * scale_factor')
    draft = fitrules.new_ruleset(ours, version="2.0.0", rebase=later, search_path=tmp_path)
    assert causes(draft) == [("parameters/stated_probability", "outlived")]


def test_without_the_old_base_every_change_is_a_conflict(tmp_path):
    base = saved(tmp_path, first())
    ours = overlay(tmp_path / "ours", change("parameters/energy", value=1), base=base)
    edit(base / "model.json", "4000", "5000")
    draft = fitrules.new_ruleset(ours, version="2.0.0", rebase=base, search_path=tmp_path)
    (found,) = draft.conflicts
    assert (found.cause, found.old_base, found.new_base["value"], found.overlay["value"]) == (
        "unknown",
        None,
        5000,
        1,
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1"], "together with --keep"),
        (["--keep", "base"], "together with"),
        (["7", "--keep", "base"], "number 7"),
    ],
)
def test_a_bad_request_settles_nothing(rebased, cli, arguments, message):
    new = first("1.1.0")
    other_formula(new)
    draft = rebased(new, change(HEAT, formula="4"))
    run = cli("settle", draft.folder, *arguments)
    assert (run.code, message in run.err) == (2, True)
    assert len(fitrules.settle(draft.folder).conflicts) == 1
