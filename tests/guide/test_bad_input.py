"""What a user reads for bad and for suspicious input, and what nobody is asked for."""

import json

import pytest

from fitrules import InputError
from tests.guide import printed
from tests.guide.calculation import calculate
from tests.guide.cases import (
    COMPANY,
    DIE,
    MODULE,
    PHASES,
    QUALITY,
    case_of,
    changed,
    discrete,
    module,
    profile,
)

MAKERS = [{"name": "Acme", "capability": 0.8}]
RESISTOR = {"kind": "resistor", "attachment": "glued"}


def in_phase(**changes):
    return case_of(discrete(), phases=profile(**changes))


def of_company(**facts):
    return case_of(discrete(maker="Acme"), companies=[changed(COMPANY, name="Acme", **facts)])


# The case, then what its one message must hold.
REFUSED = {
    "missing input": (case_of(discrete(package=None)), "devices[d0].package", "missing"),
    "missing temperature": (
        case_of(discrete(junction_temp=None)),
        "devices[d0].junction_temp",
        "power and rth_ja",
    ),
    "power without resistance": (case_of(discrete(junction_temp=None, power=3)), "devices[d0]", "rth_ja"),
    "freewheel diode not stated": (case_of(discrete(freewheel_diode=None)), "devices[d0].freewheel_diode"),
    "misspelt input": (
        case_of(discrete(junction_temp=None, juncton_temp=80)),
        "devices[d0]",
        "'juncton_temp'",
        "'junction_temp'",
    ),
    "unknown package": (case_of(discrete(package="TO-274")), "devices[d0].package", "'TO-274'", "TO247"),
    "a package's own family is suggested": (case_of(discrete(package="SOT-227B")), "did you mean 'SOT227'"),
    "lead-free not stated": (case_of(discrete(), lead_free=None), "devices[d0].lead_free:", "missing"),
    "one test of Table 4-7": (
        case_of(discrete(**QUALITY | {"component_ra": None, "ra_htrb": 3})),
        "devices[d0].component_ra",
        "ra_h3trb",
        "ra_preconditioning",
    ),
    "half the application questions": (
        in_phase(pi_application=None, user_type=1),
        "phases[parked]",
        "mobility",
        "weather_exposure",
    ),
    "half the quality questions": (
        case_of(discrete(maker="Acme", **QUALITY | {"component_qa": None}), companies=MAKERS),
        "devices[d0]",
        "component_qa",
    ),
    "half the lead-free questions": (
        case_of(discrete(lead_free=True, lead_free_years=2, system_maker="Acme"), companies=MAKERS),
        "devices[d0]",
        "lead_free_criteria",
        "lead_free_weekly_volume",
    ),
    "lead_free_only alone": (
        case_of(discrete(lead_free=True, lead_free_only=True, system_maker="Acme"), companies=MAKERS),
        "devices[d0]",
        "lead_free_years",
    ),
    "lead-free with no method": (
        case_of(discrete(lead_free=True)),
        "devices[d0].pi_lead_free",
        "system_maker",
        "lead_free_years",
    ),
    "half the process questions": (
        case_of(module(screening=[])),
        "devices[d0]",
        "process_practices",
        "line_qualification",
    ),
    "half a company": (of_company(employees=None), "companies[Acme]", "employees"),
    "hours short of a year": (in_phase(hours=4500), "hours", "8260", "8760"),
    "cycles in no time": (
        case_of(discrete(), phases=[*PHASES, PHASES[1] | {"name": "never", "hours": 0}]),
        "phases[never].cycles_per_year",
    ),
    "humidity 170": (in_phase(humidity=170), "phases[parked].humidity", "170", "100"),
    "negative count": (case_of(discrete(quantity=-1)), "devices[d0].quantity", "-1"),
    "fractional count": (
        case_of(module(parts=[DIE | {"name": "T1", "quantity": 1.5}])),
        "devices[d0].parts[T1].quantity",
        "whole",
    ),
    "unknown company": (
        case_of(discrete(maker="Acne"), companies=MAKERS),
        "devices[d0].maker",
        "'Acne'",
        "'Acme'",
    ),
    "unknown phase": (
        case_of(discrete(phases={"runing": {"vibration": 1}})),
        "devices[d0]",
        "'runing'",
        "'running'",
    ),
    "two devices of one name": (
        case_of(discrete(name="Q1"), discrete(name="Q1")),
        "devices[Q1]",
        "same name",
    ),
    "two phases of one name": (in_phase(name="running"), "phases[running]", "same name"),
    "two companies of one name": (case_of(discrete(), companies=MAKERS * 2), "companies[Acme]", "same name"),
    "a supplier's failure rate": (
        case_of(discrete(failure_rate=3)),
        "devices[d0]",
        "'failure_rate'",
        "cannot be given",
    ),
    "module without parts": (case_of(module(parts=None)), "devices[d0]", "parts"),
    "part on a discrete device": (case_of(discrete(parts=[DIE])), "devices[d0]", "no parts"),
    "freewheel diode beside a MOSFET": (
        case_of(discrete(die="power_mos")),
        "devices[d0].freewheel_diode",
        "power_mos",
    ),
    "track width in mm": (case_of(module(track_width=0.5)), "devices[d0].track_width", "Table 5-14"),
    "a die does not take its module's power": (
        case_of(
            module(module_temp=None, rth_ca=1, parts=[changed(DIE, junction_temp=None, rth_jc=1)]), power=5
        ),
        "devices[d0].parts[#1].power",
    ),
}
SUSPICIOUS = {
    "humidity as a fraction": (in_phase(humidity=0.7), "phases[parked].humidity", "70"),
    "junction in kelvin": (
        case_of(discrete(junction_temp=358)),
        "devices[d0].junction_temp",
        "358",
        "kelvin",
    ),
    "die in kelvin": (
        case_of(module(parts=[DIE | {"junction_temp": 358}])),
        "devices[d0].parts[#1].junction_temp",
        "358",
    ),
    "cycles that do not fit": (
        in_phase(cycles_per_year=900),
        "phases[parked].cycles_per_year",
        "19800",
        "5000",
    ),
    "share as a fraction": (
        of_company(global_market_share=0.28),
        "companies[Acme].global_market_share",
        "28",
    ),
    "junction cooler than the air": (
        case_of(discrete(junction_temp=5)),
        "devices[d0].junction_temp",
        "ambient",
    ),
    "die cooler than its module": (case_of(module(module_temp=90)), "parts[#1].junction_temp", "36", "90"),
    "peak below the mean": (in_phase(cycle_max_temp=3), "phases[parked].cycle_max_temp", "17"),
    "cycles that take no time": (in_phase(cycle_hours=0), "phases[parked].cycle_hours"),
    "never powered": (case_of(discrete(powered=False)), "devices[d0].powered"),
    "power while unpowered": (
        case_of(discrete(junction_temp=None, power=2, rth_ja=3, phases={"parked": {"power": 1}})),
        "devices[d0].power@parked",
    ),
    "freewheel diode as a flag on a module": (
        case_of(module(freewheel_diode=True)),
        "devices[d0].freewheel_diode",
        "parts",
    ),
    "a discrete device's questions on a module": (
        case_of(module(supplier_maturity=4)),
        "devices[d0].supplier_maturity",
        "not used",
    ),
    "temperature of a passive part": (
        case_of(module(parts=[DIE, RESISTOR | {"junction_temp": 120}])),
        "parts[#2].junction_temp",
        "not used",
    ),
    "module without dies": (case_of(module(parts=[RESISTOR])), "devices[d0]", "no dies"),
    "IC in a power package": (case_of(discrete(die="fpga", freewheel_diode=None)), "devices[d0].die", "fpga"),
    "rounded hours": (in_phase(hours=4999), "hours", "8759"),
    "a year for an age": (of_company(years_established=1998), "companies[Acme].years_established", "1998"),
    "overvoltage": (
        case_of(discrete(die="signal_diode", freewheel_diode=None, voltage_applied=60, voltage_rated=50)),
        "devices[d0].voltage_applied",
        "60",
        "50",
    ),
    "both a factor and its questions": (in_phase(user_type=1), "phases[parked].pi_application", "user_type"),
}


