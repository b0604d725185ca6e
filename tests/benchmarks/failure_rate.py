"""Evaluation against hand-written code: `python -m tests.benchmarks.failure_rate`."""

import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.interpolate import RegularGridInterpolator

import fitrules
from fitrules.core import arrays, slabs
from fitrules.core.evaluation import layers, operators
from tests.benchmarks import baselines
from tests.benchmarks.timing import fastest, ratio
from tests.core.rules.device import curve, model
from tests.guide.cases import RULESET

SCALAR_ROWS = 10_000


def device_rates(ruleset, tables, threads, **options):
    result = ruleset.evaluate(baselines.case_of(**tables), threads=threads, **options)
    return result.table("devices")["failure_rate"].to_numpy()


def without_slabs(job):
    with (
        patch.object(slabs, "join", slabs.stack),
        patch.object(arrays, "join", slabs.stack),
        patch.object(layers, "join", slabs.stack),
    ):
        return job()


def without_reuse(job):
    with patch.object(operators, "_is_spare", lambda array: False):
        return job()


def compare(work, ruleset, tables, tenth, by_hand, targets, repeats):
    """Check that all sides agree, print their ratios, and return NumPy's time."""
    jobs = [partial(by_hand, **tables), *(partial(device_rates, ruleset, tables, n) for n in (1, 2))]
    expected = jobs[0]()
    for job in jobs[1:]:
        np.testing.assert_allclose(job(), expected, rtol=1e-9)
    numpy, one, two, small = fastest(repeats, *jobs, partial(device_rates, ruleset, tenth, 1))
    ratio(f"{work}, two threads", "NumPy", two, numpy, targets[0])
    ratio("The same, one thread", "NumPy", one, numpy, targets[1])
    ratio("The same, one thread", "A tenth of the rows", one, small, "at most 12")
    for saving, without in (("slabs", without_slabs), ("reused buffers", without_reuse)):
        times = fastest(repeats, partial(without, jobs[1]), jobs[1])
        ratio(f"The same without {saving}", "With them", *times)
    return numpy


def discrete(ruleset, count, repeats):
    tables, tenth = ({"devices": baselines.discrete_devices(n)} for n in (count, count // 10))
    work, targets = f"{count:,} discrete devices", ("at most 0.9", "at most 1.5")
    numpy = compare(work, ruleset, tables, tenth, baselines.discrete_numpy, targets, repeats)
    sample = tables["devices"].head(SCALAR_ROWS)
    for label, scalar in (
        ("plain Python", baselines.discrete_python),
        ("scalar simpleeval", baselines.discrete_simpleeval),
    ):
        np.testing.assert_allclose(scalar(sample), baselines.discrete_numpy(sample), rtol=1e-9)
        (seconds,) = fastest(1, partial(scalar, sample))
        ratio(f"The same formulas in {label}", "NumPy", seconds * count / len(sample), numpy)


def modules(ruleset, count, repeats):
    tables, tenth = (
        dict(zip(("devices", "parts"), baselines.modules(n), strict=True)) for n in (count, count // 10)
    )
    work, targets = f"{count:,} modules of ten parts", ("at most 1.3", "at most 3")
    compare(work, ruleset, tables, tenth, baselines.modules_numpy, targets, repeats)


def bad_rows(ruleset, count, repeats):
    good = baselines.discrete_devices(count)
    bad, expected = good.copy(), baselines.discrete_numpy(good)
    bad.loc[::10, "humidity@off"] += 100
    expected[::10] = np.nan
    jobs = [partial(device_rates, ruleset, {"devices": rows}, 1, on_error="skip") for rows in (bad, good)]
    np.testing.assert_allclose(jobs[0](), expected, rtol=1e-9)
    ratio(
        f"{count:,} discrete devices, of which a tenth are skipped", "None skipped", *fastest(repeats, *jobs)
    )


def curve_look_up(count, repeats):
    axes = {"a": np.linspace(0, 600, 25).tolist(), "b": [25, 75, 125, 150]}
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 600, count), random.uniform(25, 150, count)
    with tempfile.TemporaryDirectory() as folder:
        tables = {"drop": curve(lambda a, b: a**0.5 * b, **axes)}
        ruleset = fitrules.load(model(Path(folder), "drop[x, y].z", tables=tables))
    grid = RegularGridInterpolator(list(axes.values()), np.outer(np.sqrt(axes["a"]), axes["b"]))

    def ours():
        return ruleset.evaluate({"parts": {"x": x, "y": y}}, threads=1).table("parts")["result"].to_numpy()

    theirs = partial(grid, np.c_[x, y])
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    work = f"{count:,} points on a curve of two axes, one thread"
    ratio(work, "SciPy's `RegularGridInterpolator`", *fastest(repeats, ours, theirs))


def main(devices=1_000_000, repeats=7):
    ruleset = fitrules.load(RULESET)
    discrete(ruleset, devices, repeats)
    modules(ruleset, devices // 10, repeats)
    bad_rows(ruleset, devices // 10, repeats // 3)
    curve_look_up(devices, repeats // 3)


if __name__ == "__main__":
    main()
