"""Older copies, lost files, a clock that jumps, kills and a full disk. None of them may give a "ready"."""

import json
import re
import shutil
import signal
import subprocess
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

from slabwatch.config.reading import load_site
from slabwatch.editing.tokens import make_token, read_tokens, revoke_token
from slabwatch.ingest.intake import take_in
from slabwatch.notices.outbox import read_outbox
from slabwatch.store import ledger
from slabwatch.store.access import holding
from slabwatch.store.changes import read_changes
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger_file import EntryKind
from slabwatch.store.verifying import damage
from tests.helpers import put_back, start, states_while
from tests.web.job import HEAD, Job, pdf_text, text_of


@pytest.fixture
def job(tmp_path):
    """A floor that is ready, with a copy of its folder as it was then."""
    with Job(tmp_path / "sites") as job:
        job.export(a=79)
        job.hole(79, "bedroom")
        assert job.status == "ready"
        job.older = shutil.copytree(job.path, tmp_path / "older")
        job.wait(hours=7)
        yield job


def reasons_text(job):
    return " ".join(reason["text"] for reason in job.run()[0]["reasons"])


def see_a_wet_probe_and_lose_its_file(job):
    wet = job.export(days=0, a=94)
    job.run()
    wet.unlink()
    job.describe(HEAD)
    job.run()


WET = {
    "a hole": lambda job: job.hole(93, "hall"),
    "a spill": lambda job: job.post("events", kind="water", day="2025-06-01"),
    "a message": lambda job: job.push(97, "stranger"),
    "a probe": see_a_wet_probe_and_lose_its_file,
}


def test_no_older_copy_of_any_one_file_brings_ready_back(job, tmp_path):
    see_a_wet_probe_and_lose_its_file(job)
    newer = shutil.copytree(job.path, tmp_path / "newer")
    files = [path for pattern in ("*", "store/*", "store/files/*") for path in job.older.glob(pattern)]
    names = [path.relative_to(job.older) for path in files if path.is_file()]
    changed = [name for name in names if (newer / name).read_bytes() != (job.older / name).read_bytes()]
    assert len(changed) >= 5
    for name in changed:
        put_back(newer, job.path)
        shutil.copyfile(job.older / name, job.path / name)
        assert (name, job.shows_ready()) == (name, [])
        job.post("run")
        job.work()
        assert (name, job.shows_ready()) == (name, [])


@pytest.mark.parametrize("wet", WET)
def test_an_older_folder_over_a_wet_floor_gives_no_ready_even_if_no_run_saw_it(job, wet):
    WET[wet](job)
    shutil.copytree(job.older, job.path, dirs_exist_ok=True)
    assert job.shows_ready() == []
    assert "gone back to an older copy" in reasons_text(job)
    assert job.shows_ready() == []


def test_a_wet_hole_outlives_both_an_older_folder_and_the_reason_for_that(job):
    job.hole(93, "hall")
    shutil.copytree(job.older, job.path, dirs_exist_ok=True)
    job.run()
    assert "An older copy of spot-readings.csv has come back" in reasons_text(job)
    job.set_aside("older copy")
    assert "older copy" not in reasons_text(job)
    assert "hall" in reasons_text(job)
    assert job.status == "unknown"


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("site.toml", lambda job, number: job.change("job", customer=f"Customer {number}")),
        ("spot-readings.csv", lambda job, number: job.hole(80, f"room {number}")),
    ],
)
def test_a_save_does_not_hide_an_older_file_that_came_back_just_before_it(job, name, save):
    save(job, 1)
    shutil.copyfile(job.older / name, job.path / name)
    save(job, 2)
    assert f"An older copy of {name} has come back" in reasons_text(job)


def test_a_store_has_caught_up_once_its_newer_ledger_is_back(job, cli):
    job.hole(80, "hall")
    job.run()
    newer = job.folder.ledger.read_bytes()
    shutil.copyfile(job.older / "store" / "ledger.sqlite", job.folder.ledger)
    assert "gone back in time" in cli("doctor", job.path, "--no-notices").out
    assert job.status == "unknown"
    assert any("setback" in key for key in read_outbox(job.folder).active)
    job.folder.ledger.write_bytes(newer)
    job.post("run")
    assert (job.status, cli("doctor", job.path, "--no-notices").status) == ("ready", 0)


