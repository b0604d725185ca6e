import pytest

from tests import toy


@pytest.mark.parametrize(
    ("settings", "daily_km"),
    [
        ({"daily_km": 1}, [[1, 1], [1, 1]]),
        ({"lorries.daily_km": 1}, [[1, 1], [1, 1]]),
        ({"daily_km@winter": 1}, [[10, 10], [1, 1]]),
        ({"seasons[winter].daily_km": 1}, [[10, 10], [1, 1]]),
        ({"lorries[B].daily_km": 1}, [[10, 1], [4, 1]]),
        ({"lorries[#1].daily_km@winter": 1}, [[10, 10], [1, 20]]),
        ({"lorries[A].daily_km": 2, "daily_km": "1"}, [[2, 1], [2, 1]]),
    ],
)
def test_a_setting_replaces_every_level_below_it(fleet, settings, daily_km):
    assert fleet().evaluate(toy.CASE, set=settings).value("daily_km").tolist() == daily_km


def test_a_set_rule_beats_more_specific_inputs(fleet):
    result = fleet().evaluate(toy.case(lease=10, months=3), set={"lorries.rent": 1})
    assert list(result.value("lorries.rent")) == [1, 1]


def test_parameters_and_cells_can_be_set_for_one_run(fleet):
    ruleset = fleet()
    settings = {"flat_rent": 0, "taxes[old].tax": 0, "options[crane].price": 0}
    assert list(ruleset.evaluate(toy.CASE, set=settings).value("lorries.cost")) == [691, 500]
    assert list(ruleset.evaluate(toy.CASE).value("lorries.cost")) == toy.COSTS


def test_each_variant_has_its_own_outputs(fleet):
    result = fleet().evaluate(toy.CASE, vary={"flat_rent": [0, 500], "lorries[A].age": [6, 5]})
    assert list(result.outputs["cost"]) == [1331, 1801]
    assert result.table("lorries").to_dict("list") == {
        "variant": [0, 0, 1, 1],
        "name": ["A", "B", "A", "B"],
        "cost": [791, 540, 761, 1040],
    }


@pytest.mark.parametrize(
    ("address", "value", "fault"),
    [
        ("rent", 1, "it could be depots.rent or lorries.rent; say which"),
        ("lorries.cost", 1, "cost is always calculated, and cannot be set"),
        ("agee", 1, "unknown name 'agee'; did you mean 'age'?"),
        ("lorries[C].age", 1, "no row of lorries is named 'C'"),
        ("lorries[A].days", 1, "lorries have no days"),
        ("age@winter", 1, "age does not vary by seasons"),
        ("age", -1, "-1 is out of range"),
        ("age", " ", "the value is blank"),
        ("fuels[coal].price", 1, "unknown choice 'coal'"),
        ("a[b", 1, "not an address"),
    ],
)
def test_a_bad_setting_is_refused(fleet, refusal, address, value, fault):
    (found,) = refusal(fleet().evaluate, toy.CASE, set={address: value})
    assert found.startswith(f"{address}: {fault}")


@pytest.mark.parametrize("address", ["flat_rent", "fuels[gas].price", "options[bed].price"])
def test_what_nothing_uses_warns_if_set_and_is_refused_if_varied(fleet, refusal, address):
    ruleset, case = fleet(), toy.CASE | {"lorries": [{"age": 1, "rent": 1}]}
    assert ruleset.evaluate(case, set={address: 1}).warnings[-1].code == "unused"
    assert refusal(ruleset.evaluate, case, vary={address: [1, 2]}) == [
        f"{address}: no output depends on it in this case"
    ]


def test_a_check_that_fails_in_one_variant_names_it_in_every_language(fleet):
    check = {"require": "age < 9", "severity": "warning", "message": {"en": "old", "zh": "旧"}}
    result = fleet(checks={"lorries.old": check}).evaluate(toy.CASE, vary={"lorries[A].age": [1, 9]})
    assert result.warnings[-1].text() == "lorries[A]: old (first at lorries[A].age = 9)"
    assert result.warnings[-1].text("zh") == "lorries[A]：旧（首见于 lorries[A].age = 9）"


def test_a_fault_in_one_variant_names_it(fleet, refusal):
    (fault,) = refusal(fleet().evaluate, toy.CASE, vary={"lorries[A].age": [1.0, 31.0]})
    assert fault.endswith("(first at lorries[A].age = 31)")
