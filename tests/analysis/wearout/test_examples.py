"""The example files do what they say."""

import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_warmer_coolant_shortens_life_and_preheating_lengthens_it(capsys):
    runpy.run_path(str(ROOT / "examples/wear-out/compare_cooling.py"))
    years = [float(found) for found in re.findall(r"([\d.]+) years", capsys.readouterr().out)]
    assert years[0] > years[1] > years[2]
    assert years[3] < years[4] < years[5]
