"""Every benchmark, or those named: `python -m tests.benchmarks [NAME ...]`."""

import sys

from tests.benchmarks import batch, catalogue, converter, failure_rate, wearout

BENCHMARKS = {
    "failure_rate": failure_rate,
    "batch": batch,
    "wearout": wearout,
    "catalogue": catalogue,
    "converter": converter,
}

for name in sys.argv[1:] or BENCHMARKS:
    print(f"== {name}", flush=True)
    BENCHMARKS[name].main()
