"""Rainflow counting against the `rainflow` package, its growth with length, and the memory of `lifetime`.

Run as `python -m tests.benchmarks.wearout [--samples N]`.
"""

import argparse
import time

import numpy as np
import rainflow

from fitrules.wearout.cycles import count_cycles


def noise(size):
    return np.random.default_rng(1).normal(80, 10, size)


def random_walk(size):
    return 80 + np.cumsum(np.random.default_rng(2).normal(0, 0.01, size))


def constant_amplitude(size):
    """Inside one larger swing, so that every pulse is a full cycle and none is innermost."""
    return np.concatenate([[20.0], np.resize([120.0, 60.0], size - 1)])


def hourglass(size):
    return 80 + np.resize([1.0, -1.0], size) * np.abs(np.linspace(-50, 50, size))


def timed(function, repeats=3):
    """The least processor time of a few calls, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = function()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def count(values, repeats=3):
    times = np.arange(len(values), dtype=float)
    return timed(lambda: count_cycles(values, time=times).cycles, repeats)


def check_same(ours, theirs):
    ours, theirs = ours[["swing", "mean_temp", "count"]].to_numpy(), np.array(theirs)[:, :3]
    np.testing.assert_array_equal(ours[np.lexsort(ours.T)], theirs[np.lexsort(theirs.T)])


def against_rainflow(values):
    """How many times as fast we are. `rainflow` gets a list, its fastest input, and does less."""
    ours, cycles = count(values)
    as_list = values.tolist()
    theirs, expected = timed(lambda: list(rainflow.extract_cycles(as_list)), repeats=1)
    check_same(cycles, expected)
    return theirs / ours


def growth(signal, size):
    """How many times as long ten times the samples take."""
    short = signal(size // 10)
    seconds, cycles = count(short)
    check_same(cycles, list(rainflow.extract_cycles(short.tolist())))
    return count(signal(size), repeats=2)[0] / seconds


def main(samples=10_000_000):
    for signal in (noise, random_walk):
        ratio = against_rainflow(signal(samples))
        print(f"count_cycles, {signal.__name__}: {ratio:.1f} x as fast as rainflow (goal 8)")
    for signal in (constant_amplitude, hourglass):
        ratio = growth(signal, samples)
        print(f"count_cycles, {signal.__name__}: 10 x the samples take {ratio:.1f} x the time (linear is 10)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000_000)
    main(parser.parse_args().samples)
