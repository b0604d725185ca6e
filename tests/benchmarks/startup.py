"""The desktop example as a whole process: `python -m tests.benchmarks.startup`."""

import compileall
import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import fitrules
from tests.benchmarks.timing import fastest, ratio, row
from tests.guide.cases import RULESET, STORED

DESKTOP = STORED / "desktop-discrete.json"


def main(repeats=9):
    # pip compiles what it installs, pandas included, but not an editable checkout.
    compileall.compile_dir(Path(fitrules.__file__).parent, quiet=1)
    ruleset, run = fitrules.load(RULESET), partial(subprocess.run, check=True, capture_output=True, text=True)
    expected = json.loads(DESKTOP.with_suffix(".expected.json").read_bytes())["outputs"]["failure_rate"]
    case = json.loads(DESKTOP.read_bytes()) | {"ruleset": RULESET}
    with tempfile.TemporaryDirectory() as folder:
        file, report = Path(folder, "desktop.json"), Path(folder, "report.html")
        file.write_text(json.dumps(case), "utf-8")
        command = [Path(sys.executable).with_name("fitrules"), "eval", file]
        printed = json.loads(run([*command, "--format", "json"]).stdout)
        for outputs in (printed["outputs"], ruleset.evaluate(case).outputs):
            np.testing.assert_allclose(outputs["failure_rate"], expected, rtol=1e-9)
        commands = ([sys.executable, "-c", "import pandas"], command, [*command, "-o", report])
        pandas, alone, reported = fastest(repeats, *(partial(run, words) for words in commands))
        assert "<svg" in report.read_text("utf-8")
    ratio(
        "`fitrules eval` of the desktop example", '`python -c "import pandas"`', alone, pandas, "at most 0.9"
    )
    ratio("The same with `-o report.html`", "`eval` alone", reported, alone, "at most 2.5")
    (seconds,) = fastest(20 * repeats, partial(ruleset.evaluate, case))
    row("The same case in Python, on a loaded ruleset", "", f"{seconds * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
