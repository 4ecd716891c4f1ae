"""A job of the release before the ledger is taken up in the pages.

`format-3` is a simulated job that was worked in the pages at 874b7aa, on 1 June 2025. A wet hole in the hall
was closed with a reason, and the floor turned ready. Its record was signed, and a link "sw-test" was shared.
Then came a second pushed message and a wet hole in the kitchen, which no run has seen.
"""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import slabwatch
from slabwatch.editing.jobs import set_archived
from slabwatch.editing.tokens import hashed, read_tokens
from slabwatch.notices.outbox import read_outbox
from slabwatch.store import ledger
from slabwatch.store.changes import read_changes
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger_file import EntryKind
from slabwatch.store.verifying import damage
from tests.helpers import states_while
from tests.store.test_released_stores import migrate, unpacked
from tests.web.job import Job, text_of

SIGNED = "E16A-2E55-24E8-9134"
SIGNED_SHA256 = "fdeb4f1e210a8e515310fcb31a9e287790320482f83bd18871aa670b8215d067"


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        shutil.rmtree(job.path)
        unpacked("format-3", job.path)
        job.wait(hours=3)
        yield job


def assert_has_all_of_format_3(job):
    assert [(token.name, token.sha256) for token in read_tokens(job.folder)] == [
        ("customer", hashed("sw-test"))
    ]
    assert (
        hashlib.sha256(job.client.get(f"signed/{SIGNED}.pdf?as_signed").content).hexdigest() == SIGNED_SHA256
    )
    assert {"site.toml", "spot-readings.csv", "signatures", "tokens"} <= {
        change.file for change in read_changes(job.folder)
    }
    assert damage(job.folder) == []


def test_a_store_of_format_3_loses_nothing_and_its_reason_still_holds(job):
    assert [notice["kind"] for notice in read_outbox(job.folder).unsent] == ["ready"]
    assert_has_all_of_format_3(job)
    assert job.folder.stored_format() == 3
    spots = job.path / "spot-readings.csv"
    spots.write_text("".join(line for line in spots.read_text().splitlines(True) if "kitchen" not in line))
    (verdict,) = job.run()
    reason = verdict["reasons"][0]
    assert reason["code"] == "last_seen_wet"
    assert "kitchen" in reason["text"]
    assert "This record no longer holds" in text_of(job.client.get("").text)
    assert_has_all_of_format_3(job)
    job.close_place("kitchen")
    assert job.status == "ready"
    pushed = slabwatch.open_site(job.path).table("files").name
    assert "live:gateway/2025-06-01.jsonl" in set(pushed)
    assert not [
        name for name in ("evidence.json", "changes.jsonl", "typed/*") if list(job.folder.store.glob(name))
    ]


def test_a_kill_at_any_write_of_the_migration_loses_nothing(job):
    for _ in states_while(job.path, lambda: migrate(job.path)):
        migrate(job.path)
        assert_has_all_of_format_3(job)
        assert ledger.entries(job.folder, EntryKind.SETBACK) == []
        assert b"kitchen" in b"".join(
            KeptFiles(job.folder).read(file, Path.read_bytes) for file in KeptFiles(job.folder).entries
        )


def test_a_backup_of_format_3_over_an_upgraded_store_gives_no_ready(job):
    job.run()
    job.close_place("kitchen")
    assert job.status == "ready"
    job.post("events", kind="water", day="2025-06-01")
    unpacked("format-3", job.path)
    assert job.shows_ready() == []
    assert "gone back to an older copy" in json.dumps(job.run()[0]["reasons"])


def test_a_closed_job_of_format_3_shows_its_pages_without_its_old_ready(job):
    migrate(job.path)
    set_archived(job.folder, True, "owner")
    assert "This job is closed" in text_of(job.client.get("").text)
    assert "Coating" in text_of(job.client.get("index.html").text)
    assert (job.shows_ready(), job.is_idle()) == ([], True)
