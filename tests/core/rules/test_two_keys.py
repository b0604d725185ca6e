import pytest

import fitrules
from tests.core.rules import published_hash
from tests.core.rules.device import PARTS, RATES, evaluate, model, results

DEPENDS = {"depends_on": {"input": "family", "table": "rates"}}
DEPENDENT = PARTS | {"parts.grade": PARTS["parts.grade"] | DEPENDS}


def rated(folder, formula="rates[family, grade].rate", inputs=PARTS):
    return model(folder, formula, tables={"rates": RATES}, inputs=inputs)


def test_two_keys_find_a_row(tmp_path):
    folder = rated(tmp_path)
    assert results(folder, family=["film", "ceramic", "film"], grade=["a", "c", "b"]) == [1, 3, 2]
    result = evaluate(folder, {"set": {"rates[film, b].rate": 5}}, family=["film"], grade=["b"])
    cell = result.explain("parts[#1].result").children[0]
    assert (cell.address, cell.value) == ("rates[film, b].rate", 5)
    assert fitrules.load(folder).hash == published_hash.content_hash(folder)


@pytest.mark.parametrize(
    ("formula", "inputs"),
    [
        ("rates[family, grade].rate", PARTS),
        ("rates[family, grade].rate", DEPENDENT),
        ("1 if grade == 'a' else 2", DEPENDENT),
    ],
)
def test_a_wrong_combination_lists_the_valid_ones(tmp_path, formula, inputs):
    with pytest.raises(fitrules.InputError) as refusal:
        evaluate(rated(tmp_path, formula, inputs), family=["film", "film", "mica"], grade=["a", "c", "a"])
    assert str(refusal.value).splitlines() == [
        "parts[#2].grade: grade 'c' does not go with family 'film'; choose from a, b",
        "parts[#3].family: the table rates has no row for family 'mica'; choose from film, ceramic",
    ]


def test_a_combination_that_is_not_used_is_no_fault(tmp_path):
    folder = rated(tmp_path, "rates[family, grade].rate if x > 0 else 0", DEPENDENT)
    assert results(folder, family=["film", "film"], grade=["c", "b"], x=[0, 1]) == [0, 2]
