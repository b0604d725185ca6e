import math

import numpy as np
import pytest

import fitrules
from tests.core.rules import published_hash
from tests.core.rules.device import PARTS, curve, evaluate, function, labelled, model, results, warnings
from tests.core.rules.folders import CASE, TOTAL, TOY, add, change, edit, overlay, total

SIGN = [{"name": "low", "when": "a < 0", "formula": "-a"}, {"name": "high", "formula": "a * b"}]


def test_functions_call_each_other_and_read_the_case(tmp_path):
    functions = {"f": function("x y", "g(x) - g(g(y)) * gain"), "g": function("a", "a * a + a")}
    folder = model(tmp_path, "f(y, x + 1)", functions=functions, inputs={"gain": labelled(default=3)})
    x = np.linspace(0, 1, 5000)  # long enough for an operator to write over its operand
    inner = (x + 1) * (x + 2)
    assert results(folder, x=x, y=2 * x) == pytest.approx(2 * x * (2 * x + 1) - 3 * inner * (inner + 1))


def test_an_argument_is_needed_only_where_it_is_used(tmp_path):
    folder = model(tmp_path, "f(x, y)", functions={"f": function("a b", cases=SIGN)})
    assert results(folder, x=[-2, 3], y=[None, 4]) == [2, 12]
    with pytest.raises(fitrules.InputError, match=r"^parts\[#2\].y: missing"):
        evaluate(folder, x=[-2, 3], y=[None, None])


def test_arguments_come_from_any_level_and_may_be_choices(tmp_path):
    arguments = [{"name": "kind", "type": "choice", "choices": "parts.family"}, {"name": "a"}]
    functions = {"f": labelled(arguments=arguments, formula="a if kind == 'film' else -a")}
    entities = {"parts": labelled(), "pins": labelled(parent="parts", parent_field="part")}
    inputs = PARTS | {"pins.size": labelled()}
    formula = "sum(pins, f(family, size)) + f('film', x)"
    rules = fitrules.load(model(tmp_path, formula, functions=functions, entities=entities, inputs=inputs))
    pins = [{"size": 1}, {"size": 2}]
    result = rules.evaluate({"parts": [{"family": kind, "x": 10, "pins": pins} for kind in ("film", "mica")]})
    assert result.table("parts")["result"].tolist() == [13, 7]
    assert "f('mica', 2) = -2" in str(result.explain("parts[#2].result"))


def test_a_function_warns_and_refuses_on_the_rows_of_its_call(tmp_path):
    cases = [{"when": "a < 0", "refuse": {"en": "negative"}}, {"formula": "a", "warning": {"en": "rough"}}]
    rules, manifest = {"whole": labelled(formula="sum(parts, f(x))")}, {"outputs": [{"name": "whole"}]}
    folder = model(tmp_path, "x", functions={"f": function("a", cases=cases)}, rules=rules, manifest=manifest)
    assert [(w.code, w.message) for w in warnings(evaluate(folder, x=[1]))] == [("f", "rough")]
    with pytest.raises(fitrules.InputError, match=r"^parts\[#2\].*negative"):
        evaluate(folder, x=[1, -1])


def test_a_cap_in_a_function_names_what_was_passed(tmp_path):
    functions = {"f": function("a", "g(a)"), "g": function("b", "at_most(b, 2)")}
    (cap,) = evaluate(model(tmp_path, "f(x)", functions=functions), x=[1, 3]).caps
    assert (cap.capped, cap.value, cap.where) == ("x", 2, ("parts[#2]",))


def test_explain_opens_a_function(tmp_path):
    folder = model(tmp_path, "1 + f(x + 1, y)", functions={"f": function("a b", cases=SIGN)})
    tree = evaluate(folder, x=[2], y=[4]).explain("parts[#1].result")
    assert tree.numbers == "1 + 12"
    assert [child.address for child in tree.children] == ["parts[#1].x", "parts[#1].y", "f(3, 4)"]
    call = tree.children[-1]
    assert (call.case, call.formula, call.numbers, call.value) == ("high", "a * b", "3 * 4", 12)
    assert "by the case high" in str(tree)


