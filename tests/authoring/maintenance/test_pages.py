import json
import re

from tests.core.rules.folders import change, overlay
from tests.docs.runner import ROOT


def test_the_paths_in_the_reference_exist(tmp_path, cli):
    page = (ROOT / "docs/ruleset-format.md").read_text(encoding="utf-8")
    found = re.findall(r"^\| An? \w+ \| `(\S+/\S+)` \| `(\{.*\})` \|$", page, re.MULTILINE)
    changes = [
        change(path, **json.loads(fields.replace('"when": "..."', '"when": "true"').replace("...", "1")))
        for path, fields in found
        if not path.startswith("functions/")
    ]
    run = cli(
        "diff",
        "igbt-failure-rate@1.0.0",
        overlay(tmp_path / "ours", *changes, base="igbt-failure-rate@1.0.0"),
        "--format",
        "json",
    )
    assert sum(bool(one["reason"]) for one in run.json["changes"]) == len(changes) == 8
