import json
import re
import shutil

import pytest

from tests.docs.runner import ROOT, run_page
from tests.rules.folders import change, overlay


def test_the_authoring_guide(tmp_path):
    assert run_page("docs/authoring.md", tmp_path, copy=()) > 20


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_audit_walk_through(tmp_path):
    assert run_page("docs/audit.md", tmp_path, copy=["examples/company"]) > 15


def test_the_paths_in_the_reference_exist(tmp_path, cli):
    page = (ROOT / "docs/ruleset-format.md").read_text(encoding="utf-8")
    found = re.findall(r"^\| An? \w+ \| `(\S+/\S+)` \| `(\{.*\})` \|$", page, re.MULTILINE)
    changes = [
        change(path, **json.loads(fields.replace('"when": "..."', '"when": "true"').replace("...", "1")))
        for path, fields in found
    ]
    run = cli(
        "diff",
        "igbt-failure-rate",
        overlay(tmp_path / "ours", *changes, base="igbt-failure-rate"),
        "--format",
        "json",
    )
    assert sum(bool(one["reason"]) for one in run.json["changes"]) == len(changes) == 8


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ fitrules --version\nsomething else\n",
        "console\n$ fitrules validate nothing\n",
        "console\n$ fitrules --version  # exits with 1\n",
        "sh\nfitrules --version | grep -q nothing\n",
        "pycon\n>>> 1 + 1\n3\n",
        "diff file=page.md\n-one\n-two\n+three\n",
    ],
)
def test_the_runner_notices_a_page_that_is_wrong(tmp_path, block):
    (tmp_path / "page.md").write_text(f"```{block}```\n")
    with pytest.raises(AssertionError, match=r"page\.md:1"):
        run_page(tmp_path / "page.md", tmp_path, copy=())