def test_an_overlay_supplies_a_function_by_formula_or_by_curve(tmp_path):
    functions, manifest = {"drop": function("a", abstract=True)}, {"abstract": True}
    base = model(tmp_path / "base", "x * drop(x)", functions=functions, manifest=manifest)
    linear = overlay(tmp_path / "linear", change("functions/drop", formula="1 + a / 10"), base=base)
    files = {"tables/c.json": curve(lambda a: 1 + a / 10, a=[0, 10])}
    measured = overlay(tmp_path / "read", change("functions/drop", formula="c[a].z"), base=base, files=files)
    assert results(linear, x=[5]) == results(measured, x=[5]) == [7.5]
    explained = evaluate(measured, x=[5]).explain("parts[#1].result")
    assert "c[10].z" in [node.address for node in explained.walk()]


def test_cases_go_by_name(tmp_path):
    base = model(tmp_path / "base", "f(x, 2)", functions={"f": function("a b", cases=SIGN)})
    changes = (
        add("functions/f/cases/huge", when="a > 9", formula="9"),
        add("functions/f/cases/first", before="low", when="a < -9", formula="0"),
        change("functions/f/cases/low", formula="7"),
    )
    folder = overlay(tmp_path / "more", *changes, base=base)
    assert results(folder, x=[-10, -1, 1, 10]) == [0, 7, 2, 9]
    assert evaluate(folder, x=[-1]).explain("parts[#1].result").children[-1].layer == "more@1.0.0"
    with pytest.raises(fitrules.RulesetError, match="choose from low, high"):
        results(overlay(tmp_path / "counted", change("functions/f/cases/1", formula="7"), base=base), x=[1])


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "asin", "acos", "atan"])
def test_angles_are_in_radians(tmp_path, name):
    expected = getattr(math, name)(math.pi / 5)
    assert results(model(tmp_path, f"{name}(pi / x)"), x=[5]) == pytest.approx([expected])


def test_format_1_is_the_base_of_a_format_2_overlay(tmp_path):
    files = {"more.json": {"functions": {"twice": function("a", "2 * a", reason="Because.")}}}
    changed = change("rules/total", formula="sum(parts, rate) + twice(offset)")
    files["more.json"]["functions"]["twice"] |= {"unit": "FIT", "arguments": [{"name": "a", "unit": "FIT"}]}
    folder = overlay(tmp_path / "more", changed, files=files)
    with pytest.raises(fitrules.RulesetError, match="needs format 2"):
        total(folder)
    first = published_hash.content_hash(folder)
    edit(folder / "ruleset.json", '"format_version": 1', '"format_version": 2')
    assert total(folder, CASE) == TOTAL + 1
    assert fitrules.load(folder, search_path=[TOY]).hash == published_hash.content_hash(folder) != first


@pytest.mark.parametrize("body", ["f{0}(a) + f{0}(a)", "f{0}(a + a)", "f{0}(f{0}(a))"])
def test_calls_cannot_multiply_without_end(tmp_path, body):
    functions = {f"f{level + 1}": function("a", body.format(level)) for level in range(40)}
    folder = model(tmp_path, "f40(x)", functions={"f0": function("a", "a + 1")} | functions)
    with pytest.raises(fitrules.RulesetError, match=r"100000 operations|200 levels") as refusal:
        fitrules.load(folder)
    assert len(refusal.value.problems) == 1


def test_a_long_chain_of_calls_is_refused(tmp_path):
    functions = {f"f{level}": function("a", f"f{level + 1}(a)") for level in range(900)}
    with pytest.raises(fitrules.RulesetError, match=r"100000 operations|200 levels"):
        fitrules.load(model(tmp_path, "f0(x)", functions=functions | {"f900": function("a", "a")}))
