import hashlib
import json

import numpy as np
import pytest
from scipy.linalg import expm

import fitrules
from fitrules.authoring.devices.networks import foster_terms
from tests.authoring.devices import plecs
from tests.authoring.devices.plecs import conduction, drop, energy, switching, variables


@pytest.fixture
def pair(tmp_path):
    return lambda **switch: (
        plecs.write(tmp_path / "t.xml", **switch),
        plecs.write(tmp_path / "d.xml", "Diode"),
    )


def test_tables_are_interpolated_and_recovery_is_read_at_negative_voltage(imported, pair, at):
    device = imported(*reversed(pair()))
    assert (device.switch_type, device.warnings) == ("igbt", ())
    for rule in ("switch_voltage", "forward_voltage"):
        assert at(device, rule, 80) == pytest.approx(drop(80, 100))
    for rule in ("energy_on", "energy_off", "energy_recovered"):
        assert at(device, rule, 80) == pytest.approx(energy(80, 400, 100))
        assert at.warnings == []
    assert at(device, "energy_on", 300, 900) == pytest.approx(energy(300, 900, 100))
    assert set(at.warnings) == {"outside-curve"}
    assert device.resistances == pytest.approx({"igbt": 0.3, "diode": 0.3})


def test_it_records_its_sources_and_can_be_sealed_and_compared(imported, pair, tmp_path):
    files = pair()
    folder = imported(*files).folder
    notes = [source["note"] for source in json.loads((folder / "ruleset.json").read_bytes())["sources"]]
    assert notes == [f"sha256:{hashlib.sha256(file.read_bytes()).hexdigest()}" for file in files]
    assert fitrules.format_ruleset(folder, check=True).changed == ()
    assert not fitrules.release(folder).ruleset.draft
    other = pair(channel=conduction(lambda i, t: drop(i, t) + 0.1 * (i == 50 and t == 25)))
    newer = fitrules.import_device(other, id="ours", version="1.1.0", folder=tmp_path / "newer")
    changes = fitrules.diff(folder, newer.folder).changes
    assert [(c.old, c.new) for c in changes if "igbt_drop_curve" in c.path] == [(1.325, 1.425)]


@pytest.mark.parametrize(
    ("method", "formula", "expected"),
    [
        ("Table only", "1/0 nonsense", energy(80, 400, 100)),
        ("Table and formula", "E*(Rg+1)/(K+1)", energy(80, 400, 100) * 6 / 3),
        ("Formula only", "1e-6*i^2*v/400+max(T,120)*.5e-5", 6.4 + 0.6),
        ("Formula only", "-2^2*-1e-3*(i>0)+(i==0)*9+(v!=0)*1e-3", 5),
        ("Formula only", "lookup('E(a,b) [J]',i,Rg)", 8 + 5),
    ],
)
def test_formulas_are_translated(imported, pair, at, method, formula, expected):
    head = variables(Rg={"DefaultValue": 2, "MinValue": 1}) + (
        "<Constants><Constant><Name>K</Name><Value>2</Value></Constant></Constants><CustomTables><Table2D>"
        '<Name>E(a,b) [J]</Name><XAxis>0 100</XAxis><YAxis>0 4 10</YAxis><FunctionValues scale="1e-3">'
        "<YDimension>0 10</YDimension><YDimension>4 14</YDimension><YDimension>10 20</YDimension>"
        "</FunctionValues></Table2D></CustomTables>"
    )
    device = imported(*pair(head=head, on=switching("TurnOnLoss", method=method, formula=formula)))
    assert at(device, "energy_on", 80, rg=5) == pytest.approx(expected)


def test_in_a_conduction_formula_v_is_the_tables_drop(imported, pair, at):
    device = imported(*pair(channel=conduction(method="Table and formula", formula="v+i*0.001")))
    assert at(device, "switch_voltage", 80) == pytest.approx(drop(80, 100) + 0.08)


def test_a_variable_without_a_value_is_asked_for_unless_it_is_set(imported, pair, at, tmp_path):
    files = pair(
        head=variables(Rgon={}), on=switching("TurnOnLoss", method="Table and formula", formula="E*Rgon")
    )
    device = imported(*files)
    assert (device.variables, [w.code for w in device.warnings]) == ({"rgon": None}, ["variables-unset"])
    with pytest.raises(fitrules.InputError, match="rgon"):
        at(device, "energy_on", 80)
    stored = fitrules.import_device(files, id="set", folder=tmp_path / "set", set={"Rgon": 3})
    assert at(stored, "energy_on", 80) == pytest.approx(3 * energy(80, 400, 100))


def test_variables_named_as_the_axes_are_ratings(imported, pair, at):
    device = imported(*pair(head=variables(v={"MaxValue": 1200}, i={"MinValue": -50, "MaxValue": 400})))
    assert device.variables == {}
    result = fitrules.load(device.folder).evaluate({}, outputs=["rated_voltage", "rated_peak_current"])
    assert result.outputs == {"rated_voltage": 1200, "rated_peak_current": 400}


