"""The conventions of docs/python.md hold for the whole API."""

import dataclasses
import hashlib
import inspect
import re
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import fitrules
from tests import surface
from tests.docs.runner import ROOT

PUBLIC = {name: getattr(fitrules, name) for name in fitrules.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
LOG, HOIST = ROOT / "examples/life-data/made-up-log.csv", ROOT / "examples/wear-out/hoist.csv"
DESKTOP = ROOT / "examples/desktop.json"
CALLS = {
    "calibrate": lambda **more: fitrules.calibrate(LOG, "skim63", fit=["margin"], **more),
    "count_cycles": lambda **more: fitrules.count_cycles(HOIST, **more),
    "diff": lambda **more: fitrules.diff("skim63", "lesit", **more),
    "end_of_life": lambda **more: fitrules.end_of_life(LOG, **more),
    "evaluate": lambda **more: fitrules.evaluate(DESKTOP, **more),
    "evaluate_batch": lambda **more: fitrules.evaluate_batch("skim63", tables={}, output="out.csv", **more),
    "compare": lambda **more: fitrules.compare(DESKTOP, DESKTOP, **more),
    "what_to_change": lambda **more: fitrules.what_to_change(DESKTOP, **more),
    "import_device": lambda **more: fitrules.import_device(LOG, id="ours", **more),
    "import_table": lambda **more: fitrules.import_table("skim63", "nothing", LOG, **more),
    "lifetime": lambda **more: fitrules.lifetime(HOIST, "skim63", **more),
    "solve": lambda **more: fitrules.solve(
        "igbt-failure-rate",
        DESKTOP,
        vary={"devices.junction_temp": (25, 175)},
        target={"failure_rate": 100},
        **more,
    ),
    "sweep": lambda **more: fitrules.sweep("igbt-failure-rate", DESKTOP, vary={"humidity": [50]}, **more),
    "uncertainty": lambda **more: fitrules.uncertainty(
        "igbt-failure-rate", DESKTOP, vary={"humidity": "uniform(40,60)"}, samples=20, **more
    ),
    "weibull": lambda **more: fitrules.weibull({"life": [1, 2]}, **more),
}


@pytest.mark.parametrize(
    "name", [name for name, one in FUNCTIONS.items() if "**" in str(inspect.signature(one))]
)
@pytest.mark.parametrize("option", ["shet", "any_level", "keep_others"])
def test_an_unknown_option_is_refused(name, option):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{option}'"):
        CALLS[name](**{option: None})


def test_whatever_takes_a_ruleset_takes_a_search_path(tmp_path):
    for name, parameters in ((name, surface.signature(one)) for name, one in FUNCTIONS.items()):
        assert "search_path" in parameters or not parameters.keys() & {"ruleset", "ref", "old"}, name
    for base, id in (("power-cycling-test", "our-test"), ("sintered-copper", "our-life")):
        fitrules.new_ruleset(base, id=id, folder=tmp_path / id)
    test, life = ({"ruleset": f"{id}@1.0.0", "search_path": tmp_path} for id in ("our-test", "our-life"))
    ended = fitrules.end_of_life(LOG, **test)
    results = [
        ended,
        fitrules.weibull(ended.table(), **test),
        fitrules.calibrate(ended.table(), fit=["scale_factor"], **life),
        fitrules.plan_test(use={"swing": 100}, test={"swing": 140}, **life),
    ]
    assert [result.ruleset.id for result in results] == ["our-test", "our-test", "our-life", "our-life"]


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("count_cycles", HOIST),
        ("lifetime", HOIST),
        ("end_of_life", LOG),
        *((name, DESKTOP) for name in ("evaluate", "sweep", "solve", "uncertainty")),
    ],
)
def test_files_has_the_hash_of_each_input(name, file):
    result = CALLS[name]()
    assert (
        result.files
        == result.to_dict()["files"]
        == {str(file): hashlib.sha256(file.read_bytes()).hexdigest()}
    )


def annotations():
    """The annotation of all that the API gives out, as text, by its place."""
    for name, function in FUNCTIONS.items():
        yield name, function, str(function.__annotations__["return"])
    for name, kind in CLASSES.items():
        for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
            if field.name[0] != "_":
                assert "DataFrame" not in str(field.type), f"{name}.{field.name} must be a method"
                yield f"{name}.{field.name}", kind, str(field.type)
        for member, part in vars(kind).items():
            function = getattr(part, "fget", getattr(part, "func", part))
            if member[0] != "_" and inspect.isfunction(function):
                yield f"{name}.{member}", kind, str(function.__annotations__["return"])


def test_every_class_that_the_api_gives_out_is_public():
    for place, owner, text in annotations():
        for word in re.findall(r"\w+", text):
            kind = getattr(sys.modules[owner.__module__], word, None)
            if inspect.isclass(kind) and kind.__module__.startswith("fitrules."):
                assert kind in CLASSES.values(), f"{place} gives a {word}"


def test_a_public_or_everyday_class_name_has_one_meaning():
    homes = defaultdict(list)
    for file in Path(fitrules.__file__).parent.rglob("*.py"):
        for name in re.findall(r"^(?:class )?([A-Z]\w+)(?:[(:]| = )", file.read_text("utf-8"), re.MULTILINE):
            homes[name].append(file.name)
    assert homes["Field"] == ["fields.py"]
    watched = {*CLASSES, "Field", "Source", "Block", "Column", "Request"}
    assert {name: homes[name] for name in watched if homes[name][1:]} == {}
