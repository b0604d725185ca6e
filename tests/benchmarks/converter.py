"""`assess` on a year at one second against `lifetime`, its memory, and the time of an operating point.

Run as `python -m tests.benchmarks.converter [--samples N]`.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import fitrules
from tests.analysis.converter.designs import design, saved
from tests.benchmarks.timing import ratio, row, timed

YEAR = 365 * 86400
MEASURED = """
import sys, time, fitrules
fitrules.assess, fitrules.lifetime
start = time.process_time()
fitrules.assess(sys.argv[1]) if sys.argv[1].endswith("json") else fitrules.lifetime(sys.argv[1], "skim63")
print(time.process_time() - start, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def write_series(folder, samples):
    """A daily swing with gusts as a current, and the same as a temperature."""
    rng = np.random.default_rng(1)
    for name, column, scale, offset in (("load", "current", 1, 0), ("temp", "junction_temp", 0.17, 50)):
        schema = pa.schema({"time": pa.float64(), column: pa.float64()})
        with pq.ParquetWriter(folder / f"{name}.parquet", schema, use_dictionary=False) as writer:
            for start in range(0, samples, 1_000_000):
                time = np.arange(start, min(start + 1_000_000, samples), dtype=float)
                current = (
                    200 + 100 * np.sin(time * (2 * np.pi / 86400)) + rng.normal(0, 20, len(time))
                ).clip(0)
                writer.write_table(pa.table([time, offset + scale * current], schema=schema))


def measured(path):
    """Processor time in s, and peak memory in GiB, of a process of its own. Linux only."""
    printed = subprocess.run(
        [sys.executable, "-c", MEASURED, path], capture_output=True, text=True, check=True
    )
    seconds, kibibytes = map(float, printed.stdout.split())
    return seconds, kibibytes / 2**20


def operating_point():
    content = design(models="skim63")
    seconds, result = timed(lambda: fitrules.assess(content), repeats=10)
    assert 90 < result.stages[0].chips[0].max_temp < 120
    return seconds


def main(samples=YEAR):
    row("One operating point with its life", "", f"{1000 * operating_point():.0f} ms", "under 50 ms")
    if sys.platform != "linux":
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_series(folder, samples)
        content = design({"name": "year", "file": "load.parquet"}, models="skim63")
        saved(content, folder)
        (ours, peak), (plain, _) = measured(folder / "design.json"), measured(folder / "temp.parquet")
    ratio(f"`assess`, {samples:,} samples of noisy current", "`lifetime`", ours, plain, "at most 8")
    row("The same, peak memory", "", f"{peak:.2f} GiB", "under 1 GiB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=YEAR)
    main(parser.parse_args().samples)
