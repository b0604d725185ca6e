"""Files that release 0.1 wrote or read still open, and its JSON results still hold all that they held.

data/release-0.1 was written by that release (commit e657478), and is never written again.
"""

import json
import shlex
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "data" / "release-0.1"
COMMANDS = json.loads((STORED / "commands.json").read_text("utf-8"))
FREE_TO_CHANGE = {"engine", "message"}


def losses(old, new, path=""):
    """Each place at which `new` lacks something of `old`, or says otherwise. It may hold more."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key not in new:
                yield f"{path}/{key} is gone"
            elif key not in FREE_TO_CHANGE:
                yield from losses(old[key], new[key], f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from losses(*pair, f"{path}/{place}")
    elif new != (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_result_is_given_again(name, cli, monkeypatch):
    monkeypatch.chdir(STORED / "files")
    words = shlex.split(COMMANDS[name]["command"])
    former_rule = ["--heating-time", "valley-to-peak"] if words[0] in ("cycles", "lifetime") else []
    run = cli(*words, *former_rule, "--format", "json")
    assert run.code == COMMANDS[name]["exit"], run.err
    stored = json.loads((STORED / "results" / f"{name}.json").read_text("utf-8"))
    assert list(losses(stored, json.loads(run.out.replace(f"{Path.cwd()}/", "")))) == []


def test_a_loss_is_noticed_and_an_addition_is_not():
    old = {"a": 1.0, "b": [{"c": "x"}], "d": 1}
    assert list(losses(old, {"a": 1.1, "b": [{"c": "x", "e": 0}]})) == [
        "/a was 1.0, and is 1.1",
        "/d is gone",
    ]
