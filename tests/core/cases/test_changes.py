"""A relative change gives what the changed numbers give when they are typed in."""

import copy
import json

import pytest

import fitrules
from tests.docs.runner import ROOT

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_text("utf-8"))


def case(*edits, **common):
    """The desktop example with a device for each edit."""
    found = copy.deepcopy(DESKTOP)
    found["inputs"] |= common
    rows = (found["devices"][0] | {"name": f"Q{n}"} | edit for n, edit in enumerate(edits, 1))
    return found | {"devices": [{k: v for k, v in row.items() if v is not None} for row in rows]}


def rate(case, **options):
    return fitrules.evaluate(case, **options).outputs["failure_rate"]


@pytest.mark.parametrize(
    ("change", "typed"),
    [
        ({"devices.power*": 0.5}, [{"power": 2}, {"power": 3}]),
        ({"devices[Q2].power+": "500 mW"}, [{"power": 4}, {"power": 6.5}]),
        ({"器件.结温-": "10 K"}, [{"power": 1.5}, {"power": 3.5}]),
        ({"devices.power": 8, "devices.power*": 0.5}, [{"power": 4}, {"power": 4}]),
        ({"devices.junction_temp-": 10, "devices.power*": 2}, [{"power": 5.5}, {"power": 9.5}]),
        ({"pm_default*": 0.5}, [{"power": 4, "pi_pm": 0.85}, {"power": 6, "pi_pm": 0.85}]),
        ({"devices.pi_pm*": 0.5}, [{"power": 4, "pi_pm": 0.85}, {"power": 6, "pi_pm": 0.85}]),
    ],
)
def test_each_row_keeps_its_own_value(change, typed):
    assert rate(case({"power": 4}, {"power": 6}), set=change) == pytest.approx(rate(case(*typed)))


def test_a_phase_alone_and_every_phase():
    for address, names in (("humidity-", ("on", "off")), ("humidity@off-", ("off",))):
        typed = copy.deepcopy(DESKTOP)
        for phase in typed["phases"]:
            phase["humidity"] -= 10 * (phase["name"] in names)
        assert rate(DESKTOP, set={address: 10}) == pytest.approx(rate(typed)) != rate(DESKTOP)


def test_a_changed_input_does_not_come_to_beat_a_given_value():
    rows = ({"power": None, "rth_ja": None}, {"power": 6})
    common = {"power": 4, "rth_ja": 10, "junction_temp": 70}
    expected = rate(case(rows[0], {"power": 3}, **common))
    assert rate(case(*rows, **common), set={"devices.power*": 0.5}) == pytest.approx(expected)


def test_a_phase_whose_name_ends_in_a_sign_is_still_set():
    renamed = json.loads(json.dumps(DESKTOP).replace('"on"', '"DC+"'))
    assert rate(renamed, set={"devices.power@DC+": 2}) == rate(DESKTOP, set={"devices.power": 2})


def test_studies_vary_a_change(cli):
    path = ROOT / "examples/desktop.json"
    points = cli("sweep", path, "--vary", "devices.power*=0.5,1", "--format", "json").json["points"]
    assert [p["failure_rate"] for p in points] == pytest.approx([rate(case({"power": 5})), rate(DESKTOP)])
    target = {"failure_rate": rate(case({"power": 5}))}
    found = fitrules.solve("igbt-failure-rate", path, vary={"devices.junction_temp-": (0, 30)}, target=target)
    assert (found.value, found.variable.unit) == (pytest.approx(20), "K")


@pytest.mark.parametrize(
    ("change", "said"), [({"humidity*": 3}, "the change gives 210"), ({"package+": 1}, "only a number")]
)
def test_what_a_change_cannot_give_is_refused(change, said):
    with pytest.raises(fitrules.InputError, match=said):
        rate(DESKTOP, set=change)


def test_the_counted_cycles_of_a_series_can_be_scaled():
    series = ROOT / "examples/wear-out/hoist.csv"
    plain, scaled = (fitrules.lifetime(series, "lesit", set=changes) for changes in ({}, {"swing*": 0.8}))
    assert scaled.life_years == pytest.approx(plain.life_years * 0.8**-5.039)


def test_a_sign_is_no_part_of_an_address_that_is_only_read():
    with pytest.raises(fitrules.InputError, match="unknown name"):
        fitrules.evaluate(DESKTOP).value("humidity*")