def test_a_backup_knows_its_date_in_an_empty_folder_too(job, cli, tmp_path):
    assert cli("backup", job.path, "-o", tmp_path / "backup.zip").status == 0
    job.wait(days=2)
    job.hole(93, "hall")
    shutil.rmtree(job.path)
    ZipFile(tmp_path / "backup.zip").extractall(job.path.parent)
    assert job.shows_ready() == []
    assert "a copy that was made on 1 Jun 2025" in reasons_text(job)
    exclusion = cli("doctor", job.path, "--no-notices").out.split("evidence = ")[1].split()[0]
    job.describe(
        f'{job.description}\n[[exclusions]]\nevidence = {exclusion}\nreason = "Nothing was entered since"'
    )
    assert job.status == "ready"
    assert "Nothing was entered since" in job.record()
    ZipFile(tmp_path / "backup.zip").extractall(job.path.parent)
    assert job.status == "unknown"


@pytest.mark.parametrize(("lost", "words"), [("ledger", "lost or damaged"), ("export", "lost part")])
def test_a_store_that_has_lost_part_of_itself_gives_no_ready_until_a_person_answers(job, cli, lost, words):
    export = KeptFiles(job.folder).latest["exports/logger-1.csv"]
    (job.folder.ledger if lost == "ledger" else job.folder.kept / f"{export.sha256}.zst").unlink()
    assert cli("doctor", job.path, "--no-notices").status == 1
    job.post("run")
    assert words in reasons_text(job)
    job.set_aside(words)
    assert job.status == "ready"


def test_a_reason_covers_no_hole_that_is_entered_after_it_whatever_the_clock_says(job):
    job.hole(93, "hall", hours_ago=48)
    job.run()
    job.close_place("hall")
    assert job.status == "ready"
    job.wait(days=-1)
    job.hole(95, "hall")
    job.wait(days=2)
    assert (job.status, job.verdicts[0]["rh"]) == ("not_ready", 95)


def test_a_clock_that_is_set_back_does_not_make_stale_readings_fresh(job):
    job.wait(days=30)
    assert job.status == "unknown"
    job.wait(days=-29)
    assert job.shows_ready() == []
    assert "clock has been set back" in reasons_text(job)
    job.set_aside("clock has been set back", "It had jumped a month ahead")
    assert job.status == "ready"


def test_a_clock_that_is_put_right_needs_no_reason(job):
    job.post("run")
    job.work()
    job.wait(hours=-5)
    assert job.status == "unknown"
    job.wait(hours=5, minutes=1)
    assert job.status == "ready"


def test_a_save_that_is_killed_at_any_write_has_happened_wholly_or_not_at_all(job):
    outcomes = set()
    for _ in states_while(job.path, lambda: job.hole(93, "hall")):
        is_logged = "hall" in json.dumps([change.new for change in read_changes(job.folder)])
        assert not (is_logged and job.shows_ready())
        job.post("run")
        outcomes.add((is_logged, job.status, "hall" in (job.path / "spot-readings.csv").read_text()))
        assert damage(job.folder) == []
    assert outcomes == {(False, "ready", False), (True, "not_ready", True)}


def test_a_run_that_is_killed_at_any_write_loses_nothing_and_is_no_setback(job):
    job.export(days=0, a=94)
    job.push(45, "room")
    for _ in states_while(job.path, job.run, ("*.lock", "*.duckdb*", "assets", "cache", "reports", ".*")):
        assert job.verdicts[0]["status"] != "ready"
        with holding(job.folder):
            take_in(job.folder, load_site(job.path), job.now, job.now)
        names = [file.name for file in KeptFiles(job.folder).entries]
        assert [names.count(name) for name in ("exports/logger-2.csv", "live:gateway/2025-06-01.jsonl")] == [
            1,
            1,
        ]
        assert (damage(job.folder), ledger.entries(job.folder, EntryKind.SETBACK)) == ([], [])


