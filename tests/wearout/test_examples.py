"""The manual's page and the example files do what they say."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/wear-out.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", re.findall(r"^fitrules (.*)$", PAGE, re.MULTILINE))
def test_each_command_of_the_page_runs(cli, monkeypatch, command):
    monkeypatch.chdir(ROOT)
    run = cli(*shlex.split(command))
    assert run.code == 0, run.err
    assert "58029" in run.out or "examples/" in command


def test_the_python_of_the_page_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
    assert "lesit@1.0.0" in capsys.readouterr().out


def test_warmer_coolant_shortens_life_and_preheating_lengthens_it(capsys):
    runpy.run_path(str(ROOT / "examples/wear-out/compare_cooling.py"))
    years = [float(found) for found in re.findall(r"([\d.]+) years", capsys.readouterr().out)]
    assert years[0] > years[1] > years[2]
    assert years[3] < years[4] < years[5]
