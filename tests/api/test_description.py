import json

import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.core.cases.settings import field_at
from tests import toy


def by_address(items):
    return {item["address"]: item for item in items}


def test_a_description_holds_what_the_ruleset_states(fleet):
    found = json.loads(json.dumps(fleet().describe().to_dict()))
    assert (found["title"], found["ruleset"]["id"], found["format_version"]) == ("Fleet", "fleet", 1)
    assert [(e["name"], e["parent"], e["axis"], e["required"]) for e in found["entities"]] == [
        ("seasons", None, True, True),
        ("depots", None, False, False),
        ("lorries", None, False, True),
        ("trailers", "lorries", False, False),
        ("tyres", "trailers", False, False),
    ]
    inputs = by_address(found["inputs"])
    assert inputs.keys() == {*toy.TOPIC["inputs"], "lorries.rent"}
    expected = {
        "seasons.daily_km": {"unit": "km", "range": {"min": 0}, "at": toy.BY_SEASON, "default": None},
        "lorries.fuel": {"type": "choice", "default": "diesel", "computed": False},
        "lorries.extras": {"type": "list", "default": []},
        "lorries.depot": {"type": "reference", "refers_to": "depots"},
        "lorries.months": {"type": "integer"},
        "lorries.rent": {"computed": True, "range": {"min": 0}},
    }
    assert {key: {name: inputs[key][name] for name in facts} for key, facts in expected.items()} == expected
    assert [choice["key"] for choice in inputs["lorries.fuel"]["choices"]] == ["diesel", "gas"]
    assert {p["name"]: p["default"] for p in found["parameters"]} == {"flat_rent": 500, "paid_days": 100}
    assert list(by_address(found["outputs"])) == ["cost", "lorries.cost"]


def test_an_input_is_required_only_if_every_way_needs_it(fleet):
    inputs = {"lorries.electric": {"type": "boolean"}, "lorries.cells": {}, "lorries.mass": {}, "toll": {}}
    rules = {
        "lorries.wear": {"formula": "cells * mass if electric else mass"},
        "lorries.tolls": {"formula": "sum(trailers, toll)"},
    }
    described = fleet("lorries.wear", "lorries.tolls", inputs=inputs, rules=rules).describe()
    required = {item.name for item in described.inputs if item.required}
    assert required == {"days", "daily_km", "age", "electric", "mass", "fee", "price"}


def test_a_description_is_worded_last():
    described = fitrules.load("igbt-failure-rate@1.0.0").describe()
    for lang, texts in (("en", ["discrete", "module"]), ("zh", ["分立器件", "模块"])):
        choices = by_address(described.to_dict(lang)["inputs"])["devices.kind"]["choices"]
        assert [(c["key"], c["text"]) for c in choices] == list(
            zip(["discrete", "module"], texts, strict=True)
        )


@pytest.mark.parametrize("name", ["igbt-failure-rate", "fides-2022-discrete", "semikron-an21001"])
def test_every_described_address_and_choice_can_be_set(name):

    ruleset = fitrules.load(f"{name}@1.0.0")
    plan = plan_of(ruleset)
    for item in ruleset.describe().to_dict("zh")["inputs"]:
        field = field_at(plan, item["address"])
        for choice in item["choices"]:
            assert field.convert(choice["text"], plan.tables) == field.convert(choice["key"], plan.tables)
