"""--format and -o, for the commands that write other files as well."""

import html
import json

import pandas as pd
import pytest

import fitrules
from tests.docs.runner import ROOT

FIT = ("--ruleset", "sintered-copper", "--fit", "scale_factor,swing_exponent")


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fitrules.end_of_life(ROOT / "examples/life-data/made-up-log.csv").table().to_csv(
        "results.csv", index=False
    )
    return "results.csv"


@pytest.mark.parametrize("output", ["nowhere/fit.json", "fit.docx", "results.csv"])
def test_a_bad_output_stops_a_command_before_it_writes_anything(cli, tmp_path, results, output):
    runs = [cli("calibrate", results, *FIT, "--write-overlay", "ours", "--plot", "fit.svg", "-o", output)]
    runs.append(cli("calibrate", results, *FIT, "--write-overlay", "ours", "--plot", "nowhere/fit.svg"))
    if output != results:
        runs.append(cli("new", "skim63", "--id", "ours", "-o", output))
        runs.append(
            cli(
                "sweep",
                "--ruleset",
                "lesit",
                "--set",
                "mean_temp=90",
                "--vary",
                "swing=40,80",
                "--plot",
                "a.svg",
                "-o",
                output,
            )
        )
    assert {run.code for run in runs} == {2}
    assert [path.name for path in tmp_path.iterdir()] == [results]


def test_the_commands_that_maintain_a_ruleset_give_their_results_as_data(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        cli("new", "power-cycling-test", "--version", "2.0.0", "--folder", "next", "--format", "json").json[
            "folder"
        ]
        == "next"
    )
    rows = fitrules.export_table("./next", "criteria")
    rows.assign(note=["edited", None]).to_csv("rows.csv", index=False)
    assert cli("import-table", "./next", "criteria", "rows.csv", "-o", "edits.csv").code == 0
    assert pd.read_csv("edits.csv").iloc[0].tolist() == ["changed", rows["key"][0], "note"]
    assert cli("fmt", "./next", "--check", "--format", "json").json["rulesets"][0]["changed"] == []
    for command in ("release", "fmt", "validate"):
        assert "lies inside the ruleset" in cli(command, "./next", "-o", "next/ruleset.json").err
    assert not (tmp_path / "next/seal.json").exists()
    assert cli("release", "./next", "-o", "release.json").code == 0
    assert (
        json.loads((tmp_path / "release.json").read_text())["ruleset"]["hash"] == fitrules.load("./next").hash
    )


def test_a_calibration_keeps_the_caveats_that_still_hold(cli, tmp_path, results):
    caveats = fitrules.load("sintered-copper").evaluate(set={"swing": 100}).caveats()
    superseded = caveats.pop("no_probability")
    assert caveats
    run = cli("calibrate", results, *FIT, "-o", "fit.html", "--write-overlay", "ours", "--format", "json")
    page = html.unescape((tmp_path / "fit.html").read_text("utf-8"))
    assert run.json["caveats"] == caveats
    assert all(text in page for text in caveats.values())
    assert superseded not in page
    kinds = {change.path: change.kind for change in fitrules.diff("sintered-copper", "./ours").changes}
    assert kinds["roles/no_probability"] == "numbers"


def test_the_screens_of_test_results_speak_chinese(cli, results):
    assert "形状参数" in cli("weibull", results, "--lang", "zh").out
    assert "试验范围" in cli("calibrate", results, *FIT, "--lang", "zh").out
