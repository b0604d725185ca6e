"""Running units that are marked in the life itself, counted beside the failures, or set apart by a word."""

import pytest
from scipy.stats import CensoredData, weibull_min

from fitrules import InputError, end_of_life, weibull
from tests.analysis.lifedata.test_faults import ends, figures, told
from tests.io.samples import text_file

FAILURES, SURVIVORS = [41, 52, 58, 66, 71, 79, 85, 93], [60, 100]
CLASSES = {"life": [100, 200, 300, 400], "Failures": [2, 3, 5, 4]}
CLASSED = [100] * 2 + [200] * 3 + [300] * 5 + [400] * 4


def by_scipy(failures, survivors):
    shape, _, scale = weibull_min.fit(CensoredData(failures, right=survivors), floc=0)
    return len(failures), len(survivors), shape, scale


@pytest.mark.parametrize("form", [">{}", "{}+", "≥ {}", ">={}", "\uff1e{}"])
def test_a_lower_bound_is_a_running_unit(tmp_path, form):
    cells = ["life", *map(form.format, SURVIVORS), *map(str, FAILURES)]
    assert figures(weibull(text_file(tmp_path, "\n".join(cells)))) == by_scipy(FAILURES, SURVIVORS)


def test_a_lower_bound_is_no_failure():
    with pytest.raises(InputError, match="contradicts"):
        weibull({"life": ["1", "2", ">3"], "failed": [True] * 3})


@pytest.mark.parametrize(
    ("running", "survivors"), [([0, 1, None, 5], [200] + [400] * 5), ([17, 14, 9, 5], [400] * 5)]
)
def test_a_row_may_count_failures_and_survivors(running, survivors):
    assert figures(weibull(CLASSES | {"Survivors": running})) == by_scipy(CLASSED, survivors)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (CLASSES | {"Survivors": [20, 14, 9, 5]}, "all those still in it"),
        ({"life": [1, 2, 3], "Survivors": [0, 0, 2]}, "another must count the failures"),
    ],
)
def test_counts_of_survivors_with_two_readings_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        weibull(table)


def test_a_second_count_under_any_header_is_pointed_out():
    result = weibull(CLASSES | {"Überlebende": [0, 1, 0, 5]}, columns={"count": "Failures"})
    assert "running_count" in told(result)["possible-input"]


@pytest.mark.parametrize(("counts", "is_told"), [([2, 5, 10, 14], True), ([2, 3, 5, 4], False)])
def test_counts_that_only_rise_may_be_running_totals(counts, is_told):
    assert ("possible-running-total" in told(weibull({"life": CLASSES["life"], "count": counts}))) == is_told


@pytest.mark.parametrize(
    ("failed", "running"),
    [(["ausgefallen"] * 2, "Durchläufer"), (["", ""], "removed for analysis"), (["bond", "solder"], "")],
)
def test_survivors_in_any_words_are_pointed_out_though_one_left_early(failed, running):
    table = {"life": FAILURES + SURVIVORS, "Befund": failed * 4 + [running] * 2}
    assert "Befund" in told(weibull(table))["possible-input"]
    assert figures(weibull(table, running=[running])) == by_scipy(FAILURES, SURVIVORS)


@pytest.mark.parametrize("counts", [[2, 2, 5, 5], [0, 2, 5, 3], [200, 300, 500, 400]])
def test_whole_numbers_beside_classes_of_life_may_be_counts(counts):
    assert "could be count" in told(weibull({"life": CLASSES["life"], "Anzahl": counts}))["possible-input"]


def test_a_state_noted_in_a_name_is_pointed_out():
    names = [*"abcdefgh", "i (未失效)", "j (未失效)"]
    assert "possible-input" in told(weibull({"Probe": names, "life": FAILURES + SURVIVORS}))


def test_sockets_and_lots_are_neither_counts_nor_states():
    table = {"life": FAILURES, "socket": [1, 2, 3, 4] * 2, "lot": [*"AABAAABB"]}
    assert "possible-input" not in told(weibull(table))


@pytest.mark.parametrize(("first", "second"), [("A", "B"), ("M1", "M2"), ("V", "W")])
@pytest.mark.parametrize(
    "header", [",{0},,{1},\ncycle,vce,rth,vce,rth\n", "cycle,vce,rth,vce,rth\n,{0},{0},{1},{1}\n"]
)
def test_devices_may_be_named_like_units(tmp_path, first, second, header):
    rows = [f"{cycle},{1.8 if cycle < 2500 else 1.93},0.25,1.8,0.25\n" for cycle in range(0, 3001, 50)]
    result = end_of_life(text_file(tmp_path, header.format(first, second) + "".join(rows)))
    assert ends(result) == {first: (2500, True), second: (3000, False)}
