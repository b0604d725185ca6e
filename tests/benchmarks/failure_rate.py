"""The failure-rate ruleset against hand-written code: `python -m tests.benchmarks.failure_rate`."""

import compileall
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

import fitrules
from tests.benchmarks import baselines
from tests.benchmarks.timing import fastest
from tests.guide.cases import RULESET, STORED

DESKTOP = STORED / "desktop-discrete.json"
SCALAR_ROWS = 10_000


def line(label, seconds, reference=None, target=""):
    ratio = f"{seconds / reference:7.2f} x" if reference else ""
    print(f"  {label:<46}{seconds * 1e3:10.1f} ms {ratio}  {target}".rstrip(), flush=True)


def device_rates(ruleset, tables, threads):
    result = ruleset.evaluate(baselines.case_of(**tables), threads=threads)
    return result.table("devices")["failure_rate"].to_numpy()


def compare(ruleset, tables, tenth, by_hand, targets, repeats):
    """Check that all sides agree, print their times, and return NumPy's."""
    jobs = [partial(by_hand, **tables), *(partial(device_rates, ruleset, tables, n) for n in (1, 2))]
    expected = jobs[0]()
    for job in jobs[1:]:
        np.testing.assert_allclose(job(), expected, rtol=1e-9)
    numpy, one, two, small = fastest(repeats, *jobs, partial(device_rates, ruleset, tenth, 1))
    line("NumPy, one thread", numpy)
    line("fitrules, one thread", one, numpy, targets[0])
    line("fitrules, two threads", two, numpy, targets[1])
    line("one thread, against a tenth of the rows", one, small, "at most 12")
    return numpy


def discrete(ruleset, count, repeats):
    print(f"{count:,} discrete devices")
    devices = baselines.discrete_devices(count)
    tenth = baselines.discrete_devices(count // 10)
    targets = ("at most 1.5", "aim below 1")
    numpy = compare(
        ruleset, {"devices": devices}, {"devices": tenth}, baselines.discrete_numpy, targets, repeats
    )
    sample = devices.head(SCALAR_ROWS)
    for label, scalar in (
        ("plain Python", baselines.discrete_python),
        ("simpleeval", baselines.discrete_simpleeval),
    ):
        np.testing.assert_allclose(scalar(sample), baselines.discrete_numpy(sample), rtol=1e-9)
        (seconds,) = fastest(1, partial(scalar, sample))
        line(f"{label}, scaled from {len(sample):,} rows", seconds * count / len(sample), numpy)


def modules(ruleset, count, repeats):
    print(f"{count:,} modules of ten parts each")
    tables, tenth = (
        dict(zip(("devices", "parts"), baselines.modules(n), strict=True)) for n in (count, count // 10)
    )
    compare(ruleset, tables, tenth, baselines.modules_numpy, ("at most 3", ""), repeats)


def small_case(ruleset, repeats):
    print("The desktop example")
    # pip compiles what it installs, pandas included, but not an editable checkout.
    compileall.compile_dir(Path(fitrules.__file__).parent, quiet=1)
    run = partial(subprocess.run, check=True, capture_output=True, text=True)
    command = [Path(sys.executable).with_name("fitrules"), "eval", DESKTOP]
    expected = json.loads(DESKTOP.with_suffix(".expected.json").read_text("utf-8"))["outputs"]["failure_rate"]
    case = json.loads(DESKTOP.read_text("utf-8"))
    printed = json.loads(run([*command, "--format", "json"]).stdout)
    for outputs in (printed["outputs"], ruleset.evaluate(case).outputs):
        np.testing.assert_allclose(outputs["failure_rate"], expected, rtol=1e-9)
    pandas, whole = fastest(
        repeats, partial(run, [sys.executable, "-c", "import pandas"]), partial(run, command)
    )
    line('python -c "import pandas"', pandas)
    line("fitrules eval, as a whole process", whole, pandas, "at most 1.5")
    line("evaluate, on a loaded ruleset", *fastest(20 * repeats, partial(ruleset.evaluate, case)))


def main(devices=1_000_000, repeats=11):
    ruleset = fitrules.load(RULESET)
    discrete(ruleset, devices, repeats)
    modules(ruleset, devices // 10, repeats)
    small_case(ruleset, repeats)


if __name__ == "__main__":
    main()
