"""`compare`, `what_to_change`, and the studies of a design. Each number is held against a plain run."""

import copy
import json

import pytest

import fitrules
from tests.core.cases.test_changes import DESKTOP, case, rate
from tests.docs.runner import ROOT

SINK = "stages[boost].thermal.sink.rth"
DESIGN = {
    "format_version": 1,
    "target_years": 10,
    "profiles": [
        {
            "name": "day",
            "table": {"time": [0, 600, 1200, 1800], "current": [20, 90, 40, 90]},
            "runs_per_year": 4000,
        }
    ],
    "stages": [
        {
            "name": "boost",
            "device": "datasheet-device",
            "inputs": {
                "topology": "boost",
                "duty": 0.5,
                "dc_voltage": 600,
                "switching_frequency": 1e4,
                "coolant_temp": 40,
                "igbt_threshold": 1,
                "igbt_resistance": 8,
                "diode_threshold": 1,
                "diode_resistance": 6,
                "turn_on_energy": 6,
                "turn_off_energy": 6,
                "recovery_energy": 3,
                "reference_current": 100,
                "reference_voltage": 600,
                "reference_temp": 150,
            },
            "thermal": {
                "igbt": {"rth": [0.2], "tau": [0.1]},
                "diode": {"rth": [0.3], "tau": [0.1]},
                "igbt_case_to_sink": 0.03,
                "diode_case_to_sink": 0.03,
                "sink": {"rth": [0.1], "tau": [30]},
            },
            "power_cycling": {"ruleset": "skim63", "shape": 4},
        }
    ],
}


def b10(design=DESIGN, **settings):
    return fitrules.assess(design, set=settings).outputs["b10_years"]


def edited(**inputs):
    design = copy.deepcopy(DESIGN)
    design["stages"][0]["inputs"] |= inputs
    return design


def test_each_difference_of_two_cases_has_its_own_effect():
    other = case({"power": 3, "package": "to 247"}, {"power": 2}, pi_application=2.5)
    first = case({"package": "TO-247"})
    found = fitrules.compare(first, other)
    alone = {
        "devices[Q1].power": case({"power": 3, "package": "TO-247"}),
        "devices[Q2]": case({"package": "TO-247"}, {"power": 2}),
        "pi_application": case({"package": "TO-247"}, pi_application=2.5),
    }
    assert {one.input.address: one.alone for one in found.differences} == pytest.approx(
        {address: rate(changed) for address, changed in alone.items()}
    )
    assert (found.a["failure_rate"], found.b["failure_rate"]) == (rate(first), rate(other))
    assert sum(one.effect for one in found.differences) + found.remainder == pytest.approx(
        rate(other) - rate(first)
    )


def test_differences_that_need_each_other_are_tried_together():
    other = copy.deepcopy(DESKTOP)
    other["phases"][0]["hours"] += 1000
    other["phases"][1]["hours"] -= 1000
    *single, together = fitrules.compare(DESKTOP, other).differences
    assert ([one.effect for one in single], together.alone) == ([None, None], pytest.approx(rate(other)))


def test_a_workbook_does_not_differ_from_the_case_that_filled_it(cli, tmp_path):
    module = ROOT / "examples/modules/washing-machine-ipm.json"
    cli("template", "--case", module, "-o", tmp_path / "book.xlsx", "--lang", "zh")
    assert fitrules.compare(module, tmp_path / "book.xlsx").differences == ()


def test_many_rows_are_compared_by_column():
    found = fitrules.compare(case(*[{"power": 4}] * 50), case(*[{"power": 3}] * 50))
    assert [(one.input.address, one.count) for one in found.differences] == [("devices.power", 50)]
    assert found.remainder == 0


def test_the_ranking_of_a_case_names_steps_that_give_what_it_says():
    found = fitrules.what_to_change(DESKTOP)
    by_address = {lever.input.address: lever for lever in found.levers}
    assert by_address["devices.junction_temp"].value == pytest.approx(rate(case({"power": 7.5})))
    assert (by_address["devices.pi_pm"].is_default, by_address["devices.pi_pm"].ratio) == (
        True,
        pytest.approx(0.8),
    )
    assert [lever.ratio for lever in found.levers] == sorted(lever.ratio for lever in found.levers)
    assert all(rate(DESKTOP, set=lever.set) == lever.value < found.value for lever in found.levers)


