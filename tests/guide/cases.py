"""Valid cases that between them reach every number of the guide. All data are invented."""

import json
from copy import deepcopy
from itertools import cycle, product
from pathlib import Path

from tests.guide import printed

RULESET = "igbt-failure-rate"
STORED = Path(__file__).parents[1] / "data" / "cases"
PHASE_COLUMNS = [
    "name",
    "hours",
    "powered",
    "ambient_temp",
    "humidity",
    "cycle_swing",
    "cycles_per_year",
    "cycle_hours",
    "cycle_max_temp",
    "vibration",
    "pi_application",
]

# No stress is at its reference value, where exponents do nothing, and none drowns the others.
# One cycle is shorter than the 2 h cap of Table 4-2 and two are longer.
PROFILE = [
    ("parked", 5000, False, 17, 81, 13, 200, 22, 26, 0.2, 2.2, "high", "moderate", "high", "non_hermetic"),
    ("running", 3000, True, 26, 45, 33, 900, 1.5, 48, 1.3, 3.4, "low", "high", "moderate", "non_hermetic"),
    ("standby", 760, True, 22, 55, 9, 60, 7, 31, 0.1, 1.3, "low", "low", "low", "hermetic"),
]
PHASES = [dict(zip([*PHASE_COLUMNS, *printed.CHEMICAL], row, strict=True)) for row in PROFILE]
DISCRETE = {"kind": "discrete", "package": "TO247", "freewheel_diode": True, "junction_temp": 34}
DIE = {"kind": "die", "die": "igbt", "junction_temp": 36}
MODULE = {
    "kind": "module",
    "module_temp": 31,
    "moulding": "silicone",
    "wire_count": 140,
    "interconnect": "wire",
    "particle_risk": "no_trap_aluminium",
    "hermeticity": "closed_cavity",
    "layer_count": 3,
    "track_width": 260,
    "substrate_technology": "blind_hole",
    "construction": "alumina_moulded",
    "case_area": 45,
    "leads": "through_hole_copper",
    "pin_section": 0.35,
    "pin_length": 9,
    "pin_count": 14,
    "diagonal": 70,
    "mass": 38,
    "case_material": "ceramic",
    "board": "standard",
    "fixing": "flexible",
    "parts": [DIE],
}
COMPANY = {"years_established": 14, "annual_turnover": 7, "employees": 650, "public_information": []}
LEAD_FREE = {
    "lead_free": True,
    "lead_free_criteria": [],
    "lead_free_years": 2.6,
    "lead_free_weekly_volume": 3e5,
}
PROCESS = {"process_practices": [], "line_qualification": "none", "screening": []}
QUALITY = {"manufacturer_qa": 2, "component_qa": 1, "component_ra": 2, "supplier_maturity": 3}

# The shares in FIT that come with the stored cases, to six figures.
STORED_SHARES = [
    ("desktop-discrete", "phase", {"off": 0.800322, "on": 842.260}),
    (
        "desktop-discrete",
        "stress",
        {
            "thermal": 841.896,
            "case_cycling": 0.0599678,
            "solder_cycling": 0.308968,
            "humidity": 0.790563,
            "mechanical": 0.00493917,
        },
    ),
    (
        "desktop-ipm",
        "element",
        {"parts": 4420.12, "wiring": 0.194965, "case": 0.00787047, "connections": 0.0822676},
    ),
]


def changed(row, **changes):
    """A copy of `row`; None removes a field."""
    return deepcopy({name: value for name, value in (row | changes).items() if value is not None})


def discrete(**changes):
    return changed(DISCRETE, **changes)


def module(**changes):
    return changed(MODULE, **changes)


def profile(**changes):
    """The usual phases, with changes to the first, which is unpowered."""
    return [changed(PHASES[0], **changes), *PHASES[1:]]


def case_of(*devices, companies=(), phases=PHASES, **inputs):
    """A case of these devices, named d0, d1 and so on unless they have names."""
    case = {
        "ruleset": RULESET,
        "inputs": changed({"lead_free": False}, **inputs),
        "phases": list(phases),
        "devices": [{"name": f"d{index}", **device} for index, device in enumerate(devices)],
    }
    return deepcopy(case | ({"companies": list(companies)} if companies else {}))


