"""Chunks, threads, slabs and pieces are ways to go faster; none may change a result or a message."""

import random

import numpy as np
import pandas as pd
import pytest

import fitrules
from fitrules.api.stream import Stream
from fitrules.core import arrays, slabs
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.evaluation import runner
from tests import toy
from tests.guide.calculation import calculate
from tests.guide.cases import RULESET, whole_guide


@pytest.fixture
def in_small_chunks(monkeypatch):
    def switch():
        monkeypatch.setattr(runner, "CHUNK_ELEMENTS", 64)
        monkeypatch.setattr(slabs, "MIN_ROWS", 2)
        monkeypatch.setattr(arrays, "MIN_ROWS", 2)

    return switch


def lorries(count, seed=0):
    draw = random.Random(seed)
    options = [
        {"depot": "North"},
        {"fuel": "gas"},
        {"lease": 3, "months": 4},
        {"rent": 9},
        {"daily_km": 7},
        {"seasons": {"winter": {"daily_km": 1}}},
        {"trailers": [{"fee": 1, "tyres": [{"price": 2}] * 3}, {"fee": 5}]},
    ]
    rows = [{"name": f"L{number}", "age": draw.uniform(0, 29)} for number in range(count)]
    return [row | {k: v for part in draw.sample(options, 3) for k, v in part.items()} for row in rows]


def assert_alike(first, second):
    if isinstance(first, dict):
        assert first.keys() == second.keys()
        for key in first:
            assert_alike(first[key], second[key])
    elif isinstance(first, list):
        for pair in zip(first, second, strict=True):
            assert_alike(*pair)
    else:
        assert first == (pytest.approx(second, rel=1e-12) if isinstance(first, float) else second)


def comparable(result):
    document = result.to_dict()
    for name in ("defaults", "caps", "warnings"):
        document[name].sort(key=str)
    document["breakdowns"] = {
        name: sorted(rows, key=lambda r: r["name"]) for name, rows in document["breakdowns"].items()
    }
    return document


MORE = {
    "plain": {},
    "a row depends on the total": {"lorries.x": {"formula": "cost / case.cost"}},
    "a total decides which rows matter": {
        "lorries.x": {"formula": "1"},
        "y": {"formula": "sum(lorries, at_most(age, 3)) if count(lorries) > 100 else 0"},
    },
    "highest": {"lorries.x": {"formula": "1"}, "y": {"formula": "highest(lorries, age) / cost"}},
}


@pytest.mark.parametrize("rules", MORE.values(), ids=MORE)
@pytest.mark.parametrize("threads", [1, 2])
def test_chunks_change_nothing(fleet, in_small_chunks, rules, threads):
    ruleset = fleet(
        *rules, rules=rules, validity={"lorries.age": {"max": 20}}, roles={"row_damage": "lorries.cost"}
    )
    case = toy.CASE | {"lorries": lorries(150)}
    whole = comparable(ruleset.evaluate(case))
    in_small_chunks()
    assert_alike(comparable(ruleset.evaluate(case, threads=threads)), whole)


def test_the_guide_in_chunks_agrees_with_the_second_calculation(in_small_chunks):
    ruleset, case = fitrules.load(RULESET), whole_guide()
    whole = comparable(ruleset.evaluate(case))
    in_small_chunks()
    chunked = comparable(ruleset.evaluate(case))
    expected = [device["failure_rate"] for device in calculate(case)["devices"]]
    assert [device["failure_rate"] for device in chunked["devices"]] == pytest.approx(expected, rel=1e-12)
    for part in ("devices", "parts", "companies", "defaults", "caps", "breakdowns"):
        assert_alike(chunked[part], whole[part])


def with_faults(rows):
    rows[3]["age"], rows[70]["age"], rows[71]["age"], rows[149]["fuel"] = -1, None, 99, "coal"
    rows[100]["trailers"] = [{"fee": 1, "tyres": [{}]}]
    return rows


