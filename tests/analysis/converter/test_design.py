"""Reading a design, setting its values, and refusing what cannot be assessed."""

import copy

import numpy as np
import pytest

import fitrules
from fitrules.analysis.converter import profile
from fitrules.analysis.converter.design import open_design
from tests.analysis.converter.designs import HELD, THERMAL, design, saved

LOAD = {"time": [0, 5, 10], "current": [300, 100, 200]}
BUCK = {
    "topology": "buck",
    "dc_voltage": 400,
    "duty": 0.5,
    "current": 100,
    "switching_frequency": 5000,
    "coolant_temp": 40,
}


def figures(content, **options):
    return fitrules.assess(content, **options).table().iloc[:, 2:].to_numpy()


def edited(content, path, value):
    content = copy.deepcopy(
        content,
        {
            id(one): one
            for stage in content["stages"]
            for one in (stage["device"], *stage["power_cycling"]["ruleset"])
        },
    )
    holder = content
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return content


@pytest.mark.parametrize(
    ("address", "value", "path", "written"),
    [
        ("stages[main].thermal.sink.rth", "0.02", ("stages", 0, "thermal", "sink", "rth"), [0.02]),
        ("sink.tau", 100, ("stages", 0, "thermal", "sink", "tau"), [100]),
        ("thermal.igbt.rth", 0.19, ("stages", 0, "thermal", "igbt", "rth"), [0.01, 0.11, 0.044, 0.026]),
        (
            "stages[#1].thermal.igbt.rth[#2]",
            "0.1",
            ("stages", 0, "thermal", "igbt", "rth"),
            [0.005, 0.1, 0.022, 0.013],
        ),
        ("igbt.tau", "1, 2, 3, 4", ("stages", 0, "thermal", "igbt", "tau"), [1, 2, 3, 4]),
        ("pairs_on_sink", "2", ("stages", 0, "thermal", "pairs_on_sink"), 2),
        ("dc_voltage", "600", ("stages", 0, "inputs", "dc_voltage"), 600),
        ("stages[main].inputs.modulation", "svpwm", ("stages", 0, "inputs", "modulation"), "svpwm"),
        ("current", 250, ("profiles", 0, "table", "current"), [250] * 3),
        ("profiles[load].runs_per_year", "1000", ("profiles", 0, "runs_per_year"), 1000),
        ("profiles[load].inputs.coolant_temp", 70, ("stages", 0, "inputs", "coolant_temp"), 70),
        ("aspect_ratio", "0.4", ("stages", 0, "power_cycling", "inputs"), {"aspect_ratio": 0.4}),
        (
            "stages[main].power_cycling.diode.margin",
            0.5,
            ("stages", 0, "power_cycling", "diode"),
            {"margin": 0.5},
        ),
        ("power_cycling.ruleset", "lesit", ("stages", 0, "power_cycling", "ruleset"), "lesit"),
    ],
)
def test_setting_a_value_is_the_same_as_writing_it(address, value, path, written):
    content = design(LOAD, models="skim63")
    found = figures(content, set={address: value})
    assert found == pytest.approx(figures(edited(content, path, written)))
    assert found != pytest.approx(figures(content))


def test_a_profiles_power_takes_the_place_of_the_stages_current():
    power = {"name": "load", "duration": 10, "inputs": {"power": 20000}}
    assert figures(design(power, load=BUCK, current=7)) == pytest.approx(
        figures(design(load=BUCK)), nan_ok=True, abs=0.02
    )


def test_a_stage_that_is_off_needs_no_voltage():
    table = {"time": [0, 1], "power": [5e4, 0], "dc_voltage": [600, 0]}
    day = {"current": None, "modulation_index": None, "line_voltage": 300, "thermal": HELD}
    whole = figures(design(power=5e4, dc_voltage=600, **day))
    assert figures(design(table, **day))[:, :2] == pytest.approx(whole[:, :2] / 2)


@pytest.mark.parametrize(
    ("address", "warned"), [("duty", True), ("rated_junction_temp", False), ("angles_per_period", False)]
)
def test_only_a_setting_with_no_effect_is_called_unused(address, warned):
    warnings = fitrules.assess(design(), set={address: 0.5 if warned else 150}).warnings
    assert [(one.code, one.where) for one in warnings] == [("unused", "stages[main].duty")] * warned


def test_an_opened_design_reads_its_files_once(tmp_path, monkeypatch):
    (tmp_path / "load.csv").write_text("时间 [min],电流 [kA]\n0,0.3\n1,0.1\n", "utf-8")
    opened = open_design(saved(design({"name": "load", "file": "load.csv"}), tmp_path))
    first = fitrules.assess(opened)
    assert first.stages[0].trace()["current"].max() == pytest.approx(300)
    assert sorted(first.files) == [str(tmp_path / name) for name in ("design.json", "load.csv")]
    monkeypatch.setattr(profile, "Samples", None)
    assert (
        fitrules.assess(opened, set={"coolant_temp": 60}).table()["max_temp"][0]
        > first.table()["max_temp"][0] + 10
    )
    assert fitrules.assess(opened).to_dict() == first.to_dict()


def without(key):
    return {name: value for name, value in THERMAL.items() if name != key}


def cycling(**spec):
    content = design(LOAD)
    content["stages"][0]["power_cycling"] = spec
    return content


