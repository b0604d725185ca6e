"""docs/studies.md and docs/batch.md work as they are written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("page", "commands"), [("studies", 6), ("batch", 1)])
def test_the_code_and_commands_run(cli, tmp_path, monkeypatch, page, commands):
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples" / "desktop.json", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8").replace("\\\n", "")
    exec("\n".join(re.findall("```python\n(.*?)```", text, re.DOTALL)), {})
    runs = [cli(*shlex.split(line)) for line in re.findall("^fitrules (.*)", text, re.MULTILINE)]
    assert [run.code for run in runs] == [0] * commands, [run.err for run in runs]
    for stated in re.findall(r"This gives ([0-9.]+ \S+)\.", text):
        assert any(stated in run.out for run in runs)
