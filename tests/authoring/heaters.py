"""A small model in format 1, and its successor in format 2, which computes the same."""

import copy

import fitrules
from tests.core.rules.folders import write


def item(label, unit=None, **fields):
    return {"label": {"en": label}, **({"unit": unit} if unit else {}), **fields}


HOT = "exp(energy * (1 / reference - 1 / (temp + offset)))"
FIRST = {
    "ruleset": {
        "id": "heaters",
        "version": "1.0.0",
        "title": {"en": "Wear of heaters"},
        "outputs": [{"name": "total"}, {"name": "parts.rate"}],
    },
    "model": {
        "entities": {"parts": item("Parts")},
        "parameters": {
            "energy": item("Activation temperature", "K", value=4000, source="§2"),
            "reference": item("Reference temperature", "K", value=300),
            "offset": item("Offset", "K", value=273),
            "cold_factor": item("Factor when cold", value=0.5),
        },
        "inputs": {
            "parts.kind": item("Kind", type="choice", choices="kinds"),
            "parts.temp": item("Temperature", "°C", default=27, symbol="Tc"),
            "parts.load": item("Load", "W", default=1, aliases=["Power"], min=0),
            "parts.rating": item("Rating", "W", default=2, above=0),
        },
        "rules": {
            "parts.heat": item(
                "Heat factor",
                source="Eq. 1",
                cases=[{"when": "temp < 0", "formula": "cold_factor"}, {"formula": HOT}],
            ),
            "parts.rate": item("Rate", "FIT", formula="kinds[kind].rate * heat * load / rating"),
            "total": item("Total", "FIT", formula="sum(parts, rate)"),
        },
    },
    "tables/kinds": item(
        "Kinds",
        columns={"rate": item("Base rate", "FIT"), "mass": item("Mass", "g")},
        rows=[
            {"key": "coil", "label_en": "Wound", "rate": 10, "mass": 1},
            {"key": "film", "label_en": "Printed", "aliases": ["foil"], "rate": 20, "mass": 2},
        ],
    ),
}
ARRHENIUS = item(
    "Arrhenius factor",
    arguments=[{"name": "t", "unit": "°C"}],
    formula="exp(energy * (1 / reference - 1 / kelvin(t, offset)))",
)
CURVE = item(
    "Derating",
    kind="curve",
    keys=["load"],
    outside="hold",
    columns={"load": item("Load", "W"), "factor": item("Factor")},
    rows=[{"load": load, "factor": factor} for load, factor in ((0, 1), (1 / 3, 1.5), (10, 2), (20, 4))],
)
PAIRS = item(
    "Finishes",
    keys=["kind", "cover"],
    columns={
        "kind": item("Kind", type="choice", choices="kinds"),
        "cover": item("Cover", type="choice", choices="kinds"),
        "factor": item("Factor"),
    },
    rows=[{"kind": "coil", "cover": "coil", "factor": 1}, {"kind": "film", "cover": "film", "factor": 3}],
)


def first(version="1.0.0"):
    files = copy.deepcopy(FIRST)
    files["ruleset"]["version"] = version
    return files


def second(version="2.0.0"):
    files = first(version)
    files["ruleset"]["format_version"] = files["model"]["format_version"] = 2
    files["model"]["parameters"]["reference"]["unit"] = "K abs"
    files["model"]["functions"] = {"arrhenius": copy.deepcopy(ARRHENIUS)}
    files["model"]["rules"]["parts.heat"]["cases"] = [
        {"name": "cold", "when": "temp < 0", "formula": "cold_factor"},
        {"name": "warm", "formula": "arrhenius(temp)"},
    ]
    return files


def with_grids(version="3.0.0"):
    files = second(version)
    files["tables/derating"], files["tables/finishes"] = copy.deepcopy((CURVE, PAIRS))
    files["model"]["rules"]["parts.rate"]["formula"] += (
        " * derating[load].factor * finishes[kind, kind].factor"
    )
    return files


def cases(files):
    return files["model"]["rules"]["parts.heat"]["cases"]


def example(expect, *parts, **fields):
    return {
        "title": "An example",
        "source": "By hand",
        "case": {"parts": list(parts)},
        "expect": expect,
        **fields,
    }


def saved(root, files, *, sealed=False):
    folder = root / "{id}-{version}".format(**files["ruleset"])
    for name, content in files.items():
        write(folder / f"{name}.json", content)
    if sealed:
        fitrules.release(folder, search_path=root)
    return folder
