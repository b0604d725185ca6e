"""What a customer's copy leaves out, and the title block."""

import json
import shutil
from pathlib import Path

import pytest

import fitrules
from fitrules.authoring.template.writing import template
from fitrules.core.rules.bundled import RULESETS
from tests.present.reports.reading import Report

CASE = json.loads((Path(__file__).parents[3] / "examples/modules/pv-inverter-half-bridge.json").read_bytes())
CASE["companies"][0]["annual_turnover"] = 141.5926
CASE["inputs"]["lead_free_weekly_volume"] = 653589
COMMAND = ["fitrules", "eval", "case.json", "--set", "companies[#2].annual_turnover=27.1828"]
SECRETS = ("141.5926", "27.1828", "653589", "burn_in", "turnover", "weather_exposure", "proven_wiring")
ABOUT = {"product": "Inverter <7>", "part_number": "007", "approver": "QA office"}


def leaks(page):
    return [secret for secret in SECRETS if secret in page.source.replace("\u202f", "").replace("<wbr>", "")]


@pytest.mark.parametrize(("version", "lang"), [("1.0.0", "en"), ("1.1.0", "zh")])
def test_facts_and_answers_appear_nowhere(report, version, lang):
    case = CASE | {"ruleset": f"igbt-failure-rate@{version}"}
    result = fitrules.evaluate(case, set={"companies[#2].annual_turnover": 27.1828})
    whole = report(result, lang=lang, command=COMMAND)
    assert leaks(whole) == list(SECRETS)
    page = report(result, lang=lang, command=COMMAND, customer_copy=True)
    assert leaks(page) == []
    assert {"en": "Customer's copy", "zh": "客户版"}[lang] in page.text["header"]
    assert page.headline == whole.headline and page.charts == whole.charts
    assert "pi_process" in page.text["calculation"] and "die_area" in page.text["inputs"]


def test_a_study_of_a_company_fact_gives_nothing_away(report):
    study = fitrules.sweep(
        "igbt-failure-rate", CASE, vary={"companies[#1].annual_turnover": [3.14159, 141.5926]}
    )
    assert "3.14159" in report(study).source
    page = report(study, customer_copy=True)
    assert leaks(page) == [] and "3.14159" not in page.source and not page.charts


def test_a_ruleset_of_ones_own_lists_its_items_beside_its_folder(report, tmp_path):
    shutil.copytree(RULESETS / "igbt-failure-rate" / "1.1.0", tmp_path / "rules")
    listed = {"format_version": 1, "igbt-failure-rate": ["parts.die_area"]}
    (tmp_path / "confidential.json").write_text(json.dumps(listed), encoding="utf-8")
    result = fitrules.load(tmp_path / "rules").evaluate(CASE)
    page = report(result, customer_copy=True)
    assert leaks(page) == [] and "die_area" not in page.text["inputs"]
    (tmp_path / "confidential.json").write_text(json.dumps(listed).replace("area", "aera"), encoding="utf-8")
    with pytest.raises(fitrules.RulesetError, match="die_aera"):
        report(result, customer_copy=True)


def test_the_title_block_of_a_case_survives_a_chinese_workbook(report, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE | {"about": ABOUT}), encoding="utf-8")
    template(None, tmp_path / "case.xlsx", case=tmp_path / "case.json", lang="zh")
    result = fitrules.evaluate(tmp_path / "case.xlsx")
    assert result.about == ABOUT
    header = report(result).text["header"]
    assert "ProductInverter <7> Part number007" in header and "ApproverQA office Signature Date" in header


def test_an_unknown_key_of_the_title_block_is_refused():
    with pytest.raises(fitrules.InputError, match="about takes texts under product"):
        fitrules.evaluate(CASE | {"about": {"prodcut": "X"}})


def test_the_flag_needs_a_report(cli, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE), encoding="utf-8")
    refused = cli("eval", tmp_path / "case.json", "--customer-copy", "-o", tmp_path / "r.xlsx")
    assert "applies to a report only" in refused.err and not (tmp_path / "r.xlsx").exists()
    cli("eval", tmp_path / "case.json", "--customer-copy", "-o", tmp_path / "r.html", *COMMAND[-2:])
    assert leaks(Report(tmp_path / "r.html")) == []
