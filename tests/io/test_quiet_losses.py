"""Columns and rows that would give a plausible wrong number if they were read, or ignored, as they stand."""

import json

import pandas as pd
import pytest

import fitrules
from tests.docs.runner import ROOT
from tests.io.samples import text_file, workbook

CASE = json.loads((ROOT / "examples/desktop.json").read_text("utf-8"))
CASE["inputs"] |= {"kind": "discrete", "package": "TO247", "freewheel_diode": True, "rth_ja": 4, "power": 10}
LIVES = [54, 187, 216, 240, 244, 335]


def devices(table, **options):
    return fitrules.evaluate(CASE, tables={"devices": table}, **options)


def rate(table, **options):
    return devices(table, **options).outputs["failure_rate"]


def messages(result):
    return [notice.message for notice in result.warnings]


@pytest.mark.parametrize("header", ["Qty per board", "Qty/Unit", "No. of devices", "每板数量", "器件个数"])
def test_a_column_that_may_be_the_quantity_must_be_settled(tmp_path, header):
    table = text_file(tmp_path, f"name,{header}\nQ1,6\n")
    with pytest.raises(fitrules.InputError, match=r"is this quantity\?"):
        rate(table)
    assert rate(table, columns={"quantity": header}) == pytest.approx(6 * rate(table, ignore=[header]))


@pytest.mark.parametrize(
    ("ruleset", "entity", "text", "meant"),
    [
        ("skim63", "cycles", "swing,mean_temp,on_time,Cycles per year\n80,90,2,1000\n", "count"),
        ("humidity-life", "periods", "humidity,ambient_temp,voltage,Time (h)\n90,30,900,5\n", "duration"),
        ("humidity-life", "periods", "humidity,ambient_temp,voltage,Days\n90,30,900,5\n", "duration"),
    ],
)
def test_so_must_any_other_weight(tmp_path, cli, ruleset, entity, text, meant):
    run = cli("eval", "--ruleset", ruleset, "--table", f"{entity}={text_file(tmp_path, text)}")
    assert run.code == 2
    assert f"is this {meant}?" in run.err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,Tj on (°C)\nQ1,120\n", "is this junction_temp.*junction_temp@PHASE"),
        ("name,Device type\nQ1,IGBT\nQ2,MOSFET\n", "is this die"),
        ("name,Rth(j-c)\nQ1,0.5\n", "'rth_jc' cannot be given in devices"),
        ("name,quantity,power\nQ1,2,10\nQ2,4,10\n,6,20\n", "row 4.*holds the sum"),
        ("name,power (V)\nQ1,2\n", "convert the values"),
    ],
)
def test_other_doubts_are_refused(tmp_path, text, expected):
    with pytest.raises(fitrules.InputError, match=expected):
        rate(text_file(tmp_path, text))


def test_a_batch_refuses_a_sum_row_too(tmp_path):
    table = text_file(tmp_path, "kind,quantity\ndiscrete,2\ndiscrete,4\n,6\n")
    with pytest.raises(fitrules.InputError, match="holds the sum"):
        fitrules.evaluate_batch(
            CASE["ruleset"], CASE, tables={"devices": table}, output=tmp_path / "out.csv", piece_rows=2
        )


def test_unrelated_columns_are_still_only_listed(tmp_path):
    bom = text_file(
        tmp_path, "name,No.,Part number,Price,Category,Lead time (weeks)\nQ1,1,IKW40,2.5,IGBT,12\n"
    )
    assert messages(devices(bom)) == ["columns ignored: No., Part number, Price, Category, Lead time (weeks)"]
    weather = "Day,Time,humidity,ambient_temp,Dew-point (C),Rain quantity (hr)\n1,01:00,70,20,14,1\n"
    periods = {"periods": text_file(tmp_path, weather)}
    result = fitrules.load("humidity-life").evaluate(tables=periods, set={"voltage": 1500})
    assert "columns ignored: Day, Time, Dew-point (C), Rain quantity (hr)" in messages(result)