@pytest.fixture
def run_eval(cli, tmp_path):
    def run(case):
        path = tmp_path / "design.json"
        path.write_text(json.dumps(case))
        return cli("eval", path, "--format", "json")

    return run


def assert_one_message(stderr, severity, words):
    (line,) = stderr.splitlines()
    assert line.startswith(f"{severity}: ")
    assert [word for word in ("design.json", *words) if word not in line] == [], line


@pytest.mark.parametrize("name", REFUSED)
def test_a_fault_gets_one_message_and_no_result(run_eval, name):
    case, *words = REFUSED[name]
    run = run_eval(case)
    assert (run.code, run.out) == (2, "")
    assert_one_message(run.err, "error", words)


@pytest.mark.parametrize("name", SUSPICIOUS)
def test_a_suspicious_value_gets_one_warning_and_is_used_as_it_is(run_eval, name):
    case, *words = SUSPICIOUS[name]
    run = run_eval(case)
    assert run.code == 0
    assert_one_message(run.err, "warning", words)
    assert run.json["outputs"] == pytest.approx(calculate(case)["outputs"], rel=1e-9)
    assert len(run.json["warnings"]) == 1


def test_several_faults_are_reported_together(run_eval):
    run = run_eval(case_of(discrete(package="X"), discrete(quantity=-2), phases=profile(humidity=170)))
    places = {line.split(": ")[2] for line in run.err.splitlines()}
    assert places == {"devices[d0].package", "devices[d1].quantity", "phases[parked].humidity"}


