"""Large invented designs, and the guide's formulas for them as one would write them without a rules engine.

Each baseline starts from the DataFrames that the product gets, checks nothing, and returns the FIT of one
unit of each device.
"""

import math

import numpy as np
import pandas as pd
from simpleeval import SimpleEval

from tests.guide import printed
from tests.guide.cases import PHASE_COLUMNS, RULESET

PHASES = [
    dict(zip(PHASE_COLUMNS, row, strict=True))
    for row in (
        ("off", 5110, False, 20, 70, 5, 365, 14, 23, 0, 1),
        ("on", 3650, True, 40, 22, 20, 365, 10, 40, 0.5, 1.9),
    )
]
CLEAN_AIR = dict.fromkeys(printed.CHEMICAL, "low") | {"protection": "non_hermetic"}
TEN_PARTS = ["die"] * 6 + ["resistor", "capacitor", "capacitor", "inductor"]


def case_of(**tables):
    return {"ruleset": RULESET, "inputs": {"lead_free": False, **CLEAN_AIR}, "phases": PHASES, **tables}


def pick(random, options, count):
    return pd.Series(list(options)).take(random.integers(len(options), size=count)).reset_index(drop=True)


def stresses(random, count):
    ranges = {
        "ambient_temp@off": (5, 25),
        "humidity@off": (30, 90),
        "cycle_swing@off": (2, 10),
        "cycle_swing@on": (15, 45),
        "cycle_max_temp@off": (25, 30),
        "cycle_max_temp@on": (45, 60),
        "vibration@off": (0.01, 0.1),
        "vibration@on": (0.1, 2),
    }
    return {name: random.uniform(low, high, count) for name, (low, high) in ranges.items()}


def discrete_devices(count, seed=1):
    """Unnamed IGBTs, each with its own package and its own stresses in both phases."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "kind": "discrete",
            "package": pick(random, printed.PACKAGES, count),
            "freewheel_diode": random.random(count) < 0.7,
            "junction_temp@on": random.uniform(60, 125, count),
            **stresses(random, count),
        }
    )


def modules(count, seed=1):
    """The flat `devices` and `parts` tables of modules that have ten parts each."""
    random = np.random.default_rng(seed)
    choices = {
        "moulding": printed.MOULDING,
        "interconnect": ("wire", "bump"),
        "particle_risk": printed.PARTICLE,
        "hermeticity": printed.HERMETICITY,
        "substrate_technology": printed.SUBSTRATE_TECHNOLOGY,
        "construction": printed.CONSTRUCTIONS,
        "leads": printed.SMD_LEADS | printed.THROUGH_HOLE_LEADS | printed.NO_LEADS,
        "case_material": ("metal", "ceramic", "moulded"),
        "board": ("standard", "copper_invar_copper"),
        "fixing": printed.FIXING,
    }
    sizes = {
        "module_temp@on": (60, 90),
        "track_width": (100, 1000),
        "case_area": (10, 150),
        "pin_section": (0.1, 1.2),
        "pin_length": (3, 12),
        "diagonal": (30, 160),
        "mass": (10, 350),
    }
    counts = {"wire_count": (20, 400), "layer_count": (1, 5), "pin_count": (0, 36)}
    devices = pd.DataFrame(
        {
            "name": [f"M{number}" for number in range(count)],
            "kind": "module",
            **{name: pick(random, options, count) for name, options in choices.items()},
            **{name: random.uniform(*limits, count) for name, limits in sizes.items()},
            **{name: random.integers(*limits, count) for name, limits in counts.items()},
            **stresses(random, count),
        }
    )
    rows = count * len(TEN_PARTS)
    kind = pd.Series(TEN_PARTS * count)
    die, capacitor = kind == "die", kind == "capacitor"

    def uniform(low, high, where):
        return np.where(where, random.uniform(low, high, rows), np.nan)

    parts = pd.DataFrame(
        {
            "device": devices["name"].repeat(len(TEN_PARTS)).reset_index(drop=True),
            "kind": kind,
            "quantity": random.integers(1, 7, rows),
            "die": pick(
                random, ("igbt", "power_rectifier", "power_mos", "analog_ic", "digital_ic"), rows
            ).where(die),
            "die_area": uniform(2, 120, die),
            "power@on": uniform(1, 40, die),
            "rth_jc": uniform(0.1, 1, die),
            "attachment": pick(random, ("glued", "soldered"), rows).where(~die),
            "capacitor": pick(random, printed.CAPACITORS, rows).where(capacitor),
            "voltage_applied": uniform(5, 25, capacitor),
            "voltage_rated": uniform(35, 100, capacitor),
        }
    )
    return devices, parts


def look_up(column, table):
    """The table's values for each row; where it has several columns, one array for each."""
    codes, keys = pd.factorize(column)
    return np.array([table[key] for key in keys], dtype=float).T.take(codes, axis=-1)


def arrhenius(energy, celsius):
    return np.exp(11604 * energy * (1 / 293 - 1 / (celsius + 273)))


