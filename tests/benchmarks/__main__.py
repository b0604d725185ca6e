"""Every benchmark, or those named: `python -m tests.benchmarks [NAME ...]`."""

import argparse
import subprocess
import sys
import time

NAMES = ("failure_rate", "startup", "batch", "wearout", "converter", "catalogue", "web")

parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"there is no benchmark {min(unknown)}: choose from {', '.join(NAMES)}")

failed = []
for name in names:
    print(f"== {name}", flush=True)
    start = time.perf_counter()
    # A process each, so that none inherits the memory or the compiled code of another.
    if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=False).returncode:
        failed.append(name)
    print(f"   ({time.perf_counter() - start:.0f} s)", flush=True)
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
