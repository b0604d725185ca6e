"""No number of the ruleset can change without a test failing.

A mutant counts as caught when the comparison of test_agreement.py would fail on it.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fitrules import FitrulesError
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.core.rules.registry import Loaded
from fitrules.core.rules.tables import Table
from tests.guide.calculation import calculate
from tests.guide.cases import COMPANY, case_of, discrete, profile, whole_guide

WHOLE_GUIDE = whole_guide()
STEP = 1e-3


def disagrees(ruleset, case, expected, **options):
    """Whether the results differ from the second calculation, for each variant."""
    result = ruleset.evaluate(case, **options)
    wrong = np.abs(result.outputs["mtbf"] / expected["outputs"]["mtbf"] - 1) > 1e-9
    for entity, output in (("devices", "failure_rate"), ("companies", "capability")):
        wanted = [row[output] for row in expected[entity]]
        wrong = wrong | (np.abs(result.value(f"{entity}.{output}") / wanted - 1) > 1e-9).any(axis=-1)
    return wrong


def survivors(ruleset, values):
    """Nudge each value alone, as one variant of a single evaluation; the last variant changes nothing."""
    vary = {address: np.full(len(values) + 1, float(value)) for address, value in values.items()}
    for place, column in enumerate(vary.values()):
        column[place] += STEP * (column[place] or 1)
    *caught, unchanged = disagrees(ruleset, WHOLE_GUIDE, calculate(WHOLE_GUIDE), vary=vary)
    assert not unchanged
    return [address for address, hit in zip(values, caught, strict=True) if not hit]


def company_case(**facts):
    return case_of(discrete(maker="A"), companies=[COMPANY | {"name": "A", **facts}])


# Parameters that move no result: a value on the limit, and a case made from a value.
LIMITS = {
    "year_tolerance": (87.6, lambda hours: case_of(discrete(), phases=profile(hours=5000 + hours - 1e-9))),
    "plausible_max_temp": (200, lambda celsius: case_of(discrete(junction_temp=celsius))),
    "usual_max_junction_temp": (175, lambda celsius: case_of(discrete(junction_temp=celsius))),
    "plausible_max_vibration": (40, lambda grms: case_of(discrete(vibration=grms))),
    "plausible_max_turnover": (1e5, lambda turnover: company_case(annual_turnover=turnover)),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_where_its_check_sets_in(ruleset, name):
    def notices(case):
        try:
            return {notice.code for notice in ruleset.evaluate(case).warnings}
        except FitrulesError as error:
            return {notice.code for notice in error.problems}

    limit, case_at = LIMITS[name]
    assert notices(case_at(limit * (1 + 1e-6))) - notices(case_at(limit))


def test_every_parameter_matters(ruleset):
    plan = plan_of(ruleset)
    values = {name: spec["value"] for name, spec in plan.document["parameters"].items()}
    in_results = plan.closure(output.key for output in plan.outputs)
    assert survivors(ruleset, {name: value for name, value in values.items() if name in in_results}) == []
    assert values.keys() - in_results == LIMITS.keys()


def test_every_numeric_cell_matters(ruleset):
    cells = {
        f"{name}[{row['key']}].{column}": row[column]
        for name, table in plan_of(ruleset).document["tables"].items()
        for column, about in table.get("columns", {}).items()
        for row in table["rows"]
        if about.get("type", "number") == "number" and column in row
    }
    assert len(cells) > 300
    assert survivors(ruleset, cells) == []


def with_rows(ruleset, name, rows):
    """The ruleset with other rows in one table, or None if they are refused. Nothing else is bound again."""
    plan = plan_of(ruleset)
    table = Table(name, plan.tables[name].spec | {"rows": rows})
    if [*table.index_rows(), *table.read_columns(plan.tables)]:
        return None
    return Ruleset(Loaded(replace(plan, tables=plan.tables | {name: table}, cache={}), "", False))


def edge_mutants(table, step):
    """Each edge between bands of different value: moved down, moved up, and handed to the other band."""
    for place, (lower, upper) in enumerate(pairwise(table["rows"])):
        if all(lower[column] == upper[column] for column in table["columns"]):
            continue
        ends = ("up_to", "above") if "up_to" in lower else ("below", "from")
        swapped = ("below", "from") if "up_to" in lower else ("up_to", "above")
        edge = lower[ends[0]]
        for words, at in ((ends, edge - step(edge)), (ends, edge + step(edge)), (swapped, edge)):
            pair = [
                {key: cell for key, cell in row.items() if key != old} | {new: at}
                for row, old, new in zip((lower, upper), ends, words, strict=True)
            ]
            yield f"{words[0]} {at}", [*table["rows"][:place], *pair, *table["rows"][place + 2 :]]


# For each table, the input that looks it up.
BANDS = {
    "age_scores": "years_established",
    "listing_scores": "years_listed",
    "turnover_scores": "annual_turnover",
    "rd_scores": "rd_share",
    "employee_scores": "employees",
    "global_share_scores": "global_market_share",
    "china_share_scores": "china_market_share",
    "lead_free_volumes": "lead_free_weekly_volume",
    "track_classes": "track_width",
}


def test_all_band_tables_are_mutated(ruleset):
    assert {name for name, table in plan_of(ruleset).tables.items() if table.is_bands} == BANDS.keys()


@pytest.mark.parametrize(("name", "field"), BANDS.items())
def test_every_band_edge_matters(ruleset, name, field):
    table = plan_of(ruleset).document["tables"][name]
    by_value = {device.get(field): device for device in reversed(WHOLE_GUIDE["devices"])}
    case = WHOLE_GUIDE | {"devices": list(by_value.values())}
    expected = calculate(case)

    def step(edge):
        return 1 if field == "employees" else STEP * (edge or 1)

    def caught(rows):
        if (mutant := with_rows(ruleset, name, rows)) is None:
            return field == "years_listed"  # the band of the unlisted is a single point, and cannot shrink
        return disagrees(mutant, case, expected)

    mutants = dict(edge_mutants(table, step))
    assert len(mutants) >= 9
    assert [label for label, rows in mutants.items() if not caught(rows)] == []
    assert not caught(table["rows"])
