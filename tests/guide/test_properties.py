"""What must hold for any design, tried on seeded random ones."""

import random

import numpy as np
import pytest

from tests.guide.calculation import calculate
from tests.guide.cases import whole_guide

MIXED = whole_guide()
seeds = pytest.mark.parametrize("seed", range(5))


def random_case(seed):
    """Devices of both kinds and every method, in a profile and with stresses of their own."""
    draw = random.Random(seed)

    def stresses():
        limits = {
            "ambient_temp": (-20, 25),
            "humidity": (5, 100),
            "cycle_swing": (0, 80),
            "vibration": (0, 4),
        }
        return {name: draw.uniform(*ends) for name, ends in limits.items()}

    cuts = [0, *sorted(draw.sample(range(1, 8760), len(MIXED["phases"]) - 1)), 8760]
    phases = [
        phase | stresses() | {"hours": cuts[at + 1] - cuts[at], "cycle_hours": draw.uniform(0.1, 4)}
        for at, phase in enumerate(MIXED["phases"])
    ]
    devices = [device | {"quantity": draw.randint(1, 9)} for device in draw.sample(MIXED["devices"], 16)]
    for device in devices[::3]:
        device["phases"] = device.get("phases", {}) | {"parked": stresses()}
    return MIXED | {"phases": phases, "devices": devices}


def rates(ruleset, case):
    result = ruleset.evaluate(case)
    by_name = result.table("devices").set_index("name")["total_failure_rate"].to_dict()
    return by_name | {"all": result.outputs["failure_rate"]}


@seeds
def test_a_batch_equals_its_rows_one_by_one(ruleset, seed):
    case = random_case(seed)
    alone = {
        row["name"]: ruleset.evaluate(case | {"devices": [row]}).outputs["failure_rate"]
        for row in case["devices"]
    }
    assert rates(ruleset, case) == pytest.approx(alone | {"all": sum(alone.values())}, rel=1e-12)
    np.testing.assert_allclose(sum(alone.values()), calculate(case)["outputs"]["failure_rate"], rtol=1e-9)


@seeds
def test_the_order_of_rows_changes_nothing(ruleset, seed):
    draw, case = random.Random(seed), random_case(seed)

    def shuffled(row):
        tables = row.keys() & {"companies", "phases", "devices", "parts", "cavities"}
        lists = sorted(name for name in tables if isinstance(row[name], list))
        return row | {
            name: [shuffled(inner) for inner in draw.sample(row[name], len(row[name]))] for name in lists
        }

    assert shuffled(case) != case
    assert rates(ruleset, shuffled(case)) == pytest.approx(rates(ruleset, case), rel=1e-12)


@seeds
def test_splitting_a_phase_with_its_cycles_changes_nothing(ruleset, seed):
    case, fraction = random_case(seed), random.Random(seed).uniform(0.05, 0.95)
    others = list(case["phases"])
    whole = others.pop(seed % len(others))
    halves = [
        whole
        | {"name": name, "hours": whole["hours"] * share, "cycles_per_year": whole["cycles_per_year"] * share}
        for name, share in ((whole["name"], fraction), ("rest", 1 - fraction))
    ]

    def in_both_halves(row):
        own = row.get("phases", {})
        row = row | {"phases": own | {"rest": own[whole["name"]]}} if whole["name"] in own else row
        return row | {"parts": [*map(in_both_halves, row["parts"])]} if "parts" in row else row

    split = case | {"phases": [*others, *halves], "devices": [*map(in_both_halves, case["devices"])]}
    assert rates(ruleset, split) == pytest.approx(rates(ruleset, case), rel=1e-12)


@seeds
def test_flat_tables_in_any_order_equal_nested_rows(ruleset, seed):
    case, nested = random_case(seed), ("parts", "cavities")
    flat = case | {
        "devices": [{key: row[key] for key in row if key not in nested} for row in case["devices"]]
    }
    for entity in nested:
        rows = [inner | {"device": row["name"]} for row in case["devices"] for inner in row.get(entity, ())]
        if rows:
            flat[entity] = random.Random(seed).sample(rows, len(rows))
    assert rates(ruleset, flat) == pytest.approx(rates(ruleset, case), rel=1e-12)