def test_a_longer_life_is_the_gain():
    found = fitrules.what_to_change(ruleset="lesit", set={"swing": 50, "mean_temp": 80})
    assert (found.levers[0].input.address, found.levers[0].ratio) == (
        "cycles.swing",
        pytest.approx(0.8**-5.039),
    )


def test_a_relative_change_scales_a_profiles_column_and_a_network():
    typed = copy.deepcopy(DESIGN)
    typed["profiles"][0]["table"]["current"] = [16, 72, 32, 72]
    typed["stages"][0]["thermal"]["sink"]["rth"] = [0.05]
    typed["stages"][0]["inputs"]["coolant_temp"] = 30
    assert b10(**{"current*": 0.8, "sink.rth*": "0.5", "coolant_temp-": 10}) == pytest.approx(b10(typed))


def test_which_sink_gives_a_life(cli, tmp_path):
    (path := tmp_path / "design.json").write_text(json.dumps(DESIGN))
    target = b10(**{SINK: 0.13})
    run = cli(
        "solve", path, "--vary", f"{SINK}=0.02:0.3", "--target", f"b10_years={target}", "--format", "json"
    )
    assert [row[SINK] for row in run.json["solutions"]] == [pytest.approx(0.13, rel=1e-3)]


def test_a_sweep_of_a_design_says_where_it_is_refused():
    found = fitrules.sweep(
        DESIGN, vary={"sink.rth": [0.05, 0.1, 30]}, outputs=["b10_years", "chips[diode].max_temp"]
    )
    lives = found.table()["b10_years"]
    assert (lives[:2].tolist(), lives.isna()[2]) == ([b10(**{SINK: 0.05}), b10()], True)
    assert "no result at sink.rth = 30" in found.warnings[0].message


def test_the_samples_of_a_design_are_assessments():
    draws = fitrules.uncertainty(DESIGN, vary={"coolant_temp+": "normal(0,5)"}, samples=10).draws()
    assert draws["b10_years"][3] == pytest.approx(b10(edited(coolant_temp=40 + draws["coolant_temp+"][3])))


def test_two_designs_are_compared():
    found = fitrules.compare(DESIGN, edited(switching_frequency=8e3, coolant_temp=45))
    assert {one.input.address: one.alone for one in found.differences} == {
        "stages[boost].inputs.switching_frequency": b10(edited(switching_frequency=8e3)),
        "stages[boost].inputs.coolant_temp": b10(edited(coolant_temp=45)),
    }


def test_the_ranking_of_a_design_leads_with_its_load():
    found = fitrules.what_to_change(DESIGN)
    addresses = [lever.input.address for lever in found.levers]
    assert (addresses[0], found.levers[0].value) == ("stages[boost].current", b10(**{"current*": 0.8}))
    assert SINK in addresses
    assert not [address for address in addresses if "reference" in address or "topology" in address]


@pytest.mark.parametrize(
    ("words", "title"),
    [
        (["compare", ROOT / "examples/modules/washing-machine-ipm.json"], "方案比较"),
        (["what-to-change"], "可改进之处"),
        (["sweep", "--vary", "humidity=40,60"], "参数扫描"),
        (["solve", "--vary", "devices.power=0:9", "--target", "failure_rate=500"], "达到目标"),
        (["uncertainty", "--vary", "devices.power*=normal(1,0.1)", "--samples", 200], "不确定性分析"),
    ],
)
def test_each_study_has_a_report(cli, tmp_path, words, title):
    run = cli(*words, ROOT / "examples/desktop.json", "-o", tmp_path / "r.html", "--lang", "zh")
    assert run.code == 0, run.err
    page = (tmp_path / "r.html").read_text("utf-8")
    assert title in page and fitrules.load("igbt-failure-rate").hash in page
