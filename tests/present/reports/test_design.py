"""The starters, each from its workbook to its report."""

import openpyxl
import pytest

import fitrules
from tests.analysis.converter.designs import design

KINDS = {"failure_rate", "power_cycling", "humidity", "cosmic_rays", "part"}


@pytest.fixture(scope="module")
def boost(tmp_path_factory):
    path = tmp_path_factory.mktemp("starter") / "boost.xlsx"
    fitrules.design_template("boost-stage", path, lang="zh")
    return path


@pytest.fixture(scope="module")
def assessed(boost):
    return fitrules.assess(boost)


def invented(result):
    return next((one.arguments["parts"] for one in result.warnings if one.code == "invented-data"), [])


@pytest.mark.parametrize("name", ["pv-inverter", "traction-drive", "boost-stage"])
def test_a_starter_has_every_cause_and_no_false_alarm(name, assessed):
    result = assessed if name == "boost-stage" else fitrules.assess(fitrules.design_template(name))
    assert {cause.kind for cause in result.reliability.causes} == KINDS
    assert {one.code for one in result.warnings} == {"invented-data", "outside-validity"}
    assert 90 < result.table()["max_temp"].max() < 130 and 10 < result.outputs["b10_years"] < 40


def test_a_starter_comes_back_whole_from_its_workbook(boost):
    assert fitrules.design_template(boost) == fitrules.design_template("boost-stage", lang="zh")
    assert "虚构数据" in openpyxl.load_workbook(boost, read_only=True).worksheets[0]["A1"].value


def test_invented_data_are_named_until_the_last_is_replaced(assessed):
    assert {"Climate", "Thermal path", "Cosmic rays", "Failure rate by the guide"} <= set(invented(assessed))
    own = design(recovery_energy=19.5) | {"starter": "boost-stage"}
    assert invented(fitrules.assess(own)) == ["Device and load (Reverse recovery energy)"]
    assert invented(fitrules.assess(own, set={"recovery_energy": 19})) == []


def test_the_first_page_and_the_evidence(report, assessed):
    page = report(assessed)
    values = {name: (float(value), float(text)) for name, value, text in page.headline}
    expected = assessed.outputs | {"max_temp": assessed.table()["max_temp"].max()}
    assert values == {name: (value, float(f"{value:.3g}")) for name, value in expected.items()}
    for text in ("INVENTED DATA", "reaches the target of 10 years", "All causes", "Extrapolated", "Left out"):
        assert text in page.text["headline"]
    assert "Part numberBS-60" in page.text["header"] and page.text["header"].count("Signature") == 2
    assert list(page.text)[2:] == [
        "causes",
        "load",
        "life",
        "rate",
        "assumptions",
        "inputs",
        "read",
        "provenance",
    ]
    assert page.row("inputs", "Turn-on energy")[1] == "22.5 mJ"
    assert "138.7" in page.text["inputs"]


def test_the_customers_copy_of_a_design(report, assessed):
    page = report(assessed, lang="zh", customer_copy=True)
    assert "客户版" in page.text["header"] and "模块" in page.text["inputs"]
    assert not [word for word in ("138.7", "营业额", "老化", "burn_in") if word in page.text["inputs"]]


def test_no_verdict_is_given_without_a_curve(report):
    page = report(fitrules.assess(design()))
    assert "names no cause" in page.text["headline"] and [one[0] for one in page.headline] == ["max_temp"]
    shapeless = fitrules.assess(design(models="skim63") | {"target_years": 15})
    assert "No verdict" in report(shapeless).text["headline"]
    with pytest.raises(fitrules.InputError, match="shape"):
        shapeless.plot()
