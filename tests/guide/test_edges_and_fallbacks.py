"""Band edges, caps and fallbacks, against values read from the guide's tables and equations."""

from math import exp

import pytest

from fitrules import InputError
from tests.guide.cases import COMPANY, LEAD_FREE, PROCESS, QUALITY, case_of, discrete, module

# For each edge: the edge, the score on it, and the score just above it.
COMPANY_EDGES = [
    (
        "Table B-2",
        "years_established",
        "age",
        [(0, 60, 60), (5, 60, 70), (10, 70, 80), (20, 80, 90), (30, 90, 100)],
    ),
    ("Table B-3", "years_listed", "listing", [(0, 60, 70), (5, 70, 80), (10, 80, 90), (30, 90, 100)]),
    ("Table B-4", "annual_turnover", "turnover", [(0.2, 60, 70), (4, 70, 80), (10, 80, 90), (100, 90, 100)]),
    ("Table B-5", "rd_share", "rd", [(0, 70, 70), (5, 70, 80), (10, 80, 90), (20, 90, 100)]),
    ("Table B-6", "employees", "employee", [(20, 60, 70), (300, 70, 80), (1000, 80, 90), (10000, 90, 100)]),
    (
        "Table B-7",
        "global_market_share",
        "market",
        [(0, 60, 60), (5, 60, 70), (10, 70, 80), (20, 80, 90), (30, 90, 100)],
    ),
    (
        "Table B-7",
        "china_market_share",
        "market",
        [(0, 40, 40), (10, 40, 50), (20, 50, 60), (30, 60, 70), (50, 70, 80)],
    ),
]
COMPANIES = [{"name": "maker", "capability": 0.8}, {"name": "system", "capability": 0.6}]
BOTH = {"maker": "maker", "system_maker": "system"}


def evaluate_companies(ruleset, *facts):
    companies = [COMPANY | row | {"name": f"c{number}"} for number, row in enumerate(facts)]
    return ruleset.evaluate(case_of(discrete(lead_free=True, system_maker="c0"), companies=companies))


@pytest.mark.parametrize(
    ("clause", "fact", "score", "edge", "on", "above"),
    [(*table, *edge) for *table, edges in COMPANY_EDGES for edge in edges],
)
def test_a_company_on_an_edge_is_in_the_lower_band(ruleset, clause, fact, score, edge, on, above):
    result = evaluate_companies(ruleset, {fact: edge}, {fact: edge + (1 if fact == "employees" else 1e-9)})
    assert list(result.value(f"companies.{score}_score")) == [on, above], clause


def test_absent_facts_score_as_appendix_b_says(ruleset):
    result = evaluate_companies(ruleset, {}, {"global_market_share": 3, "china_market_share": 60})
    scores = {
        name: result.value(f"companies[c0].{name}_score")
        for name in ("listing", "rd", "market", "information")
    }
    assert scores == {"listing": 60, "rd": 60, "market": 40, "information": 0}
    assert result.value("companies[c1].market_score") == 60


def test_facts_that_make_exactly_0_9_stay_below_the_jump_of_eq_4_12(ruleset):
    public = [
        "datasheet",
        "reliability_report",
        "failure_rate_data",
        "structure_materials",
        "application_guide",
        "certification",
    ]
    ninety_each = {
        "years_established": 25,
        "years_listed": 20,
        "annual_turnover": 50,
        "rd_share": 15,
        "employees": 5000,
        "global_market_share": 25,
        "public_information": public,
    }
    result = evaluate_companies(ruleset, ninety_each)
    assert result.value("companies[c0].capability") == 0.9
    assert result.value("devices[d0].pi_lead_free") == pytest.approx(1.1)


@pytest.mark.parametrize(("edge", "below", "on"), [(100_000, 4, 12), (500_000, 12, 36), (2_000_000, 36, 108)])
def test_a_volume_on_an_edge_of_table_4_10_is_in_the_upper_band(ruleset, edge, below, on):
    devices = (
        discrete(**LEAD_FREE | {"lead_free_years": 1, "lead_free_weekly_volume": v}) for v in (edge - 1, edge)
    )
    found = ruleset.evaluate(case_of(*devices)).value("devices.pi_lead_free")
    assert list(found) == pytest.approx([1 + (1 + c_q) ** (-1 / 3.1) for c_q in (below, on)], rel=1e-12)


def test_a_width_between_rows_of_table_5_14_takes_the_narrower_row(ruleset):
    classes = {
        100: 6,
        124.9: 6,
        125: 5,
        149.9: 5,
        150: 4,
        209.9: 4,
        210: 3,
        309.9: 3,
        310: 2,
        499.9: 2,
        500: 1,
        800: 1,
        5000: 1,
    }
    result = ruleset.evaluate(case_of(*(module(track_width=width) for width in classes)))
    assert list(result.value("devices.pi_class")) == list(classes.values())
    with pytest.raises(InputError, match=r"track_width: 99\.999 .*Table 5-14"):
        ruleset.evaluate(case_of(module(track_width=99.999)))


