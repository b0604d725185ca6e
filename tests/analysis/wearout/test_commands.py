import hashlib
import io
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from fitrules.cli.progress import progress_bar
from tests.analysis.wearout.test_lifetime import YEAR, pulses, skim63
from tests.analysis.wearout.test_series import EXPECTED, FRAME


@pytest.fixture
def train(tmp_path):
    time, temp = pulses(110, 115, 1, 3, 20)
    pd.DataFrame({"time": time, "junction_temp": temp}).to_csv(tmp_path / "train.csv", index=False)
    return tmp_path / "train.csv"


def test_cycles_in_every_format(cli, tmp_path):
    FRAME.to_csv(path := tmp_path / "log.csv", index=False)
    assert cli("cycles", path).out.split()[:2] == ["Cycles", "4.5"]
    assert [list(row.values()) for row in cli("cycles", path, "--format", "json").json["cycles"]] == EXPECTED
    table = pd.read_csv(io.StringIO(cli("cycles", path, "--format", "csv").out))
    assert list(table) == ["swing", "mean_temp", "on_time", "count", "start"]
    assert table.to_numpy().tolist() == EXPECTED


def test_counted_cycles_are_a_table_for_eval(cli, train, tmp_path):
    assert cli("cycles", train, "--residue", "repeat", "-o", tmp_path / "cycles.csv").code == 0
    run = cli(
        "eval", "--ruleset", "lesit", "--table", f"cycles={tmp_path / 'cycles.csv'}", "--format", "json"
    )
    whole = cli("lifetime", train, "--ruleset", "lesit", "--format", "json")
    assert run.json["outputs"]["damage"] == pytest.approx(whole.json["models"][0]["outputs"]["damage"])


def test_lifetime_leads_with_the_lives_and_what_they_mean(cli, train):
    run = cli("lifetime", train, "--ruleset", "skim63", "--ruleset", "lesit")
    first, second = (line.split() for line in run.out.splitlines()[2:4])
    assert first[:4] == ["skim63@1.1.0", f"{58_029 * 4 / YEAR:.4g}", "15", "%"]
    assert second[2:4] == ["not", "stated"]
    assert run.err.count("warning: lesit@1.1.0: ") == len(run.err.splitlines()) == 2
    assert "寿命（年）" in cli("lifetime", train, "--ruleset", "skim63", "--lang", "zh").out


def test_lifetime_as_json_and_as_a_workbook(cli, train, tmp_path):
    run = cli("lifetime", train, "--ruleset", "skim63", "--format", "json", "-o", tmp_path / "life.xlsx")
    damage = pytest.approx(20 / skim63(110, 115, 1))
    assert run.json["models"][0]["outputs"]["damage"] == damage
    assert run.json["files"] == {str(train): hashlib.sha256(train.read_bytes()).hexdigest()}
    sheets = pd.read_excel(tmp_path / "life.xlsx", sheet_name=None)
    assert sheets["life"]["damage"][0] == damage
    assert sheets["worst_cycles"]["share"].tolist() == pytest.approx([0.05] * 10)


def test_an_unnamed_matlab_matrix_that_starts_cold(cli, tmp_path):
    temp = [25, *(60 + 10 * np.sin(np.arange(300) / 4))]
    savemat(path := tmp_path / "drive.mat", {"Tj": np.array([range(301), temp, temp]).T})
    assert "--column time=POSITION" in cli("lifetime", path, "--ruleset", "lesit").err
    run = cli("lifetime", path, "--ruleset", "lesit", "--column", "time=1", "--column", "junction_temp=2")
    assert (run.code, "the first sample (25 °C) alone makes the largest cycle" in run.err) == (0, True)


def test_power_loss_through_a_foster_network(cli, tmp_path):
    (path := tmp_path / "loss.csv").write_text("time,power [kW]\n0,0.5\n1,0\n2.5,0\n")
    network = ("--rth", "0.1, 0.05", "--tau", "1,0.001")
    run = cli("cycles", path, *network, "--coolant-temp", 65, "--residue", "repeat", "--format", "json")
    (cycle,) = run.json["cycles"]
    assert cycle["swing"] == pytest.approx(25 + 50 * (1 - np.exp(-1)) * (1 - np.exp(-3)) / (1 - np.exp(-4)))
    for options, message in {
        network: "--coolant-temp",
        network[:2]: "both --rth and --tau",
        ("--rth", "0.1;0.05", *network[2:]): "commas between them",
        (): "for power loss, give --rth",
    }.items():
        run = cli("lifetime", path, "--ruleset", "lesit", *options)
        assert (run.code, message in run.err) == (2, True), run.err


def test_a_series_without_cycles_prints_and_saves(cli, tmp_path):
    (path := tmp_path / "flat.csv").write_text("time,junction_temp\n0,50\n1,50\n")
    assert cli("cycles", path).out.split()[:2] == ["Cycles", "0"]
    assert "infinite" in cli("lifetime", path, "--ruleset", "skim63", "-o", tmp_path / "life.xlsx").out


def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for on_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=on_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        with progress_bar("[red]year.csv") as progress:
            progress(0.5)
        assert ("[red]year.csv" in stream.getvalue() and "50%" in stream.getvalue()) is on_terminal
