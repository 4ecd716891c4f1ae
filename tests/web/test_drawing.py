"""Pages and records are drawn from the stored results, and reports/ holds copies of them."""

import re
import shutil
from io import BytesIO
from zipfile import ZipFile

import pytest

from slabwatch.dashboards import last_run
from slabwatch.dashboards.record import record_files
from slabwatch.dashboards.record.present import leave_records
from slabwatch.editing.jobs import set_archived
from slabwatch.run_results import SlabResults
from slabwatch.store.records import document_key, kept_document
from slabwatch.verdict import freshness
from tests.helpers import ThisProcess
from tests.web.job import BLOCK, HEAD, Job, pdf_text, text_of

RECORD = "record-1-floor.en.pdf"
READY = re.compile("Ready(,| to)")


@pytest.fixture
def house(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.hole(79, "hall")
        assert job.status == "ready"
        yield job


@pytest.fixture
def block(tmp_path):
    """Flats 1 and 2 are ready, and the other four have not been measured."""
    with Job(tmp_path, BLOCK) as job:
        job.hole(79, "hall", reason="", zone="flat 1")
        job.hole(79, "hall", reason="", zone="flat 2")
        assert [verdict["status"] for verdict in job.run()[:3]] == ["ready", "ready", "unknown"]
        yield job


def records(job):
    """Return what tells each record's file from one that is written in its place, by the record's place."""
    found = {}
    for path in job.path.glob("reports/record-*.pdf"):
        found[int(path.name.split("-")[1])] = (path.stat().st_ino, path.stat().st_mtime_ns)
    return found


def close(job):
    set_archived(job.folder, True, "owner")


def as_after_an_upgrade(monkeypatch):
    for module in ("verdict.freshness", "dashboards.record.writing", "run_results"):
        monkeypatch.setattr(f"slabwatch.{module}.__version__", "999")
    freshness._run_of_results.cache_clear()


def test_without_reports_the_pages_are_served_and_the_same_record_is_signed(house):
    written = (house.folder.reports / RECORD).read_bytes()
    shutil.rmtree(house.folder.reports)
    assert "Ready to coat" in text_of(house.client.get("").text)
    assert "Ready to coat" in text_of(house.client.get("index.html").text)
    assert "Valmis" in text_of(house.client.get("floor.fi.html").text)
    assert '<html lang="en">' in house.client.get("index.html").text
    assert house.client.get(RECORD).content == written
    assert house.is_idle()
    number = house.verdicts[0]["record"]
    house.client.cookies.clear()
    house.post("sign", "", record=number, signer_name="Test signer", signer="manager")
    assert kept_document(house.folder, document_key(number, 0, "en")) == written


def test_a_folder_of_reports_that_cannot_be_written_costs_no_page(house):
    shutil.rmtree(house.folder.reports)
    house.folder.reports.write_text("in the way")
    house.hole(95, "kitchen", reason="")
    house.run()
    page = text_of(house.client.get("").text)
    assert "Not ready" in page
    assert "The page floor.en.html: the computer reported a fault" in page
    assert "Not ready" in pdf_text(house.client.get(RECORD).content)


def test_a_copy_that_someone_has_changed_is_not_served_and_is_written_again(house):
    path = house.folder.reports / RECORD
    written = path.read_bytes()
    path.write_bytes(written + b"% a reader's remark\n%%EOF\n")
    assert house.client.get(RECORD).content == written
    house.post("run")
    house.work()
    assert path.read_bytes() == written


def test_a_borehole_rewrites_only_its_own_record_and_no_ready_stays_meanwhile(block):
    before = records(block)
    block.hole(78, "kitchen", reason="", zone="flat 2")
    assert set(records(block)) == {3, 4, 5, 6}
    for name in ("floor.en.html", "index.html"):
        page = text_of((block.folder.reports / name).read_text())
        assert "Out of date: do not coat" in page
        assert "Ready" not in page
    block.run()
    after = records(block)
    assert [place for place in sorted(before) if before[place] != after[place]] == [2]


def test_a_run_that_changes_nothing_writes_no_record_and_no_dated_copy_of_one(block):
    def all_records():
        return {path: path.stat().st_mtime_ns for path in block.path.glob("reports/**/*.pdf")}

    block.post("run")
    block.work()
    before = all_records()
    block.wait(hours=1)
    block.post("run")
    block.work()
    assert all_records() == before


def test_the_letters_of_another_area_do_not_change_a_record_that_keeps_its_number(block):
    path = block.folder.reports / "record-1-flat-1.en.pdf"
    written = path.read_bytes()
    block.describe(
        block.description + '[[exclusions]]\nzone = "flat 6"\nuntil = 2025-02-01\nreason = "Сыро"\n'
    )
    shutil.rmtree(block.folder.reports)
    block.run()
    assert path.read_bytes() == written


def test_a_newer_save_stops_the_writing_and_leaves_no_ready(block, monkeypatch):
    shutil.rmtree(block.folder.reports)
    draw, drawn = record_files.record_pdf, []

    def draw_during_a_save(*arguments):
        drawn.append(arguments[2]["zone"])
        block.hole(95, "kitchen", reason="", zone="flat 1")
        return draw(*arguments)

    monkeypatch.setattr(record_files, "record_pdf", draw_during_a_save)
    block.post("run")
    block.scheduler.runner.run_next(ThisProcess())
    assert len(drawn) == 1
    assert {1, 2}.isdisjoint(records(block))
    assert "Ready" not in text_of((block.folder.reports / "floor.en.html").read_text())
    monkeypatch.setattr(record_files, "record_pdf", draw)
    block.work()
    assert len(records(block)) == 6


def test_with_the_records_left_out_no_link_dangles_and_the_zip_has_them(house, monkeypatch):
    house.describe("write_records = false\n" + house.description)
    house.run()
    assert records(house) == {}
    for name in ("floor.en.html", "index.html"):
        assert '.pdf"' not in (house.folder.reports / name).read_text().partition("<footer>")[0]
    assert f'href="{RECORD}"' in house.client.get("").text
    served = house.client.get(RECORD).content
    close(house)
    archive = ZipFile(BytesIO(house.client.get("job.zip").content))
    assert archive.read(f"house/reports/{RECORD}") == served
    assert f'href="{RECORD}"' in archive.read("house/reports/floor.en.html").decode()
    leave_records(house.folder)
    as_after_an_upgrade(monkeypatch)
    assert house.client.get(RECORD).content == served


def test_another_release_draws_no_other_text_under_an_old_number(house, monkeypatch):
    close(house)
    shutil.rmtree(house.folder.reports)
    as_after_an_upgrade(monkeypatch)
    assert "Ready to coat" in text_of(house.client.get("").text)
    assert "can no longer be made as it was" in text_of(house.client.get(RECORD).text)
    set_archived(house.folder, False, "owner")
    house.run()
    assert "slabwatch 999" in pdf_text(house.client.get(RECORD).content)


def test_a_closed_job_shows_its_pages_but_no_ready_that_has_aged(house):
    close(house)
    assert READY.search(text_of(house.client.get("index.html").text))
    house.wait(days=15)
    assert house.shows_ready() == []
    assert "Moisture measurement record (PDF)" in text_of(house.client.get("").text)
    assert "how the floor was on 1 Jun 2025 12:00" in text_of(house.client.get(RECORD).text)
    assert READY.search(pdf_text(house.client.get(f"{RECORD}?as_made").content))
    archive = ZipFile(BytesIO(house.client.get("job.zip").content))
    assert f"house/reports/{RECORD}" in archive.namelist()
    assert not READY.search(text_of(archive.read("house/reports/floor.en.html").decode()))


def test_a_closed_jobs_ready_record_goes_once_a_wet_reading_is_added_by_hand(house):
    close(house)
    spots = house.path / "spot-readings.csv"
    spots.write_text(spots.read_text().replace("79", "95"))
    assert (house.shows_ready(), records(house)) == ([], {})
    assert f"house/reports/{RECORD}" not in ZipFile(BytesIO(house.client.get("job.zip").content)).namelist()


def test_a_closed_job_whose_results_are_gone_shows_its_written_page(house):
    close(house)
    house.folder.results.unlink()
    assert "Ready to coat" in text_of(house.client.get("").text)
    house.wait(days=15)
    assert "Out of date" in text_of(house.client.get("").text)


def test_the_results_are_loaded_once_for_a_run(house, monkeypatch):
    load, loads = SlabResults.stored, []
    monkeypatch.setattr(last_run.SlabResults, "stored", lambda folder: loads.append(folder) or load(folder))
    shutil.rmtree(house.folder.reports)
    for name in ("", "floor.sv.html", RECORD):
        assert house.client.get(name).status_code == 200
    assert len(loads) == 1
