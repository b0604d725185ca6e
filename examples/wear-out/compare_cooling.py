"""How a made-up hoist's life depends on its coolant, and a made-up climate's on preheating."""

from pathlib import Path

import pandas as pd

import fitrules

HERE = Path(__file__).parent

losses = pd.read_csv(HERE / "hoist-power.csv")
network = fitrules.FosterNetwork(resistances=[0.02, 0.07, 0.1], time_constants=[0.01, 0.3, 4])
skim63 = fitrules.load("skim63")
for coolant_temp in (30, 50, 70):
    result = fitrules.lifetime(
        losses, skim63, foster=network, coolant_temp=coolant_temp, set={"hours_per_year": 500}
    )
    print(f"coolant at {coolant_temp} °C: {result.life_years:.1f} years")

humidity = fitrules.load("humidity-life")
for preheating in (0, 2, 4):
    case = {"inputs": {"voltage": 1500, "preheating": preheating}}
    result = humidity.evaluate(case, tables={"periods": HERE / "climate.csv"})
    print(f"preheated by {preheating} K: {result.outputs['life_years']:.0f} years")
