"""The power-cycling life of each vehicle in a fleet, one Dask task for each mission profile.

python examples/dask/fleet.py [PROFILE ...]

A profile is a file of time and junction temperature. With none, the example makes up eight.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from cluster import local_client

import fitrules


def vehicle_life(profile, ruleset, settings):
    """One row of the result. A bad profile gives its error, and does not stop the others."""
    try:
        life = fitrules.lifetime(profile, ruleset, set=settings)
    except fitrules.InputError as error:
        return {"profile": Path(profile).name, "error": str(error)}
    return {
        "profile": Path(profile).name,
        "life_years": life.life_years,
        "failure_probability": life.models[0].failure_probability,
        "warnings": [str(warning) for warning in life.warnings],
    }


def fleet_lives(client, profiles, ruleset, settings):
    """The ruleset is loaded once and sent to the workers, so all use the very same one."""
    shared = client.scatter(ruleset, broadcast=True)
    tasks = client.map(vehicle_life, list(map(str, profiles)), ruleset=shared, settings=settings, pure=False)
    columns = ["profile", "life_years", "failure_probability", "warnings", "error"]
    return pd.DataFrame(client.gather(tasks), columns=columns)


def made_up_profiles(folder, count=8):
    """An hour of load steps for each vehicle, each driven harder than the last."""
    random = np.random.default_rng(1)
    for number in range(count):
        load = np.repeat(random.uniform(0, 50 + 5 * number, 360), 100)
        heating = pd.Series(load).ewm(span=40).mean()
        path = folder / f"vehicle-{number + 1}.parquet"
        pd.DataFrame({"time": np.arange(len(load)) / 10, "junction_temp": 60 + heating}).to_parquet(path)
        yield path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, local_client() as client:
        files = [Path(name).absolute() for name in sys.argv[1:]] or made_up_profiles(Path(scratch))
        lives = fleet_lives(client, files, fitrules.load("skim63@1.1.0"), {"hours_per_year": 600})
    print(lives.drop(columns="warnings").sort_values("life_years").to_string(index=False, na_rep=""))
    for row in lives.dropna(subset="warnings").itertuples():
        for warning in row.warnings:
            print(f"warning: {row.profile}: {warning}", file=sys.stderr)
