"""The second edition and the company overlay."""

import itertools
from pathlib import Path

import pytest

import fitrules
from tests.authoring.maintenance import fides
from tests.core.rules.folders import read

ROOT = Path(__file__).parents[3]
CAR = read(ROOT / "tests/data/cases/fides-2022-igbt.json")
DRIVE = ROOT / "examples/company/drive.json"


@pytest.fixture(scope="module")
def edition():
    return fitrules.load("fides-2022-discrete")


def car(inputs=(), **device):
    return CAR | {"inputs": CAR["inputs"] | dict(inputs), "devices": [CAR["devices"][0] | device]}


def test_the_published_value():
    result = fitrules.evaluate(CAR)
    assert result.outputs["failure_rate"] == pytest.approx(8373.82187178, abs=5e-9)
    assert ("junction_temp", 175) in [(cap.capped, cap.value) for cap in result.caps]
    assert "secondary sources" in result.caveats()["secondary_sources"]
    assert "二手资料" in result.caveats("zh")["secondary_sources"]


def test_it_agrees_with_a_second_calculation_and_its_breakdowns_add_up(edition):
    extras = [
        {},
        {"power_grade": 0.35, "process_grade": 0.8, "ruggedising_grade": 0.1, "switches_in_package": 3},
        {"manufacturer_qa": 2, "component_qa": 1, "component_ra": 3, "supplier_maturity": 3},
        {
            "lead_free": True,
            "pi_lead_free": 1.3,
            "power_grade": 0,
            "process_grade": 0,
            "ruggedising_grade": 0,
        },
        {"power_grade": 1, "process_grade": 1, "ruggedising_grade": 1},
    ]
    others = itertools.cycle(itertools.product(fides.PLACEMENTS, extras))
    devices = [
        {"package": package, "die": die, "power": power, "rth_ja": 1.1, "placement": placement, "quantity": 2}
        | extra
        for (package, die, power), (placement, extra) in zip(
            itertools.product(fides.PACKAGES, fides.DIES, (0, 40, 100)), others, strict=False
        )
    ]
    inputs = {"kind": "discrete", "lead_free": False, "freewheel_diode": False}
    case = {"inputs": inputs, "phases": CAR["phases"][1:], "devices": devices}
    result = edition.evaluate(case)
    expected = [fides.failure_rate(case, device) for device in devices]
    assert list(result.value("devices.failure_rate")) == pytest.approx(expected, rel=1e-12)
    breakdowns = result.to_dict()["breakdowns"]
    assert set(breakdowns) == {"device", "phase", "stress"}
    for shares in breakdowns.values():
        assert sum(share["value"] for share in shares) == pytest.approx(2 * sum(expected), rel=1e-12)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (car(freewheel_diode=True), "does not cover a freewheel diode"),
        (car({"lead_free": True}), "pi_lead_free: this ruleset does not cover lead-free soldering"),
        (car({"lead_free": True}, lead_free_years=5), "does not cover lead-free soldering"),
        (ROOT / "tests/data/cases/desktop-ipm.json", "does not cover modules"),
        (car(pi_placement=None), "pi_placement: missing"),
        (CAR | {"phases": [CAR["phases"][0] | {"hours": 0, "cycles_per_year": 0}]}, "no hours at all"),
    ],
)
def test_what_it_does_not_cover_is_refused_by_name(edition, case, message):
    with pytest.raises(fitrules.InputError, match=message):
        edition.evaluate(case)


def test_a_given_lead_free_factor_holds_for_a_lead_free_device(edition):
    result = edition.evaluate(car({"pi_lead_free": 1.5}, lead_free=True))
    assert result.outputs["failure_rate"] == pytest.approx(1.5 * 8373.82187178)


def test_no_method_uses_a_companys_capability(edition):
    companies = read(ROOT / "tests/data/cases/desktop-ipm.json")["companies"]
    result = edition.evaluate(
        car(maker=companies[0]["name"], system_maker=companies[0]["name"]) | {"companies": companies}
    )
    assert result.outputs["failure_rate"] == pytest.approx(8373.82187178)
    assert "capability-not-used" in [notice.code for notice in result.warnings]


def test_the_company_overlay_is_sealed_valid_and_canonical(cli):
    folder = DRIVE.parent / "example-drives/1.0.0"
    found = fitrules.validate(folder)
    assert (found.faults, found.ruleset.draft) == ((), False)
    assert cli("fmt", folder, "--check").code == 0


def test_a_part_number_stands_for_its_row_of_the_catalogue():
    case = read(DRIVE)
    written_out = {
        "package": "D2PAK",
        "manufacturer_qa": 2,
        "component_qa": 1,
        "component_ra": 1,
        "supplier_maturity": 3,
    }
    plain = case | {"devices": [written_out | {"power": 2, "rth_ja": 20, "pi_process": 2.5}]}
    expected = fitrules.load("igbt-failure-rate").evaluate(plain).outputs["failure_rate"]
    assert fitrules.evaluate(DRIVE).value("devices[Q7].failure_rate") == pytest.approx(expected, rel=1e-12)
    overridden = fitrules.evaluate(DRIVE, set={"devices[Q7].package": "TO220"})
    assert "TO220 is used, but the catalogue has D2PAK" in [notice.message for notice in overridden.warnings]
    with pytest.raises(fitrules.InputError, match="unknown choice 'EX-20N066-S'"):
        fitrules.evaluate(DRIVE, set={"devices[Q7].part_number": "EX-20N066-S"})
