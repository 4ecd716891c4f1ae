import os
import subprocess
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

import slabwatch
from slabwatch.errors import Note
from slabwatch.languages import shown
from slabwatch.messages import Message, has_key, located
from slabwatch.pipelines.parallel import Helpers
from slabwatch.pipelines.runner import Job, Run
from slabwatch.pipelines.workers import Worker, WorkerLostError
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
    """Return the processes that have a site's lock open."""
    return [process for process in processes if holds_a_lock(process)]


def holds_a_lock(process):
    return any(file.path.endswith("run.lock") for file in process.open_files())


def test_jobs_outlive_a_dead_process_and_a_broken_site(tmp_path):
    sites = write_sites(tmp_path, 2)
    run = start("run", tmp_path, *RUN, "--jobs", 2, stderr=subprocess.PIPE, text=True)
    busy_workers = wait_for(lambda: holders(psutil.Process(run.pid).children()), "a site to start")
    busy_workers[0].kill()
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
        workers = [psutil.Process(process.pid) for process in cluster[1:]]
        busy = wait_for(lambda: [worker for worker in workers if holders(worker.children())], "a busy worker")
        busy[0].kill()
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


def test_a_worker_that_dies_fails_only_its_own_call():
    with closing(Worker()) as worker:
        first_pid = worker.call(os.getpid)
        with pytest.raises(WorkerLostError, match="its process died"):
            worker.call(partial(os._exit, 1))
        assert worker.call(os.getpid) not in (first_pid, os.getpid())


def test_a_fault_is_shown_without_the_servers_path_and_keeps_its_key(tmp_path):
    site = tmp_path / "house"
    fault = located(site, Message("store/file_missing", file=site / "ledger"))
    (shown_fault,) = Run(Job(site), notes=[Note("refused", fault), Note("hint", "no fault")]).faults
    assert has_key(shown_fault, "store/file_missing")
    assert shown_fault == f"house: house{os.sep}ledger is missing. Restore it from a backup."
    assert shown(shown_fault, "en").startswith(f"house: house{os.sep}ledger is missing. Ask whoever")


def note_process(path, number, only_survivor=None):
    """Return the call's number and its process. The first call waits until a helper has begun another."""
    (path / str(os.getpid())).touch()
    while number == 0 and len(list(path.iterdir())) < 2:
        time.sleep(0.05)
    if only_survivor not in (None, os.getpid()):
        os._exit(1)
    return number, os.getpid()


def four_calls_with_a_helper(path, only_survivor=None):
    calls = [partial(note_process, path, number, only_survivor) for number in range(4)]
    with closing(Helpers(1)) as helpers:
        return helpers.in_parallel(calls, "calls")


def test_a_helper_shares_the_calls_and_their_results_stay_in_order(tmp_path):
    numbers, pids = zip(*four_calls_with_a_helper(tmp_path), strict=True)
    assert numbers == (0, 1, 2, 3)
    assert len(set(pids)) == 2


def test_the_call_of_a_helper_that_dies_is_made_again_here(tmp_path):
    here = os.getpid()
    assert four_calls_with_a_helper(tmp_path, only_survivor=here) == [
        (0, here),
        (1, here),
        (2, here),
        (3, here),
    ]
