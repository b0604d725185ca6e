"""The SKiM63 paper's Figure 7: cycles to failure over the swing, for several pulse lengths.

python examples/studies/skim63_pulse_length.py
"""

import fitrules


def study():
    return fitrules.sweep(
        "skim63",
        vary={"swing": "30:120:91", "on_time": [0.1, 1, 10, 60]},
        set={"mean_temp": 115},
    )


if __name__ == "__main__":
    result = study()
    print(result.table().query("swing == 110").to_string(index=False))
    result.plot().savefig("skim63_pulse_length.png", dpi=160)