def test_faults_in_any_chunk_are_reported_together(fleet, refusal, in_small_chunks):
    ruleset, case = fleet(), toy.CASE | {"lorries": with_faults(lorries(150))}
    whole = refusal(ruleset.evaluate, case)
    in_small_chunks()
    assert sorted(refusal(ruleset.evaluate, case)) == sorted(whole)
    assert sorted(fault.partition("]")[0] for fault in whole) == [
        f"lorries[L{n}" for n in (100, 149, 3, 70, 71)
    ]


@pytest.mark.parametrize("chunked", [False, True])
def test_bad_rows_can_be_skipped_and_the_total_says_so(fleet, in_small_chunks, chunked):
    ruleset, bad = fleet(), [3, 70, 71, 100, 149]
    expected = ruleset.evaluate(toy.CASE | {"lorries": lorries(150)}).value("lorries.cost")
    expected[bad] = np.nan
    if chunked:
        in_small_chunks()
    result = ruleset.evaluate(toy.CASE | {"lorries": with_faults(lorries(150))}, on_error="skip")
    table = result.table("lorries")
    np.testing.assert_allclose(table["cost"], expected)
    assert list(table.index[table["error"].notna()]) == bad
    assert result.outputs["cost"] == pytest.approx(np.nansum(expected))
    assert result.breakdown("kind")["value"].sum() == pytest.approx(np.nansum(expected))
    assert "lorries: the totals leave out 5 of 150 rows, which have errors" in map(str, result.warnings)
    assert result.explain("lorries[L72].cost").value == pytest.approx(expected[72])


def test_a_fault_outside_the_long_table_is_never_skipped(fleet, refusal):
    case = toy.CASE | {"depots": [{"name": "North", "area": -1}]}
    assert refusal(fleet().evaluate, case, on_error="skip")[0].startswith("depots[North].area: -1 is out of")


def test_many_faults_of_one_kind_are_counted(fleet, refusal):
    faults = refusal(fleet().evaluate, toy.CASE | {"lorries": pd.DataFrame({"age": np.full(500, -1.0)})})
    assert faults[0].startswith("lorries[#1].age: -1 is out of range")
    assert faults[10:] == ["lorries.age: 490 more rows have this kind of fault"]


def test_a_stream_gives_the_totals_of_the_whole(fleet):
    ruleset, rows = fleet(), lorries(60)
    whole = ruleset.evaluate(toy.CASE | {"lorries": rows})
    stream = Stream(ruleset, CaseFile(toy.CASE), "lorries")
    costs = [stream.add({"lorries": rows[at : at + 25]}).value("lorries.cost") for at in (0, 25, 50)]
    totals = stream.finish()
    np.testing.assert_allclose(np.concatenate(costs), whole.value("lorries.cost"))
    assert totals.outputs == pytest.approx(whole.outputs)
    assert sorted(map(str, totals.defaults)) == sorted(map(str, whole.defaults))


def test_a_stream_refuses_rows_that_depend_on_each_other(fleet):
    ruleset = fleet("lorries.x", rules=MORE["a row depends on the total"])
    with pytest.raises(fitrules.InputError, match="cannot take lorries in pieces"):
        Stream(ruleset, CaseFile(toy.CASE), "lorries")


def test_variants_in_chunks_equal_one_run_each(fleet, in_small_chunks):
    ruleset, case = fleet(), toy.CASE | {"lorries": lorries(40)}
    varied = {
        "flat_rent": [1, 2, 3],
        "fuels[gas].price": [0.1, 0.2, 0.3],
        "lorries[L7].daily_km@summer": [5, 50, 500],
        "lorries[L9].fuel": ["gas", "diesel", "gas"],
        "depots[North].area": [0, 10, 20],
    }
    expected = [
        ruleset.evaluate(case, set={name: values[at] for name, values in varied.items()}).value(
            "lorries.cost"
        )
        for at in range(3)
    ]
    np.testing.assert_allclose(ruleset.evaluate(case, vary=varied).value("lorries.cost"), expected)
    in_small_chunks()
    np.testing.assert_allclose(ruleset.evaluate(case, vary=varied).value("lorries.cost"), expected)
