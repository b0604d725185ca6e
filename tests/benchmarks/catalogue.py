"""Tables of 100,000 rows in a ruleset: python -m tests.benchmarks.catalogue

Times are CPU seconds, beside those of reading the same file into Python objects.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

import fitrules
from fitrules import diff, export_table, import_table, new_ruleset, release
from tests.benchmarks.timing import ratio, timed
from tests.core.rules.device import curve, model

COMPANY = Path(__file__).parents[2] / "examples/company"


def seconds(work):
    return timed(work)[0]


def catalogue(parts):
    source, random = COMPANY / "example-drives/1.0.0", np.random.default_rng(0)
    known = export_table(source, "catalogue")
    invented = known.sample(parts - len(known), replace=True, random_state=random)
    rows = pd.concat([known, invented.assign(key=[f"PN-{number}" for number in range(len(invented))])])
    with tempfile.TemporaryDirectory() as scratch:
        old, new = (
            new_ruleset(source, version=v, folder=Path(scratch, v)).folder for v in ("2.0.0", "3.0.0")
        )
        times = {"Import the rows of a catalogue": seconds(lambda: import_table(old, "catalogue", rows))}
        rows.iloc[1::100, rows.columns.get_loc("package")] = "TO218"
        import_table(new, "catalogue", rows)
        times["Release it"] = seconds(lambda: release(old))
        times["Load it"] = seconds(lambda: fitrules.load(old))
        times["Validate it"] = seconds(lambda: fitrules.validate(old))
        times["Compare it with a copy in which 1 % of the rows differ"] = seconds(lambda: diff(old, new))
        baseline, _ = timed(lambda: pq.read_table(old / "tables/catalogue.parquet").to_pylist(), 3)
    for work, taken in times.items():
        ratio(work, "Reading its rows", taken, baseline)


def grid(points):
    axes = {"a": np.linspace(0, 1, points // 250).tolist(), "b": np.linspace(0, 1, 250).tolist()}
    with tempfile.TemporaryDirectory() as scratch:
        folder = model(Path(scratch), "c[x, y].z", tables={"c": curve(lambda a, b: a * b, **axes)})
        taken, ruleset = timed(lambda: fitrules.load(folder))
        baseline, _ = timed(lambda: json.loads((folder / "tables/c.json").read_bytes()), 3)
    result = ruleset.evaluate({"parts": [{"x": 0.3, "y": 0.7}]})
    np.testing.assert_allclose(result.table("parts")["result"], 0.21)
    ratio("Load a curve with as many points", "Reading its rows", taken, baseline)


def main(rows=100_000):
    catalogue(rows)
    grid(rows)


if __name__ == "__main__":
    main()
