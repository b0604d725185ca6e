"""The whole guide in plain scalar Python, written from its text and sharing nothing with the product.

It takes valid cases in canonical spelling, and checks nothing.
"""

from bisect import bisect_right
from collections import ChainMap, defaultdict
from math import exp, log, prod, sqrt
from typing import NamedTuple

from tests.guide import factors, printed


class Term(NamedTuple):
    """What one stress on one element adds in one phase to one unit of a device, in FIT."""

    phase: str
    stress: str
    element: str
    part: int | None
    rate: float


def arrhenius(energy, celsius):
    return exp(11604 * energy * (1 / 293 - 1 / (celsius + 273)))


def accelerations(env):
    """The factors of Tables 4-2 and 5-1 that depend on the surroundings alone."""
    cycling = 12 * env["cycles_per_year"] / env["hours"]
    cycling *= exp(1414 * (1 / 313 - 1 / (env["cycle_max_temp"] + 273)))
    swing = env["cycle_swing"] / 20
    return {
        "case_cycling": cycling * swing**4,
        "solder_cycling": cycling * (min(env["cycle_hours"], 2) / 2) ** (1 / 3) * swing**1.9,
        "mechanical": (env["vibration"] / 0.5) ** 1.5,
        "humidity": 0
        if env["powered"]
        else (env["humidity"] / 70) ** 4.4 * arrhenius(0.9, env["ambient_temp"]),
    }


def temperature(row, name, resistance, surroundings):
    """A temperature that is given, or else follows from the power; `surroundings` is called only then."""
    return row[name] if name in row else surroundings() + row["power"] * row[resistance]


def pi_thermal(row, die, junction_temp):
    electrical = 1
    if die == "signal_diode":
        ratio = row["voltage_applied"] / row["voltage_rated"]
        electrical = ratio**2.4 if ratio > 0.3 else 0.056
    return electrical * arrhenius(0.7, junction_temp)


def discrete_rates(env):
    """The bracket of Eq. 4-2, by stress."""
    pi = accelerations(env)
    stresses = ("humidity", "case_cycling", "solder_cycling", "mechanical")
    for stress, base in zip(stresses, printed.PACKAGES[env["package"]], strict=True):
        yield stress, base * pi[stress]
    if env["powered"]:
        die = env.get("die", "igbt")
        base = printed.DIES[die][0] + (0.1574 if env.get("freewheel_diode") else 0)
        junction = temperature(env, "junction_temp", "rth_ja", lambda: env["ambient_temp"])
        yield "thermal", base * sqrt(env.get("switches_in_package", 1)) * pi_thermal(env, die, junction)


def part_rates(part, env, pi):
    """Eq. 5-5 to 5-10, by stress."""
    moulding = printed.MOULDING[env["moulding"]]

    def module_temp():
        return temperature(env, "module_temp", "rth_ca", lambda: env["ambient_temp"])

    if part["kind"] == "die":
        base, die_class = printed.DIES[part["die"]]
        exponent, usual_area = printed.DIE_CLASSES[die_class]
        area_factor = 1 + part.get("die_area", usual_area) ** exponent
        yield "case_cycling", moulding * area_factor * 0.011 * pi["case_cycling"]
        if env["powered"]:
            junction = temperature(part, "junction_temp", "rth_jc", module_temp)
            yield (
                "thermal",
                base / sqrt(part.get("parallel_dies", 1)) * pi_thermal(part, part["die"], junction),
            )
        return

    mode = printed.CYCLING_MODE[part["attachment"]]
    if part["kind"] == "resistor":
        yield mode, 0.01 * moulding * pi[mode]
    elif part["kind"] == "inductor":
        yield mode, 0.05 * moulding * 0.29 * pi[mode]
        if env["powered"]:
            yield "thermo_electrical", 0.05 * 0.71 * arrhenius(0.15, module_temp())
    else:
        base, energy, reference, thermal, cycling = printed.CAPACITORS[part["capacitor"]]
        yield mode, base * moulding * cycling * pi[mode]
        if env["powered"]:
            voltage = (part["voltage_applied"] / part["voltage_rated"] / reference) ** 3
            yield "thermo_electrical", base * thermal * voltage * arrhenius(energy, module_temp())


def wire_count(env):
    return env["wire_count"] if "wire_count" in env else 2.9 * env["io_count"]


def wiring_rates(env, pi):
    """Eq. 5-11 to 5-14, by stress."""
    base = 1.04e-4 * wire_count(env) ** 0.93
    mode = printed.CYCLING_MODE[env["interconnect"]]
    yield mode, base * printed.MOULDING[env["moulding"]] * 0.65 * pi[mode]
    yield "mechanical", base * printed.PARTICLE[env["particle_risk"]] * 0.35 * pi["mechanical"]
    sealing = printed.HERMETICITY[env["hermeticity"]]
    yield "humidity", 7.01e-7 * wire_count(env) ** 2.41 * sealing * pi["humidity"]


