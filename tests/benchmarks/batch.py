"""Peak memory of `fitrules batch`, Parquet to Parquet: `python -m tests.benchmarks.batch`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tests.benchmarks import baselines
from tests.benchmarks.timing import row

BLOCK = 1_000_000
# A child's peak starts from its parent's size, so a small process in between starts the command and reports.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def discrete_blocks(count):
    for start in range(0, count, BLOCK):
        devices = baselines.discrete_devices(min(BLOCK, count - start), seed=start)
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


def peak_memory(blocks):
    """Check the output against NumPy, and return the command's peak memory in GiB."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, expected = write_inputs(folder, blocks)
        case, output = folder / "case.json", folder / "rates.parquet"
        case.write_text(json.dumps(baselines.case_of()), "utf-8")
        command = [sys.executable, "-m", "fitrules", "batch", case, "-o", output, "--format", "json"]
        command += [f"--table={entity}={path}" for entity, path in files.items()]
        printed = subprocess.check_output([sys.executable, "-c", MEASURE, *command], text=True)
        summary, _, peak = printed.rstrip().rpartition("\n")
        np.testing.assert_allclose(pq.read_table(output, columns=["failure_rate"])[0], expected, rtol=1e-9)
        np.testing.assert_allclose(json.loads(summary)["outputs"]["failure_rate"], expected.sum(), rtol=1e-9)
    return int(peak) / 2**30


def main(devices=10_000_000):
    large, small = (peak_memory(discrete_blocks(count)) for count in (devices, devices // 10))
    row(f"`batch`, {devices:,} discrete devices with names", "", f"{large:.2f} GiB", "under 1 GiB")
    row("The same", "A tenth of the rows", f"{large / small:.2f}")
    peak = peak_memory(module_blocks(devices // 50))
    row(f"`batch`, {devices // 50:,} modules of ten parts", "", f"{peak:.2f} GiB", "under 1 GiB")


if __name__ == "__main__":
    main()
