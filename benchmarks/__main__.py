"""`python -m benchmarks [NAME...]` prints a row of the manual's table for each result."""

import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = (
    "solvers",
    "ingest",
    "long_record",
    "nightly",
    "fleet",
    "block",
    "large_block",
    "pages",
    "front_page",
    "pushing",
    "soak",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    if len(names) != 1:  # each in a process of its own, since a child inherits its parent's peak memory
        return max(subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in names or NAMES)
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for result in import_module(f"benchmarks.{names[0]}").measure(Path(scratch)):
            value = float(f"{result.value:.3g}")
            aim = result.aim
            if not result.holds:
                missed += 1
                aim += " MISSED"
            print(f"| {result.name} | {value:g} | {aim} | {result.detail} |", flush=True)
    return min(missed, 1)


sys.exit(main(sys.argv[1:]))
