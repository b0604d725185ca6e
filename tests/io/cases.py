"""A table put into a whole case, as a user would."""

import pytest

import fitrules
from tests.docs.runner import ROOT

FAULTS = ROOT / "tests/data/faults"
DESKTOP = ROOT / "examples/desktop.json"


def weather(table, **options):
    return fitrules.load("humidity-life@1.0.0").evaluate(
        tables={"periods": table}, set={"voltage": 1500}, **options
    )


def parts(table, **options):
    return fitrules.evaluate(DESKTOP, tables={"devices": table}, set={"devices.kind": "discrete"}, **options)


def years(table, **options):
    return weather(table, **options).outputs["life_years"]


def rate(table, **options):
    return parts(table, **options).outputs["failure_rate"]


def codes(result):
    return [notice.code for notice in result.warnings if notice.code != "outside-validity"]


def refused(run, *arguments, **options):
    with pytest.raises(fitrules.InputError) as caught:
        run(*arguments, **options)
    return str(caught.value)
