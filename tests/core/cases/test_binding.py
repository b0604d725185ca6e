import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fitrules
from tests import toy
from tests.guide.cases import STORED

FLAT = {
    "lorries": {
        "name": ["A", "B"],
        "age": [5, 6],
        "depot": ["North", None],
        "fuel": [None, "gas"],
        "extras": ["crane; bed", None],
        "daily_km@winter": [None, 20.0],
    },
    "trailers": {"lorry": ["B", "A", "A"], "name": ["V", "U", "T"], "fee": [0, 8, 7]},
    "tyres": {"trailer": ["T", "V", "T"], "price": [1, 0, 2]},
}


def categorical(columns):
    return pd.DataFrame(columns).astype({name: "category" for name in ("fuel", "lorry") if name in columns})


def chunked(columns):
    table = pa.table(columns)
    return pa.concat_tables([table[:1], table[1:]])


@pytest.mark.parametrize(
    "form",
    [
        dict,
        pd.DataFrame,
        pa.table,
        chunked,
        categorical,
        lambda columns: pd.DataFrame(columns, dtype=object),
        lambda columns: pd.DataFrame(columns).convert_dtypes(),
        lambda columns: pd.DataFrame(columns).convert_dtypes(dtype_backend="pyarrow"),
        lambda columns: pd.DataFrame(columns).set_index(next(iter(columns))),
        lambda columns: pd.DataFrame(columns).to_dict("records"),
        lambda columns: {name: np.array(cells) for name, cells in columns.items()},
    ],
)
def test_flat_tables_of_any_kind_and_order_equal_nested_rows(fleet, form):
    result = fleet("trailers.fee").evaluate(toy.CASE | {name: form(table) for name, table in FLAT.items()})
    assert list(result.value("lorries.cost")) == toy.COSTS
    assert result.table("trailers").to_dict("list") == FLAT["trailers"]
    assert result.value("lorries[A].trailers[T].fee") == 7


def test_a_table_given_apart_replaces_nested_rows(fleet):
    tables = {"trailers": [{"lorry": "B", "fee": 100}]}
    assert list(fleet().evaluate(toy.CASE, tables=tables).value("lorries.cost")) == [743, 1140]


def test_the_most_specific_value_wins(fleet):
    case = {
        "inputs": {"daily_km": 1, "age": 1, "days": 1},
        "seasons": [{"name": "a"}, {"name": "b", "daily_km": 2}],
        "lorries": [{}, {"daily_km": 3}, {"daily_km": 3, "daily_km@b": 4}],
    }
    assert fleet().evaluate(case).value("daily_km").tolist() == [[1, 3, 3], [2, 3, 4]]


@pytest.mark.parametrize("form", [pd.DataFrame, dict])
def test_a_result_does_not_follow_later_edits_of_its_table(fleet, form):
    table = form({"age": np.ones(20), "rent": np.arange(20.0)})
    result = fleet().evaluate(toy.CASE | {"lorries": table})
    (table.iloc if form is pd.DataFrame else table["rent"])[3] = 999
    assert result.explain("lorries[#4].rent").value == 3


def test_a_misspelt_option_is_not_passed_over(fleet):
    with pytest.raises(TypeError, match="'sets'"):
        fleet().evaluate(toy.CASE, sets={})