def induced(phase, placement, sensitivity):
    return (
        phase["hours"] / 8760 * (placement * phase["pi_application"] * 1.7) ** (0.511 * math.log(sensitivity))
    )


def weighted_stresses(devices, placement, sensitivity):
    """Each acceleration factor summed over the year, and the weight of each phase."""
    weights = {phase["name"]: induced(phase, placement, sensitivity) for phase in PHASES}
    case = solder = mechanical = 0
    for phase in PHASES:
        name = phase["name"]
        swing = devices[f"cycle_swing@{name}"].to_numpy() / 20
        cycling = np.exp(1414 * (1 / 313 - 1 / (devices[f"cycle_max_temp@{name}"].to_numpy() + 273)))
        cycling *= weights[name] * 12 * phase["cycles_per_year"] / phase["hours"]
        case += cycling * swing**4
        solder += (min(phase["cycle_hours"], 2) / 2) ** (1 / 3) * cycling * swing**1.9
        mechanical += weights[name] * (devices[f"vibration@{name}"].to_numpy() / 0.5) ** 1.5
    humidity = weights["off"] * (devices["humidity@off"].to_numpy() / 70) ** 4.4
    humidity *= arrhenius(0.9, devices["ambient_temp@off"].to_numpy())
    return case, solder, mechanical, humidity, weights


def discrete_numpy(devices):
    case, solder, mechanical, humidity, weights = weighted_stresses(devices, 2.5, 5.2)
    per_humidity, per_case, per_solder, per_mechanical = look_up(devices["package"], printed.PACKAGES)
    die = 0.3021 + 0.1574 * devices["freewheel_diode"].to_numpy()
    rate = weights["on"] * die * arrhenius(0.7, devices["junction_temp@on"].to_numpy())
    rate += per_case * case + per_solder * solder + per_humidity * humidity + per_mechanical * mechanical
    return rate * (1.7 * 4)


def parts_numpy(parts, names, moulding, module_temp, case, solder, powered_weight):
    owner = pd.Index(names).get_indexer(parts["device"])
    kind, kinds = pd.factorize(parts["kind"])
    rates = np.empty(len(parts))

    def rows_of(name):
        rows = np.flatnonzero(kind == kinds.get_loc(name))
        return rows, owner[rows]

    def column(name, rows):
        return parts[name].to_numpy()[rows]

    def cycling(rows, of):
        glued = (parts["attachment"].take(rows) == "glued").to_numpy()
        return moulding[of] * np.where(glued, case[of], solder[of])

    rows, of = rows_of("die")
    dies = {die: (rate, printed.DIE_CLASSES[group][0]) for die, (rate, group) in printed.DIES.items()}
    base, exponent = look_up(parts["die"].take(rows), dies)
    junction = module_temp[of] + column("power@on", rows) * column("rth_jc", rows)
    fatigue = (0.011 * moulding * case)[of] * (1 + column("die_area", rows) ** exponent)
    rates[rows] = 1.7 * (powered_weight * base * arrhenius(0.7, junction) + fatigue)

    rows, of = rows_of("resistor")
    rates[rows] = 1.6 * 0.01 * cycling(rows, of)

    rows, of = rows_of("inductor")
    heat = powered_weight * 0.71 * arrhenius(0.15, module_temp[of])
    rates[rows] = 1.6 * 0.05 * (0.29 * cycling(rows, of) + heat)

    rows, of = rows_of("capacitor")
    base, energy, reference, by_heat, by_cycling = look_up(parts["capacitor"].take(rows), printed.CAPACITORS)
    voltage = (column("voltage_applied", rows) / column("voltage_rated", rows) / reference) ** 3
    heat = powered_weight * by_heat * voltage * arrhenius(energy, module_temp[of])
    rates[rows] = 1.6 * base * (by_cycling * cycling(rows, of) + heat)
    return np.bincount(owner, rates * parts["quantity"].to_numpy(), len(names))


def connections_numpy(devices, solder, mechanical):
    section, length, pins, diagonal, mass = (
        devices[name].to_numpy() for name in ("pin_section", "pin_length", "pin_count", "diagonal", "mass")
    )
    shapes = (printed.SMD_LEADS, printed.THROUGH_HOLE_LEADS, printed.NO_LEADS)
    leads = {name: (shape, k) for shape, table in enumerate(shapes) for name, k in table.items()}
    shape, k = look_up(devices["leads"], leads)
    bent = np.clip(k * (section / length - 0.01), 0, 200)
    straight = np.minimum(k * (section / 0.196) ** 1.1, 100)
    stiffness = np.select([shape == 0, shape == 1], [bent, straight], k)
    by_board = {
        material: [
            printed.EXPANSION_MISMATCH[material, board] for board in ("standard", "copper_invar_copper")
        ]
        for material, _ in printed.EXPANSION_MISMATCH
    }
    mismatch = np.where(devices["board"] == "standard", *look_up(devices["case_material"], by_board))
    shaken = (7e-4 * mass**1.6 / np.sqrt(np.maximum(pins, 1)) + 1e-6 * diagonal**2) / section
    shaken = np.where(pins > 0, shaken / look_up(devices["fixing"], printed.FIXING), 1)
    return 20.5e3 * (stiffness * (diagonal * mismatch) ** 2) ** 1.1 * solder + shaken * mechanical