def case_rates(env, pi):
    """Eq. 5-15 to 5-18, by stress."""
    edges, classes = printed.TRACK_WIDTH
    layout = sqrt(env["layer_count"]) / 2 * classes[bisect_right(edges, env["track_width"])]
    layout *= printed.SUBSTRATE_TECHNOLOGY[env["substrate_technology"]]
    tracks = env.get("track_count", wire_count(env) / 2)
    pi_chemical = prod(levels[env[name]] for name, levels in printed.CHEMICAL.items())
    cavities = env.get("cavities", [env])
    whole_area = sum(cavity["case_area"] for cavity in cavities)
    for cavity in cavities:
        rate, b, cycling, mechanical, humidity, chemical, by_area = printed.CONSTRUCTIONS[
            cavity["construction"]
        ]
        base = rate * tracks**b * layout * cavity["case_area"] / whole_area
        c_me = 1 + 0.1 * sqrt(cavity["case_area"]) if by_area else 1
        yield "case_cycling", base * cycling * pi["case_cycling"]
        yield "mechanical", base * c_me * mechanical * pi["mechanical"]
        yield "humidity", base * humidity * pi["humidity"]
        yield "chemical", base * chemical * pi_chemical


def stiffness(env):
    """Table 5-17."""
    leads = env["leads"]
    if leads in printed.SMD_LEADS:
        return max(min(printed.SMD_LEADS[leads] * (env["pin_section"] / env["pin_length"] - 0.01), 200), 0)
    if leads in printed.THROUGH_HOLE_LEADS:
        return min(printed.THROUGH_HOLE_LEADS[leads] * (env["pin_section"] / 0.196) ** 1.1, 100)
    return printed.NO_LEADS[leads]


def connection_rates(env, pi):
    """Eq. 5-19 to 5-21, by stress."""
    mismatch = printed.EXPANSION_MISMATCH[env["case_material"], env["board"]]
    cycling = 20.5e3 * (stiffness(env) * (env["diagonal"] * mismatch) ** 2) ** 1.1
    yield "solder_cycling", cycling * pi["solder_cycling"]
    mechanical = 1
    if env["pin_count"]:
        by_mass = 7e-4 * env["mass"] ** 1.6 / (env["pin_section"] * sqrt(env["pin_count"]))
        by_size = 1e-6 * env["diagonal"] ** 2 / env["pin_section"]
        mechanical = (by_mass + by_size) / printed.FIXING[env["fixing"]]
    yield "mechanical", mechanical * pi["mechanical"]


def in_phase(row, phase):
    return ChainMap(row.get("phases", {}).get(phase.get("name"), {}), row)


def module_rates(env, phase):
    """The sums of Eq. 5-1 in one phase, as (stress, element, part, rate)."""
    pi = accelerations(env)
    for index, part in enumerate(env["parts"]):
        weight = part.get("quantity", 1) * (1.7 if part["kind"] == "die" else 1.6)
        for stress, rate in part_rates(in_phase(part, phase), env, pi):
            yield stress, "parts", index, weight * rate
    for element, rates in (("wiring", wiring_rates), ("case", case_rates), ("connections", connection_rates)):
        for stress, rate in rates(env, pi):
            yield stress, element, None, rate


def device_terms(device, case, pi):
    """Eq. 4-1 to 4-3, or 5-1 to 5-3."""
    for phase in case["phases"]:
        if phase["hours"] == 0:
            continue
        env = ChainMap(in_phase(device, phase), phase, case.get("inputs", {}))
        exposure = factors.pi_application(env) * pi["pi_ruggedising"]
        weight = phase["hours"] / 8760 * pi["pi_process"] * pi["pi_lead_free"]
        if env["kind"] == "discrete":
            weight *= pi["pi_pm"] * (2.5 * exposure) ** (0.511 * log(5.2))
            rates = ((stress, "discrete", None, rate) for stress, rate in discrete_rates(env))
        else:
            weight *= pi["pi_module_process"] * (1.8 * exposure) ** (0.511 * log(5.5))
            rates = module_rates(env, phase)
        for stress, element, part, rate in rates:
            yield Term(phase.get("name"), stress, element, part, weight * rate)


def calculate(case):
    """The outputs of a case, laid out as the product's JSON, and each device's `terms`."""
    capabilities = {company["name"]: factors.capability(company) for company in case.get("companies", ())}
    devices = []
    for device in case["devices"]:
        row = ChainMap(device, case.get("inputs", {}))
        pi = factors.device_factors(row, capabilities)
        terms = list(device_terms(device, case, pi))
        rate = sum(term.rate for term in terms)
        total = rate * row.get("quantity", 1)
        devices.append(
            {
                "name": device.get("name"),
                "failure_rate": rate,
                "total_failure_rate": total,
                **pi,
                "terms": terms,
            }
        )
    failure_rate = sum(device["total_failure_rate"] for device in devices)
    return {
        "outputs": {"failure_rate": failure_rate, "mtbf": 1e9 / failure_rate},
        "companies": [{"name": name, "capability": delta} for name, delta in capabilities.items()],
        "devices": devices,
    }


def shares(devices, by):
    """The FIT of calculated devices, quantities included, by `phase`, `stress`, `element` or `part`."""
    found = defaultdict(float)
    for device in devices:
        for term in device["terms"]:
            found[getattr(term, by)] += term.rate * device["total_failure_rate"] / device["failure_rate"]
    return dict(found)
