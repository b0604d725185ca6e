"""Tables of lives and logs as they come. The right values are from SciPy's fit to what each file means."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fitrules import InputError, calibrate, end_of_life, weibull
from tests.analysis.lifedata.logs import CYCLES, device, made_up_log

FAULTS = Path(__file__).parents[2] / "data" / "faults"
EXAMPLES = Path(__file__).parents[3] / "examples" / "life-data"
LIVES = [410, 520, 610, 700, 790, 880, 1000, 1000, 1000, 1000]
CENSORED = (6, 4, 2.81985, 1003.815)


def figures(result):
    (group,) = result.groups
    return pytest.approx((group.failures, group.running, group.shape.value, group.scale.value), rel=5e-5)


def told(result):
    return {warning.code: warning.message for warning in result.warnings}


def marked(header, failed, running):
    return {"life": LIVES, header: [failed] * 6 + [running] * 4}


def ends(result):
    return {row["device"]: (row["life"], row["failed"]) for row in result.to_dict()["devices"]}


@pytest.mark.parametrize(
    ("name", "columns", "right"),
    [
        ("life-censoring.csv", {}, CENSORED),
        ("life-survivors.zh.csv", {}, (6, 2, 5.4709, 92772)),
        ("life-no-header.csv", {"life": 1}, (7, 2, 2.2559, 879.419)),
        ("life-frequency.csv", {}, (22, 0, 3.09909, 365.801)),
        ("life-runout.csv", {"life": "Cycles N"}, (6, 4, 2.81985, 1_003_815)),
        ("life-intervals.csv", {}, (22, 8, 2.1877, 350.15)),
    ],
)
def test_a_file_is_read_as_it_is_meant(name, columns, right):
    assert figures(weibull(FAULTS / name, columns=columns)) == right


def test_a_row_of_statistics_is_no_unit():
    (group,) = weibull(FAULTS / "life-statistic-row.csv").groups
    assert (group.failures, group.shape.value) == pytest.approx((6, 16.91), abs=0.005)


@pytest.mark.parametrize(
    "columns",
    [
        marked("状态", "失效", "截尾"),
        marked("State F or S", "F", "S"),
        marked("判定", "NG", "OK"),
        marked("remark", "Failed", "did not fail"),
        marked("备注", "已损坏", "未损坏"),
        marked("Right censored?", "no", "yes"),
        marked("unit has failed", 1, 0),
        {"失效循环次数": LIVES, "是否失效": ["是"] * 6 + ["否"] * 4},
    ],
)
def test_other_words_and_headers_are_read(columns):
    assert figures(weibull(columns)) == CENSORED


@pytest.mark.parametrize(
    ("columns", "word"),
    [
        (marked("Befund", "Bruch", "Durchläufer"), "Durchläufer"),
        (marked("x", 0, 1), "1"),
        (marked("Censor", 1, 0), "0"),
        (marked("原因", "焊层开裂", None), ""),
    ],
)
def test_a_column_that_marks_the_last_units_stops_until_its_word_is_named(columns, word):
    with pytest.raises(InputError, match=list(columns)[1]):
        weibull(columns)
    assert figures(weibull(columns, running=[word])) == CENSORED


def test_a_refusal_lists_the_words_that_it_takes():
    with pytest.raises(InputError, match=r"'Bruch' is neither.*NG.*run-out.*running="):
        weibull(marked("status", "Bruch", "Durchläufer"))
    with pytest.raises(InputError, match="no column of status holds 'intakt'"):
        weibull(marked("status", "Bruch", "Durchläufer"), running=["intakt"])


def test_survivors_that_nothing_marks_are_pointed_out():
    result = weibull({"life": LIVES})
    assert "4 units share the longest life, 1000" in told(result)["possible-survivors"]
    assert "all count as failed" in result.to_dict()["assumed"][0]


def test_a_frequency_that_may_be_the_load_s_is_asked_about():
    with pytest.raises(InputError, match="Frequency"):
        weibull({"life": LIVES[:6], "Frequency": [1, 1, 2, 2, 5, 5]})


def test_reversed_flags_are_pointed_out_and_can_be_turned():
    path = FAULTS / "life-flags-reversed.csv"
    assert "every running unit stops before the first failure" in told(weibull(path))["reversed-flags"]
    turned = weibull(path, running=["1"])
    assert (turned.groups[0].b_lives[10].value, turned.warnings) == (pytest.approx(229_739, abs=1), ())
    with pytest.raises(InputError, match="wrong way round"):
        weibull(marked("status", 0, 1))


def test_two_conditions_are_not_called_random_failures():
    warnings = told(weibull(FAULTS / "life-two-conditions.csv"))
    assert "by='swing'" in warnings["mixed-conditions"]
    assert "no-wear-out" not in warnings
    assert weibull(FAULTS / "life-two-conditions.csv", by="swing").warnings == ()


def test_a_measured_condition_is_pointed_out_too():
    lives = pd.read_csv(FAULTS / "life-two-conditions.csv")
    lives["swing"] += np.random.default_rng(0).normal(0, 0.5, len(lives))
    assert "low and the high values of swing" in told(weibull(lives))["mixed-conditions"]


@pytest.mark.parametrize(
    "more",
    [{"failure mode": ["wire", "none", "solder", "wire", "none", "wire"]}, {"survivors": [0, 0, 0, 0, 2, 9]}],
)
def test_a_column_whose_header_speaks_of_survivors_or_failures_is_asked_about(more):
    with pytest.raises(InputError, match=next(iter(more))):
        weibull({"life": LIVES[:6]} | more)


def test_a_calibration_points_to_a_column_that_explains_its_residuals():
    lives = pd.read_csv(FAULTS / "life-two-conditions.csv").rename(columns={"swing": "solder"})
    result = calibrate(
        lives.assign(solder=lives.solder.map({70: "a", 40: "b"}), swing=100),
        "sintered-copper",
        fit=["scale_factor"],
    )
    assert "does not use solder" in told(result)["mixed-conditions"]


def test_a_wild_reading_that_comes_back_is_passed_over():
    result = end_of_life(FAULTS / "log-glitch.csv")
    assert ends(result)["A1"] == (340_000, True)
    assert "at cycle 170000 and came back" in told(result)["recovered"]


def test_a_bump_that_comes_back_is_pointed_out_with_the_later_life():
    log = pd.read_csv(FAULTS / "log-glitch.csv").replace(3276.7, 1.709 * 1.06)
    assert "it fails at cycle 340000" in told(end_of_life(log))["recovered"]
    assert "sudden-jump" in told(end_of_life(device("a", 1900.0 * (CYCLES > 9000))))


def test_a_late_baseline_is_pointed_out():
    assert "from cycles 100000 to" in told(end_of_life(FAULTS / "log-starts-late.csv"))["late-baseline"]


def test_a_log_of_one_device_needs_no_names():
    assert ends(end_of_life(FAULTS / "log-one-device.csv")) == {"log-one-device": (2500, True)}


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("cycle,A vce,A rth,B vce,B rth", "AB"),
        ("cycle,Vce1 [V],Rth1 [K/W],Vce2 [V],Rth2 [K/W]", "12"),
        ("循环次数,甲饱和压降,甲热阻,乙饱和压降,乙热阻", "甲乙"),
        ("cycle,V_CE(sat)_A,Rth_jc_A,V_CE(sat)_B,Rth_jc_B", "AB"),
        ("cycle,vce_sat@A,rth@A,vce_sat@B,rth@B", "AB"),
        (",DUT1,,DUT2,\ncycle,vce,rth,vce,rth", ["DUT1", "DUT2"]),
    ],
)
def test_a_wide_log_has_columns_for_each_device(tmp_path, header, names):
    rows = (FAULTS / "log-wide.csv").read_text().partition("\n")[2]
    (tmp_path / "log.csv").write_text(f"{header}\n{rows}", "utf-8")
    assert ends(end_of_life(tmp_path / "log.csv")) == {names[0]: (2500, True), names[1]: (3000, False)}


def test_clean_files_stay_quiet():
    log = end_of_life(EXAMPLES / "made-up-log.csv")
    assert list(told(log)) == ["unconfirmed-failure"]  # The example shows one on purpose.
    assert set(told(weibull(log.table(), by="swing"))) <= {"few-failures"}


def test_the_screen_and_the_json_say_what_was_read(cli):
    run = cli("weibull", FAULTS / "life-intervals.csv")
    assert "22 failed (22 between readouts), 8 " in run.out
    assert "by the likelihood ratio" in run.out
    assert "Frequency" in run.out
    found = cli("weibull", FAULTS / "life-censoring.csv", "--format", "json").json
    assert (found["groups"][0]["running"], found["tables_read"][0]["rows_used"]) == (4, 10)


def lives_table(random):
    lives = np.round(1000 * random.weibull(3, 12))
    stops = np.round(random.uniform(700, 1500, 12)) if random.random() < 0.5 else np.sort(lives)[7] + 5
    words = [("yes", "no"), (1, 0), ("Failure", "Suspension"), ("失效", "未失效"), ("F", "S")][
        random.integers(5)
    ]
    return pd.DataFrame(
        {
            "device": [f"U{n}" for n in range(12)],
            "life": np.minimum(lives, stops),
            "failed": np.where(lives <= stops, *words),
            "count": random.integers(1, 6, 12),
        }
    )


def readouts_table(random):
    ends = 100 * np.arange(1, 6)
    return pd.DataFrame(
        {"last_good": [*ends - 100, 500], "life": [*ends, None], "count": random.integers(1, 9, 6)}
    )


def log_table(random):
    log = made_up_log().query("cycle <= 500 or cycle % 2000 == 0")
    return log.sort_values("cycle", kind="stable") if random.random() < 0.5 else log


def wide_log_table(random):
    wide = log_table(random).pivot(index="cycle", columns="device")
    return wide.set_axis([f"{name} {signal}" for signal, name in wide.columns], axis=1).reset_index()


def outcome(path, table, above="", below=""):
    path.write_text(above + table.to_csv(index=False) + below, "utf-8")
    if any("rth" in header or "vce" in header for header in table):
        result = end_of_life(path)
        return sorted(ends(result).values()), result.warnings
    result = weibull(path, b_lives=[])
    return (result.groups[0].shape.value, result.groups[0].scale.value), result.warnings


TABLES = [(lives_table, seed) for seed in range(8)] + [
    (make, seed) for make in (readouts_table, log_table, wide_log_table) for seed in (0, 2)
]


@pytest.mark.parametrize(("make", "seed"), TABLES)
def test_a_meaningless_header_never_changes_the_headline_in_silence(tmp_path, make, seed):
    table, path = make(np.random.default_rng(seed)), tmp_path / "table.csv"
    right, _ = outcome(path, table)
    for header in table:
        try:
            found, warnings = outcome(path, table.rename(columns={header: "qzx"}))
        except InputError:
            continue
        assert found == right or any(
            "qzx" in str(one) for one in warnings if one.code != "ignored-columns"
        ), header


@pytest.mark.parametrize(("make", "seed"), TABLES)
def test_rows_around_the_table_never_change_the_headline_in_silence(tmp_path, make, seed):
    table, path = make(np.random.default_rng(seed)), tmp_path / "table.csv"
    right, _ = outcome(path, table)
    means = table.mean(numeric_only=True).round().reindex(table.columns).astype(str).fillna("")
    summaries = [",".join([label, *means[1:]]) + "\n" for label in ("Mean", "MTTF", "B10", "平均寿命")]
    for above, below in [
        ("Rig 4, lot 7\nOperator: Li\n\n", ""),
        ("", "\nChecked by Li\n"),
        *(("", row) for row in summaries),
    ]:
        try:
            found, warnings = outcome(path, table, above, below)
        except InputError:
            continue
        assert found == right or any(f"row {len(table) + 2}" in str(one) for one in warnings), below


@pytest.mark.parametrize(("make", "seed"), TABLES)
def test_an_unrelated_column_changes_nothing(tmp_path, make, seed):
    random = np.random.default_rng(seed)
    table, path = make(random), tmp_path / "table.csv"
    right, _ = outcome(path, table)
    unrelated = {
        "operator": random.choice(["Li", "Wang", "Zhao"], len(table)),
        "mass": random.normal(30, 1, len(table)).round(2),
        "No.": np.arange(len(table)) + 1,
        "rig": "PC-4",
    }
    for header, cells in unrelated.items():
        assert outcome(path, table.assign(**{header: cells}))[0] == right
