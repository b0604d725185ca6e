"""How many slips in the bundled formulas the units alone catch. docs/units.md quotes the result."""

import ast
import random
from collections import Counter
from copy import deepcopy
from functools import cache

from fitrules.core.formula import unit_inference
from fitrules.core.formula.syntax import parse
from fitrules.core.rules.registry import Registry
from fitrules.core.rules.unit_check import unit_faults
from tests.docs.runner import ROOT

RULESETS = (
    "igbt-failure-rate fides-2022-discrete power-cycling cips08 lesit semikron-an21001 sintered-copper "
    "skim63 humidity-life power-cycling-test"
)
SAMPLE = 200
LIKELY_SWAPS = {
    "°C": "K",
    "K": "°C",
    "K abs": "°C",
    "h": "years",
    "years": "h",
    "s": "h",
    "mm": "µm",
    "µm": "mm",
    "mm²": "cm²",
    "cm²": "mm²",
    "eV": "J",
    "J": "eV",
    "eV/K": "J/K",
    "J/K": "eV/K",
    "%": "1",
    "FIT": "1/h",
    "V": "kV",
    "A": "mA",
    "W": "kW",
    "K/W": "K/kW",
    "g": "kg",
    "g rms": "m/s²",
}


def objects(part):
    if isinstance(part, dict):
        yield part
    for name, inner in part.items() if isinstance(part, dict) else enumerate(part):
        if isinstance(inner, dict | list) and name != "rows":
            yield from objects(inner)


def formula_slips(formula):
    for place in range(len(list(ast.walk(parse(formula))))):
        node = list(ast.walk(tree := deepcopy(parse(formula))))[place]
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            node.op = ast.Add()
            yield "A product made a sum", ast.unparse(tree)
        elif isinstance(node, ast.Call) and node.func.id == "kelvin":
            yield "An offset dropped", ast.unparse(tree).replace(ast.unparse(node), ast.unparse(node.args[0]))


def slips(plan):
    """Of the items that the ruleset itself defines or changes, and not its base."""
    definition = plan.definition
    own = {path for path, origin in definition.origins.items() if origin.layer == definition.layers[-1].ref}
    items = sorted({tuple(path.split("/")[:2]) for path in own if "/" in path})
    for section, name in items:
        if section in ("parameters", "inputs", "rules", "functions", "tables"):
            for spec in objects(plan.document[section].get(name, {})):
                if spec.get("unit") in LIKELY_SWAPS:
                    yield "A unit swapped", plan, spec, "unit", LIKELY_SWAPS[spec["unit"]]
                for kind, formula in formula_slips(spec.get("formula", "0")):
                    yield kind, plan, spec, "formula", formula


def is_caught(plan, spec, field, slip):
    right, spec[field] = spec[field], slip
    try:
        return bool(unit_faults(plan))
    finally:
        spec[field] = right


def test_the_units_catch_most_slips(monkeypatch):
    monkeypatch.setattr(unit_inference, "parse", cache(parse))
    plans = [Registry().load(f"{id}@1.1.0").plan for id in RULESETS.split()]
    assert not any(map(unit_faults, plans))
    every = [slip for plan in plans for slip in slips(plan)]
    tried, caught = Counter(), Counter()
    for kind, *slip in random.Random(1).sample(every, SAMPLE):
        tried[kind] += 1
        caught[kind] += is_caught(*slip)
    assert caught.total() > SAMPLE / 2
    rows = [f"| {kind} | {caught[kind]} of {tried[kind]} |" for kind in sorted(tried)]
    rows += [
        f"| All | {caught.total()} of {SAMPLE} ({caught.total() / SAMPLE * 100:.0f} %) |",
        f"of the {len(every)} ",
    ]
    page = (ROOT / "docs/units.md").read_text(encoding="utf-8")
    assert [row for row in rows if row not in page] == [], rows