def test_on_a_full_disk_no_old_ready_stays_in_the_reports(job):
    resource = pytest.importorskip("resource")  # Windows has no limit on the size of files

    def full():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    job.export(days=0, a=94)
    run = start("run", job.path, stderr=subprocess.PIPE, text=True, preexec_fn=full)
    assert "Traceback" not in run.communicate()[1]
    assert run.returncode == 1
    assert [path.name for path in job.path.glob("reports/*.*") if path.is_file()] == []


def test_a_ready_record_that_is_open_in_a_reader_is_no_longer_handed_out(job, monkeypatch):
    """As on Windows, the open file can be neither removed nor replaced."""
    record, unlink, replace = job.path / "reports" / "record-1-floor.en.pdf", Path.unlink, Path.replace

    def unless_open(path):
        if path == record:
            raise PermissionError(13, "Sharing violation", str(path))
        return path

    monkeypatch.setattr(Path, "unlink", lambda path, missing_ok=False: unlink(unless_open(path), missing_ok))
    monkeypatch.setattr(Path, "replace", lambda path, target: replace(path, unless_open(target)))
    monkeypatch.setattr("slabwatch.files._RETRY_WAITS_S", [])
    job.wait(days=1)
    job.hole(93, "hall")
    assert (job.status, job.shows_ready()) == ("not_ready", [])
    assert "open in another program" in text_of(job.client.get("").text)
    zipped = ZipFile(BytesIO(job.client.get("job.zip").content)).read(f"house/reports/{record.name}")
    assert zipped == job.client.get(record.name).content
    assert "Not ready" in pdf_text(zipped)
    assert {path.suffix for path in job.path.glob("reports/history/2025-06-02/[fr]*")} == {".html"}


@pytest.mark.parametrize("pattern", ["files/*.zst", "records/*.1.en.*.pdf", "ledger.sqlite"])
def test_doctor_and_backup_find_a_damaged_file(job, cli, tmp_path, pattern):
    job.sign(job.verdicts[0]["record"])
    path = max(job.folder.store.glob(pattern), key=lambda path: path.stat().st_size)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    checked, saved = (
        cli("doctor", job.path, "--no-notices"),
        cli("backup", job.path, "-o", tmp_path / "b.zip"),
    )
    assert checked.status == 1
    assert saved.status == 1
    assert path.name in checked.out
    assert path.name in saved.err
    assert "house/site.toml" in ZipFile(tmp_path / "b.zip").namelist()


def test_a_link_stays_revoked_under_an_older_ledger(job):
    make_token(job.folder, "write", "Former foreman", "owner")
    older = job.folder.ledger.read_bytes()
    revoke_token(job.folder, "Former foreman", "owner")
    job.folder.ledger.write_bytes(older)
    job.run()
    assert read_tokens(job.folder) == []


def test_a_wet_hole_that_a_slow_clock_has_dated_is_not_closed_by_an_earlier_dry_one(job):
    job.hole(82.5, "hall")
    job.wait(days=-1)
    job.hole(86, "hall", reason="")
    job.wait(days=1, hours=1)
    assert "check the dates of what was entered" in reasons_text(job)
    assert job.status == "unknown"


def test_an_older_description_does_not_undo_a_stricter_limit_in_silence(job, cli, tmp_path):
    older = job.description
    job.change("zone", limit_rh="80")
    job.describe(older)
    newest = re.search(r"by the hash (\w+)", reasons_text(job))[1]
    assert cli("restore", job.path, newest, "-o", tmp_path / "newest").status == 0
    job.describe((tmp_path / "newest").read_text())
    assert "older copy" not in reasons_text(job)
    assert job.status == "not_ready"
    job.change("zone", limit_rh="")
    assert job.status == "ready"


@pytest.mark.parametrize("by_hand", [True, False])
def test_a_reason_for_an_older_folder_does_not_cover_the_limit_that_it_has_undone(job, by_hand):
    if by_hand:
        job.describe(job.description.replace('"vinyl"', "{ limit_rh = 80 }"))
    else:
        job.change("zone", limit_rh="80")
    assert job.status == "not_ready"
    shutil.copytree(job.older, job.path, dirs_exist_ok=True)
    job.run()
    job.set_aside("stored data has gone back")
    assert "An older copy of site.toml has come back" in reasons_text(job)
    assert job.status == "unknown"
