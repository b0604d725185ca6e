import math

import pytest

import fitrules
from fitrules.core.formula.syntax import canonical
from tests import toy


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-age ** 2", [-25, -36]),
        ("age ** 1.5", [math.sqrt(125), math.sqrt(216)]),
        ("age ** 3 + age ** 4", [750, 1512]),
        ("0 + age * 1 - 0", [5, 6]),
        ("exp(ln(age)) + log10(1000)", [8, 9]),
        ("floor(age / 2) + ceil(age / 4) + abs(-1) + sqrt(16)", [9, 10]),
        ("min(age, 9, 5.5) + max(age, 5.5)", [10.5, 11.5]),
        ("at_least(age, 5.5)", [5.5, 6]),
        ("1 if 4 < age <= 5 else 0", [1, 0]),
        ("1 if age == 5 or fuel == 'gas' and not true else 0", [1, 0]),
        ("1 if fuel not in ['gas'] else 0", [1, 0]),
        ("1 if 'crane' in extras else 0", [1, 0]),
        ("count(extras) + 10 * count(trailers) + 100 * count(tyres)", [222, 0]),
        ("total(options.price, without(union(extras, ['bed']), ['crane']))", [3, 3]),
        ("highest(seasons, daily_km) - lowest(seasons, daily_km)", [6, 10]),
        ("fuels['gas' if age == 5 else 'diesel'].price", [0.25, 0.5]),
        ("depot.area if known(depot.area) else -1", [30, -1]),
        ("1 if given(fuel) else 0", [0, 1]),
        ("1 if given(trailers) else 0", [1, 0]),
        ("sum(seasons, days if given_on(lorries, daily_km) else 0)", [0, 50]),
        ("sum(tyres, price * trailer.fee * lorry.age)", [105, 0]),
        ("cost / case.cost", [761 / 1801, 1040 / 1801]),
        ("age / sum(lorries, age)", [5 / 11, 6 / 11]),
    ],
)
def test_formula(fleet, formula, expected):
    ruleset = fleet("lorries.x", rules={"lorries.x": {"formula": formula}})
    assert ruleset.evaluate(toy.CASE).value("lorries.x") == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("age ^ 2", "write a power as **"),
        ("age²", "write a power as **"),
        ("min(age，2)", "; write ,"),
        ("1 if age ≥ 2 else 0", "; write >="),
        ("1 if age > 2 years else 0", "write a number without its unit"),
        ("IF(age > 2, 1, 0)", "write a if condition else b"),
        ("e ** age", "exp(x)"),
        ("1 if fuel == gas else 0", "write a choice from fuels in quotes"),
        ("age.__class__", "is a number, and has no '__class__'"),
        ("__import__('os')", "unknown function '__import__'"),
        ("rand()", "unknown function 'rand'"),
        ("[x for x in extras]", "'[x for x in extras]' is not part of the formula language"),
        ("agee", "unknown name 'agee'; did you mean 'age'?"),
        ("age + fuel", "'fuel' is a choice from fuels, where a number is needed"),
        ("1 if fuel == 'petrol' else 0", "fuels has no choice 'petrol'"),
        ("trailers.fee", "it varies by trailers; combine the rows"),
        ("age + depots.area", "a value of lorries cannot be combined with a value of depots"),
        ("daily_km", "it varies by seasons; combine the rows"),
        ("x + 1", "cycle: lorries.x -> lorries.x"),
        ("1 if 0 < (1 if 0 < age < 9 else 2) < 3 else 0", "the middle of a chained comparison"),
        ("0,5 * age", "write decimals as 0.5"),
    ],
)
def test_bad_formula_is_refused_at_load(fleet, formula, message):
    with pytest.raises(fitrules.RulesetError) as caught:
        fleet("lorries.x", rules={"lorries.x": {"formula": formula}})
    assert message in str(caught.value)


def test_canonical_form_ignores_spelling_but_not_order():
    assert canonical("a+ (b*1.0)") == canonical("a + b * 1") == "(a + (b * 1))"
    assert canonical("a - (b - c)") != canonical("a - b - c")
