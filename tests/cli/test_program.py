import errno
import io
import json
import re
import shlex
import subprocess
import sys

import pytest

import fitrules
from fitrules.cli.main import COMMANDS, NAMES, find_command, main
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
        ((DESKTOP, "--table", "phaces=x.csv"), "did you mean 'phases'?"),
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


@pytest.mark.parametrize("name", NAMES)
def test_the_example_in_the_help_is_a_valid_use(cli, name):
    command = find_command(name)
    assert f"fitrules {name} {command.example}" in cli(name, "--help").out
    assert command.arguments(shlex.split(command.example))


def test_help_groups_the_commands_by_job(cli):
    assert re.search(r"\nTest results\n  end-of-life .*\n  weibull ", cli("--help").out)


def test_explain_is_short_on_a_terminal_unless_asked(cli, monkeypatch):
    words = ("explain", DESKTOP, "devices[Q1].failure_rate")
    piped = cli(*words)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    short = cli(*words)
    assert short.out == cli(*words, "--depth", 2).out != piped.out == cli(*words, "--all").out
    assert "--all gives more" in short.err


@pytest.mark.parametrize("words", [["eval"], ["explain", "cycles_to_failure"], ["show"], ["list"]])
@pytest.mark.parametrize("file", ["ruleset.json", "tables/new.csv"])
def test_no_command_writes_into_a_ruleset(cli, tmp_path, words, file):
    folder = fitrules.new_ruleset("lesit", id="mine", folder=tmp_path / "mine").folder
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    ruleset = {"show": [folder], "list": []}.get(words[0], ["--ruleset", folder, "--set", "swing=50"])
    run = cli(*words, *ruleset, "-o", folder / file)
    assert (run.code, "lies inside the ruleset" in run.err) == (2, True)
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


class Pipe(io.TextIOWrapper):
    def __init__(self, encoding="utf-8", fault=None):
        super().__init__(io.BytesIO(), encoding)
        self.fault = fault

    def write(self, text):
        if self.fault:
            raise OSError(self.fault, "no")
        return super().write(text)


def test_json_survives_a_pipe_in_a_chinese_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", Pipe("cp936"))
    assert main(["eval", str(DESKTOP), "--format", "json", "--lang", "zh"]) == 0
    printed = json.loads(sys.stdout.buffer.getvalue().decode("cp936"))
    assert "元器件制造因子" in [entry["label"] for entry in printed["defaults"]]


@pytest.mark.parametrize(
    ("fault", "code", "said"),
    [(errno.EPIPE, 0, ""), (errno.EINVAL, 0, ""), (errno.ENOSPC, 2, "the disk is full")],
)
def test_a_closed_pipe_is_quiet_and_a_full_disk_is_an_error(capsys, monkeypatch, fault, code, said):
    monkeypatch.setattr(sys, "stdout", Pipe(fault=fault))
    assert main(["eval", str(DESKTOP)]) == code
    assert capsys.readouterr().err.rpartition(": ")[2].strip() == said
