import pytest

import fitrules


@pytest.mark.parametrize(
    ("inputs", "row", "mean", "warns"),
    [
        ({}, {"mean_temp": 90, "max_temp": 150}, 90, True),
        ({"mean_temp": 90}, {"max_temp": 150}, 110, False),
        ({"mean_temp": 90}, {"min_temp": 20}, 60, False),
        ({"max_temp": 150}, {"mean_temp": 90}, 90, False),
    ],
)
def test_the_more_specific_temperature_wins_and_a_tie_warns(inputs, row, mean, warns):
    result = fitrules.load("skim63").evaluate(
        {"inputs": inputs, "cycles": [{"swing": 80, "on_time": 1, **row}]}
    )
    assert result.value("cycles[#1].mean_temp") == mean
    assert ("given-wins" in [warning.code for warning in result.warnings]) == warns
