"""Time the front page of 100 sites beside that of 10, and weigh the server after the largest plans."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import httpx
from PIL import Image

from benchmarks import Result, listening, slabwatch
from benchmarks.block import write_block
from slabwatch.store.plan_drawing import MEGAPIXELS

FEW, MANY, ROUNDS = 10, 100, 21
WEIGH = """
import resource
import sys
from pathlib import Path
from slabwatch.store.plans import read_plan
plan = read_plan(Path(sys.argv[1]))  # first, since a child's peak starts from its parent's size
drawing_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
import slabwatch.web.app
server_kb = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
print((server_kb + drawing_kb) / 1000)
"""


def measure(scratch: Path) -> Iterator[Result]:
    slabwatch("run", site := write_block(scratch / "site", 1))
    (few_s, _), (many_s, first_s) = (_page_s(scratch / str(count), site, count) for count in (FEW, MANY))
    detail = f"{1000 * many_s:.0f} ms, {1000 * few_s:.0f} ms; the first after a start takes {first_s:.1f} s"
    yield Result(f"The front page of {MANY} sites, over {FEW}", many_s / few_s, "≤ 3", detail)
    yield Result(
        "The server's code with the largest plan, MB",
        max(_plan_mb(scratch, kind) for kind in MEGAPIXELS),
        "≤ 500",
    )


def _page_s(root: Path, site: Path, count: int) -> tuple[float, float]:
    for number in range(count):
        shutil.copytree(site, root / f"site-{number}")
    with (
        listening("-m", "slabwatch", "serve", root, "--port", "0") as url,
        httpx.Client(timeout=120) as client,
    ):
        times_s = []
        for _ in range(ROUNDS):
            started = time.perf_counter()
            client.get(url).raise_for_status()
            times_s.append(time.perf_counter() - started)
            time.sleep(0.5)
    return median(times_s), times_s[0]


def _plan_mb(scratch: Path, kind: str) -> float:
    side = int(1000 * MEGAPIXELS[kind] ** 0.5)
    Image.new("RGB" if kind == "JPEG" else "RGBA", (side, side)).save(path := scratch / "plan", kind)
    return float(subprocess.check_output([sys.executable, "-c", WEIGH, path]))