def test_a_mosfet_with_diode_has_a_third_quadrant_and_its_recovery_at_negative_current(
    imported, at, tmp_path
):
    currents = (-200, 0, 200)
    channel = conduction(lambda i, t: i * (0.02 if i > 0 else 0.015), currents, gate='gate="on"')
    off = switching("TurnOffLoss", lambda i, v, t: energy(i if i > 0 else -i / 10, v, t), currents)
    body = conduction(lambda i, t: -4, (-200, 0), gate='gate="off"')
    device = imported(plecs.write(tmp_path / "m.xml", "MOSFET with Diode", off=off, channel=body + channel))
    found = [at(device, rule, 100) for rule in ("switch_voltage", "reverse_voltage", "energy_recovered")]
    assert (device.switch_type, found) == ("mosfet", pytest.approx([2, 1.5, energy(10, 400, 100)]))


@pytest.mark.parametrize(("part", "kind"), [("X1", "mosfet"), ("S2", "mosfet_diode")])
def test_a_body_diode_is_told_from_a_separate_one(imported, tmp_path, part, kind):
    diode = plecs.write(tmp_path / "d.xml", "Diode", part=part, thermal=plecs.FOSTER.replace("0.2", "0.5"))
    assert imported(plecs.write(tmp_path / "m.xml", "MOSFET"), diode).switch_type == kind


def test_a_chip_that_the_files_lack_comes_from_the_datasheets_table(imported, tmp_path):
    device = imported(plecs.write(tmp_path / "t.xml"))
    assert [notice.code for notice in device.warnings] == ["partial-device"]
    with pytest.raises(fitrules.InputError, match="diode_threshold"):
        point = {"topology": "buck", "duty": 0.5, "current": 9, "dc_voltage": 400, "switching_frequency": 1e4}
        fitrules.load(device.folder).evaluate({"inputs": point | {"igbt_temp": 90, "diode_temp": 90}})
    assert fitrules.validate(device.folder).ok


def test_a_pin_at_900_degrees_is_no_tested_range(imported, pair, at):
    device = imported(*pair(channel=conduction(temps=(25, 150, 900))))
    assert at(device, "switch_voltage", 80, temp=170) == pytest.approx(drop(80, 170))
    assert at.warnings == ["igbt-beyond-measurements"]
    assert device.table()["junction_temp"].max() == 150


def test_a_repeated_point_is_a_step_and_one_point_is_a_constant(imported, pair, at):
    values = iter([0, 1, 2, 3, 4])
    device = imported(*pair(channel=conduction(lambda i, t: next(values), (0, 0, 10, 10, 20), [125])))
    assert [at(device, "switch_voltage", i) for i in (5, 15)] == pytest.approx([1.5, 3.5])
    assert (at.warnings, [notice.code for notice in device.warnings]) == ([], ["one-temperature"])


def test_a_cauer_ladder_keeps_its_impedance():
    r, c = np.array([0.04, 0.1, 0.06]), np.array([0.002, 0.015, 0.2])
    flows = np.array([[-25, 25, 0], [25, -35, 10], [0, 10, -10 - 1 / 0.06]]) / c[:, None]
    rth, tau = foster_terms(r, c)
    for time in (1e-4, 1e-2, 10):
        stepped = np.linalg.solve(flows, (expm(flows * time) - np.eye(3)) @ [1 / c[0], 0, 0])[0]
        assert (rth * -np.expm1(-time / tau)).sum() == pytest.approx(stepped)


def formula(text):
    return {"on": switching("TurnOnLoss", method="Formula only", formula=text)}


@pytest.mark.parametrize(
    ("switch", "said"),
    [
        ({"thermal": '<Branch type="StateSpace"><A>1</A></Branch>'}, "'StateSpace' is a feature"),
        ({"thermal": plecs.FOSTER * 2}, "'Foster, Foster' is a feature"),
        ({"thermal": plecs.FOSTER.replace("0.01", "-1")}, "must be above 0"),
        ({"head": '<SemiconductorData type="Diode"/>'}, "2 chips in one package"),
        ({"kind": "Thyristor"}, "'Thyristor' is a feature"),
        ({"more": "<GateLoss/>"}, "'GateLoss' is a feature"),
        ({"channel": conduction().replace("0 50 200", "0 50")}, "do not fit its axes (2 × 2)"),
        ({"channel": conduction().replace("0 50 200", "0 200 50")}, "neither rises nor falls"),
        ({"channel": conduction().replace("0 50 200", "0 5O 200")}, "'0 5O 200' must be numbers"),
        ({"channel": "<ConductionLoss"}, "line 1 is not valid XML"),
        ({"on": plecs.nothing("TurnOnLoss")}, "TurnOnLoss: it is zero everywhere"),
        (formula("open('x')"), "cannot be translated"),
        (formula("i>0 ? 1 : 2"), "'?' cannot be translated"),
        (formula("i^2^3"), "cannot be translated"),
        (formula("Rg*i"), "'Rg' is no variable"),
        (formula("lookup('gone',i)"), "no table of that name with 1 axis"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name_and_nothing_is_written(cli, pair, tmp_path, switch, said):
    run = cli("import-device", *pair(**switch), "--id", "ours", "--folder", tmp_path / "ours")
    assert (run.code, said in run.err, "t.xml" in run.err) == (2, True, True), run.err
    assert not (tmp_path / "ours").exists()


def test_the_plot_has_a_panel_for_each_curve(imported, pair):
    panels = imported(*pair()).plot().axes
    assert [len(panel.lines) for panel in panels] == [2] * 5
    volts, amperes = panels[0].lines[1].get_data()
    assert np.array(volts) == pytest.approx(drop(np.array(amperes), 150))
