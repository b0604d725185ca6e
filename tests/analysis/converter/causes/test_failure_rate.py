import numpy as np
import pytest

import fitrules
from fitrules.analysis.converter.history import History
from tests.analysis.converter.causes.builders import (
    CASES,
    STILL_AIR,
    cause,
    guide,
    modules,
    part_of_the_year,
    warned,
    weather,
    whole,
)
from tests.analysis.converter.designs import HELD, THERMAL, loaded, saved
from tests.english import english_in

WEATHER, SUN = weather()
STEPS = {"time": np.arange(0, 200, 10), "current": np.tile([370, 60, 200, 0], 5)}
SECONDS = np.arange(600)
DRIVE = {"time": SECONDS, "current": (380 * np.sin(SECONDS / 17) * np.sin(SECONDS / 71)).clip(min=0)}
DISCRETE = {
    "inputs": {"vibration": 0.05, "pi_application": 1.9, "lead_free": False},
    "devices": [
        {"name": "Q", "kind": "discrete", "package": "TO247", "freewheel_diode": True, "quantity": 6}
    ],
}
ONE_ROW = {"igbt": "devices[Q]", "diode": "devices[Q]"}
SHIFT = part_of_the_year(3650, cold_start=True)


def assess(rate, *profiles, climate=STILL_AIR, stage=(), **inputs):
    return fitrules.assess(
        whole(
            *(profiles or [SHIFT]),
            stage={"failure_rate": rate, **dict(stage)},
            top={"climate": climate},
            **inputs,
        )
    )


@pytest.fixture
def samples(monkeypatch):
    """Every step that a run goes through."""
    heats, add = [], History.add
    monkeypatch.setattr(History, "add", lambda self, heat: (heats.append(heat), add(self, heat)))

    def columns():
        found = [
            (
                one.steps.length,
                one.steps.end,
                one.sink,
                *(chip.average for chip in one.chips.values()),
                one.chips["igbt"].loss,
            )
            for one in heats
        ]
        return np.concatenate(found, axis=1)

    return columns


def warmed(humidity, air, surface):
    return np.minimum(humidity * np.exp(17.62 * (air / (243.12 + air) - surface / (243.12 + surface))), 100)


def phase(hours, temp, humidity=0.0, powered=False, count=0.0, low=0.0, high=0.0, length=0.0):
    cycles = {
        "cycles_per_year": count,
        "cycle_swing": high - low,
        "cycle_hours": length,
        "cycle_max_temp": high,
    }
    return {"hours": hours, "powered": powered, "ambient_temp": temp, "humidity": humidity, **cycles}


def cycle(count, low, high, length):
    """Cycles do the same damage however few hours their phase has."""
    return phase(1e-9, low, count=count, low=low, high=high, length=length)


@pytest.mark.parametrize("table", [STEPS, DRIVE], ids=["steps", "drive cycle"])
def test_a_module_is_within_1_percent_of_one_phase_for_each_sample(samples, table):
    runs, (air, humidity) = 2000, WEATHER.values()
    trip = {"name": "trip", "table": table, "runs_per_year": runs, "cold_start": True}
    result = assess(guide(), trip, climate={"table": WEATHER})
    length, _, sink, igbt, diode, loss = samples()
    hours, case = length * runs / 3600, modules()
    phases = [
        {"name": f"p{at}"}
        | phase(hours[at], sink[at], warmed(humidity, air, sink[at]).mean(), bool(loss[at]))
        for at in range(len(hours))
    ]
    leg = case["devices"][0]
    for row, name, temps in (
        (leg, "module_temp", sink),
        (leg["parts"][0], "junction_temp", igbt),
        (leg["parts"][1], "junction_temp", diode),
    ):
        row["phases"] = {f"p{at}": {name: temps[at]} for at in np.flatnonzero(loss)}
    idle = 8760 - hours.sum()
    phases += [phase(idle / 8760, *hour) for hour in zip(air, humidity, strict=True)]
    phases += [cycle(1, day.min(), day.max(), idle / 365) for day in air.reshape(365, 24)]
    phases += [cycle(runs / 1752, temp, sink.max(), length.sum() / 3600) for temp in np.sort(air)[2::5]]
    expected = loaded("igbt-failure-rate@1.0.0").evaluate(case | {"phases": phases})
    assert result.outputs["failure_rate"] == pytest.approx(expected.outputs["failure_rate"], rel=0.01)
    found, stresses = (
        one.breakdown("stress").set_index("name")["value"] for one in (result.evaluation(), expected)
    )
    assert found.to_dict() == pytest.approx(stresses.to_dict(), rel=0.01)


