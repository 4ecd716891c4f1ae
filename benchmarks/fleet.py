"""Run a hundred drying slabs on one core and on two, beside ten of them."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Result, slabwatch

SITES, FEW = 100, 10
WRITE = f"""
import sys
from pathlib import Path
from validation.forecasts import trials
from validation.slabs import write_site
for number, trial in zip(range({SITES}), trials(1, seasonal=False, by_probes=True, stage=0.5)):
    write_site(Path(sys.argv[1], f"slab-{{number:03}}"), trial.slab, trial.as_of, by_probes=True)
"""


def measure(scratch: Path) -> Iterator[Result]:
    subprocess.run([sys.executable, "-c", WRITE, scratch / "one"], check=True)
    shutil.copytree(scratch / "one", scratch / "two")
    for site in sorted((scratch / "one").iterdir())[:FEW]:
        shutil.copytree(site, scratch / "few" / site.name)
    few_s, few_mb = slabwatch("run", scratch / "few", "--jobs", "1")
    (one_s, many_mb), two_s = (
        slabwatch("run", scratch / "one", "--jobs", "1"),
        slabwatch("run", scratch / "two", "--jobs", "2")[0],
    )
    megabytes = sum(path.stat().st_size for path in (scratch / "one").rglob("*")) / SITES / 1e6
    yield Result(f"{SITES} sites, over {FEW}", one_s / few_s, "≤ 11", f"{one_s:.0f} s, {few_s:.0f} s")
    detail = f"{two_s:.0f} s, {one_s:.0f} s; {megabytes:.0f} MB of disk for each"
    yield Result(f"{SITES} sites: two workers' speed over one's", one_s / two_s, "≥ 1.7", detail)
    yield Result(
        f"Peak memory of {SITES} sites over that of {FEW}",
        many_mb / few_mb,
        "≤ 1.15",
        f"{many_mb:.0f} MB, {few_mb:.0f} MB",
    )
