"""What the report of a case says."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import fitrules
from fitrules.present.parts import tree
from tests import toy
from tests.benchmarks import baselines
from tests.guide import cases
from tests.present.reports.reading import Report

EXAMPLES = Path(__file__).parents[3] / "examples"
DESKTOP = cases.STORED / "desktop-discrete.json"


def test_the_desktop_case_from_headline_to_hashes(cli, tmp_path):
    run = cli("eval", DESKTOP, "--set", "pm_default=1.7", "-o", tmp_path / "r.html", "--format", "json")
    found = Report(tmp_path / "r.html")
    order = ["headline", "shares", "results", "inputs", "assumptions", "calculation", "provenance"]
    assert [name for name in found.ids if name in order] == order
    assert found.headline[0][::2] == ["failure_rate", "843"]
    for name, share in [("on", 842.260), ("off", 0.800322), ("Thermal", 841.896), ("Humidity", 0.790563)]:
        assert float(found.row("shares", name)[1]) == float(f"{share:.3g}")
    assert found.row("inputs", "Hours a year")[1:] == ["5110", "3650"]
    assert found.row("inputs", "Powered")[1:] == ["no", "yes"]
    assert found.rows["inputs"][1][0].endswith("pm_default")
    assert found.row("assumptions", "Part manufacturing factor")[1:] == ["1.7", "§4.2.2", "devices[Q1]"]
    assert "cycle_hours held at 2 h" in found.text["assumptions"]
    assert "11604, 273, 293 and 313" in found.text["assumptions"]
    assert "Eq. 4-2" in found.text["calculation"]
    assert "working not shown" not in found.text["calculation"]
    assert found.row("provenance", "Engine")[1] == f"fitrules {run.json['engine']}"
    assert found.row("provenance", "Ruleset")[2] == run.json["ruleset"]["hash"]
    digest = hashlib.sha256(DESKTOP.read_bytes()).hexdigest()
    assert found.row("provenance", "Input")[1:] == [DESKTOP.name, f"sha256:{digest}"]
    assert "fitrules eval desktop-discrete.json --set pm_default=1.7 -o r.html" in found.text["provenance"]
    assert str(tmp_path) not in found.source
    assert str(DESKTOP.parent) not in found.source
    assert len(set(found.ids)) == len(found.ids)
    assert {link[1:] for link in found.links} <= set(found.ids)


def test_an_unrelated_ruleset_gets_the_same_report(fleet, report):
    found = report(fleet("lorries.rent").evaluate(toy.CASE))
    assert found.headline == [["cost", "1801.0", "1800"]]
    assert "fleet@0.1.0 draft" in found.text["header"]
    assert [row[:2] for row in found.rows["shares"][1:]] == [
        ["driving", "1100"],
        ["standing", "683"],
        ["towing", "18"],
        ["Total", "1800"],
    ]
    assert found.rows["results"][1:] == [["A", "761", "60"], ["B", "1040", "500"]]
    assert found.row("inputs", "A / T / #2") == ["A / T / #2", "2"]
    header = next(row for row in found.rows["inputs"] if "age age" in row)
    given = dict(zip(header, found.row("inputs", "B"), strict=True))
    assert given["daily_km (km) @ winter daily_km@winter"] == "20"
    assert given["depot depot"] == ""
    assert found.row("provenance", "Input")[1:] == ["data in memory", "no hash"]
    assert "FIT" not in " ".join(found.text.values())


def test_rows_keep_their_own_values_when_children_come_out_of_order(fleet, report):
    trailers = [{"lorry": "B", "name": "late", "fee": 9}, {"lorry": "A", "name": "early", "fee": 4}]
    lorries = [{"name": name, "age": 1} for name in "AB"]
    found = report(fleet("trailers.fee").evaluate(toy.CASE | {"lorries": lorries, "trailers": trailers}))
    for section in ("results", "inputs"):
        assert found.rows[section][-2:] == [["B / late", "9"], ["A / early", "4"]]


def test_without_a_total_the_rows_lead(fleet, report):
    found = report(fleet().evaluate(toy.CASE, outputs=["lorries.cost"]))
    assert found.headline == [["lorries", "2", "2"]]
    assert "cost = 1040" in found.text["calculation"]


def test_shares_of_both_signs_get_no_running_total(fleet, report):
    found = report(fleet().evaluate(toy.case(trailers=[{"fee": -118}])))
    assert found.row("shares", "towing")[1] == "-100"
    assert found.charts == 0


def test_one_operating_point_leads_with_its_life_and_its_caveats(report):
    found = report(fitrules.load("lesit").evaluate(set={"swing": 100, "mean_temp": 80.123456789}))
    assert found.headline[0][0] == "cycles.cycles_to_failure"
    assert "= sum(cycles, damage)" in found.text["calculation"]
    assert "= count / cycles_to_failure" in found.text["calculation"]
    assert "no failure probability" in found.text["headline"]
    assert "Read the warning" in found.text["headline"]
    assert found.row("assumptions", "Junction temperature swing")[1:4] == ["30 … 80 K", "100 K", "1 of 1"]
    assert found.row("inputs", "Mean junction temperature")[1] == "80.123456789"


@pytest.mark.parametrize(("periods", "title"), [(3, "Running total"), (100, "How the damage builds up")])
def test_damage_is_charted_by_row_without_a_declared_breakdown(report, periods, title):
    table = {"humidity": np.linspace(40, 90, periods), "ambient_temp": np.full(periods, 20.0)}
    found = report(fitrules.load("humidity-life").evaluate({"periods": table}, set={"voltage": 1500}))
    assert title in found.text["shares"]


def test_an_overlay_shows_its_base_and_its_reasons(report):
    folder = EXAMPLES / "company" / "example-drives" / "1.0.0"
    found = report(fitrules.evaluate(EXAMPLES / "company" / "drive.json"))
    base = json.loads((folder / "ruleset.json").read_bytes())["extends"]
    assert found.row("provenance", "Base ruleset")[1:] == ["igbt-failure-rate@1.0.0", base["hash"]]
    reason = json.loads((folder / "changes.json").read_bytes())["changes"][0]["reason"]
    assert reason in found.text["provenance"]
    assert "From example-drives@1.0.0" in found.text["calculation"]


def test_skipped_rows_are_announced_beside_the_headline(fleet, report):
    found = report(fleet().evaluate(toy.case(age=-1), on_error="skip"))
    assert found.headline[0][2] == "761"
    assert "the totals leave out 1 of 2 rows" in found.text["headline"]
    assert found.row("assumptions", "lorries[B].age")
    assert "refused" in found.row("inputs", "B")


def test_ten_thousand_devices_stay_small_and_every_cut_is_stated(report):
    result = fitrules.load(cases.RULESET).evaluate(
        baselines.case_of(devices=baselines.discrete_devices(10_000))
    )
    found, rates = report(result), result.table("devices")["total_failure_rate"]
    assert len(found.source.encode()) < 3e6
    assert "The 12 largest of 10000" in found.text["shares"]
    assert float(found.row("shares", "The other 9988")[1]) == pytest.approx(
        rates.nsmallest(9988).sum(), rel=5e-3
    )
    assert [row[0] for row in found.rows["results"][1:]] == [f"#{at + 1}" for at in rates.nlargest(50).index]
    for section in ("results", "inputs"):
        assert "Of 10000 rows, the 50 that contribute most" in found.text[section]
    assert "The other 9990 rows together" in found.text["calculation"]
    assert f"The tree stops after {tree.MOST_STEPS} steps" in found.text["calculation"]
    assert {link[1:] for link in found.links} <= set(found.ids)


def test_rows_beyond_the_terms_of_a_sum_get_their_own_trees(fleet, report):
    lorries = [{"name": f"L].{n}", "age": 1, "rent": n} for n in range(14)]
    text = report(fleet().evaluate(toy.CASE | {"lorries": lorries})).text["calculation"]
    assert all(f"lorries[L].{n}].standing" in text for n in range(14))


def test_control_codes_are_shown_and_not_obeyed(fleet, report):
    found = report(fleet().evaluate(toy.case(name="B\u202e\x1b\ud800")))
    assert found.row("results", "B")[0] == r"B\u202e\x1b\ud800"
