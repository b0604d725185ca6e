import math

import pytest

from tests import toy


def codes(result):
    return [warning.code for warning in result.warnings if warning.code != "draft"]


def test_a_ruleset_from_another_field_evaluates(fleet):
    result = fleet().evaluate(toy.CASE)
    assert result.outputs == {"cost": sum(toy.COSTS)}
    assert result.table("lorries").to_dict("list") == {"name": ["A", "B"], "cost": toy.COSTS}
    assert codes(result) == []


def test_every_default_and_cap_is_reported_with_its_rows(fleet):
    result = fleet().evaluate(toy.CASE)
    assert {entry.name: (entry.value, entry.where) for entry in result.defaults} == {
        "lorries.fuel": ("diesel", ("lorries[A]",)),
        "lorries.extras": ([], ("lorries[B]",)),
        "lorries.rent": (500, ("lorries[B]",)),
    }
    assert [(cap.capped, cap.value, cap.count) for cap in result.caps] == [("days", 100, 2)]


def test_the_first_complete_method_wins_row_by_row(fleet):
    result = fleet().evaluate(toy.case(lease=10, months=3, depot="North"))
    assert list(result.value("lorries.rent")) == [60, 30]


def test_a_started_method_is_never_passed_over(fleet, refusal):
    assert refusal(fleet().evaluate, toy.case(lease=10)) == [
        "lorries[B].months: missing, and needed for rent, since lease is given; "
        "give it, or give rent directly"
    ]


def test_a_named_row_that_is_incomplete_is_no_reason_to_fall_back(fleet, refusal):
    assert refusal(fleet().evaluate, toy.CASE | {"depots": [{"name": "North"}]}) == [
        'depots[North].area: missing; give "area"'
    ]


def test_a_row_that_nothing_names_may_be_incomplete(fleet):
    depots = [{"name": "South"}, *toy.CASE["depots"]]
    assert fleet().evaluate(toy.CASE | {"depots": depots}).outputs["cost"] == sum(toy.COSTS)


@pytest.mark.parametrize(
    ("inputs", "row", "rent", "warnings"),
    [
        ({"rent": 1}, {"lease": 10, "months": 3}, 30, []),
        ({"lease": 10, "months": 3}, {"rent": 1}, 1, []),
        ({}, {"rent": 1, "lease": 10, "months": 3}, 1, ["given-wins"]),
        ({}, {"rent": 1, "lease": 10}, 1, ["given-wins"]),
    ],
)
def test_the_more_specific_of_a_value_and_its_inputs_wins(fleet, inputs, row, rent, warnings):
    result = fleet().evaluate(toy.case(**row) | {"inputs": inputs})
    assert (result.value("lorries[B].rent"), codes(result)) == (rent, warnings)


@pytest.mark.parametrize(("age", "rent"), [(6, 1), (7, 500)])
def test_a_rival_may_count_only_under_a_condition(fleet, age, rent):
    rule = toy.TOPIC["rules"]["lorries.rent"] | {
        "given": {"min": 0, "yields_to": [{"input": "fuel", "when": "age > 6"}]}
    }
    result = fleet(rules={"lorries.rent": rule}).evaluate(toy.case(age=age) | {"inputs": {"rent": 1}})
    assert result.value("lorries[B].rent") == rent


def test_all_missing_inputs_come_together(fleet, refusal):
    case = toy.case(age=None) | {"seasons": [{"name": "summer", "days": 1}, {"name": "winter"}]}
    assert [fault.partition(":")[0] for fault in refusal(fleet().evaluate, case)] == [
        "seasons[winter].days",
        "seasons[summer].daily_km",
        "lorries[A].daily_km",
        "lorries[B].age",
    ]


def test_a_branch_not_taken_raises_nothing(fleet):
    formula = "ln(age - 5) + taxes[age * 4].tax + at_most(age, 5.5) if age > 5 else 0"
    result = fleet("lorries.x", rules={"lorries.x": {"formula": formula}}).evaluate(toy.CASE)
    assert list(result.value("lorries.x")) == [0, 45.5]
    assert [cap.where for cap in result.caps if cap.name == "lorries.x"] == [("lorries[B]",)]


@pytest.mark.parametrize(
    "formula",
    [
        "1 / (age - 5)",
        "sqrt(age - 6)",
        "(age - 6) ** 0.5",
        "(age - 6) ** 1.5",
        "exp(1000 * (6 - age))",
        "1 if sqrt(age - 6) > 1 else 0",
        "taxes[sqrt(age - 6)].tax",
        "min(sqrt(age - 6), 1)",
    ],
)
def test_no_result_is_nan_or_infinite_unannounced(fleet, refusal, formula):
    ruleset = fleet("lorries.x", rules={"lorries.x": {"formula": formula}})
    (fault,) = refusal(ruleset.evaluate, toy.CASE)
    assert fault.startswith("lorries[A].x: its formula has no finite result")


def test_a_method_that_gives_nan_is_not_taken_for_incomplete(fleet, refusal):
    methods = [{"method": "a", "formula": "sqrt(-age)"}, {"method": "b", "formula": "1"}]
    faults = refusal(fleet("lorries.x", rules={"lorries.x": {"first_of": methods}}).evaluate, toy.CASE)
    assert "no finite result" in faults[0]


def test_an_infinite_result_comes_with_its_reason(fleet):
    rule = {"formula": "1 / (age - 5)", "infinite": {"en": "brand new"}}
    result = fleet("lorries.x", rules={"lorries.x": rule}).evaluate(toy.CASE)
    assert list(result.value("lorries.x")) == [math.inf, 1]
    assert str(result.warnings[-1]) == "lorries[A].x: brand new"
    assert result.to_dict()["lorries"][0]["x"] is None


def test_a_number_outside_all_bands_is_refused(fleet, refusal):
    assert refusal(fleet().evaluate, toy.case(age=30)) == [
        "lorries[B].age: 30 is outside the table taxes, which covers 0 ≤ x < 30"
    ]


def test_a_fault_inside_a_sum_names_the_inner_row(fleet, refusal):
    ruleset = fleet("lorries.x", rules={"lorries.x": {"formula": "sum(trailers, taxes[fee * 4].tax)"}})
    assert refusal(ruleset.evaluate, toy.CASE)[0].startswith("lorries[A].trailers[#2].x: 32 is outside")


def test_a_check_about_an_input_applies_only_where_it_is_used(fleet):
    check = {"require": "lease < 5", "severity": "warning", "message": {"en": "{lease} is dear"}}
    ruleset = fleet(checks={"lorries.dear": check | {"about": "lease"}})
    result = ruleset.evaluate(toy.case(rent=1) | {"inputs": {"lease": 9, "months": 1}})
    assert [str(warning) for warning in result.warnings[1:]] == ["lorries[A].lease: 9 is dear"]


def test_validity_is_one_warning_with_the_share_of_the_damage(fleet):
    ruleset = fleet(validity={"lorries.age": {"max": 5}}, roles={"row_damage": "lorries.cost"})
    result = ruleset.evaluate(toy.CASE)
    (found,) = result.validity
    assert (found.outside, found.count, found.damage_share) == (1, 2, 1040 / 1801)
    assert codes(result) == ["outside-validity"]


def test_an_output_is_absent_where_its_condition_fails(fleet):
    ruleset = fleet({"name": "lorries.lease", "when": "given(lease)"})
    assert [row["lease"] for row in ruleset.evaluate(toy.case(lease=2, months=1)).to_dict()["lorries"]] == [
        None,
        2,
    ]
