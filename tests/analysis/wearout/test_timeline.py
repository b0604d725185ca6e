import numpy as np
import pytest

from fitrules.analysis.wearout.timeline import Timeline
from fitrules.base.errors import InputError


def verdicts(steps, max_step=None):
    """What the checks say of times with these steps, over every size of piece."""
    times = np.concatenate([[100.0], 100 + np.cumsum(steps)])
    said = set()
    for size in (1, 2, 3, 7, len(times)):
        timeline = Timeline(max_step)
        try:
            for at in range(0, len(times), size):
                timeline.feed(times[at : at + size], lambda row, at=at: f"sample {at + row}")
            said.add(next((warning.code for warning in timeline.finish()), "accepted"))
        except InputError as error:
            said.add(str(error))
    assert len(said) == 1, said
    return said.pop()


@pytest.mark.parametrize("before", [0, 1, 2, 6, 19, 20])
def test_a_hole_in_even_sampling_is_a_gap_wherever_it_is(before):
    said = verdicts([1] * before + [60] + [1] * (20 - before))
    assert said.startswith(f"sample {before + 1}: a gap of 60 s ends here, where the usual step is 1 s")
    assert said.endswith("max_step=60")


def test_the_longest_of_several_gaps_is_named_despite_jitter():
    even = [0.98, 1.02] * 10
    assert verdicts([*even, 9, *even, 30, *even]).startswith("sample 42: a gap of 30 s (the longest of 2)")


@pytest.mark.parametrize(
    "steps",
    [
        [2, 1, 2, 1, 4, 10, 1, 3, 16],
        [0.5, 600] * 30,
        [0.01] * 100 + [60] * 3,
        [1] * 30 + [0.05, 0.9, 0.05] + [1] * 30,
        [1] * 30 + [2] + [1] * 30,
        10 ** np.random.default_rng(0).uniform(-3, 2, 400),
        [1, 100],
    ],
    ids=["uneven", "corners", "change of rate", "events", "one dropped", "random", "three samples"],
)
def test_uneven_steps_are_not_gaps(steps):
    assert verdicts(steps) == "accepted"


UNEVEN = np.random.default_rng(1).uniform(0.05, 1, 60).tolist()


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        ([*[1] * 30, 500, 900, *[1] * 30], "sample 32: a gap of 900 s (the longest of 2)"),
        ([*UNEVEN, 900, *UNEVEN], "sample 61: a gap of 900 s ends"),
        ([900, *UNEVEN], "sample 1: a gap of 900 s ends"),
        ([*UNEVEN, 900], "sample 61: a gap of 900 s ends"),
        ([*UNEVEN, 20, *UNEVEN, 70, *UNEVEN, 3000, 1], "sample 183: a gap of 3000 s (the longest of 3)"),
        ([*UNEVEN[:5], 900, *UNEVEN[:5]], "possible-gap"),
        ([*[1] * 99, *[900] * 5, *[1] * 99], "possible-gap"),
    ],
)
def test_gaps_hide_neither_behind_each_other_nor_in_uneven_sampling(steps, said):
    assert verdicts(steps).startswith(said)


def test_max_step_decides_what_a_gap_is():
    assert verdicts([1] * 9 + [60] + [1] * 9, max_step=60) == "accepted"
    assert verdicts([0.1] * 30, max_step=0.1) == "accepted"
    assert verdicts([1, 1, 2, 1], max_step=1.5).startswith("sample 3: a gap of 2 s")


def test_time_must_rise():
    assert verdicts([1, 1, -3, 1]).startswith("sample 3: time runs backwards by 3 s")
    assert verdicts([0, 1]).startswith("sample 1: time is the same as in the row before")
