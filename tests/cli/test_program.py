import json
import subprocess
import sys

import pytest

from fitrules.cli.main import COMMANDS
from tests import toy
from tests.guide.cases import STORED

DESKTOP = STORED / "desktop-discrete.json"


def test_eval_leads_with_the_totals_and_ends_with_the_ruleset(cli):
    run = cli("eval", DESKTOP)
    lines = run.out.splitlines()
    assert (run.code, run.err) == (0, "")
    assert [line.split() for line in lines[:2]] == [
        ["Failure", "rate", "843.0606", "FIT"],
        ["MTBF", "1186154", "h"],
    ]
    assert {"By device", "By phase", "By stress", "Defaults used"} <= set(lines)
    assert lines[-2] == "Ruleset igbt-failure-rate@1.0.0 (sealed)"
    assert lines[-1].startswith("sha256:")


def test_a_json_case_needs_none_of_the_heavy_libraries():
    heavy = "{'pandas', 'pyarrow', 'scipy', 'matplotlib', 'openpyxl'}"
    code = f"import sys; from fitrules.cli.main import main; main(); print({heavy} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code, "eval", DESKTOP], capture_output=True, check=True)
    assert b"843.0606" in run.stdout
    assert run.stdout.split()[-1] == b"set()"


@pytest.mark.parametrize("name", [name for group in COMMANDS.values() for name in group])
def test_every_command_has_help(cli, name):
    run = cli(name, "--help")
    assert run.code == 0
    assert f"fitrules {name}" in run.out


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ((), "give a case file"),
        (("nowhere.json",), "nowhere.json: cannot read it"),
        (("parts.csv",), "give one table with --table"),
        ((DESKTOP, "--ruleset", "igbt-failure-rat"), "did you mean 'igbt-failure-rate'?"),
        ((DESKTOP, "--ruleset", "igbt-failure-rate@9.0.0"), "there is igbt-failure-rate@1.0.0"),
        ((DESKTOP, "--set", "humidity"), "write it as NAME=VALUE"),
        ((DESKTOP, "--set", "power=1"), "it could be devices.power or parts.power"),
        ((DESKTOP, "--table", "phase=x.csv"), "did you mean 'phases'?"),
        ((DESKTOP, "-o", "result.pdf"), "the suffix must be"),
        (("--ruleset", "power-cycling"), "is abstract"),
    ],
)
def test_bad_use_exits_with_2_and_one_line(cli, arguments, fault):
    run = cli("eval", *arguments)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert fault in run.err


def test_names_reach_the_terminal_as_text(cli, tmp_path):
    case = toy.case(name="[red]\x1b[2J=1") | {"ruleset": str(toy.write(tmp_path / "fleet"))}
    (tmp_path / "case.json").write_text(json.dumps(case))
    run = cli("eval", tmp_path / "case.json")
    assert "[red]\\x1b[2J=1" in run.out
    assert "(DRAFT)" in run.out
    assert run.err == "warning: fleet@0.1.0 is a draft, and may still change\n"


def test_a_result_is_never_written_over_its_case(cli, tmp_path):
    case = tmp_path / "case.json"
    case.write_bytes(DESKTOP.read_bytes())
    assert cli("eval", case, "-o", case).code == 2
    assert case.read_bytes() == DESKTOP.read_bytes()


def test_list_names_the_rulesets_on_the_search_path(cli, tmp_path):
    listed = cli("list", "--search-path", toy.write(tmp_path / "fleet"), "--format", "json").json["rulesets"]
    assert {("fleet", False), ("igbt-failure-rate", True)} <= {
        (entry["id"], entry["sealed"]) for entry in listed
    }


@pytest.mark.parametrize(("expected", "code"), [(1801, 0), (1800, 1)])
def test_validate_runs_the_examples(cli, tmp_path, expected, code):
    folder = toy.write(tmp_path / "fleet")
    (folder / "examples").mkdir()
    example = {
        "format_version": 1,
        "title": "t",
        "source": "s",
        "case": toy.CASE,
        "expect": {"cost": expected},
    }
    (folder / "examples/two.json").write_text(json.dumps(example))
    run = cli("validate", folder)
    assert run.code == code
    assert ("cost should be 1800, but is 1801" if code else "1 example passes") in run.out
