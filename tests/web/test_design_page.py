"""A design in headless Chromium. Each number is the command line's."""

import json

import pytest
from playwright.sync_api import expect

import fitrules
from tests.web import user

DATASHEET = {
    "igbt_threshold": 1.1,
    "igbt_resistance": 0.75,
    "turn_on_energy": 13.5,
    "turn_off_energy": 23.5,
    "diode_threshold": 1.45,
    "diode_resistance": 0.75,
    "recovery_energy": 7,
    "reference_current": 450,
    "reference_voltage": 400,
    "reference_temp": 150,
}
LOAD = {"dc_voltage": 450, "switching_frequency": 10000, "coolant_temp": 50}
COOLING = {
    "igbt.rth": "0.06 0.035",
    "igbt.tau": "0.03\t0.5",
    "diode.rth": "0.115; 0.035",
    "diode.tau": "0.03, 0.5",
    "igbt_case_to_sink": "0.014",
    "diode_case_to_sink": "0.027",
    "sink.rth": "0.012",
    "sink.tau": "8",
}
THERMAL = {
    "igbt": {"rth": [0.06, 0.035], "tau": [0.03, 0.5]},
    "diode": {"rth": [0.115, 0.035], "tau": [0.03, 0.5]},
    "igbt_case_to_sink": 0.014,
    "diode_case_to_sink": 0.027,
    "sink": {"rth": 0.012, "tau": 8},
}
TRIP = """time,current,power_factor,modulation_index,output_frequency
0,380,0.9,0.4,40
10,120,0.9,0.9,100
20,260,-0.9,0.6,60
30,20,1,0.2,30
"""
CHOICES = {"en": ("inverter", "Space-vector", "with a baseplate"), "zh": ("逆变器", "空间矢量", "带底板")}


def choose(page, key, text):
    """A choice builds the form anew, and what is typed into the old one meanwhile is lost."""
    old = user.field(page, key).element_handle()
    user.pick(page, user.field(page, key), text)
    old.wait_for_element_state("hidden")


def fill(page, section, values):
    user.open_section(page, user.say(page, section))
    for key, value in values.items():
        user.field(page, f".{key}").locator("input").fill(str(value))
    page.keyboard.press("Tab")


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_datasheet_and_a_profile_give_a_life(visit, server, cli, tmp_path, lang):
    (trip := tmp_path / f"trip-{lang}.csv").write_text(TRIP)
    topology, modulation, assembly = CHOICES[lang]
    page = visit("/", lang)
    user.drop(page, trip)
    page.locator(".sheet .entry", has_text=user.say(page, "web.load-profile")).click()
    user.press(page, "web.use-table")
    user.arrive(page, "design")
    user.open_section(page, user.say(page, "web.section-load"))
    choose(page, ".topology", topology)
    fill(page, "web.section-device", DATASHEET)
    fill(page, "web.section-cooling", COOLING)
    user.open_section(page, user.say(page, "web.section-load"))
    choose(page, ".modulation", modulation)
    fill(page, "web.section-load", LOAD)
    page.get_by_text(user.say(page, "web.choose-model")).click()
    user.pick(page, user.field(page, "power_cycling.ruleset"), "semikron-an21001")
    user.pick(page, user.field(page, ".assembly"), assembly)

    stage = {
        "device": "datasheet-device",
        "inputs": {"topology": "inverter", "modulation": "svpwm", **DATASHEET, **LOAD},
        "thermal": THERMAL,
        "power_cycling": {"ruleset": "semikron-an21001", "inputs": {"assembly": "baseplate"}},
    }
    (typed := tmp_path / "typed.json").write_text(
        json.dumps({"stages": [stage], "profiles": [{"file": trip.name}]})
    )
    printed = cli("assess", typed, "--format", "json").json
    igbt = printed["stages"][0]["chips"][0]
    user.shows(page, "stages[1].chips[igbt].life_years", igbt["life_years"])
    user.shows(page, "stages[1].chips[igbt].max_temp", igbt["max_temp"])
    user.figure(page, "stages[1].chips[igbt].life_years").click()
    expect(page.locator(".sheet .tree")).to_be_visible()
    user.press(page, "web.close")

    user.save_as(page, f"drive-{lang}")
    user.is_saved(page)
    saved = cli("assess", f"drive-{lang}.json", "--format", "json", "--lang", lang).json
    assert saved["stages"][0]["chips"][0]["life_years"] == igbt["life_years"]
    left_out = {"en": "cosmic rays", "zh": "宇宙射线"}[lang]
    expect(page.locator(".side .limits").first).to_contain_text(left_out, ignore_case=True)
    assert server.post("assess", file=f"drive-{lang}.json", lang=lang).json == saved
    assert saved["files"][f"drive-{lang}.json"] in user.downloaded_report(page)


def test_a_starter_is_saved_as_a_workbook_and_a_long_run_can_be_cancelled(visit, server, cli):
    page = visit()
    page.locator(".entry", has_text=fitrules.list_starters()["boost-stage"]).click()
    user.arrive(page, "design")
    expect(page.locator(".side")).to_contain_text("INVENTED DATA")
    user.save_as(page, "starter", "web.as-workbook")
    user.is_saved(page)
    user.shows(
        page, "b10_years", cli("assess", "starter.xlsx", "--format", "json").json["outputs"]["b10_years"]
    )

    user.press(page, "web.what-to-change")
    expect(page.locator(".progress")).to_contain_text("Working")
    assert server.request("GET", "/api/v1/rulesets").status == 200
    user.press(page, "web.cancel")
    expect(page.locator(".progress")).to_have_count(0)
    assert page.locator(".sheet:visible").count() == 0
