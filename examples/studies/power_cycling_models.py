"""The power-cycling models side by side, as in Figure 8 of the paper behind `sintered-copper`.

python examples/studies/power_cycling_models.py

The temperature, the pulse and the blocking voltage are those of the paper's tests. Its text gives no
current for each bond foot and no wire diameter, which `cips08` needs: these two are assumed.
"""

import fitrules

MODELS = ["sintered-copper", "skim63", "cips08", "lesit"]
TESTED = {"mean_temp": 120, "on_time": 0.5, "blocking_voltage": 650}
ASSUMED = {"bond_current": 10, "wire_diameter": 400}


def study():
    return fitrules.sweep(MODELS, vary={"swing": "40:180:141"}, set=TESTED | ASSUMED)


if __name__ == "__main__":
    result = study()
    lives = result.table().pivot(index="swing", columns="ruleset", values="cycles_to_failure")
    print(lives.loc[[90, 130, 170], MODELS].round().to_string())
    print(*result.warnings, sep="\n")
    result.plot().savefig("power_cycling_models.png", dpi=160)
