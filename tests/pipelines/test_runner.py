import os
import subprocess
import time
from functools import partial

import psutil

import slabwatch
from slabwatch.pipelines.parallel import Helpers
from tests.helpers import logger_table, start, wait_for, write_site

RUN = ("--as-of", "2025-01-07")


def write_sites(root, count):
    sites = [
        write_site(root / f"site-{n}", logger_table(days=6), zone="coated = 2020-01-01") for n in range(count)
    ]
    (root / "broken").mkdir()
    (root / "broken" / "site.toml").write_text("name = ")
    return sites


def assert_each_is_whole(sites):
    for site in sites:
        results = slabwatch.open_site(site)
        assert (len(results.table("readings")), len(results.table("files"))) == (5 * 25, 1)
        assert (site / "reports" / "index.html").exists()


def holders(processes):
    """Those that have a site's lock open."""
    return [one for one in processes if any(file.path.endswith("run.lock") for file in one.open_files())]


def test_jobs_outlive_a_dead_process_and_a_broken_site(tmp_path):
    sites = write_sites(tmp_path, 2)
    run = start("run", tmp_path, *RUN, "--jobs", 2, stderr=subprocess.PIPE, text=True)
    wait_for(lambda: holders(psutil.Process(run.pid).children()), "a site to start")[0].kill()
    assert "broken" in run.communicate()[1]
    assert run.returncode == 1
    assert_each_is_whole(sites)
    digest = (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")
    assert digest.index("broken") < digest.index("Test house")


def test_a_cluster_outlives_a_killed_worker(tmp_path, free_port):
    sites, address = write_sites(tmp_path, 3), f"tcp://127.0.0.1:{free_port}"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    cluster = [start("scheduler", "--port", free_port, *local, module="dask")]
    worker = (
        "worker",
        address,
        "--nthreads",
        1,
        "--no-nanny",
        "--local-directory",
        tmp_path / ".dask",
        *local,
    )
    cluster += [start(*worker, module="dask") for _ in range(2)]
    try:
        run = start("run", tmp_path, *RUN, "--cluster", address)
        wait_for(
            lambda: any(site.joinpath("store", "files").exists() for site in sites), "a site to be halfway"
        )
        workers = [psutil.Process(one.pid) for one in cluster[1:]]
        wait_for(lambda: [one for one in workers if holders(one.children())], "a busy worker")[0].kill()
        assert run.wait(240) == 1
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert_each_is_whole(sites)


def test_a_run_over_the_time_limit_is_tried_twice_and_then_outdates_the_verdict(tmp_path):
    slabwatch.run(site := write_site(tmp_path / "a", logger_table(days=3)), "2025-01-04")
    run = start("run", site, environment={"SLABWATCH_RUN_LIMIT_S": "0.2"}, stderr=subprocess.PIPE, text=True)
    assert "it took over 0.2 s" in run.communicate()[1]
    assert run.returncode == 1
    assert slabwatch.open_site(site).verdicts()[0]["reasons"][0]["code"] == "outdated"


def test_a_worker_ends_with_its_command(tmp_path):
    with start("run", write_site(tmp_path / "a")) as run:
        (worker,) = wait_for(lambda: holders(psutil.Process(run.pid).children()), "the run to start")
        run.kill()
    wait_for(
        lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE, "the worker's end", 10
    )
    assert not (tmp_path / "a" / "reports").exists()


def note_process(path, number, dies_elsewhere=None):
    """The first call waits until a helper has begun another."""
    (path / str(os.getpid())).touch()
    while number == 0 and len(list(path.iterdir())) < 2:
        time.sleep(0.05)
    if dies_elsewhere not in (None, os.getpid()):
        os._exit(1)
    return number, os.getpid()


def test_helpers_share_the_calls_and_a_dead_one_loses_none(tmp_path):
    for name, fatal, processes in (("sound", None, 2), ("dying", os.getpid(), 1)):
        (path := tmp_path / name).mkdir()
        helpers = Helpers(1)
        done = helpers.in_parallel([partial(note_process, path, n, fatal) for n in range(4)], "calls")
        helpers.close()
        assert [number for number, _ in done] == [0, 1, 2, 3]
        assert len({pid for _, pid in done}) == processes
