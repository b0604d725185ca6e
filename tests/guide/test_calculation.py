"""The second calculation is itself right: it gives the stored results, which come from a third."""

import pytest

from tests.guide import printed
from tests.guide.calculation import calculate, shares
from tests.guide.cases import STORED_SHARES, stored_cases

STORED = stored_cases()


def test_every_stored_case_is_found():
    assert len(STORED) == 33


@pytest.mark.parametrize("name", STORED)
def test_it_agrees_with_the_stored_case(name):
    case, expected = STORED[name]
    found = calculate(case)
    assert found["outputs"] == pytest.approx(expected["outputs"], rel=1e-9)
    for device, wanted in zip(found["devices"], expected["devices"], strict=True):
        for key in wanted.keys() - {"name"}:
            assert device[key] == pytest.approx(wanted[key], rel=1e-9), key


@pytest.mark.parametrize(("name", "by", "expected"), STORED_SHARES)
def test_it_gives_the_stored_shares(name, by, expected):
    assert shares(calculate(STORED[name][0])["devices"], by) == pytest.approx(expected, rel=5e-6)


def test_its_weights_add_up_to_the_totals_that_the_guide_prints():
    weights = printed.LEAD_FREE_WEIGHTS
    assert sum(printed.APPLICATION_WEIGHTS.values()) == 66
    assert sum(weights.values()) - weights[3] == 166
    assert 166 - weights[13] - weights[15] == 138
    assert sum(printed.PUBLIC_INFORMATION.values()) == 100
