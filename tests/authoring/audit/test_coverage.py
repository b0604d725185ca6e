import pytest

import fitrules
from tests.authoring.heaters import cases, example, first, saved, with_grids
from tests.core.rules.folders import change, edit, overlay

COIL, COLD_FILM = {"name": "A", "kind": "coil"}, {"name": "B", "kind": "film", "temp": -5}
KINDS = "tables/kinds/rows"


def unreached(tmp_path, files, *examples):
    found = fitrules.validate(
        saved(tmp_path, files | {f"examples/e{n}": one for n, one in enumerate(examples)})
    )
    assert found.faults == ()
    return found.unreached


def test_only_what_an_expected_value_rests_on_is_reached(tmp_path):
    found = unreached(tmp_path, first(), example({"parts[B].rate": 5}, COIL, COLD_FILM))
    assert set(found.branches) == {"rules/parts.heat/cases/2", "rules/total"}
    assert (found.rows, found.cells) == ((f"{KINDS}/coil",), (f"{KINDS}/film/mass",))
    assert found.parameters == ("parameters/energy", "parameters/reference", "parameters/offset")


def test_a_number_that_is_read_but_does_not_matter_is_not_reached(tmp_path):
    """The energy cancels at the reference temperature, and a loose tolerance hides a small part."""
    small = COLD_FILM | {"load": 1e-6}
    found = unreached(tmp_path, first(), example({"total": 5}, COIL, small, tolerance=1e-3))
    assert (found.branches, found.rows) == ((), (f"{KINDS}/film",))
    assert found.parameters == ("parameters/energy", "parameters/cold_factor")


def test_sides_of_an_if_and_refusals_are_branches(tmp_path):
    files = first()
    cases(files)[0] = {"when": "temp < 0 and load > 0", "refuse": {"en": "too cold"}}
    cases(files)[1]["formula"] = "1 if temp < 50 else 2"
    refused = {field: part for field, part in example(None, COLD_FILM, refused="too cold").items() if part}
    found = unreached(tmp_path, files, example({"total": 5}, COIL), refused)
    assert found.branches == ("rules/parts.heat/cases/2/else",)


def test_points_of_a_curve_and_rows_with_two_keys(tmp_path, cli):
    found = unreached(tmp_path, with_grids(), example({"total": 10 * 7.5 * 3}, COIL | {"load": 15}))
    curve = ("tables/derating/rows/0", "tables/derating/rows/0.3333333333333333")
    assert set(found.rows) == {*curve, "tables/finishes/rows/film, film", f"{KINDS}/film"}
    assert found.branches == ("rules/parts.heat/cases/cold",)
    count = "No example reaches 1 branch, 4 rows, 1 further cell and 2 parameters"
    listed, released = (cli(command, tmp_path / "heaters-3.0.0").out for command in ("validate", "release"))
    assert (count in listed, count in released, "film, film" in listed) == (True, True, True)


def test_a_tenfold_number_fails_an_example_or_is_counted():
    ruleset = fitrules.load("igbt-failure-rate@1.0.0")
    document, found = ruleset._plan.document, fitrules.validate(ruleset).unreached
    listed = {*found.rows, *found.cells}
    tried = [
        (f"packages[{row['key']}].{column}", row[column])
        for row in document["tables"]["packages"]["rows"]
        for column in document["tables"]["packages"]["columns"]
        if not {f"tables/packages/rows/{row['key']}{end}" for end in ("", f"/{column}")} & listed
    ]
    assert 0 < len(tried) < len(listed)

    def fails(one, setting):
        result = ruleset.evaluate(one["case"], set=one.get("set", {}) | setting)
        within = one.get("tolerance", 1e-9)
        return any(
            result.value(at) != pytest.approx(value, rel=within) for at, value in one["expect"].items()
        )

    examples = [one for one in document["examples"].values() if "expect" in one]
    assert all(any(fails(one, {cell: 10 * value}) for one in examples) for cell, value in tried)


def test_a_clause_of_the_base_on_a_changed_value_is_pointed_out(tmp_path):
    base = saved(tmp_path, first())
    for name, fields, expected in (("bare", {}, 1), ("cited", {"source": "Our tests"}, 0)):
        ours = overlay(tmp_path / name, change("parameters/energy", value=1, **fields), base=base)
        found = fitrules.validate(ours, search_path=tmp_path)
        assert ["parameters/energy/value" in notice.message for notice in found.warnings] == [True] * expected


def test_a_format_2_overlay_is_cited_for_what_it_changes(tmp_path):
    ours = overlay(tmp_path / "ours", change("parameters/energy", value=1), base=saved(tmp_path, first()))
    edit(ours / "ruleset.json", '"format_version": 1', '"format_version": 2')
    result = fitrules.load(ours, search_path=tmp_path).evaluate({"parts": [COIL]})
    assert result.explain("energy").source == "ours"


def test_a_probability_of_the_base_does_not_stand_for_another_life(tmp_path):
    withdrawn = {"remove": [f"examples/{name}" for name in fitrules.validate("skim63@1.0.0").passed]}
    other = change("parameters/swing_exponent", value=-4, source="Our tests")

    def validated(name, *changes, version=1):
        ours = overlay(tmp_path / name, withdrawn, *changes, base="skim63@1.0.0")
        edit(ours / "ruleset.json", '"format_version": 1', f'"format_version": {version}')
        found = fitrules.validate(ours)
        return [[notice.where for notice in notices] for notices in (found.faults, found.warnings)]

    assert validated("a", other) == [[], ["parameters/stated_probability"]]
    assert validated("b", other, version=2) == [["parameters/stated_probability"], []]
    assert validated("c", other, change("parameters/stated_probability", value=0), version=2) == [[], []]
    assert validated("d", change("parameters/margin", value=1), version=2) == [[], []]
