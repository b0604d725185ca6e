"""A Dask cluster on this machine alone. For several machines, use `Client(address)` in its place."""

from contextlib import contextmanager

from distributed import Client, LocalCluster

LOOPBACK = "127.0.0.1"


@contextmanager
def local_client(workers=2):
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=2,
            processes=True,
            host=LOOPBACK,
            protocol="tcp://",
            # Dask always serves health checks; this keeps them on a free loopback port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            dashboard_address=None,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
