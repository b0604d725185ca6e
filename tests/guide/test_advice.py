"""What the ruleset shows and warns of beyond the guide's number, and what it still takes from older cases."""

import json
import re

import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from tests.docs.runner import ROOT
from tests.guide.cases import DIE, case_of, discrete, module
from tests.test_stored_files import STORED

DESKTOP, HALF_BRIDGE = STORED / "files/desktop.json", STORED / "files/pv-inverter-half-bridge.json"
REVISED = sorted(folder.parent.name for folder in ROOT.glob("rulesets/*/1.1.0"))


def warned(ruleset, case, **settings):
    found = ruleset.evaluate(case, set=settings).warnings
    return {one.code: one.message for one in found if re.match("junction|over-voltage", one.code)}


def test_junction_temperatures_are_shown_by_device_and_powered_phase(ruleset, cli):
    (device,) = ruleset.evaluate(DESKTOP).to_dict()["devices"]
    assert (device["junction_temp@on"], device["junction_temp@off"]) == (40 + 10 * 4, None)
    screen = cli("eval", HALF_BRIDGE, "--ruleset", "igbt-failure-rate").out
    sunny = 38 + 264 * 0.06 + 34 * 0.28
    assert re.search(
        rf"Junction temperature \(°C\)\s+name\s+overcast\s+sunny.*\[igbt\] +33.6 +{sunny:.2f}", screen, re.S
    )


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        ({"rth_ja": 40}, "junction-overheated", "10 W flows through 40 K/W"),
        ({"rth_ja": 13.6}, "junction-overheated", "176 °C"),
        ({"devices.junction_temp": 180}, "junction-above-rating", "above 175 °C"),
        ({"devices.junction_temp": 353}, "junction-too-hot", "kelvin"),
        (
            {"devices.voltage_applied": 1500, "devices.voltage_rated": 1200},
            "over-voltage-not-counted",
            "no voltage term",
        ),
    ],
)
def test_a_warning_names_the_real_cause(ruleset, settings, code, words):
    found = warned(ruleset, DESKTOP, **settings)
    assert list(found) == [code] and words in found[code]


def test_the_dies_of_a_module_are_warned_of_too(ruleset):
    die = {
        "kind": "die",
        "die": "igbt",
        "power": 200,
        "rth_jc": 1,
        "voltage_applied": 700,
        "voltage_rated": 650,
    }
    found = warned(ruleset, case_of(module(parts=[die])))
    assert found.keys() == {"junction-overheated", "over-voltage-not-counted"}


def test_values_at_their_ratings_draw_no_warning(ruleset):
    at_rating = {"rth_ja": 13.5, "devices.voltage_applied": 1200, "devices.voltage_rated": 1200}
    assert warned(ruleset, DESKTOP, **at_rating) == {}


def test_parallel_dies_may_be_counted_by_their_root(ruleset):
    rooted = {f"devices[leg].parts[{name}].parallel_dies": 3 for name in ("igbt", "diode")}
    rates = [ruleset.evaluate(HALF_BRIDGE, set=one).outputs["failure_rate"] for one in ({}, rooted)]
    assert rates == pytest.approx([1602, 1062], abs=0.5)
    with pytest.raises(fitrules.InputError, match="does not make whole switches"):
        ruleset.evaluate(case_of(module(parts=[DIE | {"quantity": 4, "parallel_dies": 3}])))


def test_trade_names_are_taken_only_where_they_have_one_meaning(ruleset):
    def rate(make, **fields):
        return ruleset.evaluate(case_of(make(**fields))).outputs["failure_rate"]

    assert rate(discrete, package="PG-TO247-3") == rate(discrete, package="TO247")
    traded = {"substrate_technology": "DBC", "case_material": "塑料", "fixing": "螺钉"}
    listed = {"substrate_technology": "ceramic", "case_material": "moulded", "fixing": "rigid"}
    assert rate(module, **traded) == rate(module, **listed)
    for fields in ({"leads": "PressFIT"}, {"parts": [DIE | {"die": "FRD"}]}):
        with pytest.raises(fitrules.InputError, match="unknown choice"):
            rate(module, **fields)


@pytest.mark.parametrize(
    ("file", "id", "result"),
    [
        ("discrete.xlsx", "igbt-failure-rate", "eval-workbook"),
        ("whole.zh.xlsx", "igbt-failure-rate", "eval-workbook-zh"),
        ("module.xlsx", "igbt-failure-rate", "eval-workbook-module"),
        ("washing-machine-ipm.json", "igbt-failure-rate", "eval-ipm"),
        ("humidity.zh.xlsx", "humidity-life", "eval-workbook-humidity"),
    ],
)
def test_a_stored_file_gives_its_number_under_the_newest_version(file, id, result):
    stored = json.loads((STORED / f"results/{result}.json").read_text("utf-8"))
    found = fitrules.load(id).evaluate(STORED / "files" / file).outputs
    assert found == pytest.approx(stored["outputs"], rel=1e-9)


@pytest.mark.parametrize("id", REVISED)
def test_every_name_and_label_of_the_first_version_is_still_taken(id):
    def spellings(item):
        return {*item.spec["label"].values(), *item.spec.get("aliases", ())}

    old, new = (plan_of(fitrules.load(ref)) for ref in (f"{id}@1.0.0", id))
    assert old.items.keys() <= new.items.keys()
    assert [
        key for key, item in old.items.items() if item.field and spellings(item) - spellings(new.items[key])
    ] == []
    assert list(lacking_chinese(new.document)) == []


def lacking_chinese(part):
    if isinstance(part, dict) and any(
        english in part and chinese not in part
        for english, chinese in (
            ("en", "zh"),
            ("label_en", "label_zh"),
            *[("note", "note_zh")] * ("key" in part),
        )
    ):
        yield part
    if isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from lacking_chinese(inner)
