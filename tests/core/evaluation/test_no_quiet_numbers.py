"""Places where a fault could hide behind a plausible number."""

import numpy as np
import pytest

import fitrules
from fitrules.api.stream import Stream
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.evaluation import runner
from tests import toy


def or_flat(formula):
    return {"first_of": [{"method": "exact", "formula": formula}, {"method": "flat", "formula": "500"}]}


@pytest.fixture(params=["whole", "in chunks"])
def any_size(request, monkeypatch):
    if request.param == "in chunks":
        monkeypatch.setattr(runner, "CHUNK_ELEMENTS", 2)


def test_a_row_that_others_name_is_never_skipped(fleet, refusal):
    ruleset = fleet(entities={"depots": {"required": True}})
    depots = [{"name": "South", "area": -1}, {"name": "North", "area": 30}, {"name": "West", "area": 9}]
    (fault,) = refusal(ruleset.evaluate, toy.CASE | {"depots": depots}, on_error="skip")
    assert fault.startswith("depots[South].area")


def test_a_method_is_started_by_what_nested_rows_give(fleet, refusal):
    ruleset = fleet(
        "lorries.x", inputs={"trailers.load": {}}, rules={"lorries.x": or_flat("sum(trailers, load)")}
    )
    case = toy.case(trailers=[{"fee": 1, "load": 1}, {"fee": 1}])
    assert [fault.partition(":")[0] for fault in refusal(ruleset.evaluate, case)] == [
        "lorries[B].trailers[#2].load"
    ]
    case["lorries"][1]["trailers"][1]["load"] = 2
    assert list(ruleset.evaluate(case).value("lorries.x")) == [500, 3]


def test_a_method_of_the_case_is_started_by_one_row(fleet, refusal, any_size):
    ruleset = fleet("x", inputs={"lorries.load": {}}, rules={"x": or_flat("sum(lorries, load)")})
    assert ruleset.evaluate(toy.CASE).outputs["x"] == 500
    assert refusal(ruleset.evaluate, toy.case(load=1))[0].startswith("lorries[A].load: missing")


def test_showing_an_input_does_not_stop_it_from_starting_its_method(fleet, refusal):
    ruleset = fleet({"name": "lorries.lease", "when": "given(lease)"})
    assert refusal(ruleset.evaluate, toy.case(lease=1))[0].startswith("lorries[B].months: missing")


@pytest.mark.parametrize(
    "formula",
    ["sum(lorries, 1 if ln(age - 5.5) > 0 else 2)", "sum(lorries, ln(age - 5.5) ** (paid_days - 100))"],
)
def test_a_nan_cannot_vanish_inside_a_total(fleet, refusal, any_size, formula):
    (fault,) = refusal(fleet("x", rules={"x": {"formula": formula}}).evaluate, toy.CASE)
    assert fault.startswith("lorries[A].x: its formula has no finite result")


def test_a_nan_cannot_hide_an_output(fleet, refusal):
    ruleset = fleet({"name": "lorries.age", "when": "ln(age - 5.5) > 0"})
    assert "no finite result" in refusal(ruleset.evaluate, toy.CASE)[0]


def test_a_check_of_rows_about_a_value_of_the_case_runs(fleet, refusal, any_size):
    check = {"require": "age <= limit", "about": "limit", "severity": "error", "message": {"en": "too old"}}
    rules = {"x": {"formula": "limit * cost"}}
    ruleset = fleet("x", inputs={"limit": {"default": 5}}, rules=rules, checks={"lorries.old": check})
    assert refusal(ruleset.evaluate, toy.CASE) == ["lorries[B].limit: too old"]


def test_given_reads_the_right_row_for_an_input_given_on_the_parent(fleet):
    rules = {"trailers.x": {"formula": "1 if given(load) else 0"}}
    ruleset = fleet("trailers.x", inputs={"trailers.load": {"at": ["lorries"]}}, rules=rules)
    assert list(ruleset.evaluate(toy.case(load=1, trailers=[{"fee": 1}])).value("trailers.x")) == [0, 0, 1]


