"""The guide's own readers name things by its terms, and are answered in them."""

import json
import pickle

import pytest

import fitrules
from tests import toy
from tests.guide.cases import STORED

DESKTOP = json.loads((STORED / "desktop-discrete.json").read_text("utf-8"))


def refused(call, *arguments, **options):
    with pytest.raises(fitrules.InputError) as caught:
        call(*arguments, **options)
    return pickle.loads(pickle.dumps(caught.value)).problems


@pytest.mark.parametrize(
    ("spelling", "address"),
    [
        ("器件.结温", "devices.junction_temp"),
        ("BOM[#1].Tj@on", "devices[#1].junction_temp@on"),
        ("Devices.Junction temperature", "devices.junction_temp"),
        ("湿度", "humidity"),
        ("寿命剖面[on].环境温度", "phases[on].ambient_temp"),
        ("器件.环境温度", "devices.ambient_temp"),
    ],
)
def test_a_label_or_an_alias_sets_what_its_name_sets(ruleset, spelling, address):
    by_label, by_name = (ruleset.evaluate(DESKTOP, set={text: 90}).outputs for text in (spelling, address))
    assert by_label == by_name != ruleset.evaluate(DESKTOP).outputs


def test_the_label_of_a_total_names_the_same_value_of_a_row(ruleset):
    tree = ruleset.evaluate(DESKTOP).explain("器件[#1].失效率", depth=0)
    assert tree.address.startswith("devices[")
    assert tree.address.endswith("].failure_rate")


def test_a_table_cell_is_named_by_labels(fleet, monkeypatch):
    price = {"price": {"label": {"en": "Price", "zh": "单价"}}}
    labelled = toy.TABLES["fuels"] | {"label": {"en": "Fuels", "zh": "燃料"}, "columns": price}
    monkeypatch.setitem(toy.TABLES, "fuels", labelled)
    assert fleet().evaluate(toy.CASE).value("燃料[gas].单价") == 0.25


def test_a_label_that_fits_two_items_is_refused_with_both(ruleset):
    (problem,) = refused(ruleset.evaluate, DESKTOP, set={"结温": 90})
    assert problem.message == "it could be devices.junction_temp or parts.junction_temp; say which"
    assert "结温（parts.junction_temp）" in problem.text("zh")


def test_a_name_is_not_captured_by_the_label_of_another_item(fleet):
    result = fleet(inputs={"lorries.years": {"label": {"en": "age"}, "default": 1}}).evaluate(toy.CASE)
    assert result.value("lorries[A].age") == 5
    (problem,) = refused(result.value, "lorries[A].Age")
    assert problem.message == "it could be lorries.age or lorries.years; say which"


def test_a_slip_in_a_label_draws_the_nearest_label(ruleset):
    (problem,) = refused(ruleset.evaluate, DESKTOP, set={"器材.结温": 90})
    assert "是否想写 '器件'" in problem.text("zh")


def test_a_table_is_given_by_its_label_but_only_once(ruleset):
    rest = {key: value for key, value in DESKTOP.items() if key != "devices"}
    given = ruleset.evaluate(rest, tables={"器件": DESKTOP["devices"]})
    assert given.outputs == ruleset.evaluate(DESKTOP).outputs
    assert given.table("器件").equals(given.table("devices"))
    (problem,) = refused(
        ruleset.evaluate, rest, tables=dict.fromkeys(["器件", "devices"], DESKTOP["devices"])
    )
    assert problem.code == "duplicate"


def test_a_missing_choice_is_offered_as_the_workbook_shows_it(ruleset):
    problems = refused(ruleset.evaluate, DESKTOP | {"devices": [{"name": "Q1"}]})
    problem = next(one for one in problems if one.where == "devices[Q1].kind")
    assert problem.message == 'missing; give "Kind of device" (discrete, module)'
    assert problem.text("zh") == "devices[Q1].kind：缺少此值；请给出“器件类型”（分立器件、模块）"


def test_an_explanation_is_the_same_whenever_it_is_worded(ruleset):
    result = ruleset.evaluate(DESKTOP)
    early, late = (result.explain("devices[#1].failure_rate", lang=lang) for lang in ("zh", "en"))
    assert str(early) == late.text("zh") != str(late)
    assert early.to_dict() == late.to_dict("zh")
    assert [word for word in ("computed", "given;", "see above", "row:") if word in str(early)] == []
