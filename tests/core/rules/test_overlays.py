import copy

import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from tests.core.rules.folders import CASE, LABEL, TOTAL, TOY, add, change, overlay, total

PIN = {"parts": [{"kind": "pin"}]}


@pytest.mark.parametrize(
    ("changes", "case", "expected"),
    [
        ([], CASE, TOTAL),
        ([change("parameters/scale", value=3)], CASE, 90 + 180 + 1),
        ([change("tables/kinds/rows/nut", rate=5)], CASE, 60 + 30 + 1),
        ([add("tables/kinds/rows/pin", rate=7, mass=1)], PIN, 42 + 1),
        (
            [add("tables/kinds/rows/a/b", rate=7, mass=1), change("tables/kinds/rows/a/b", rate=8)],
            {"parts": [{"kind": "a/b"}]},
            49,
        ),
        ([change("rules/total", formula="highest(parts, rate)")], CASE, 120),
        ([change("rules/parts.quality", formula="1")], CASE, 20 + 60 + 1),
        ([{"remove": "rules/parts.quality/first_of/graded"}], CASE, 60 + 180 + 1),
        ([add("rules/parts.quality/first_of/sized", "default", formula="size")], CASE, 20 + 120 + 1),
        ([change("inputs/parts.size", default=9)], CASE, 90 + 120 + 1),
        (
            [change("tables/sizes/rows/small", up_to=6), change("tables/sizes/rows/large", above=6)],
            CASE,
            60 + 80 + 1,
        ),
        ([add("inputs/extra", label=LABEL, default=4), change("rules/total", formula="extra")], CASE, 4),
    ],
)
def test_a_change_alters_the_result(tmp_path, changes, case, expected):
    assert total(overlay(tmp_path / "ours", *changes), case) == expected


def test_checks_and_rows_can_be_added_changed_and_removed(tmp_path):
    huge = {"parts": [{"kind": "nut", "size": 200}]}
    check = add("checks/limit", require="total < 100", severity="error", message={"en": "too much"})
    for name, one, message in [
        ("added", check, "too much"),
        ("changed", change("checks/parts.too_large", severity="error"), "200 mm is large"),
        ("row", {"remove": "tables/kinds/rows/nut"}, "unknown choice 'nut'"),
    ]:
        with pytest.raises(fitrules.InputError, match=message):
            total(overlay(tmp_path / name, one), huge)
    quiet = fitrules.load(overlay(tmp_path / "quiet", {"remove": "checks/parts.too_large"}), search_path=TOY)
    assert [notice.code for notice in quiet.evaluate(huge).warnings] == ["draft"]


def test_overlays_stack_and_explain_names_the_layer_of_each_value(tmp_path):
    overlay(
        tmp_path / "group",
        change("parameters/scale", "Group policy.", value=3),
        change("tables/kinds/rows/nut", rate=1),
    )
    plant = overlay(
        tmp_path / "plant",
        change("tables/kinds/rows/nut", "Our returns.", rate=5),
        base=tmp_path / "group",
    )
    result = fitrules.load(plant, search_path=[TOY, tmp_path]).evaluate(CASE)
    assert result.outputs["total"] == 90 + 45 + 1
    lines = str(result.explain("total")).splitlines()

    def line(start):
        return next("\n".join(lines[at : at + 3]) for at, text in enumerate(lines) if f"─ {start} = " in text)

    assert "group@1.0.0" in line("scale")
    assert "Group policy." in line("scale")
    assert "plant@1.0.0" in line("kinds[nut].rate")
    assert "Our returns." in line("kinds[nut].rate")
    assert "group@" not in line("kinds[bolt].rate")
    assert "plant@" not in line("kinds[bolt].rate")


def test_at_most_16_layers(tmp_path):
    base = TOY
    for number in range(16):
        base = overlay(tmp_path / f"layer{number}", base=base, search_path=[tmp_path])
    assert total(tmp_path / "layer14", search_path=[tmp_path]) == TOTAL
    with pytest.raises(fitrules.RulesetError, match="more than 16 deep"):
        total(base, search_path=[tmp_path])


def test_an_overlay_leaves_its_base_untouched(tmp_path):
    from fitrules.authoring.maintenance.drafts import write_overlay

    base = fitrules.load(TOY)
    document, result = copy.deepcopy(plan_of(base).document), base.evaluate(CASE).to_dict()
    changes = [
        change("tables/kinds/rows/bolt", rate=1, aliases=None),
        change("tables/kinds/columns/rate/label", en="Other"),
        change("rules/parts.quality/first_of/default", formula="7"),
        change("outputs/mass", when="false"),
        change("examples/one-bolt/expect", total=15),
        add("tables/kinds/rows/pin", rate=1, mass=1) | {"reason": "R"},
        {"remove": ["rules/parts.quality/first_of/graded", "outputs/parts.rate"], "reason": "R"},
    ]
    manifest = {"id": "ours", "version": "1.0.0", "title": LABEL}
    ours = write_overlay(tmp_path / "ours", base, manifest=manifest, changes=changes)
    assert ours.evaluate(CASE).outputs == {"total": 14 + 420 + 1}
    assert plan_of(base).document == document
    assert base.evaluate(CASE).to_dict() == result == fitrules.load(TOY).evaluate(CASE).to_dict()


def test_a_base_example_is_restated_or_withdrawn_in_the_open(tmp_path):
    scale = change("parameters/scale", value=3)
    restated = overlay(tmp_path / "restated", scale, change("examples/one-bolt/expect", total=91))
    assert fitrules.validate(restated, search_path=TOY).passed == ("one-bolt",)
    withdrawn = overlay(tmp_path / "withdrawn", scale, {"remove": "examples/one-bolt", "reason": "Outdated."})
    found = fitrules.validate(withdrawn, search_path=TOY)
    assert found.ok
    assert [(notice.where, notice.message) for notice in found.withdrawn] == [
        ("examples/one-bolt", "Outdated.")
    ]
    refusing = overlay(
        tmp_path / "refusing",
        {"remove": "tables/kinds/rows/bolt"},
        change("examples/one-bolt", refused="unknown choice"),
    )
    assert fitrules.validate(refusing, search_path=TOY).passed == ("one-bolt",)
