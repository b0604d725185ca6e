"""Designs with an invented device, for the tests of `assess`."""

import copy
import json
from functools import cache

import fitrules

loaded = cache(fitrules.load)

DEVICE = {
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
INVERTER = {
    "topology": "inverter",
    "modulation": "sine",
    "current": 300,
    "power_factor": 0.85,
    "modulation_index": 0.9,
    "output_frequency": 50,
    "dc_voltage": 450,
    "switching_frequency": 10000,
    "coolant_temp": 50,
}
TAU = [0.001, 0.03, 0.25, 1.5]
THERMAL = {
    "igbt": {"rth": [0.005, 0.055, 0.022, 0.013], "tau": TAU},
    "diode": {"rth": [0.015, 0.1, 0.025, 0.01], "tau": TAU},
    "igbt_case_to_sink": 0.014,
    "diode_case_to_sink": 0.027,
    "sink": {"rth": [0.012], "tau": [8]},
    "pairs_on_sink": 6,
}
HELD = {"igbt": 0, "diode": 0, "igbt_case_to_sink": 0, "diode_case_to_sink": 0, "sink": 0}
"""Holds the junctions at the coolant's temperature."""


def design(*profiles, thermal=THERMAL, models=None, load=INVERTER, device=None, **inputs):
    """One stage. An input that is None is left out; a profile without a name is a table."""
    inputs = {
        name: value
        for name, value in (({} if device else DEVICE) | load | inputs).items()
        if value is not None
    }
    stage = {
        "name": "main",
        "device": device or loaded("datasheet-device@1.0.0"),
        "inputs": inputs,
        "thermal": copy.deepcopy(thermal),
    }
    if models:
        stage["power_cycling"] = {"ruleset": [loaded(ref) for ref in models.split()]}
    listed = [one if "name" in one else {"name": "load", "table": one} for one in profiles]
    return {"stages": [stage], "profiles": listed}


def chips(result):
    return {chip.name: chip for chip in result.stages[0].chips}


def saved(content, folder):
    """The design as a file, which names its rulesets."""
    path = folder / "design.json"
    path.write_text(json.dumps(content, default=str))
    return path


def curve_device(folder, curves, networks, test_voltage):
    """An overlay with a variable, and `curves` as rows of temperature, current and value."""
    base, files, changes = loaded("converter-losses@1.0.0"), {}, []
    for name, rows in curves.items():
        is_drop = name.endswith("drop")
        units = {"temp": "°C", "current": "A", "value": "V" if is_drop else "mJ"}
        files[f"tables/{name}_curve"] = {
            "label": {"en": name},
            "kind": "curve",
            "keys": ["current", "temp"],
            "outside": "extrapolate",
            "columns": {column: {"label": {"en": column}, "unit": unit} for column, unit in units.items()},
            "rows": [dict(zip(units, row, strict=True)) for row in rows],
        }
        scaling = "" if is_drop else f" * number(voltage, 'V') / {test_voltage} * gate_factor"
        formula = f"{name}_curve[current, temp].value{scaling}"
        changes.append({"change": f"functions/{name}", "set": {"formula": formula}, "reason": "Its curve."})
    for chip, network in networks.items():
        terms = enumerate(zip(network["rth"], network["tau"], strict=True), 1)
        files[f"tables/{chip}_terms"] = {
            "label": {"en": chip},
            "columns": {
                "rth": {"label": {"en": "R"}, "unit": "K/W"},
                "tau": {"label": {"en": "τ"}, "unit": "s"},
            },
            "rows": [{"key": str(number), "rth": rth, "tau": tau} for number, (rth, tau) in terms],
        }
    files["changes"] = {"changes": changes}
    files["variables"] = {"inputs": {"gate_factor": {"label": {"en": "Gate resistor factor"}}}}
    files["ruleset"] = {
        "id": "curves",
        "version": "1.0.0",
        "title": {"en": "An invented device"},
        "extends": {"id": base.id, "version": base.version, "hash": base.hash},
        "roles": {f"{chip}_network": f"{chip}_terms" for chip in networks},
    }
    (folder / "tables").mkdir(parents=True)
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps({"format_version": 2, **content}))
    return fitrules.load(folder)