def stored_cases():
    """(case, expected) by name, for the cases of this ruleset under tests/data/cases."""
    found = {}
    for path in sorted(STORED.glob("desktop-*.expected.json")):
        name = path.name.removesuffix(".expected.json")
        found[name] = tuple(json.loads(file.read_text("utf-8")) for file in (STORED / f"{name}.json", path))
    for path in sorted(STORED.glob("synthetic-*.jsonl")):
        for number, line in enumerate(map(json.loads, path.read_text("utf-8").splitlines()), 1):
            found[f"{path.stem}-{number}"] = line["case"], line["expected"]
    return found


def around(edge, step):
    return [value for value in (edge - step, edge, edge + step) if value >= 0]


def companies():
    """Appendix B: both sides of every edge, each item of Table B-8, and the absent facts."""
    rows = [COMPANY, COMPANY | {"global_market_share": 3, "china_market_share": 60}]
    for fact, (edges, _) in printed.COMPANY_BANDS.items():
        step = 1 if fact == "employees" else 1e-6
        rows += [COMPANY | {fact: value} for edge in edges for value in around(edge, step)]
        rows += [COMPANY | {fact: 0}]
    rows += [COMPANY | {"public_information": [item]} for item in printed.PUBLIC_INFORMATION]
    rows += [{"capability": delta} for delta in (0.62, 0.81, *around(0.9, 1e-6))]
    return [{"name": f"c{index}", **row} for index, row in enumerate(rows)]


def packages():
    return [discrete(package=name) for name in printed.PACKAGES]


def signal_diodes(row):
    return [row | {"voltage_applied": volts, "voltage_rated": 100} for volts in (*around(30, 1e-4), 70)]


def discrete_dies():
    others = [die for die, (_, group) in printed.DIES.items() if group in ("small", "power")]
    return [
        *(discrete(die=die, freewheel_diode=False) for die in others if die != "signal_diode"),
        *signal_diodes(discrete(die="signal_diode", freewheel_diode=None)),
        discrete(switches_in_package=3, quantity=4),
        discrete(junction_temp=None, power=2, rth_ja=3, phases={"standby": {"power": 0.5}}),
        discrete(vibration=2.1, phases={"running": {"vibration": 0.7, "cycle_swing": 41, "powered": False}}),
    ]


def application():
    """Tables 4-3 and 4-4: each question at each level. whole_guide gives this phase no factor."""
    return [
        discrete(phases={"parked": {question: level}})
        for question in printed.APPLICATION_WEIGHTS
        for level in (1, 2)
    ]


def part_quality():
    """Tables 4-5 to 4-8."""
    tests = QUALITY | dict.fromkeys(printed.RELIABILITY_TESTS, 3) | {"component_ra": None}
    levels = {
        "manufacturer_qa": [*range(4), *printed.MANUFACTURER_CERTIFICATES],
        "component_qa": [*range(4), *printed.COMPONENT_CERTIFICATES],
        "component_ra": range(4),
        "supplier_maturity": range(1, 5),
    }
    rows = [QUALITY | {name: value} for name, values in levels.items() for value in values]
    rows += [tests | {"ra_preconditioning": done} for done in (True, False)]
    lowest = zip(printed.RELIABILITY_TESTS, cycle(range(3)))
    rows += [tests | {"ra_preconditioning": True, test: level} for test, level in lowest]
    return [discrete(**row) for row in rows]


def lead_free():
    """Tables 4-9 and 4-10, with the notes."""
    numbers = list(printed.LEAD_FREE_WEIGHTS)
    rows = [{"lead_free_criteria": [number]} for number in numbers]
    rows += [{"lead_free_criteria": numbers, "repairable": repairable} for repairable in (True, False)]
    rows += [{"lead_free_only": True, "repairable": repairable} for repairable in (True, False)]
    rows += [{"lead_free_years": years} for years in (0, 0.99, 1)]
    edges = (0, *printed.WEEKLY_VOLUME[0])
    rows += [{"lead_free_weekly_volume": volume} for edge in edges for volume in around(edge, 1)]
    return [discrete(**LEAD_FREE | row) for row in rows]


