import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from slabwatch.messages import Message
from slabwatch.store import access, folder, raw
from slabwatch.store.kept import KeptFile
from slabwatch.store.logger_file import LoggerFile
from tests.helpers import day, intake_of, logger_table, readings_of, start, wait_for, write_site, write_table

RUN = ("--as-of", "2025-02-10")
TAKE_IN = "import sys, pathlib, tests.helpers as h; h.intake_of(pathlib.Path(sys.argv[1]))"


def stored(path):
    return readings_of(path)[1].table[["time", "point", "quantity", "raw"]].to_csv()


def test_overlaps_repeats_and_deleted_exports_change_nothing(tmp_path):
    clean, table = stored(write_site(tmp_path / "clean")), logger_table()
    site = write_site(tmp_path / "site", table[:100])
    intake_of(site)
    write_table(site, table[60:], "second.csv")
    write_table(site, table[60:], "copy.csv")
    assert stored(site) == clean
    shutil.rmtree(site / "exports")
    (site / "store" / "slabwatch.duckdb").unlink()
    assert stored(site) == clean


def test_where_files_disagree_both_are_kept_and_the_later_is_used(tmp_path):
    intake_of(write_site(tmp_path))
    write_table(tmp_path, logger_table()[-5:].assign(fill_T=13.0), "later.csv")
    intake = intake_of(tmp_path)
    assert set(intake.disagreements.value) == {13}
    assert set(intake.disagreements.overruled_value) == {11.95, 12.05}
    assert "disagrees" in intake.notes[0].text
    assert readings_of(tmp_path)[1].rows("fill", "temperature").value.iloc[-1] == 13


@pytest.mark.parametrize(
    "files",  # the first row, the end, and the kelvins added
    [[(0, 16, 0), (0, 16, 0)], [(4, 7, 1), (0, 16, 0)], [(0, 16, 1)]],
    ids=["carried on and repeated", "carried on after being overruled", "longer but changed"],
)
def test_each_time_has_the_value_of_the_last_file_that_held_it(tmp_path, files):
    table = logger_table(days=6)
    site, expected = write_site(tmp_path, table[:8]), dict(table.fill_T[:8])
    intake_of(site)
    for number, (first, end, added) in enumerate(files):
        part = table[first:end].assign(fill_T=table.fill_T + added)
        write_table(site, part, f"{number}.csv")
        intake_of(site)
        expected |= dict(part.fill_T)
    stored = readings_of(site)[1].rows("fill", "temperature").value
    assert list(stored.items()) == sorted(expected.items())


@pytest.mark.parametrize("name", ["a.csv", "z.csv"])
def test_of_two_files_taken_in_together_the_one_that_ends_later_is_used(tmp_path, name):
    table = logger_table(days=6)
    intake_of(write_site(tmp_path, table[:8]))
    write_table(tmp_path, table[:16])
    write_table(tmp_path, table[4:8].assign(fill_T=13.0), name)
    assert list(intake_of(tmp_path).disagreements.overruled_value) == [13] * 4
    assert list(readings_of(tmp_path)[1].rows("fill", "temperature").value) == list(table.fill_T[:16])


def test_a_file_that_grew_costs_only_its_end_and_comes_back_whole(tmp_path, cli):
    table = logger_table(days=900)
    intake_of(write_site(tmp_path, table[:-4]))
    write_table(tmp_path, table)
    sha256 = intake_of(tmp_path).files.sha256.iloc[-1]
    *small, whole = sorted(path.stat().st_size for path in tmp_path.glob("store/files/*.zst"))
    assert len(small) == 2  # the end, and site.toml
    assert max(small) < whole / 20
    assert cli("restore", tmp_path, sha256[:10], "-o", tmp_path / "back").status == 0
    assert (tmp_path / "back").read_bytes() == (tmp_path / "exports" / "logger.csv").read_bytes()


def test_a_corrected_clock_and_calibration_correct_the_history_without_the_export(tmp_path):
    intake_of(write_site(tmp_path))
    (tmp_path / "exports" / "logger.csv").unlink()
    calibration = '[[calibrations]]\npoint = "fill"\nquantity = "temperature"\noffset = 1\n'
    text = (tmp_path / "site.toml").read_text().replace('.csv"', '.csv"\nclock = "UTC+3"')
    (tmp_path / "site.toml").write_text(text + calibration)
    first = readings_of(tmp_path)[1].table.iloc[0]
    assert (first.time, first.raw, first.value, first.file) == (
        day(-3 / 24),
        12.05,
        13.05,
        "exports/logger.csv",
    )
    assert first.calibration == "1: offset 1"


def test_a_kill_at_any_moment_loses_nothing(tmp_path):
    table = logger_table(days=400, hours=1)
    clean, site = stored(write_site(tmp_path / "clean", table)), write_site(tmp_path / "site", table)
    for appears in ("format", "files", "ledger.sqlite", "slabwatch.duckdb.wal"):
        with subprocess.Popen([sys.executable, "-c", TAKE_IN, site], stdout=subprocess.DEVNULL) as victim:
            while victim.poll() is None and not (site / "store" / appears).exists():
                time.sleep(0.001)
            victim.kill()
        assert stored(site) == clean
        shutil.rmtree(site / "store")


def test_a_full_disk_is_told_and_loses_nothing(tmp_path):
    """A limit on the size of files fails writes just as a full disk does."""
    resource = pytest.importorskip("resource")  # Windows has no such limit

    def nearly_full():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    table = logger_table(days=700, hours=1)
    clean, site = stored(write_site(tmp_path / "clean", table)), write_site(tmp_path / "site", table[:50])
    intake_of(site)
    write_table(site, table)
    run = start("run", site, *RUN, stderr=subprocess.PIPE, text=True, preexec_fn=nearly_full)
    errors = run.communicate()[1]
    assert run.returncode == 1
    assert "error:" in errors
    assert "Traceback" not in errors
    assert stored(site) == clean


def test_two_runs_and_a_reader_wait_for_each_other(tmp_path):
    clean, site = stored(write_site(tmp_path / "clean")), write_site(tmp_path / "site", logger_table()[:20])
    intake_of(site)
    write_table(site, logger_table())
    with (tmp_path / "errors").open("a") as errors, access.connect(folder.SiteFolder(site)):
        runs = [start("run", site, *RUN, stderr=errors) for _ in range(2)]
        wait_for(
            lambda: (tmp_path / "errors").read_text().count("waiting for another") == 2, "both runs to wait"
        )
    assert [run.wait() for run in runs] == [0, 0]
    assert stored(site) == clean


def test_a_newer_store_is_refused_untouched(tmp_path, cli):
    intake_of(write_site(tmp_path))
    (tmp_path / "store" / "format").write_text("99")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    done = cli("run", tmp_path)
    assert done.status == 1
    assert "Upgrade slabwatch" in done.err
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_a_files_warnings_and_refusal_keep_their_keys_and_older_plain_ones_their_words():
    kept_file = KeptFile(number=0, name="a.csv", sha256="", size=0, source="logger", arrived="2025-01-01")
    message = Message("line", number=4)
    with duckdb.connect() as db:
        db.execute(access.SCHEMA)
        raw.record_file(db, kept_file, "a", "", LoggerFile("csv", [], warnings=[message, "In English."]))
        raw.record_file(db, kept_file, "b", "", refusal=message)
        warned, refused = raw.files(db).itertuples()
    assert (warned.warnings, warned.refusal) == (["line 4", "In English."], None)
    assert (warned.warnings[0].key, warned.warnings[0].values) == ("line", {"number": 4})
    assert (refused.refusal.key, refused.warnings) == ("line", [])