def test_a_weather_year_is_within_1_percent_of_one_phase_for_each_sample(samples):
    air, humidity = WEATHER.values()
    year = {"name": "year", "table": {"current": 260 * SUN, **WEATHER}, "time_step": 3600}
    thermal = THERMAL | {"sink": 0.03}
    result = assess(
        guide(DISCRETE, **ONE_ROW), year, climate={}, thermal=thermal, coolant_temp=None, coolant_rise=0
    )
    length, end, sink, igbt, diode, loss = samples()
    hour = ((end - length / 2) // 3600).astype(int)
    damp = warmed(humidity[hour], air[hour], sink)
    phases = [
        phase(length[at] / 3600, sink[at], damp[at], bool(loss[at]))
        | ({"junction_temp": max(igbt[at], diode[at])} if loss[at] else {})
        for at in range(len(hour))
    ]
    phases += [
        cycle(1, sink[hour // 24 == day].min(), sink[hour // 24 == day].max(), 24) for day in range(365)
    ]
    expected = loaded("igbt-failure-rate@1.0.0").evaluate(DISCRETE | {"phases": phases})
    found, stresses = (
        one.breakdown("stress").set_index("name")["value"] for one in (result.evaluation(), expected)
    )
    assert found.to_dict() == pytest.approx(stresses.to_dict(), rel=0.01)
    assert len(result.life_profile()) < len(phases) / 10


def test_the_guides_desktop_gives_table_a5():
    lent = [{"name": "idle", "vibration": 0, "pi_application": 1}, {"name": "work", "vibration": 0.5}]
    result = assess(guide(DISCRETE | {"phases": lent}, **ONE_ROW), thermal=HELD, coolant_temp=40)
    on, off = ({key: row[key] for key in row if key != "name"} for row in result.case()["phases"])
    expected = phase(3650, 40, powered=True, count=365, low=20, high=40, length=10) | {"vibration": 0.5}
    assert on | {"humidity": 0} == pytest.approx(expected)
    expected = phase(5110, 20, 70, count=365, low=17.5, high=22.5, length=14)
    assert off == pytest.approx(expected | {"vibration": 0, "pi_application": 1})
    assert not result.warnings


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_eval_gives_the_same_rate_from_the_saved_case(cli, tmp_path, suffix):
    trip = {"name": "城区 @ [night]", "table": {key: values.tolist() for key, values in STEPS.items()}}
    case = modules()
    case["devices"][0]["screening"] = []
    content = whole(
        trip | {"runs_per_year": 900, "cold_start": True},
        stage={"failure_rate": guide(case), "quantity": 2},
        top={"climate": STILL_AIR},
    )
    path = tmp_path / f"case{suffix}"
    found = cli("assess", saved(content, tmp_path), "--save-case", path, "--format", "json").json
    again = cli("eval", path, "--format", "json").json
    assert 2 * again["outputs"]["failure_rate"] == pytest.approx(found["outputs"]["failure_rate"], rel=1e-9)
    assert again["warnings"] == [] and again["ruleset"]["version"] == "1.0.0"


def test_a_workbook_with_its_own_phases_serves_as_the_case(tmp_path):
    path = tmp_path / "modules.xlsx"
    first = assess(guide())
    first.save_case(path)
    result = assess({**guide(), "case": str(path)})
    assert result.outputs == first.outputs and str(path) in result.files
    assert "phases[work-1]" in warned(result, "replaced-in-case")[0].message


@pytest.mark.parametrize("name", ["discrete.xlsx", "module.xlsx"])
def test_a_workbook_of_release_0_1_lends_what_its_phases_say(name):
    path = CASES.parent / "release-0.1" / "files" / name
    rows = {"igbt": "devices[#1]" + ".parts[#1]" * (name == "module.xlsx"), "diode": []}
    result = assess({"case": str(path), **rows})
    phases = result.case()["phases"]
    assert {(row["powered"], row["vibration"], row["pi_application"]) for row in phases} == {
        (True, 0.5, 1.9),
        (False, 0, 1),
    }
    taken = result.evaluation().value(f"{rows['igbt']}.junction_temp@work-1")
    assert taken == result.life_profile()["igbt_temp"][0] and warned(result, "chip-count")


def test_a_phase_that_lends_to_none_draws_a_warning():
    result = assess(guide(DISCRETE | {"phases": [{"name": "wrok", "vibration": 3}]}, **ONE_ROW))
    assert "phases[wrok]" in warned(result, "replaced-in-case")[0].message


def test_an_epw_file_is_a_climate():
    climate = {"file": str(CASES.parent / "faults" / "weather.epw"), "daily_swing": 8}
    phases = assess(guide(), climate=climate).life_profile()
    assert phases["hours"].sum() == pytest.approx(8760) and phases["humidity"].max() > 20


def test_the_designs_inputs_replace_the_cases_at_every_level():
    case, shaken = modules(), modules()
    case["devices"][0]["vibration"], shaken["inputs"]["vibration"] = 0.2, 2
    assert assess(guide(case, inputs={"vibration": 2})).outputs == assess(guide(shaken)).outputs


def test_quantities_that_do_not_fit_the_stage_draw_a_warning():
    assert not warned(assess(guide()), "chip-count")
    few = guide(inputs={"devices[leg].quantity": 1, "devices[leg].parts[igbt].quantity": 2})
    assert "has 2 such chips, and the stage has 6" in warned(assess(few), "chip-count")[0].message
    assert "counted 3 times" in warned(assess(guide(), stage={"quantity": 3}), "chip-count")[0].message


def test_cycles_that_are_not_known_are_not_left_out_in_silence():
    result = assess(guide(), part_of_the_year(3650), climate={"ambient_temp": 20, "humidity": 70})
    assert warned(result, "no-daily-cycles") and warned(result, "no-starts")
    assert cause(result, "failure_rate").defaults[0].name == "surroundings"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"igbt": "devices[leg].parts[igtb]"}, "failure_rate.igbt: .*names no row.*igbt"),
        ({"igbt": "devices[arm].parts[igbt]"}, "names no row"),
        ({"igbt": "devices[leg].parts"}, "names no row"),
        ({"igbt": "leg"}, "names no row"),
        ({"igbt": "devices[leg].parts[gate_resistor]"}, "igbt"),
        ({"igbt": [ONE_ROW["igbt"].replace("Q", "leg"), "parts[igbt]"]}, "does not depend on the junction"),
        ({"diode": None}, "failure_rate.diode: give the address"),
        ({"inputs": {"ambient_temp": 30}}, "cannot be given here"),
        ({"inputs": {"year_hours": 30}}, "only an input"),
        ({"case": {**modules(), "inputs": {}}}, "failure_rate.*vibration"),
        ({"case": {"inputs": {}}, "ruleset": "humidity-life"}, "no failure rate in FIT"),
    ],
)
def test_a_case_that_does_not_fit_is_refused(keys, words):
    with pytest.raises(fitrules.FitrulesError, match=words):
        assess({key: value for key, value in (guide() | keys).items() if value is not None})


def test_idle_time_needs_a_climate():
    with pytest.raises(fitrules.InputError, match="idle for 5110 h"):
        assess(guide(), part_of_the_year(3650), climate={})


def test_the_screen_leads_with_the_verdict(cli, tmp_path):
    rays = {"table": {"voltage": [400, 500], "failure_rate": [1, 9]}}
    stage = {
        "failure_rate": guide(),
        "humidity": {"ruleset": "humidity-life", "shape": 3},
        "cosmic_rays": rays,
    }
    path = saved(whole(SHIFT, stage=stage, top={"climate": STILL_AIR, "target_years": 15}), tmp_path)
    lines = cli("assess", path).out.splitlines()
    assert lines[0].startswith("Failed after 15 years") and "  - main: power cycling" in lines[:10]
    run = cli("assess", path, "--lang", "zh", "--set", "stages[main].humidity.shape=null")
    assert run.out.splitlines()[0].split() == ["15", "年累积失效比例", "暂不给出"]
    assert not english_in(run.out + run.err)
