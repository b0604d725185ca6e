"""5.4 / 18 is a little above 0.3 in binary, and 0.3 / 0.1 a little below 3."""

import pytest

import fitrules
from tests.core.rules.device import evaluate, labelled, model, results, warnings

ABOVE, BELOW = 5.4 / 18, 0.3 / 0.1
BANDS = [
    {"key": "none", "up_to": 0, "c": 0},
    {"key": "low", "above": 0, "up_to": 0.3, "c": 1},
    {"key": "middle", "above": 0.3, "below": 3, "c": 2},
    {"key": "top", "from": 3, "up_to": 3, "c": 3},
]


@pytest.mark.parametrize("version", [1, 2])
def test_rounding_error_does_not_change_the_band(tmp_path, version):
    tables = {"t": labelled(kind="bands", columns={"c": labelled()}, rows=BANDS)}
    folder = model(tmp_path, "t[x].c", tables=tables, manifest={"format_version": version})
    numbers = {0.1 + 0.2 - 0.3: 0, 1e-9: 1, ABOVE: 1, 0.3 + 1e-11: 2, 3 - 1e-10: 2, BELOW: 3, 3 + 5e-16: 3}
    assert results(folder, x=list(numbers)) == list(numbers.values())


@pytest.mark.parametrize("rows", [1, 50])
def test_an_input_is_put_on_the_end_of_its_range(tmp_path, rows):
    inputs = {"parts.x": labelled(max=0.3), "parts.y": labelled(type="integer")}
    folder = model(tmp_path, "sqrt(0.3 - x) + y", inputs=inputs, manifest={"format_version": 1})
    assert results(folder, x=[ABOVE] * rows, y=[BELOW] * rows) == [3] * rows
    for x, y in ((0.3 + 1e-11, 3), (0.3, 3 - 1e-10)):
        with pytest.raises(fitrules.InputError):
            evaluate(folder, x=[x] * rows, y=[y] * rows)


def test_it_trips_neither_a_validity_range_nor_a_cap(tmp_path):
    folder = model(tmp_path, "at_most(x, 0.3)", validity={"parts.x": {"max": 0.3}})
    on, over = evaluate(folder, x=[ABOVE]), evaluate(folder, x=[0.3 + 1e-11])
    assert (len(warnings(on)), len(on.caps), len(warnings(over)), len(over.caps)) == (0, 0, 1, 1)


@pytest.mark.parametrize(
    "test", ["x <= 0.3", "not x > 0.3", "y >= 3", "not y < 3", "-x == -0.3", "not y != 3", "floor(y) > 2"]
)
def test_comparisons_forgive_it_in_format_2_only(tmp_path, test):
    for version, expected in ((1, [0, 0]), (2, [1, 0])):
        folder = model(tmp_path, f"1 if {test} else 0", manifest={"format_version": version})
        assert results(folder, x=[ABOVE, 0.3 + 1e-11], y=[BELOW, 3 - 1e-10]) == expected