def test_a_setting_implies_a_single_row_only_under_the_row_that_it_names(fleet):
    ruleset = fleet(
        "lorries.x",
        entities={"cabs": {"parent": "lorries", "parent_field": "owner", "single": True}},
        inputs={"cabs.seats": {"at": ["cabs", "lorries"], "default": 7}},
        rules={"lorries.x": {"formula": "sum(cabs, seats)"}},
    )
    assert list(ruleset.evaluate(toy.CASE, set={"lorries[A].seats": 2}).value("lorries.x")) == [2, 0]


@pytest.mark.parametrize("doubtful", ["taxes[age * 9].tax", "ln(-age)", "half", "depot.spare"])
def test_what_would_be_refused_as_an_output_has_no_value(fleet, doubtful):
    ruleset = fleet(
        inputs={"lorries.p": {"default": 1}, "lorries.q": {}, "depots.spare": {}},
        rules={"lorries.half": or_flat("p * q"), "lorries.x": or_flat(f"10 if {doubtful} > 100 else 20")},
    )
    result = ruleset.evaluate(toy.CASE | {"inputs": {"p": 2}})
    assert np.isnan(result.value("lorries[A].x"))
    assert result.explain("lorries[A].x").value is None


def test_a_blank_cell_in_the_last_band_does_not_excuse_a_number_beyond_it(fleet, refusal, monkeypatch):
    taxes = toy.TABLES["taxes"] | {"columns": toy.labelled({"tax": {"optional": True}})}
    taxes["rows"] = [taxes["rows"][0], {"key": "old", "above": 5, "below": 30}]
    monkeypatch.setitem(toy.TABLES, "taxes", taxes)
    ruleset = fleet(
        rules={"lorries.standing": or_flat("taxes[age].tax"), "lorries.towing": {"formula": "age"}}
    )
    assert ruleset.evaluate(toy.CASE).value("lorries[B].standing") == 500
    assert "99 is outside" in refusal(ruleset.evaluate, toy.case(age=99))[0]


def test_known_does_not_pass_over_an_incomplete_row(fleet, refusal):
    rules = {"lorries.x": {"formula": "1 if known(depot.spare) else 2"}}
    ruleset = fleet("lorries.x", inputs={"depots.spare": {}}, rules=rules)
    assert refusal(ruleset.evaluate, toy.CASE)[0].startswith("depots[North].spare: missing")


def test_a_phase_input_that_one_row_lacks_is_that_row_s_fault(fleet, any_size):
    lorries = [{"age": 1, "daily_km": 2}, {"age": 1}]
    result = fleet().evaluate({"seasons": [{"days": 1}], "lorries": lorries}, on_error="skip")
    assert [fault.where for fault in result.errors] == ["lorries[#2].daily_km"]
    assert result.outputs["cost"] == 511


def test_a_stream_with_a_refused_piece_gives_no_totals(fleet):
    stream = Stream(fleet(), CaseFile(toy.CASE), "lorries")
    stream.add({"lorries": [{"age": 1}]})
    with pytest.raises(fitrules.InputError):
        stream.add({"lorries": [{"age": -1}]})
    with pytest.raises(fitrules.InputError, match="the totals are incomplete"):
        stream.finish()


def test_a_stream_counts_its_rows_when_the_axis_has_none(fleet):
    stream = Stream(fleet(entities={"seasons": {"axis": True}}), CaseFile({}), "lorries")
    stream.add({"lorries": [{"age": 1}]})
    assert stream.finish().outputs["cost"] == 510


def test_arithmetic_in_place_leaves_inputs_and_shared_values_alone(fleet):
    rules = {
        "lorries.a": {"formula": "age * 1"},
        "lorries.x": {"formula": "(a + 0) * 2 + exp(a * 1) * 0 + age"},
    }
    age = np.linspace(0, 9, 5000)
    result = fleet("lorries.x", rules=rules).evaluate(toy.CASE | {"lorries": {"age": age}})
    np.testing.assert_allclose(result.value("lorries.x"), 3 * np.linspace(0, 9, 5000))
    np.testing.assert_array_equal(age, np.linspace(0, 9, 5000))
