"""How many samples, tested for how long, demonstrate a B-life at a confidence.

If the B-life were only just met, each sample would fail the test with a share that follows from the Weibull
shape. The test demonstrates the life if so few failures would then be rarer than 1 - confidence.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

from scipy.special import betainc, betaincinv

from fitrules.base.errors import InputError, Notice
from fitrules.base.serial import Record

MOST_SAMPLES = 10**9


@dataclass(frozen=True)
class Demonstration(Record):
    """If no more than `failures` of the `samples` fail within `test_life`, then with `confidence` (%,
    one-sided) at most `failure_probability` (%) of all units fail within the life in use."""

    samples: int
    failures: int
    test_life: float
    test_hours: float | None
    failure_probability: float
    confidence: float
    shape: float | None
    """None where the test lasts just the equivalent of the life in use, and so holds for any shape."""
    assumed: tuple[str, ...]
    """Where the figures that the user did not give come from."""


def samples_needed(lives: float, shape: float, probability: float, confidence: float, failures: int) -> int:
    """For a test as long as so many B-`lives`. `probability` and `confidence` are fractions."""
    share = -math.expm1(math.log1p(-probability) * math.exp(min(shape * math.log(lives), 700)))
    counts = range(failures + 1, MOST_SAMPLES)
    enough = bisect_left(counts, confidence - 1e-12, key=lambda n: betainc(failures + 1, n - failures, share))
    if enough == len(counts):
        raise InputError(Notice("bad-option.test-too-short", limit=MOST_SAMPLES))
    return counts[enough]


def lives_needed(samples: int, shape: float, probability: float, confidence: float, failures: int) -> float:
    """The length of the test, in B-lives."""
    share = betaincinv(failures + 1, samples - failures, confidence)
    return math.exp(min(math.log(math.log1p(-share) / math.log1p(-probability)) / shape, 600))
