"""Axes that are each of a usual size, and together too large."""

import json
from pathlib import Path

import numpy as np
import pytest

import fitrules

DESKTOP = json.loads((Path(__file__).parents[3] / "examples" / "desktop.json").read_text("utf-8"))


def devices(count):
    same = {"kind": "discrete", "package": "TO247", "freewheel_diode": True, "junction_temp": 80}
    return {name: [value] * count for name, value in same.items()}


def test_hourly_phases_by_thirty_thousand_devices():
    hour = DESKTOP["phases"][1] | {"hours": 1, "cycle_hours": 1, "cycles_per_year": 1}
    case = DESKTOP | {"phases": [hour | {"name": f"h{n}"} for n in range(8760)], "devices": devices(30_000)}
    with pytest.raises(fitrules.InputError, match="30,000 rows by 8,760 rows of phases make 262,800,000"):
        fitrules.load("igbt-failure-rate").evaluate(case, outputs=["devices.phase_rate"])


def test_a_sweep_of_a_million_by_thousands_of_devices():
    vary = {"humidity": np.linspace(20, 80, 1000), "vibration": np.linspace(0, 1, 1000)}
    with pytest.raises(fitrules.InputError, match="1,000,000 variants of a case with 12,000 values"):
        fitrules.sweep("igbt-failure-rate", DESKTOP | {"devices": devices(6000)}, vary=vary)
