"""docs/failure-rate.md works as it is written."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "failure-rate.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def saved_design(tmp_path, monkeypatch):
    (tmp_path / "design.json").write_text(re.search("```json\n(.*?)```", PAGE, re.DOTALL)[1])
    monkeypatch.chdir(tmp_path)


def test_the_design_gives_the_stated_rate(cli):
    assert re.search("gives ([0-9.]+) FIT", PAGE)[1] in cli("eval", "design.json").out


@pytest.mark.parametrize("line", re.findall("^fitrules (.*)", PAGE, re.MULTILINE))
def test_a_command_runs_without_a_warning(cli, line):
    run = cli(
        *(ROOT / word if word.startswith("examples/") else word for word in shlex.split(line, comments=True))
    )
    assert (run.code, run.err) == (0, "")
    assert run.out
