import openpyxl
import pytest

from tests.analysis.converter.designs import HELD, design, saved
from tests.english import english_in

TRIP = {
    "name": "trip",
    "table": {"time": [0, 30, 60], "current": [370, 100, 0]},
    "runs_per_year": 700,
    "cold_start": True,
}
YARD = {"name": "yard", "duration": 3600, "inputs": {"current": 150}, "runs_per_year": 100}


@pytest.fixture
def year(tmp_path):
    return saved(
        design(TRIP, YARD, models="skim63 lesit", ambient_temp=10, rated_junction_temp=110), tmp_path
    )


def test_json_has_the_chips_of_each_stage(cli, tmp_path):
    run = cli(
        "assess", saved(design(thermal=HELD), tmp_path), "--set", "coolant_temp=100", "--format", "json"
    )
    igbt, diode = run.json["stages"][0]["chips"]
    assert (igbt["name"], diode["name"], igbt["max_temp"], igbt["life_years"]) == ("igbt", "diode", 100, None)
    assert [igbt["conduction_loss"], diode["switching_loss"]] == pytest.approx([146.736, 18.576], rel=0.002)


def test_the_screen_and_the_workbook(cli, year, tmp_path):
    run = cli("assess", year, "-o", tmp_path / "out.xlsx")
    assert run.code == 0
    assert all(
        words in run.out
        for words in ("IGBT", "by profile", "cold start", "idle", "Read from", "Defaults used")
    )
    assert "above its rating of 110 °C" in run.err
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames[:8] == [
        "chips",
        "verdict",
        "causes",
        "curve",
        "lives",
        "by_profile",
        "year",
        "trace",
    ]


def test_chinese_has_no_english(cli, year):
    run = cli("assess", year, "--lang", "zh")
    assert "冷启动" in run.out
    assert english_in(run.out + run.err) == []


def test_explain_takes_a_design(cli, year):
    run = cli("explain", year, "profiles[yard].chips[igbt].switching_loss", "--format", "json")
    assert (run.json["address"], run.json["ruleset"]["id"]) == ("igbt_switching_loss", "datasheet-device")
    assert cli("explain", year, "conduction_loss").code == 2
