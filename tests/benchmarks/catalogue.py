"""A Parquet catalogue of 100,000 parts: python -m tests.benchmarks.catalogue

Times are CPU seconds, beside those of reading the same file into Python objects.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

import fitrules
from fitrules import diff, export_table, import_table, new_ruleset, release
from tests.benchmarks.timing import timed

COMPANY = Path(__file__).parents[2] / "examples/company"


def seconds(work):
    return timed(work)[0]


def main(parts=100_000):
    source, random = COMPANY / "example-drives/1.0.0", np.random.default_rng(0)
    known = export_table(source, "catalogue")
    invented = known.sample(parts - len(known), replace=True, random_state=random)
    rows = pd.concat([known, invented.assign(key=[f"PN-{number}" for number in range(len(invented))])])
    with tempfile.TemporaryDirectory() as scratch:
        old, new = (
            new_ruleset(source, version=v, folder=Path(scratch, v)).folder for v in ("2.0.0", "3.0.0")
        )
        times = {"import": seconds(lambda: import_table(old, "catalogue", rows))}
        rows.iloc[1::100, rows.columns.get_loc("package")] = "TO218"
        import_table(new, "catalogue", rows)
        times["release"] = seconds(lambda: release(old))
        times["load"] = seconds(lambda: fitrules.load(old))
        times["validate"] = seconds(lambda: fitrules.validate(old))
        times["diff, 1 % of rows changed"] = seconds(lambda: diff(old, new))
        times["diff with a case"] = seconds(lambda: diff(old, new, case=COMPANY / "drive.json"))
        baseline = seconds(lambda: pq.read_table(old / "tables/catalogue.parquet").to_pylist())
    for name, taken in {"reading alone": baseline, **times}.items():
        print(f"{name:28}{taken:6.2f} s{taken / baseline:7.1f}x")


if __name__ == "__main__":
    main()