def without(phases, names, *, powered=(True, False)):
    return [
        changed(phase, **dict.fromkeys(names)) if phase["powered"] in powered else phase for phase in phases
    ]


WHILE_POWERED = {name: {"junction_temp": 70} for name in ("running", "standby")}
CAPACITOR = {"kind": "capacitor", "capacitor": "deposited", "attachment": "glued", "voltage_rated": 50}

# A case that leaves inputs out, and the same with them.
NOT_ASKED = {
    "pollution of a discrete device": (
        case_of(discrete(), phases=without(PHASES, printed.CHEMICAL)),
        case_of(discrete()),
    ),
    "humidity while powered": (
        case_of(discrete(), module(), phases=without(PHASES, ["humidity"], powered=[True])),
        case_of(discrete(), module()),
    ),
    "a junction's temperature while unpowered": (
        case_of(discrete(junction_temp=None, phases=WHILE_POWERED)),
        case_of(discrete(junction_temp=70)),
    ),
    "a module's temperatures and voltages while unpowered": (
        case_of(
            module(
                module_temp=None,
                phases={name: {"module_temp": 31} for name in WHILE_POWERED},
                parts=[
                    changed(DIE, junction_temp=None, phases=WHILE_POWERED),
                    CAPACITOR | {"phases": {name: {"voltage_applied": 9} for name in WHILE_POWERED}},
                ],
            )
        ),
        case_of(module(parts=[DIE | {"junction_temp": 70}, CAPACITOR | {"voltage_applied": 9}])),
    ),
    "pins of an all-screw module": (
        case_of(
            module(leads="contact", pin_count=0, pin_section=None, pin_length=None, mass=None, fixing=None)
        ),
        case_of(module(leads="contact", pin_count=0)),
    ),
    "the shape of cycles that do not occur": (
        in_phase(cycles_per_year=0, cycle_swing=None, cycle_hours=None, cycle_max_temp=None),
        in_phase(cycles_per_year=0),
    ),
    "an empty phase adds nothing": (
        case_of(
            discrete(),
            module(),
            phases=[*PHASES, PHASES[1] | {"name": "never", "hours": 0, "cycles_per_year": 0}],
        ),
        case_of(discrete(), module()),
    ),
}


@pytest.mark.parametrize("name", NOT_ASKED)
def test_nobody_is_asked_for_what_does_not_count(ruleset, name):
    sparse, full = NOT_ASKED[name]
    result = ruleset.evaluate(sparse)
    assert result.outputs == pytest.approx(calculate(full)["outputs"], rel=1e-9)
    assert result.warnings == []


def test_each_kind_of_device_is_asked_only_for_its_own_inputs(ruleset):
    with pytest.raises(InputError) as refusal:
        ruleset.evaluate(
            case_of({"name": "Q", "kind": "discrete"}, {"name": "M", "kind": "module", "parts": [DIE]})
        )
    places = [notice.where.partition("].") for notice in refusal.value.problems]
    asked = {name: {field for row, _, field in places if row == f"devices[{name}"} for name in "QM"}
    assert asked["Q"] == {"package", "freewheel_diode", "junction_temp"}
    assert {"moulding", "leads", "construction"} <= asked["M"] <= MODULE.keys()