def fallbacks():
    """Whose capability each factor takes, the jump of Eq. 4-12, and factors that are given."""
    maker, system, *near_jump = (company["name"] for company in companies()[-5:])
    rows = [
        {"maker": maker},
        {"system_maker": system},
        {"maker": maker, "system_maker": system, "lead_free": True},
        {"maker": maker, "system_maker": system, "ruggedising_by": "system_maker"},
        {"maker": maker, "ruggedising_by": "system_maker"},
        {"maker": maker, "system_maker": system, **LEAD_FREE},
        {"pi_process": 2.7, "pi_lead_free": 1.15, "pi_ruggedising": 1.3, "lead_free": True},
        *({"system_maker": name, "lead_free": True} for name in near_jump),
    ]
    return [
        *(make(**row) for row in rows for make in (discrete, module)),
        discrete(maker=maker, **QUALITY),
        module(maker=maker, **PROCESS),
        discrete(pi_pm=0.9),
        module(pi_module_process=1.6),
    ]


def parts():
    """Tables 5-3 to 5-9 and Appendix C."""
    passives = [
        {"kind": "resistor"},
        {"kind": "inductor"},
        *(
            {"kind": "capacitor", "capacitor": name, "voltage_applied": 21, "voltage_rated": 50}
            for name in printed.CAPACITORS
        ),
    ]
    dies = [DIE | {"die": die} for die in printed.DIES if die != "signal_diode"]
    heated = changed(DIE, junction_temp=None, power=3, rth_jc=1.2, phases={"standby": {"power": 0.4}})
    mixed = [DIE, *(part | {"attachment": how} for part in passives[:3] for how in ("glued", "soldered"))]
    return [
        module(parts=[*dies, *signal_diodes(DIE | {"die": "signal_diode"})]),
        module(
            parts=[DIE | {"die": die, "die_area": 19} for die in ("fpga", "analog_ic", "small_mos", "igbt")]
        ),
        *(module(parts=[part | {"attachment": how} for part in passives]) for how in ("glued", "soldered")),
        *(module(moulding=moulding, parts=mixed) for moulding in printed.MOULDING),
        module(parts=[DIE | {"quantity": 6, "parallel_dies": 3}]),
        module(module_temp=None, power=12, rth_ca=0.5, quantity=3, parts=[heated | {"quantity": 6}, *mixed]),
    ]


def wiring_and_case():
    """Tables 5-2 and 5-10 to 5-16."""
    choices = {
        **printed.CHEMICAL,
        "interconnect": ("wire", "ribbon", "bump"),
        "particle_risk": printed.PARTICLE,
        "hermeticity": printed.HERMETICITY,
        "substrate_technology": printed.SUBSTRATE_TECHNOLOGY,
        "construction": printed.CONSTRUCTIONS,
        "track_width": [width for edge in printed.TRACK_WIDTH[0] for width in around(edge, 1e-4)][1:],
    }
    cavities = [
        {"construction": name, "case_area": 5 + 3 * i} for i, name in enumerate(printed.CONSTRUCTIONS)
    ]
    return [
        *(module(**{name: value}) for name, values in choices.items() for value in values),
        module(wire_count=None, io_count=25),
        module(track_count=33),
        module(construction=None, case_area=None, cavities=cavities),
    ]


def connections():
    """Tables 5-17 to 5-19: every kind of lead below, within and above its limits."""
    leaded = product([*printed.SMD_LEADS, *printed.THROUGH_HOLE_LEADS], (0.05, 0.3, 1.5))
    return [
        *(module(leads=leads, pin_section=section) for leads, section in leaded),
        *(module(leads=leads) for leads in printed.NO_LEADS),
        *(module(case_material=material, board=board) for material, board in printed.EXPANSION_MISMATCH),
        *(module(fixing=fixing) for fixing in printed.FIXING),
        module(leads="contact", pin_count=0, fixing="rigid"),
    ]


def module_process():
    """Table 5-20."""
    methods = printed.SCREENING_METHODS
    rows = [{"process_practices": [practice]} for practice in printed.PROCESS_PRACTICES]
    rows += [{"line_qualification": level} for level in printed.LINE_QUALIFICATION]
    rows += [{"screening": list(used)} for used in (*zip(methods), methods[1:], methods)]
    return [module(**PROCESS | row) for row in rows]


TOPICS = (
    packages,
    discrete_dies,
    application,
    part_quality,
    lead_free,
    parts,
    wiring_and_case,
    connections,
    module_process,
    fallbacks,
)


def whole_guide():
    """All topics as one case of discrete devices and modules."""
    devices = [
        device | {"name": f"{topic.__name__}_{number}"}
        for topic in TOPICS
        for number, device in enumerate(topic())
    ]
    questionnaire = dict.fromkeys(printed.APPLICATION_WEIGHTS, 0)
    return case_of(*devices, companies=companies(), phases=profile(pi_application=None, **questionnaire))
