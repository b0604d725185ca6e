"""The views of results, apart from any command."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fitrules
from fitrules.present import views
from fitrules.present.markdown import as_markdown
from fitrules.present.terminal import as_text

DESKTOP = Path(__file__).parents[2] / "examples" / "desktop.json"
PULSES = np.tile([50.0, 150.0], 5)
POINT = {"mean_temp": 90, "on_time": 2}
TESTS = {"life": [52e3, 61e3, 70e3, 21e3, 18e3, 25e3], "swing": [110] * 3 + [140] * 3}
RESULTS = {
    "eval": lambda: fitrules.load("igbt-failure-rate").evaluate(DESKTOP),
    "explain": lambda: RESULTS["eval"]().explain("devices[Q1].pi_pm"),
    "cycles": lambda: fitrules.count_cycles(PULSES, time_step=1),
    "lifetime": lambda: fitrules.lifetime(PULSES, "skim63", time_step=1),
    "sweep": lambda: fitrules.sweep("skim63", vary={"swing": [40, 80]}, set=POINT),
    "solve": lambda: fitrules.solve(
        "skim63", vary={"swing": (40, 120)}, target={"cycles_to_failure": 1e5}, set=POINT
    ),
    "uncertainty": lambda: fitrules.uncertainty(
        "skim63", vary={"swing": "normal(80,4)"}, set=POINT, samples=200
    ),
    "weibull": lambda: fitrules.weibull({"life": TESTS["life"]}),
    "calibrate": lambda: fitrules.calibrate(TESTS, "sintered-copper", fit=["scale_factor"]),
    "plan-test": lambda: fitrules.plan_test(
        "sintered-copper", use={"swing": 110}, test={"swing": 140}, cycle_time=2
    ),
    "validate": lambda: fitrules.validate("lesit"),
}
ENGLISH = re.compile(r"\b(?:[A-Za-z][a-z]{2,} [a-z]{2,}\b|(?:years|days|cycles|Table|Eq)\b(?![\[._]))")


@pytest.mark.parametrize("kind", RESULTS)
def test_a_chinese_screen_has_no_english_and_keeps_every_number(kind):
    result = RESULTS[kind]()
    screen = views.summary(result)
    english, chinese = as_text(screen), as_text(screen, "zh")
    assert not ENGLISH.findall(chinese)
    assert not ENGLISH.findall(as_markdown(screen, "zh").replace("\\", ""))
    assert set(re.findall(r"\d+\.\d+", english)) <= set(re.findall(r"\d+\.\d+", chinese))
    assert len(views.sheets(result, "zh")) == len(views.sheets(result)) > 0
    assert views.has_report(result) == (
        kind in ("eval", "lifetime", "weibull", "calibrate", "sweep", "solve", "uncertainty")
    )


def test_the_screen_of_a_json_case_imports_no_heavy_library():
    script = (
        "import sys, fitrules; from fitrules.present import terminal, views;"
        "terminal.as_text(views.summary(fitrules.load('igbt-failure-rate').evaluate(sys.argv[1])));"
        "print({'pandas', 'matplotlib', 'jinja2', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, DESKTOP], text=True).strip() == "set()"
