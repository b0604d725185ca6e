"""Made-up power-cycling logs."""

import numpy as np
import pandas as pd

CYCLES = np.arange(0, 50_001, 50)
BUILT_IN = {
    "drift": (30_000, "vce_sat"),
    "spike": (50_000, None),
    "lift-off": (21_500, "vce_sat"),
    "solder": (40_000, "rth"),
    "survivor": (50_000, None),
}


def device(name, vce_sat=0.0, rth=0.0):
    """A log with the given relative rises, after a cold start 8 % below the settled values."""
    warm = 1 - 0.08 * np.exp(-CYCLES / 15)
    return pd.DataFrame(
        {
            "device": name,
            "cycle": CYCLES,
            "vce_sat": 1.8 * warm * (1 + vce_sat),
            "rth": 0.25 * warm * (1 + rth),
        }
    )


def made_up_log():
    def ramp(start, end, rise):
        return rise * np.maximum(CYCLES - start, 0) / (end - start)

    devices = [
        device("drift", ramp(10_000, 30_000, 0.05)),
        device("spike", 0.3 * (CYCLES == 12_000), 0.9 * (CYCLES == 33_000)),
        device("lift-off", 0.02 * (CYCLES >= 15_000) + 0.06 * (CYCLES >= 21_500)),
        device("solder", ramp(25_000, 45_000, 0.05), ramp(20_000, 40_000, 0.2)),
        device("survivor", ramp(5000, 50_000, 0.03), ramp(5000, 50_000, 0.1)),
    ]
    return pd.concat(devices, ignore_index=True)