@pytest.mark.parametrize("row", ["Total IGBTs,6", "IGBT total,6", "器件合计,6", "name,quantity"])
def test_a_row_that_is_no_device_is_passed_over(tmp_path, row):
    result = devices(text_file(tmp_path, f"name,quantity\nQ1,2\n{row}\nQ2,4\n"))
    assert result.table("devices")["name"].tolist() == ["Q1", "Q2"]
    assert result.warnings[0].message.startswith("row 3: passed over")
    assert "第 3 行" in result.warnings[0].text("zh")


def test_a_merged_quantity_is_pointed_out(tmp_path):
    rows = [["name", "Qty", "power"], ["Q1", 6, 10], ["Q2", None, None], ["Q3", 1, 10]]
    assert "row 3: an amount is merged" in messages(devices(workbook(tmp_path, rows, merge=["B2:B3"])))[0]
    rows[2][1] = 1
    assert messages(devices(workbook(tmp_path, rows, merge=["C2:C3"]))) == []


def test_a_missing_input_is_told_with_the_ignored_columns(tmp_path):
    table = text_file(tmp_path, "swing,mean_temp,Puls\n80,90,2\n")
    with pytest.raises(fitrules.InputError, match=r"(?s)on_time.*columns ignored: Puls"):
        fitrules.load("skim63").evaluate(tables={"cycles": table})


@pytest.mark.parametrize("words", [("Failed", "Suspended"), ("F", "S"), ("fail", "pass")])
def test_survivors_under_an_unknown_header_are_not_fitted_as_failures(words):
    table = pd.DataFrame({"life": [*LIVES, 400, 400], "Outcome": [words[0]] * 6 + [words[1]] * 2})
    (group,) = fitrules.weibull(table).groups
    assert (group.units, group.failures) == (8, 6)
    assert fitrules.weibull(table.assign(censored=table.index > 5)).groups[0].failures == 6


@pytest.mark.parametrize("names", [("Average", "Std dev"), ("平均值", "标准差")])
def test_statistics_below_test_results_are_no_failures(tmp_path, names):
    lines = ["Sample,life", *(f"S{life},{life}" for life in LIVES), f"{names[0]},212.7", f"{names[1]},92.4"]
    result = fitrules.weibull(text_file(tmp_path, "\n".join(lines)))
    assert result.data()["life"].tolist() == LIVES
    assert "rows 8, 9: passed over as a statistic of the other rows" in messages(result)


def test_brackets_in_a_name_are_no_part_of_the_unit(tmp_path):
    lines = ["样品编号,循环次数,Vce(sat) [V]", *(f"D1,{100 * n},1.8" for n in range(40))]
    result = fitrules.end_of_life(text_file(tmp_path, "\n".join(lines)), criteria=["vce_sat"])
    assert result.signals()["unit"].tolist() == ["V"]


def test_a_profile_cannot_last_less_than_its_series():
    series = {"time": range(600), "junction_temp": [60, 80, 120, 80] * 150}
    with pytest.raises(fitrules.InputError, match="24 s is shorter than the series"):
        fitrules.lifetime(pd.DataFrame(series), "skim63", set={"profile_duration": 24})


def test_a_chosen_header_that_is_a_unit_states_it(tmp_path):
    periods = {"periods": text_file(tmp_path, "humidity,ambient_temp,voltage,Days\n90,30,900,5\n")}
    result = fitrules.load("humidity-life").evaluate(tables=periods, columns={"duration": "Days"})
    assert result.value("periods[#1].duration") == 120


@pytest.mark.parametrize("group", ["Standard", "Std", "Max"])
def test_a_group_named_like_a_statistic_is_kept(tmp_path, group):
    lines = ["variant,life", *(f"{group},{life}" for life in LIVES), "Min,54"]
    assert fitrules.weibull(text_file(tmp_path, "\n".join(lines))).data()["life"].tolist() == LIVES
