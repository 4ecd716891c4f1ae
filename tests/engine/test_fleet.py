import subprocess

import psutil

import slabwatch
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
        wait_for(lambda: holders(psutil.Process(one.pid) for one in cluster[1:]), "a busy worker")[0].kill()
        assert run.wait(240) == 1
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert_each_is_whole(sites)
