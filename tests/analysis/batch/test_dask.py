"""The examples in examples/dask, on a real cluster of two worker processes."""

import os
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fitrules
from tests.analysis.studies import formulas
from tests.benchmarks import baselines

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

EXAMPLES = Path(__file__).parents[3] / "examples" / "dask"


def example(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLES)
        return runpy.run_path(str(EXAMPLES / f"{name}.py"))


@pytest.fixture(scope="module")
def client():
    with example("cluster")["local_client"]() as client:
        yield client


def test_the_cluster_is_two_other_processes_on_loopback_with_no_dashboard(client):
    workers = set(client.run(os.getpid).values())
    assert len(workers - {os.getpid()}) == 2
    sockets = [found for pid in (os.getpid(), *workers) for found in psutil.Process(pid).net_connections()]
    assert {end.ip for found in sockets for end in (found.laddr, found.raddr) if end} == {"127.0.0.1"}
    assert not client.cluster.scheduler.http_application.applications


def test_a_fleet_of_profiles(client, tmp_path):
    swings = np.array([70, 80, 90, 100])
    files = [tmp_path / f"vehicle-{swing}.csv" for swing in swings]
    for swing, file in zip(swings, files, strict=True):
        # Fifty triangles of 4 s, which the profile's repeat closes.
        temps = 50 + swing * np.tile(1 - abs(np.arange(40) / 20 - 1), 50)
        pd.DataFrame({"time": np.arange(2000) / 10, "junction_temp": temps}).to_csv(file, index=False)
    files.append(tmp_path / "lost.csv")
    lives = example("fleet")["fleet_lives"](client, files, fitrules.load("skim63"), {"hours_per_year": 100})
    expected = formulas.skim63(swings, 50 + swings / 2, 2) * 4 / 3600 / 100
    np.testing.assert_allclose(lives["life_years"], [*expected, np.nan])
    assert lives["failure_probability"][0] == 15
    assert "lost.csv" in lives["error"][4]


def test_a_partitioned_devices_table(client, tmp_path):
    devices = baselines.discrete_devices(600).assign(name=[f"Q{n}" for n in range(600)])
    expected = baselines.discrete_numpy(devices)
    devices.loc[450, "package"], expected[450] = "TO999", np.nan
    devices.loc[100:199, "package"], expected[100:200] = "TO999", np.nan
    (tmp_path / "in").mkdir()
    for number, start in enumerate(range(0, 700, 100)):
        devices[start : start + 100].to_parquet(tmp_path / "in" / f"part.{number}.parquet", index=False)
    names = example("devices")
    rules = fitrules.load("igbt-failure-rate")
    total, left_out = names["device_rates"](tmp_path / "in", tmp_path / "out", rules, names["DESKTOP"])
    assert (total, left_out) == (pytest.approx(np.nansum(expected)), 101)
    rows = pd.read_parquet(tmp_path / "out").set_index("name").loc[devices["name"]]
    np.testing.assert_allclose(rows["failure_rate"], expected, rtol=1e-12)
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_fault_outside_the_devices_stops_a_partition():
    names, devices = example("devices"), baselines.discrete_devices(3)
    case = names["DESKTOP"] | {"inputs": {"lead_free": "perhaps"}}
    with pytest.raises(fitrules.InputError, match="lead_free"):
        names["partition_rates"](devices, fitrules.load("igbt-failure-rate"), case)