def runs(*counts, **more):
    return design(
        *({"name": f"p{count}", "table": LOAD, "runs_per_year": count, **more} for count in counts),
        models="lesit",
    )


@pytest.mark.parametrize(
    ("content", "code", "where"),
    [
        (lambda: design(modulation_index=1.05), "overmodulation", "stages[main].modulation_index"),
        (
            lambda: design(modulation="svpwm", modulation_index=None, line_voltage=330),
            "overmodulation",
            "stages[main].modulation_index",
        ),
        (lambda: design(thermal=THERMAL | {"sink": 0.2}), "thermal-runaway", "stages[main]"),
        (
            lambda: design(LOAD, thermal=THERMAL | {"sink": {"rth": 0.5, "tau": 500}}),
            "thermal-runaway",
            "stages[main]",
        ),
        (lambda: design(thermal=without("sink")), "missing-thermal", "stages[main].thermal.sink"),
        (
            lambda: design(thermal=without("diode_case_to_sink")),
            "missing-thermal",
            "stages[main].thermal.diode_case_to_sink",
        ),
        (lambda: design(thermal=without("igbt")), "missing-thermal", "stages[main].thermal.igbt"),
        (
            lambda: design(thermal=THERMAL | {"sink": {"rth": [1, 2], "tau": [1]}}),
            "unpaired-terms",
            "stages[main].thermal.sink",
        ),
        (lambda: design(thermal=THERMAL | {"sink": -1}), "schema", "stages[main].thermal.sink"),
        (lambda: design(thermal=THERMAL | {"sink": np.nan}), "schema", "stages[main].thermal.sink"),
        (lambda: design(thermal=THERMAL | {"snik": 1}), "schema", "stages[main].thermal"),
        (lambda: design(output_frequency=None), "missing", "stages[main].output_frequency"),
        (lambda: design(dc_voltage=None), "missing", "stages[main].dc_voltage"),
        (lambda: design(recovery_energy=None), "missing", "stages[main].recovery_energy"),
        (
            lambda: design(load=BUCK, current_ripple=201),
            "discontinuous-conduction",
            "stages[main].current_ripple",
        ),
        (lambda: design(load=BUCK, duty=None, output_voltage=500), "impossible-duty", "stages[main].duty"),
        (lambda: design(igbt_temp=25), "from-the-stepping", "stages[main].igbt_temp"),
        (lambda: design(dc_voltage=0), "no-voltage", "stages[main].dc_voltage"),
        (lambda: runs(2e6, 2e5), "more-than-a-year", "profiles"),
        (lambda: runs(5, 5), "bad-design", "profiles[p5]"),
        (lambda: runs(5, cold_start=True), "missing", "profiles[p5].cold_start"),
        (
            lambda: design(LOAD, {"name": "other", "duration": 5, "runs_per_year": 1}),
            "missing",
            "profiles[load].runs_per_year",
        ),
        (lambda: design({"time": [0, 1, 1], "current": [1, 2, 3]}), "time-order", ""),
        (lambda: design({"time": [0, 1], "current": [1, np.nan]}), "bad-sample", "current"),
        (lambda: design({"time": [0, 1], "torque": [1, 2]}), "missing-column", ""),
        (lambda: design({"time": [0], "current": [1]}), "empty-series", "profiles[load]"),
        (
            lambda: cycling(ruleset="skim63", inputs={"chip": "igbt"}),
            "differs-by-chip",
            "stages[main].power_cycling.inputs.chip",
        ),
        (
            lambda: cycling(ruleset="skim63", inputs={"hours_per_year": 10}),
            "from-the-profiles",
            "stages[main].chips[igbt].hours_per_year",
        ),
        (lambda: cycling(ruleset="semikron-an21001"), "missing", "stages[main].chips[igbt].assembly"),
    ],
)
def test_a_refusal_names_its_place(content, code, where):
    with pytest.raises(fitrules.InputError) as caught:
        fitrules.assess(content())
    assert [(fault.code, fault.where) for fault in caught.value.problems] == [(code, where)]


@pytest.mark.parametrize("samples", [10, 3000])
def test_a_bad_sample_is_named_by_its_row(tmp_path, samples):
    rows = [f"{time},{1.2 if time in (5, 7) else 0.5}" for time in range(samples)]
    (tmp_path / "load.csv").write_text("\n".join(["time,modulation_index", *rows]))
    with pytest.raises(fitrules.InputError, match=r"load.csv, row 7, column B.*overmodulation"):
        fitrules.assess(saved(design({"name": "load", "file": "load.csv"}), tmp_path))


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("dc_voltge", "did you mean 'dc_voltage'"),
        ("stages[mian].current", "did you mean 'main'"),
        ("stages[main].thermal.sink.rt", "did you mean 'rth'"),
        ("igbt.tau", "it has 4 terms"),
        ("igbt.rth[#5]", "has no '#5'"),
    ],
)
def test_a_wrong_address_is_refused(address, words):
    with pytest.raises(fitrules.InputError, match=words):
        fitrules.assess(design(), set={address: 1})


def test_a_ruleset_that_gives_no_losses_is_refused():
    with pytest.raises(fitrules.RulesetError, match="is not a device"):
        fitrules.assess(design(), set={"device": "lesit"})
