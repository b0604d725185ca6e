"""Designs that name causes of failure, and invented weather."""

import json
from pathlib import Path

import numpy as np

from tests.analysis.converter.designs import design, loaded

CASES = Path(__file__).parents[3] / "data" / "cases"
MODULES = Path(__file__).parents[4] / "examples" / "modules" / "pv-inverter-half-bridge.json"
ROWS = {"igbt": "devices[leg].parts[igbt]", "diode": "devices[leg].parts[diode]"}
STILL_AIR = {"ambient_temp": 20, "humidity": 70, "daily_swing": 5}


def modules():
    """Three modules, for release 0.1's ruleset, with no life profile."""
    case = json.loads(MODULES.read_text(encoding="utf-8"))
    for row in (case, case["devices"][0], *case["devices"][0]["parts"]):
        row.pop("phases", None)
    case["inputs"]["vibration"] = 0.1
    return case | {"ruleset": "igbt-failure-rate@1.0.0"}


def guide(case=None, **keys):
    return {"case": case or modules(), "ruleset": loaded("igbt-failure-rate@1.0.0"), **ROWS, **keys}


def whole(*profiles, stage=(), top=(), **inputs):
    content = design(*profiles, **inputs)
    content["stages"][0].update(stage)
    return content | dict(top)


def part_of_the_year(hours, **keys):
    return {"name": "work", "duration": 3600 * hours / 365, "runs_per_year": 365, **keys}


def weather():
    """A year hour by hour, with seasons, and days of different swings that are damp when they are cold."""
    random, hour = np.random.default_rng(5), np.arange(8760)
    day = np.sin(2 * np.pi * (hour - 9) / 24) * np.repeat(random.uniform(0.2, 1, 365), 24)
    season = 14 - 12 * np.cos(2 * np.pi * hour / 8760) + np.repeat(random.normal(0, 3, 365), 24)
    humidity = (70 - 25 * day + np.repeat(random.normal(0, 10, 365), 24)).clip(10, 100)
    return {"ambient_temp": season + 9 * day, "humidity": humidity}, day.clip(min=0)


def cause(result, kind):
    return next(one for one in result.reliability.causes if kind in one.name)


def warned(result, code):
    return [notice for notice in result.warnings if notice.code == code]