def test_float32_keeps_to_its_side_of_a_band_edge(fleet):
    ruleset = fleet("lorries.x", rules={"lorries.x": {"formula": "1 if age <= 0.2 else 0"}})
    table = pd.DataFrame({"age": np.array([0.2, 0.21], np.float32)})
    assert list(ruleset.evaluate(toy.CASE | {"lorries": table}).value("lorries.x")) == [1, 0]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ({"age": True}, "lorries[B].age: True is not a number"),
        ({"age": "1,234"}, "lorries[B].age: '1,234' is not a number"),
        ({"age": [6]}, "lorries[B].age: [6] is not a number"),
        ({"age": float("inf")}, "lorries[B].age: inf is not a finite number"),
        ({"lease": 1, "months": 1.5}, "lorries[B].months: 1.5 is not a whole number"),
        ({"fuel": ["gas"]}, "lorries[B].fuel: ['gas'] is several values, where one choice is needed"),
        ({"extras": "crane; sofa"}, "lorries[B].extras: unknown choice 'sofa'; choose from crane, bed"),
        ({"depot": "Nort"}, "lorries[B].depot: no row of depots is named 'Nort'; did you mean 'North'?"),
        ({"age": None, "agee": 6}, "lorries[B]: unknown field 'agee'; did you mean 'age'?"),
        ({"Age": 7}, "lorries[B]: age is given twice"),
        ({"cost": 7}, "lorries[B]: 'cost' is always calculated, and cannot be given"),
        ({"days": 7}, "lorries[B]: 'days' cannot be given in lorries; give it in inputs or seasons"),
        ({"age@winter": 7}, "lorries[B]: 'age@winter' cannot be given in lorries@seasons"),
        ({"flat_rent": 7}, "lorries[B]: 'flat_rent' is a parameter of the ruleset"),
        ({"daily_km@WINTER": 1}, "lorries[B].daily_km@"),
        ({"name": " A "}, "lorries[A].name: rows 1 and 2 of lorries have the same name"),
        ({"trailers": {"fee": 1}}, "lorries[#2].trailers: must be a list of rows"),
        ({"seasons": [1]}, "lorries[#2].seasons: must have the form"),
    ],
)
def test_one_fault_draws_one_message(fleet, refusal, row, fault):
    (found,) = refusal(fleet().evaluate, toy.case(**row))
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lorries": []}, "lorries: the table has no rows"),
        ({"seasons": None}, "seasons: the case needs this table"),
        ({"lories": []}, "unknown table or field 'lories'; did you mean 'lorries'?"),
        ({"age": 3}, "'age' belongs inside 'inputs'"),
        ({"format_version": 2}, "format_version is 2; upgrade fitrules to read it"),
        ({"lorries": "A"}, "lorries: must be a list of rows"),
        ({"lorries": [1]}, "lorries[#1]: a row must be an object"),
        ({"trailers": [{"lorry": "A", "fee": 1}]}, "trailers: stands both inside its parents and as a table"),
        ({"lorries": [{"name": "A"}], "trailers": [{"lorry": "C"}]}, "no row of lorries is named 'C'"),
        ({"lorries": [{"name": "A"}], "trailers": [{"fee": 1}]}, "the table needs a 'lorry' column"),
    ],
)
def test_a_malformed_case_is_refused(fleet, refusal, change, fault):
    (found,) = refusal(fleet().evaluate, toy.CASE | change)
    assert fault in found


def test_extra_columns_are_listed_but_a_near_miss_is_refused(fleet, refusal):
    ruleset, table = fleet(), pd.DataFrame({"age": [5], "colour": "red", "cost": 1})
    result = ruleset.evaluate(toy.CASE | {"lorries": table})
    assert result.warnings[0].code == "ignored-columns"
    assert all(header in result.warnings[0].message for header in ("colour", "cost"))
    assert result.outputs["cost"] == 600 + 510
    (fault,) = refusal(ruleset.evaluate, toy.CASE | {"lorries": table.assign(fuell="gas")})
    assert "fuel" in fault


@pytest.mark.parametrize("form", [dict, pd.DataFrame, pa.table, lambda c: pd.DataFrame(c).set_index("name")])
def test_a_table_in_memory_has_its_headers_read_as_a_file_s_are(form):
    case = json.loads((STORED / "desktop-discrete.json").read_text("utf-8"))
    columns = {name: [cell] for name, cell in case["devices"][0].items() if name != "power"}
    result = fitrules.evaluate(case | {"devices": form(columns | {"power (kW)": [0.01]})})
    assert result.value("devices[Q1].failure_rate") == pytest.approx(843.0605885562981)
    with pytest.raises(fitrules.InputError, match="quantity"):
        fitrules.evaluate(case | {"devices": form(columns | {"power": [10], "Qty per board": [6]})})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_json_case_in_any_unicode_encoding(fleet, tmp_path, encoding):
    (tmp_path / "case.json").write_text(json.dumps(toy.case(name="卡车"), ensure_ascii=False), encoding)
    assert fleet().evaluate(tmp_path / "case.json").value("lorries[卡车].cost") == 1040


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "the file is empty"),
        (b"[]", "must hold one JSON object"),
        (b'{"inputs": {"age": 1,}}', "not valid JSON at line 1"),
        (b'{"inputs": {"age": 1, "age": 2}}', "inputs: the key 'age' stands twice"),
        (b'{"lorries": [{}, {"age": NaN}]}', "lorries/2/age: not a finite number"),
        ('{\n"description": "卡车"}'.encode("gb18030"), "line 2 is not UTF-8 text"),
        (b'{"a": ' + b"[" * 100_000, "nested more than 32 levels deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_json_case_names_its_file(fleet, tmp_path, content, fault):
    (tmp_path / "case.json").write_bytes(content)
    with pytest.raises(fitrules.InputError) as caught:
        fleet().evaluate(tmp_path / "case.json")
    assert str(caught.value).startswith(str(tmp_path / "case.json"))
    assert fault in str(caught.value)


def test_a_case_finds_its_ruleset_from_its_own_folder(tmp_path):
    toy.write(tmp_path / "rules")
    (tmp_path / "case.json").write_text(json.dumps(toy.CASE | {"ruleset": "./rules"}))
    assert fitrules.evaluate(tmp_path / "case.json").outputs["cost"] == sum(toy.COSTS)
