import json
import pickle

import pytest

import fitrules
from fitrules.core.rules.schema import schema_faults
from tests import toy
from tests.guide.cases import STORED


def test_a_breakdown_is_ranked_and_can_be_had_by_row(fleet):
    result = fleet().evaluate(toy.CASE)
    shares = result.breakdown("kind")
    assert dict(zip(shares["name"], shares["value"], strict=True)) == {
        "driving": 1100,
        "standing": 683,
        "towing": 18,
    }
    assert list(shares["share"]) == [1100 / 1801, 683 / 1801, 18 / 1801]
    assert result.breakdown("kind", by_row=True).iloc[0].to_list() == ["A", 600, 143, 18]


def test_shares_that_do_not_add_up_are_refused(fleet):
    ruleset = fleet(rules={"lorries.cost": {"formula": "driving + standing + towing + 1"}})
    with pytest.raises(fitrules.RulesetError, match=r"its shares add up to 761, but lorries\.cost is 762"):
        ruleset.evaluate(toy.CASE).breakdown("kind")


def test_only_the_chosen_outputs_are_worked_out(fleet):
    result = fleet().evaluate(toy.case(age=None), outputs=["lorries.driving"])
    assert result.outputs == {}
    assert result.table("lorries").to_dict("list") == {"name": ["A", "B"], "driving": [600, 500]}


def test_choices_and_lists_come_back_as_words(fleet):
    rows = fleet("lorries.fuel", "lorries.extras").evaluate(toy.CASE).to_dict()["lorries"]
    assert [(row["fuel"], row["extras"]) for row in rows] == [("diesel", ["crane", "bed"]), ("gas", [])]


def test_a_value_that_no_output_needs_is_nan_where_it_cannot_be_had(fleet):
    ruleset = fleet(rules={"lorries.x": {"formula": "taxes[age * 5].tax"}, "lorries.y": {"formula": "lease"}})
    result = ruleset.evaluate(toy.case(lease=2, months=1))
    assert result.value("lorries.x") == pytest.approx([40, float("nan")], nan_ok=True)
    assert result.value("lorries.y") == pytest.approx([float("nan"), 2], nan_ok=True)


def test_a_result_pickles(fleet):
    result = fleet().evaluate(toy.CASE)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_changing_a_returned_array_changes_nothing(fleet):
    result = fleet().evaluate(toy.CASE)
    result.value("lorries.cost")[:] = 0
    assert list(result.value("lorries.cost")) == toy.COSTS


@pytest.mark.parametrize(
    "path", [p for p in sorted(STORED.glob("*.json")) if "expected" not in p.name], ids=str
)
def test_cases_and_results_follow_their_schemas(path):
    assert schema_faults(json.loads(path.read_text("utf-8")), "case", path.name) == []
    assert schema_faults(fitrules.evaluate(path).to_dict(), "result", path.name) == []