@pytest.mark.parametrize(
    ("device", "factor", "expected", "method"),
    [
        (discrete(**BOTH, **QUALITY), "pi_pm", exp(1.39 * (1 - 3 * (2 + 1 + 2) / 36) - 0.69), "detailed"),
        (discrete(**BOTH), "pi_pm", 2 - 1.5 * 0.8, "capability"),
        (discrete(system_maker="system"), "pi_pm", 1.7, "default"),
        (discrete(**BOTH), "pi_process", 8 - 7 * 0.6, "capability"),
        (discrete(maker="maker"), "pi_process", 4, "default"),
        (discrete(**BOTH), "pi_ruggedising", 2 - 0.8, "capability"),
        (module(**BOTH, ruggedising_by="system_maker"), "pi_ruggedising", 2 - 0.6, "capability"),
        (discrete(system_maker="system"), "pi_ruggedising", 1.7, "default"),
        (module(maker="maker", ruggedising_by="system_maker"), "pi_ruggedising", 1.7, "default"),
        (module(**BOTH, **PROCESS), "pi_module_process", exp(1.39), "detailed"),
        (module(**BOTH), "pi_module_process", 4.015 - 2.668 * 0.8, "capability"),
        (module(system_maker="system"), "pi_module_process", 2.5, "default"),
        (discrete(**BOTH, **LEAD_FREE), "pi_lead_free", 1 + (1 + 12 * 2) ** (-1 / 3.1), "detailed"),
        (discrete(**BOTH, lead_free=True), "pi_lead_free", 2 - 0.6, "capability"),
    ],
)
def test_the_first_complete_method_wins_and_a_default_is_reported(ruleset, device, factor, expected, method):
    result = ruleset.evaluate(case_of(device, companies=COMPANIES))
    tree = result.explain(f"devices[d0].{factor}")
    assert tree.value == pytest.approx(expected, rel=1e-12)
    assert next(node.method for node in tree.walk() if node.method) == method
    assert (f"devices.{factor}" in [default.name for default in result.defaults]) == (method == "default")


@pytest.mark.parametrize(
    ("shared", "own", "factor", "expected"),
    [
        ({"pi_pm": 1.1}, {"maker": "maker"}, "pi_pm", 2 - 1.5 * 0.8),
        ({"maker": "maker"}, {"pi_pm": 1.1}, "pi_pm", 1.1),
        ({"pi_lead_free": 1.2, "lead_free": True}, {}, "pi_lead_free", 1.2),
        ({"pi_lead_free": 1.2, "lead_free": None}, {"lead_free": True}, "pi_lead_free", 1.2),
        ({"pi_lead_free": 1.2, "lead_free": True}, {"lead_free": False}, "pi_lead_free", 1),
        ({"pi_lead_free": 1.2, "lead_free": True}, {"system_maker": "system"}, "pi_lead_free", 2 - 0.6),
        (
            {"pi_ruggedising": 1.1},
            {"maker": "maker", "ruggedising_by": "system_maker"},
            "pi_ruggedising",
            1.1,
        ),
        ({"pi_ruggedising": 1.1}, {**BOTH, "ruggedising_by": "system_maker"}, "pi_ruggedising", 2 - 0.6),
        (
            {"junction_temp": 90},
            {"junction_temp": None, "power": 2, "rth_ja": 3},
            "junction_temp@running",
            32,
        ),
        ({"power": 2, "rth_ja": 3}, {"junction_temp": 90}, "junction_temp@running", 90),
    ],
)
def test_the_more_specific_of_a_given_value_and_its_inputs_wins(ruleset, shared, own, factor, expected):
    result = ruleset.evaluate(case_of(discrete(**own), companies=COMPANIES, **shared))
    assert result.value(f"devices[d0].{factor}") == pytest.approx(expected)
    assert result.warnings == []


def test_unknown_wires_tracks_and_areas_are_estimated_openly(ruleset):
    result = ruleset.evaluate(case_of(module(wire_count=None, io_count=7)))
    assert result.value("devices[d0].wire_count") == pytest.approx(20.3)
    defaults = {default.name: default.value for default in result.defaults}
    assert (defaults["devices.track_count"], defaults["parts.die_area"]) == pytest.approx((10.15, 3))
    assert ["Eq. 5-13" in warning.message for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("leads", "section", "stiffness", "capped"),
    [
        ("smd_copper", 0.05, 0, True),
        ("smd_copper", 0.27, 100, False),
        ("smd_iron_nickel", 0.9, 200, True),
        ("through_hole_copper", 0.196, 30, False),
        ("through_hole_iron_nickel", 0.9, 100, True),
    ],
)
def test_a_cap_of_table_5_17_is_reported_when_it_acts(ruleset, leads, section, stiffness, capped):
    result = ruleset.evaluate(case_of(module(leads=leads, pin_section=section, pin_length=9)))
    assert result.value("devices[d0].stiffness") == pytest.approx(stiffness)
    assert ("devices.stiffness" in [cap.name for cap in result.caps]) == capped
