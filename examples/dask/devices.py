"""The failure rates of a devices table in partitions, on Dask.

python examples/dask/devices.py

Each partition is evaluated as a case of its own. Devices count as in series, so their rates add.
"""

import tempfile
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from cluster import local_client

import fitrules

COLUMNS = {"name": "string", "failure_rate": "float64", "total_failure_rate": "float64", "error": "string"}
DESKTOP = {
    "inputs": {"lead_free": False},
    "phases": {
        "name": ["off", "on"],
        "hours": [5110, 3650],
        "powered": [False, True],
        "ambient_temp": [20, 40],
        "humidity": [70, 22],
        "cycle_swing": [5, 20],
        "cycles_per_year": [365, 365],
        "cycle_hours": [14, 10],
        "cycle_max_temp": [23, 40],
        "vibration": [0, 0.5],
        "pi_application": [1, 1.9],
    },
}


def partition_rates(devices, ruleset, case):
    if devices.empty:
        return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
    try:
        # Dask already runs one task on each core.
        result = ruleset.evaluate(case, tables={"devices": devices}, on_error="skip", threads=1)
    except fitrules.InputError as error:
        # With no good row there is no result. A fault in the rest of the case still stops the run.
        if not all(problem.where.startswith("devices") for problem in error.problems):
            raise
        reason = f"no row of this partition could be rated; the first fault is {error.problems[0]}"
        return (
            devices.reindex(columns=["name"])
            .reindex(columns=list(COLUMNS))
            .assign(error=reason)
            .astype(COLUMNS)
        )
    return result.table("devices").reindex(columns=list(COLUMNS)).astype(COLUMNS).set_axis(devices.index)


def device_rates(source, target, ruleset, case):
    """Write each device's rate to the folder `target`; return the total in FIT and the rows it leaves out."""
    devices = dd.read_parquet(source)
    devices.map_partitions(partition_rates, ruleset, case, meta=COLUMNS).to_parquet(target, write_index=False)
    rates = dd.read_parquet(target)
    return rates["total_failure_rate"].sum().compute(), rates["error"].count().compute()


def made_up_devices(folder, partitions=8, rows=25_000):
    random = np.random.default_rng(1)
    folder.mkdir()
    for number in range(partitions):
        devices = {
            "name": [f"Q{number * rows + row + 1}" for row in range(rows)],
            "kind": "discrete",
            "package": random.choice(["TO247", "TO220", "D2PAK"], rows),
            "freewheel_diode": True,
            "junction_temp@on": random.uniform(60, 110, rows),
        }
        pd.DataFrame(devices).to_parquet(folder / f"part.{number}.parquet")
    return folder


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, local_client():
        source, target = made_up_devices(Path(scratch, "devices")), Path(scratch, "rates")
        total, left_out = device_rates(source, target, fitrules.load("igbt-failure-rate@1.1.0"), DESKTOP)
        print(dd.read_parquet(target).head())
    print(f"{total:.7g} FIT in all, leaving out {left_out} rows with errors")
