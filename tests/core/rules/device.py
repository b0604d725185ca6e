"""Small rulesets of format 2, written on the spot."""

import itertools

import fitrules
from tests.core.rules.folders import LABEL, write


def labelled(**fields):
    return {"label": LABEL, **fields}


def function(arguments, formula=None, **fields):
    body = {"formula": formula} if formula else {}
    return labelled(arguments=[{"name": name} for name in arguments.split()], **body, **fields)


def curve(value, outside="refuse", columns=None, **axes):
    """The column `z` holds `value` at each point of the axes."""
    points = [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]
    about = {name: labelled(**(columns or {}).get(name, {})) for name in (*axes, "z")}
    rows = [point | {"z": value(**point)} for point in reversed(points)]
    return labelled(kind="curve", keys=list(axes), outside=outside, columns=about, rows=rows)


def choices(*keys, **fields):
    return labelled(type="choice", choices=[{"key": key} for key in keys], **fields)


RATES = labelled(
    keys=["family", "grade"],
    columns={
        "family": labelled(type="choice", choices="parts.family"),
        "grade": labelled(type="choice", choices="parts.grade"),
        "rate": labelled(),
    },
    rows=[
        {"family": "film", "grade": "b", "rate": 2},
        {"family": "film", "grade": "a", "rate": 1},
        {"family": "ceramic", "grade": "c", "rate": 3},
    ],
)
PARTS = {"parts.family": choices("film", "ceramic", "mica"), "parts.grade": choices("a", "b", "c")}


def model(folder, formula, *, tables=None, manifest=None, inputs=None, rules=None, **sections):
    """`parts.result` is the formula, or the fields of a rule. Each row has the inputs `x` and `y`."""
    head = {"format_version": 2, "id": "device", "version": "1.0.0", "title": LABEL}
    write(folder / "ruleset.json", head | {"outputs": [{"name": "parts.result"}]} | (manifest or {}))
    rule = labelled(**{"formula": formula} if isinstance(formula, str) else formula)
    topic = {
        "entities": {"parts": labelled()},
        "inputs": {"parts.x": labelled(), "parts.y": labelled(), **(inputs or {})},
        "rules": {"parts.result": rule, **(rules or {})},
    }
    write(folder / "model.json", topic | sections)
    for name, table in (tables or {}).items():
        write(folder / f"tables/{name}.json", table)
    return folder


def evaluate(folder, options=None, **columns):
    return fitrules.load(folder, search_path=[folder.parent]).evaluate({"parts": columns}, **options or {})


def warnings(result):
    return [warning for warning in result.warnings if warning.code != "draft"]


def results(folder, **columns):
    return evaluate(folder, **columns).table("parts")["result"].tolist()
