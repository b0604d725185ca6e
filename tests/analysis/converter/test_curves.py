"""A device given by curves, with its own networks and a variable."""

import numpy as np
import pytest

import fitrules
from tests.analysis.converter.designs import HELD, THERMAL, chips, curve_device, design

LINES = {
    "igbt_drop": (1.1, 0.00075),
    "diode_drop": (1.45, 0.00075),
    "turn_on": (0, 0.03),
    "turn_off": (0, 0.05),
    "recovery": (0, 0.02),
}
PATH = {name: value for name, value in THERMAL.items() if name not in ("igbt", "diode")}
BUCK = {
    "topology": "buck",
    "dc_voltage": 400,
    "duty": 0.5,
    "switching_frequency": 0,
    "coolant_temp": 50,
    "gate_factor": 1,
}


@pytest.fixture(scope="module")
def device(tmp_path_factory):
    curves = {
        name: [(temp, current, start + slope * current) for temp in (25, 150) for current in (0, 250, 500)]
        for name, (start, slope) in LINES.items()
    }
    networks = {chip: THERMAL[chip] for chip in ("igbt", "diode")}
    return curve_device(tmp_path_factory.mktemp("device") / "curves", curves, networks, 400)


def test_straight_curves_give_what_the_same_lines_give_from_a_table(device):
    linear = {
        f"{chip}_{name}": value
        for chip in ("igbt", "diode")
        for name, value in (("current_exponent", 1), ("voltage_exponent", 1), ("energy_coefficient", 0))
    }
    by_table = fitrules.assess(design(**linear, turn_off_energy=22.5, recovery_energy=9))
    by_curves = fitrules.assess(design(device=device, thermal=PATH, gate_factor=1))
    assert by_curves.table().iloc[:, 2:7].to_numpy() == pytest.approx(
        by_table.table().iloc[:, 2:7].to_numpy()
    )


def test_a_variable_without_a_value_is_refused(device):
    with pytest.raises(fitrules.InputError, match=r"stages\[main\].gate_factor: missing"):
        fitrules.assess(design(device=device, thermal=PATH))


def test_beyond_a_curve_or_a_rating_comes_with_its_share_of_the_loss(device):
    current = np.repeat([200, 600], [900, 100])
    content = design(
        {"time": np.arange(1000), "current": current},
        device=device,
        thermal=HELD,
        load=BUCK,
        rated_peak_current=550,
    )
    warnings = fitrules.assess(content).warnings
    loss = current * (1.275 + 0.00075 * current)
    share = f"({100 * loss[900:].sum() / loss.sum():.0f} % of the loss)"
    for code in ("outside-curve", "current-above-rating"):
        assert {warning.message[-len(share) :] for warning in warnings if warning.code == code} == {share}


def test_one_sample_above_the_rated_temperature_is_found():
    current = np.full(3000, 100)
    current[77] = 450
    table = {"time": np.arange(3000), "current": current}
    peak = chips(fitrules.assess(design(table)))["igbt"].max_temp
    for rating, expected in ((peak - 0.1, ["igbt-above-rating"]), (peak + 0.1, [])):
        warnings = fitrules.assess(design(table, rated_junction_temp=rating)).warnings
        assert [
            warning.code for warning in warnings if warning.code not in ("draft", "coarse-sampling")
        ] == expected


def test_explain_follows_a_loss_to_its_curve(device):
    result = fitrules.assess(design(device=device, thermal=PATH, gate_factor=1))
    tree = result.explain("chips[diode].conduction_loss")
    assert tree.value == pytest.approx(chips(result)["diode"].conduction_loss, rel=1e-3)
    assert "diode_drop_curve[" in str(tree)


def test_explain_takes_the_hottest_sample_of_a_profile():
    result = fitrules.assess(design({"time": [0, 10, 20], "current": [100, 350, 200]}, models="skim63"))
    tree = result.explain("stages[main].chips[igbt].switching_loss")
    assert {node.value for node in tree.walk() if node.address.endswith("].current")} == {350}
    assert "at 20 s" in tree.notes[0]
    assert result.explain("chips[igbt].life_years").value == pytest.approx(
        chips(result)["igbt"].lives[0].model.worst_cycles()["damage"][0]
    )