def modules_numpy(devices, parts):
    case, solder, mechanical, humidity, weights = weighted_stresses(devices, 1.8, 5.5)
    wires, layers, width, area, module_temp = (
        devices[name].to_numpy()
        for name in ("wire_count", "layer_count", "track_width", "case_area", "module_temp@on")
    )
    moulding = look_up(devices["moulding"], printed.MOULDING)
    rate = parts_numpy(parts, devices["name"], moulding, module_temp, case, solder, weights["on"])

    fatigue = 0.65 * moulding * np.where(devices["interconnect"] == "wire", case, solder)
    particles = 0.35 * look_up(devices["particle_risk"], printed.PARTICLE) * mechanical
    rate += 1.04e-4 * wires**0.93 * (fatigue + particles)
    rate += 7.01e-7 * wires**2.41 * look_up(devices["hermeticity"], printed.HERMETICITY) * humidity

    base, b, by_cycling, by_vibration, by_humidity, by_chemicals, by_area = look_up(
        devices["construction"], printed.CONSTRUCTIONS
    )
    edges, classes = printed.TRACK_WIDTH
    base *= np.array(classes, dtype=float)[np.searchsorted(edges, width, side="right")]
    base *= np.sqrt(layers) * (wires / 2) ** b / 2
    base *= look_up(devices["substrate_technology"], printed.SUBSTRATE_TECHNOLOGY)
    shaken = (1 + 0.1 * by_area * np.sqrt(area)) * by_vibration * mechanical
    rate += base * (
        by_cycling * case + shaken + by_humidity * humidity + by_chemicals * sum(weights.values())
    )
    return (rate + connections_numpy(devices, solder, mechanical)) * (2.5 * 4)


def device_phases(devices):
    """For each device, its values in each phase under their plain names."""
    fields = {name: name.partition("@") for name in devices}
    columns = [
        {field: name for name, (field, _, at) in fields.items() if at in ("", phase["name"])}
        for phase in PHASES
    ]
    for row in devices.to_dict("records"):
        yield [
            phase | {field: row[name] for field, name in own.items()}
            for phase, own in zip(PHASES, columns, strict=True)
        ]


def discrete_python(devices):
    def in_phase(v):
        humidity, case, solder, mechanical = printed.PACKAGES[v["package"]]
        swing = v["cycle_swing"] / 20
        cycling = (
            12
            * v["cycles_per_year"]
            / v["hours"]
            * math.exp(1414 * (1 / 313 - 1 / (v["cycle_max_temp"] + 273)))
        )
        rate = cycling * (case * swing**4 + solder * (min(v["cycle_hours"], 2) / 2) ** (1 / 3) * swing**1.9)
        rate += mechanical * (v["vibration"] / 0.5) ** 1.5
        if v["powered"]:
            die = 0.3021 + 0.1574 * v["freewheel_diode"]
            rate += die * math.exp(11604 * 0.7 * (1 / 293 - 1 / (v["junction_temp"] + 273)))
        else:
            warmth = math.exp(11604 * 0.9 * (1 / 293 - 1 / (v["ambient_temp"] + 273)))
            rate += humidity * (v["humidity"] / 70) ** 4.4 * warmth
        return rate * induced(v, 2.5, 5.2)

    return np.array([1.7 * 4 * sum(map(in_phase, phases)) for phases in device_phases(devices)])


PHASE_FORMULA = """(
    12 * cycles_per_year / hours * exp(1414 * (1 / 313 - 1 / (cycle_max_temp + 273)))
    * (per_case * (cycle_swing / 20) ** 4
       + per_solder * (min(cycle_hours, 2) / 2) ** (1 / 3) * (cycle_swing / 20) ** 1.9)
    + per_mechanical * (vibration / 0.5) ** 1.5
    + ((0.3021 + 0.1574 * freewheel_diode) * exp(11604 * 0.7 * (1 / 293 - 1 / (junction_temp + 273)))
       if powered else
       per_humidity * (humidity / 70) ** 4.4 * exp(11604 * 0.9 * (1 / 293 - 1 / (ambient_temp + 273))))
) * hours / 8760 * (2.5 * pi_application * 1.7) ** (0.511 * ln(5.2))"""


def discrete_simpleeval(devices):
    """Stock simpleeval, one number at a time, on a formula that is parsed once."""
    evaluator = SimpleEval(functions={"exp": math.exp, "ln": math.log, "min": min})
    tree = evaluator.parse(PHASE_FORMULA)
    rates = ("per_humidity", "per_case", "per_solder", "per_mechanical")

    def in_phase(values):
        evaluator.names = values | dict(zip(rates, printed.PACKAGES[values["package"]], strict=True))
        return evaluator.eval(PHASE_FORMULA, previously_parsed=tree)

    return np.array([1.7 * 4 * sum(map(in_phase, phases)) for phases in device_phases(devices)])
