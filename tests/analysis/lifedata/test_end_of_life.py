import numpy as np
import pandas as pd
import pytest

from fitrules.analysis.lifedata.end_of_life import end_of_life
from fitrules.base.errors import InputError
from tests.analysis.lifedata.logs import BUILT_IN, CYCLES, device, made_up_log


def outcomes(result):
    return {row["device"]: (row["life"], row["criterion"]) for row in result.to_dict()["devices"]}


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_made_up_log_gives_what_was_built_into_it():
    result = end_of_life(made_up_log())
    assert outcomes(result) == BUILT_IN
    assert result.table()["failed"].tolist() == [criterion is not None for _, criterion in BUILT_IN.values()]
    assert result.warnings == ()
    assert result.signals()["baseline"].tolist() == pytest.approx([1.8, 0.25] * len(BUILT_IN), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_noise_and_interleaved_rows_change_little(seed):
    log = made_up_log().sort_values("cycle", kind="stable")
    log[["vce_sat", "rth"]] *= np.random.default_rng(seed).normal(1, [0.001, 0.004], (len(log), 2))
    result = end_of_life(log)
    assert outcomes(result) == {
        k: (pytest.approx(life, rel=0.03), why) for k, (life, why) in BUILT_IN.items()
    }
    assert result.warnings == ()


def test_a_reading_exactly_on_the_limit_meets_it_and_a_tie_names_both():
    late = CYCLES >= 9000
    assert outcomes(end_of_life(device("a", 0.05 * late, 0.2 * late))) == {"a": (9000, "vce_sat+rth")}


def test_a_spike_in_the_baseline_does_not_move_it():
    rise = 0.5 * (CYCLES == 300) + 0.051 * (CYCLES >= 9000)
    assert outcomes(end_of_life(device("a", rise))) == {"a": (9000, "vce_sat")}


def test_the_ruleset_s_values_can_be_replaced():
    found = outcomes(
        end_of_life(made_up_log(), set={"criteria[vce_sat].limit": 2.5, "confirming_samples": 1})
    )
    assert found["drift"] == (20_000, "vce_sat")
    assert found["spike"] == (12_000, "vce_sat")


def test_a_log_that_stops_at_the_first_reading_over_the_limit_is_in_doubt():
    result = end_of_life(device("a", 0.08 * (CYCLES == 50_000)))
    assert outcomes(result) == {"a": (49_950, None)}
    assert codes(result) == ["unconfirmed-failure"]


@pytest.mark.parametrize(
    ("log", "code"),
    [
        (device("a", 0.08 * ((CYCLES >= 9000) & (CYCLES < 9500))), "recovered"),
        (device("a", 0.04 * (CYCLES >= 400)), "unsettled-baseline"),
        (device("a", -0.3 * (CYCLES >= 9000)), "below-baseline"),
        (device("a", 0.08 * (CYCLES >= 9000)).query("cycle < 5000 or cycle > 9000"), "coarse-log"),
        (device("a", rth=np.where(CYCLES > 9000, np.nan, 0)), "unwatched-signal"),
    ],
)
def test_a_doubtful_signal_is_warned_of(log, code):
    assert codes(end_of_life(log)) == [code]


def test_a_missing_signal_is_refused_unless_the_criteria_are_narrowed():
    log = made_up_log().drop(columns="rth")
    with pytest.raises(InputError, match="no column is headed rth"):
        end_of_life(log)
    assert outcomes(end_of_life(log, criteria=["vce_sat"]))["solder"] == (45_000, "vce_sat")


def test_conditions_are_passed_on(tmp_path):
    log = pd.concat([device("a"), device("b")]).assign(
        lot="007", status="ok", on_time=0.5, clock=lambda d: d.cycle
    )
    log["swing [K]"] = np.where(log["device"] == "a", 90, 170) + (log["cycle"] > 2000) * 9.0
    log.to_csv(tmp_path / "log.csv", sep=";", decimal=",", index=False)
    result = end_of_life(tmp_path / "log.csv", carry=["swing"])
    assert result.table().iloc[:, 4:].to_dict("list") == {
        "lot": ["007", "007"],
        "on_time": [0.5, 0.5],
        "swing [K]": [90, 170],
    }
    assert "columns ignored: status, clock" in result.warnings[0].message


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,200,1,1\na,100,1,1\n", r"log.csv, row 3, column B.*cycle 100 of a follows its cycle 200"),
        ("a,200,1,1\n,300,1,1\n", r"row 3, column A.*must name its device"),
        ("a,200,1,1\na,,1,1\n", r"row 3, column B.*blank"),
        ("a,200,1,1\na,300,-1,1\n", r"row 3, column C.*not negative"),
        ("a,50,1,1\na,300,1,1\n", r"devices\[a\].vce_sat: the baseline needs 3 readings after cycle 100"),
        ("a,200,0,1\na,300,0,1\na,400,0,1\n", "readings are zero"),
        ("", "no rows"),
    ],
)
def test_bad_input_is_named(tmp_path, rows, words):
    (tmp_path / "log.csv").write_text("device,cycle,vce_sat,rth\n" + rows)
    with pytest.raises(InputError, match=words):
        end_of_life(tmp_path / "log.csv")
