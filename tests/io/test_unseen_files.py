"""Columns and signals that only their values give away, and their harmless look-alikes."""

import re

import numpy as np
import pytest

import fitrules
from fitrules.base.language import worded
from tests.io.cases import codes, parts, weather
from tests.io.samples import text_file

LIVES = [48200, 55100, 59800, 63400, 67900, 71500, 76300, 81200, 83500, 86100]
PARTS = {"name": ["Q1", "Q2", "Q3"], "package": ["TO247"] * 3, "freewheel_diode": ["no"] * 3, "Tj": [90] * 3}
TIME = np.arange(600) * 0.5
PULSES = (80 + 25 * np.sin(TIME * np.pi / 6) + np.random.default_rng(1).normal(0, 0.05, 600)).round(2)
CYCLES = np.arange(0, 100_001, 500)
# By this law the voltage is 5 % up at cycle 84,866, so the reading at 85,000 is the first over the limit.
VOLTS = 1.8 * (1 + 0.08 * (CYCLES / 90_000) ** 8) + np.random.default_rng(2).normal(0, 0.0003, 201)


@pytest.fixture
def table(tmp_path):
    def write(columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        return text_file(tmp_path, "\n".join(",".join(map(str, row)) for row in rows))

    return write


def told(result, code):
    return " ".join(notice.message for notice in result.warnings if notice.code == code)


def life(series, **options):
    return fitrules.lifetime(series, "skim63", **options)


def ended(**columns):
    return fitrules.end_of_life({"cycle": CYCLES} | columns, criteria=["vce_sat"])


@pytest.mark.parametrize("marks", ["1111111222", "DDDDDDDAAA", "1112111222"])
def test_a_code_on_the_longest_lives_may_mark_survivors(table, marks):
    file = table({"life": LIVES, "代码": marks})
    assert "could be failed" in told(fitrules.weibull(file), "possible-input")
    assert fitrules.weibull(file, running=[marks[-1]]).groups[0].running == marks.count(marks[-1])


@pytest.mark.parametrize("marks", ["1212121212", "ABBABAABAB", [3, 1, 4, 2, 6, 5, 8, 7, 10, 9]])
def test_rigs_lots_and_places_are_no_status_or_count(table, marks):
    assert not told(fitrules.weibull(table({"life": LIVES, "台架": marks})), "possible-input")


@pytest.mark.parametrize("cell", ["90000(未失效)", "90000\uff08截尾\uff09", "90000 suspended"])
def test_a_word_after_a_life_gives_its_state(table, cell):
    (group,) = fitrules.weibull(table({"life": [*LIVES, "88000 (failed)", cell]})).groups
    assert (group.failures, group.running) == (11, 1)


def test_any_other_word_after_a_life_is_refused(table):
    with pytest.raises(fitrules.InputError, match="row 12"):
        fitrules.weibull(table({"life": [*LIVES, "90000 (estimated)"]}))


@pytest.mark.parametrize(("header", "counts"), [("Bedarf", [360, 720, 480]), ("装机总量", [1200, 600, 2400])])
def test_large_quantities_are_doubted_in_both_languages(table, header, counts):
    (notice,) = [
        one for one in parts(table(PARTS | {header: counts})).warnings if one.code == "possible-input"
    ]
    assert f"count {sum(counts)} in all" in notice.message
    assert "数量\uff08quantity\uff09" in worded(notice.message, "zh")


@pytest.mark.parametrize(
    "column", [{"Pos": [10, 20, 40]}, {"耐压": [1200, 650, 1200]}, {"Baujahr": [2019, 2024, 2021]}]
)
def test_positions_ratings_and_years_are_no_quantities(table, column):
    assert "possible-input" not in codes(parts(table(PARTS | column)))


def test_air_temperature_in_chinese_and_a_short_figure_in_the_warning(table):
    file, inputs = table({"湿度": [83], "气温": [38.9]}), {"voltage": 1500, "preheating": 3.7}
    result = fitrules.load("humidity-life").evaluate({"inputs": inputs}, tables={"periods": file})
    assert re.match(r"6[89](\.\d)? % is outside", told(result, "outside-validity"))


def test_another_reading_in_a_weather_log_is_no_duration(table):
    wave = np.sin(np.arange(48) / 4)
    log = {"humidity": 78 + 14 * wave, "Ta": 24 - 5 * wave}
    assert "possible-input" not in codes(weather(table(log | {"Bewölkung": np.arange(48) * 5 % 8 + 1})))
    assert "possible-input" in codes(weather(table(log | {"Dauer": np.where(wave > 0, 0.5, 3)})))


@pytest.mark.parametrize(
    ("time", "unit"),
    [
        (TIME / 60, "min"),
        (TIME / 3600, "h"),
        (TIME * 2, "h"),
        (TIME * 120, "min"),
        (TIME, ""),
        (TIME * 5, ""),
    ],
)
def test_times_that_make_more_sense_in_another_unit(table, time, unit):
    message = told(life(table({"time": time, "Tj": PULSES})), "time-unit")
    assert f"time [{unit}]" in message if unit else not message


def test_channels_that_take_turns(table):
    log = {"通道": ["CH1", "CH2"] * 600, "Tj": np.column_stack([PULSES, PULSES - 15]).ravel()}
    alone = life(table({"time": TIME, "Tj": PULSES})).life_years
    assert "CH2" in told(life(table(log | {"time": np.arange(1200) / 4})), "mixed-channels")
    file = table(log | {"time": TIME.repeat(2)})
    with pytest.raises(fitrules.InputError, match="take turns"):
        life(file)
    assert life(file, where={"通道": "CH1"}).life_years == pytest.approx(alone)


def test_corners_of_pulses_and_a_counter_are_no_channels(table):
    corners = {"time": TIME, "load": ["off", "on"] * 300, "Tj": [50, 110] * 300}
    assert not told(life(table(corners)), "mixed-channels")
    assert not told(life(table({"time": TIME, "slot": [1, 2, 3] * 200, "Tj": PULSES})), "mixed-channels")


@pytest.mark.parametrize(("held", "is_stuck"), [(91.5, True), (0, True), (55, False)])
def test_a_stuck_sensor_is_told_from_a_pause(table, held, is_stuck):
    message = told(life(table({"time": TIME, "Tj": np.where(TIME // 50 == 2, held, PULSES)})), "stuck-sensor")
    assert "100 readings" in message if is_stuck else not message


def test_a_step_in_the_load_is_not_taken_for_wear_in_silence():
    load = np.where(CYCLES >= 40_000, 108, 100)
    clean = ended(vce_sat=VOLTS)
    assert (clean.table()["life"][0], clean.warnings) == (85_000, ())
    assert "from 100 to 108" in told(ended(vce_sat=VOLTS * load / 100, 电流=load), "load-step")
    assert "stays level" in told(ended(vce_sat=VOLTS * load / 100), "load-step")
    assert not told(ended(vce_sat=VOLTS, 电流=load), "load-step")


def test_a_stuck_signal_may_hide_a_failure():
    assert "60000 to 100000" in told(
        ended(vce_sat=np.where(CYCLES > 60_000, VOLTS[120], VOLTS)), "stuck-sensor"
    )
