"""With --lang zh, no command prints an English sentence."""

import re
import shlex
import shutil

import pytest

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.cli.main import NAMES
from tests.english import english_in
from tests.test_stored_files import COMMANDS, STORED

GOOD = [
    *(
        entry["command"]
        for name, entry in COMMANDS.items()
        if name not in ("diff", "validate", "eval-overlay", "show")
    ),
    "show igbt-failure-rate junction_temp",
    "list",
    "validate lesit",
    "what-to-change pv-inverter-half-bridge.json",
    "compare desktop.json washing-machine-ipm.json",
    "diff skim63 skim63",
    "template -o new.xlsx",
    "new skim63 --id ours",
    "upgrade calibrated",
    "fmt draft-overlay",
    "settle draft-overlay",
    "release draft-overlay",
    "export-table igbt-failure-rate packages -o packages.csv",
    "batch --ruleset humidity-life --table periods=climate.csv --set voltage=1500 -o rows.csv",
]
BAD = [
    "serve --port 70000",
    "evl",
    "import-device hoist.csv --id ours",
    "list all",
    "eval desktop.json --sett x=1",
    "eval desktop.json --set",
    "eval desktop.json more words",
    "eval desktop.json --format pdf",
    "eval desktop.json --set humidity=170",
    "eval desktop.json --set 器件.封装=TO-999",
    "eval desktop.json --table 器件=hoist.csv",
    "eval desktop.json -o nowhere/x.json",
    "eval nowhere.json",
    "eval --ruleset igbt-failure-rate",
    "eval --ruleset skim64",
    "explain desktop.json nothing",
    "assess desktop.json",
    "lifetime hoist.csv",
    "lifetime results.csv --ruleset skim63",
    "cycles hoist.csv --time-step soon",
    "weibull hoist.csv",
    "end-of-life hoist.csv",
    "calibrate results.csv --ruleset skim63 --fit nothing",
    "sweep desktop.json --vary humidity=1:2:x",
    "solve desktop.json --vary humidity --target failure_rate=1",
    "uncertainty desktop.json --vary humidity=bell(1)",
    "plan-test --ruleset skim63 --use swing=50 --test swing=100",
    "new skim63",
    "import-table skim63 nothing hoist.csv",
]
CHINESE = re.compile("[\u4e00-\u9fff]")


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "files", tmp_path / "files"))


def test_every_command_is_tried():
    assert {line.split()[0] for line in GOOD + BAD} >= set(NAMES)


@pytest.mark.parametrize("line", GOOD)
def test_a_result_and_its_warnings(cli, files, line):
    run = cli(*shlex.split(line), "--lang", "zh")
    assert run.code < 2, run.err
    assert CHINESE.search(run.out)
    assert english_in(run.out + run.err) == []


@pytest.mark.parametrize("name", ["skim63", "lesit", "sintered-copper", "fides-2022-discrete"])
@pytest.mark.parametrize("line", ["show {0}", "diff {0}@1.0.0 {0}@1.1.0"])
def test_what_a_bundled_ruleset_says_of_itself(cli, line, name):
    """But for the titles of publications, which are cited as they were printed."""
    out = " ".join(cli(*line.format(name).split(), "--lang", "zh").out.split())
    for source in plan_of(fitrules.load(name)).document["sources"]:
        out = out.replace(source["title"], "").replace(source.get("publisher", ""), "")
    assert CHINESE.search(out)
    assert english_in(out) == []


@pytest.mark.parametrize("line", BAD)
def test_a_refusal(cli, files, line):
    run = cli(*shlex.split(line), "--lang", "zh")
    assert (run.code, run.err[:3]) == (2, "错误：")
    assert english_in(run.err) == []


@pytest.mark.parametrize("words", [[], *([name] for name in NAMES)], ids=" ".join)
def test_help(cli, words):
    run = cli(*words, "--help", "--lang=zh")
    assert (run.code, run.out[:3]) == (0, "用法：")
    assert english_in(re.sub(r"(?m)^ *fitrules .*", "", run.out)) == []


def test_the_environment_sets_the_default_and_the_flag_overrules_it(cli, monkeypatch):
    monkeypatch.setenv("FITRULES_LANG", "zh_CN.UTF-8")
    assert cli("eval").err.startswith("错误：请给出算例")
    assert cli("--lang", "en", "eval").err.startswith("error: give a case")
    monkeypatch.setenv("FITRULES_LANG", "fr")
    assert cli("list").err == "error: FITRULES_LANG must be en or zh\n"


def test_labels_address_values_and_tables(cli, files, tmp_path):
    (tmp_path / "bom.csv").write_text("位号,类型,封装,续流二极管,结温\nQ1,discrete,TO-247,是,60\n", "utf-8")
    by_label, by_name = (
        cli(
            "eval",
            "desktop.json",
            "--table",
            f"{table}=../bom.csv",
            "--set",
            f"{address}=90",
            "--format",
            "json",
        )
        for table, address in (("器件", "器件.结温"), ("devices", "devices.junction_temp"))
    )
    assert by_label.json["outputs"] == by_name.json["outputs"]


def test_english_is_told_from_names_and_formulas():
    assert english_in("缺少 power；give it in the table") == ["give it in the table"]
    assert english_in("pm_worst - pm_span * x if y > 0 else b，Table 4-2，FIDES Guide 2009") == []
