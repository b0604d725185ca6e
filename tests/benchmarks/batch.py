"""Peak memory of `fitrules batch`, Parquet to Parquet: `python -m tests.benchmarks.batch`."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tests.benchmarks import baselines

BLOCK = 1_000_000
# A child's peak starts from its parent's size, so a small process in between starts the command and reports.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def discrete_blocks(count, named=False):
    for start in range(0, count, BLOCK):
        devices = baselines.discrete_devices(min(BLOCK, count - start), seed=start)
        if named:
            devices["name"] = "Q" + (devices.index + start).astype(str)
        yield {"devices": devices}, baselines.discrete_numpy(devices)


def module_blocks(count):
    for start in range(0, count, BLOCK // 10):
        devices, parts = baselines.modules(min(BLOCK // 10, count - start), seed=start)
        devices["name"] += f".{start}"
        parts["device"] += f".{start}"
        yield {"devices": devices, "parts": parts}, baselines.modules_numpy(devices, parts)


def write_inputs(folder, blocks):
    """The file of each table, and each device's failure rate by the NumPy baseline."""
    writers, expected = {}, []
    for tables, rates in blocks:
        expected.append(rates)
        for entity, frame in tables.items():
            table = pa.Table.from_pandas(frame, preserve_index=False)
            if entity not in writers:
                writers[entity] = pq.ParquetWriter(folder / f"{entity}.parquet", table.schema)
            writers[entity].write_table(table)
    for writer in writers.values():
        writer.close()
    return {entity: folder / f"{entity}.parquet" for entity in writers}, np.concatenate(expected)


def measure(label, blocks, target=""):
    """Check the output against NumPy, then print and return the command's peak memory in bytes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, expected = write_inputs(folder, blocks)
        case, output = folder / "case.json", folder / "rates.parquet"
        case.write_text(json.dumps(baselines.case_of()), "utf-8")
        command = [sys.executable, "-m", "fitrules", "batch", case, "-o", output, "--format", "json"]
        command += [f"--table={entity}={path}" for entity, path in files.items()]
        start = time.perf_counter()
        printed = subprocess.check_output([sys.executable, "-c", MEASURE, *command], text=True)
        seconds = time.perf_counter() - start
        summary, _, peak = printed.rstrip().rpartition("\n")
        np.testing.assert_allclose(pq.read_table(output, columns=["failure_rate"])[0], expected, rtol=1e-9)
        np.testing.assert_allclose(json.loads(summary)["outputs"]["failure_rate"], expected.sum(), rtol=1e-9)
    print(f"  {label:<46}{seconds:8.1f} s {int(peak) / 2**20:7.0f} MiB  {target}".rstrip(), flush=True)
    return int(peak)


def main(devices=10_000_000):
    print("fitrules batch, Parquet to Parquet, as a whole process")
    tenth = devices // 10
    small = measure(f"{tenth:,} discrete devices", discrete_blocks(tenth))
    large = measure(f"{devices:,} discrete devices", discrete_blocks(devices), "under 1024 MiB")
    print(f"  {'memory for ten times the rows':<46}{large / small:18.2f} x")
    measure(
        f"{devices:,} discrete devices with names", discrete_blocks(devices, named=True), "under 1024 MiB"
    )
    measure(f"{tenth:,} modules of ten parts each", module_blocks(tenth))


if __name__ == "__main__":
    main()
