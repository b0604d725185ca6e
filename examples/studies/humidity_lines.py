"""The humidity paper's Figure 9: the climates that give a life of 1, 30 and 1000 years at 1500 V.

python examples/studies/humidity_lines.py

The paper reads 30 years at 38.9 °C and 83 %, where its own constants give 38.5. These lines follow the
constants, so they lie about one point of humidity above the printed ones.
"""

import fitrules


def study():
    return fitrules.solve(
        "humidity-life",
        vary="humidity",
        target={"life_years": [1, 30, 1000]},
        along={"ambient_temp": "0:80:81"},
        set={"voltage": 1500},
    )


if __name__ == "__main__":
    result = study()
    lines = result.table().pivot(index="ambient_temp", columns="target", values="humidity")
    print(lines.iloc[::20].round(1).to_string(na_rep="none"))
    result.plot().savefig("humidity_lines.png", dpi=160)
