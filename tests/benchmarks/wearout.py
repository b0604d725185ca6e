"""Rainflow counting against `rainflow` and pylife, its growth with length, and the memory of `lifetime`.

Run as `python -m tests.benchmarks.wearout [--samples N]`.
"""

import argparse
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import rainflow

from fitrules.analysis.wearout.cycles import count_cycles
from fitrules.analysis.wearout.rainflow import BLOCK, RainflowCounter
from tests.benchmarks.timing import row, timed

# The peak that getrusage gives would include that of this process, from before the exec.
MEASURED_COMMAND = """
import sys
from fitrules.cli.main import main
code = main(sys.argv[1:])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
sys.exit(code)
"""


def noise(size):
    return np.random.default_rng(1).normal(80, 10, size)


def random_walk(size):
    return 80 + np.cumsum(np.random.default_rng(2).normal(0, 0.01, size))


def constant_amplitude(size):
    """Inside one larger swing, so that every pulse is a full cycle and none is innermost."""
    return np.concatenate([[20.0], np.resize([120.0, 60.0], size - 1)])


def hourglass(size):
    return 80 + np.resize([1.0, -1.0], size) * np.abs(np.linspace(-50, 50, size))


def user_time():
    return os.times().user


def count(values, repeats=3, **timing):
    times = np.arange(len(values), dtype=float)
    seconds, counted = timed(lambda: count_cycles(values, time=times), repeats, **timing)
    return seconds, counted.table()


def check_same(ours, theirs):
    ours, theirs = ours[["swing", "mean_temp", "count"]].to_numpy(), np.array(theirs)[:, :3]
    np.testing.assert_array_equal(ours[np.lexsort(ours.T)], theirs[np.lexsort(theirs.T)])


def against_rainflow(values):
    """How many times as fast we are. `rainflow` gets a list, its fastest input, and does less."""
    ours, cycles = count(values)
    as_list = values.tolist()
    theirs, expected = timed(lambda: list(rainflow.extract_cycles(as_list)))
    check_same(cycles, expected)
    return theirs / ours


def against_pylife(values):
    """The time of our counter, and of the whole call, over that of pylife, which gives no heating times."""
    from pylife.stress.rainflow import FourPointDetector, FullRecorder

    times = np.arange(len(values), dtype=float)

    def counter_alone():
        counter = RainflowCounter(repeat=False)
        pieces = (slice(at, at + BLOCK) for at in range(0, len(values), BLOCK))
        return [*(counter.feed(times[piece], values[piece]) for piece in pieces), *counter.finish(0)]

    theirs, detector = timed(lambda: FourPointDetector(recorder=FullRecorder()).process(values), 3)
    ours, batches = timed(counter_alone, 3)
    closed = len(detector.recorder.values_from) + (len(detector.residuals) - 1) / 2
    assert sum(batch.count.sum() for batch in batches) == closed
    return ours / theirs, count(values)[0] / theirs


def growth(signal, size):
    """How many times as long ten times the samples take.

    In user time: the kernel's time to hand out fresh pages falls on the long run alone.
    """
    short, long = signal(size // 10), signal(size)
    seconds, cycles = count(short, clock=user_time)
    check_same(cycles, list(rainflow.extract_cycles(short.tolist())))
    return count(long, repeats=2, clock=user_time)[0] / max(seconds, 0.01)


def lifetime_memory(size):
    """The peak resident memory of the whole command on noise from Parquet, in GiB. Linux only."""
    rng, group = np.random.default_rng(3), min(size, 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "noise.parquet"
        schema = pa.schema({"time": pa.float64(), "junction_temp": pa.float64()})
        with pq.ParquetWriter(path, schema, use_dictionary=False) as writer:
            for start in range(0, size, group):
                times = np.arange(start, min(start + group, size), dtype=float)
                writer.write_table(pa.table([times, rng.normal(80, 10, len(times))], schema=schema))
        arguments = ["lifetime", path, "--ruleset", "skim63", "--format", "json"]
        run = subprocess.run(
            [sys.executable, "-c", MEASURED_COMMAND, *arguments], capture_output=True, text=True, check=True
        )
    # Two in three samples of white noise are reversals, and a cycle takes two.
    np.testing.assert_allclose(json.loads(run.stdout)["profile"]["cycles"], size / 3, rtol=3 / size**0.5)
    return int(run.stderr.split()[-1]) / 2**20


def main(samples=10_000_000):
    if importlib.util.find_spec("pylife"):
        counter, call = against_pylife(noise(samples))
        row("Rainflow with heating times, on noise", "pylife's counter", f"{counter:.2f}", "at most 1.5")
        row("`count_cycles`, with its checks and its sorted table", "pylife's counter", f"{call:.2f}")
    for name, signal in (("noise", noise), ("a random walk", random_walk)):
        times = against_rainflow(signal(samples // 2))
        row(f"The `rainflow` package, on {name}", "`count_cycles`", f"{times:.1f}", "at least 8")
    for name, signal in (("a constant amplitude", constant_amplitude), ("an hourglass", hourglass)):
        times = growth(signal, samples)
        row(f"`count_cycles`, on {name}", "A tenth of the samples", f"{times:.1f}", "linear: about 10")
    if sys.platform == "linux":
        peak = lifetime_memory(10 * samples)
        row(f"`lifetime`, {10 * samples:,} samples of noise", "", f"{peak:.2f} GiB", "under 1 GiB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000_000)
    main(parser.parse_args().samples)
