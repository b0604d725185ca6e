import json

import pytest

import fitrules
from tests import toy
from tests.guide.cases import STORED


def nodes(tree):
    return {node.address: node for node in reversed(list(tree.walk()))}


def test_a_rule_shows_its_formula_with_the_numbers_put_in(fleet):
    tree = fleet().evaluate(toy.CASE).explain("lorries[A].standing")
    assert (tree.value, tree.origin) == (143, "computed")
    assert (tree.formula, tree.numbers) == (
        "rent + taxes[age].tax + total(options.price, extras)",
        "60 + 10 + 73",
    )
    found = nodes(tree)
    assert found["taxes[new].tax"].row == "new, 0 ≤ x ≤ 5"
    assert found["lorries[A].rent"].method == "depot"
    assert found["depots[North].rent"].numbers == "2 * 30"
    assert found["options[crane].price"].value == 70


def test_each_value_says_where_it_came_from(fleet):
    result = fleet().evaluate(toy.CASE | {"inputs": {"extras": "none"}}, set={"flat_rent": 9})
    found = nodes(result.explain("lorries[B].cost"))
    origins = {
        "lorries[B].daily_km@summer": ("given", "seasons[summer]"),
        "lorries[B].daily_km@winter": ("given", "lorries[B]@winter"),
        "lorries[B].extras": ("given", "inputs"),
        "lorries[B].rent": ("default", ""),
        "flat_rent": ("given", "set for this run"),
        "paid_days": ("parameter", ""),
    }
    assert {address: (found[address].origin, found[address].source) for address in origins} == origins
    assert found["lorries[B].fuel_cost@summer"].notes == ("days is capped at 100",)
    assert "lorries[B].lease" not in found


def test_a_long_sum_lists_its_largest_terms_and_adds_up_the_rest(fleet):
    case = toy.CASE | {"lorries": [{"age": 1, "rent": rent} for rent in range(25)]}
    tree = fleet().evaluate(case).explain("cost", depth=1)
    assert [child.address for child in tree.children[::10]] == ["lorries[#25].cost", "lorries: 15 more"]
    assert sum(child.value for child in tree.children) == tree.value == 25 * 610 + 300
    assert not any(child.children for child in tree.children)


def test_an_implied_row_is_told_from_the_case():
    result = fitrules.load("lesit").evaluate(set={"swing": 50, "mean_temp": 80})
    (child,) = result.explain("damage").children
    assert (child.address, child.value) == ("cycles.damage", pytest.approx(1 / 535_610, rel=1e-6))


def test_an_address_without_a_phase_explains_each(fleet):
    tree = fleet().evaluate(toy.CASE).explain("lorries[B].fuel_cost")
    assert [child.value for child in tree.children] == [250, 250]


@pytest.mark.parametrize("name", ["desktop-discrete-detailed", "desktop-ipm"])
def test_every_node_of_the_guide_can_be_addressed_and_agrees(name):
    result = fitrules.evaluate(STORED / f"{name}.json")
    addressed = [node for node in nodes(result.explain("mtbf")).values() if ":" not in node.address]
    assert len(addressed) > 100
    for node in addressed:
        assert result.explain(node.address, depth=0).value == node.value
        assert result.value(node.address) == node.value


def test_the_command_prints_the_tree_and_its_json(cli):
    arguments = ("explain", STORED / "desktop-discrete.json", "devices[Q1].junction_temp@on")
    assert "= 40 + 4 * 10" in cli(*arguments).out
    document = cli(*arguments, "--format", "json").json
    assert (document["value"], document["unit"], document["source"]) == (80, "°C", "Table 4-2")
    assert [child["value"] for child in document["children"]] == [40, 4, 10]
    assert "\n1,devices[Q1].rth_ja,4.0," in cli(*arguments, "--format", "csv").out


def test_an_explanation_is_plain_data(fleet):
    tree = fleet().evaluate(toy.CASE).explain("cost")
    assert json.loads(json.dumps(tree.to_dict()))["children"][1]["value"] == 1040
