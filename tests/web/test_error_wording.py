"""An error keeps its key all the way to a contractor's page, which shows it in the page's wording."""

import pytest

from slabwatch.dashboards.standing import standing
from slabwatch.languages import shown
from slabwatch.messages import Message, has_key
from tests.web.job import URL, Job, text_of

PAGE_WORDING = "Tell whoever looks after slabwatch"
TERMINAL_WORDING = "Mend that and run again"


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        job.export(a=79)
        yield job


def fail_as_a_disk_does(job, monkeypatch, function):
    def fail(*_, **__):
        raise OSError(5, "Input/output error", str(job.path / "broken"))

    monkeypatch.setattr(function, fail)


def test_a_failed_form_is_told_in_the_pages_words_and_without_the_servers_path(job, monkeypatch):
    fail_as_a_disk_does(job, monkeypatch, "slabwatch.web.pages.entries._where_event_applies")
    page = text_of(job.post("events", kind="water", day="2025-05-01").text)
    assert PAGE_WORDING in page
    assert "broken" in page
    assert str(job.path.parent) not in page


def test_a_program_gets_the_terminals_words_without_the_servers_path(job, monkeypatch):
    fail_as_a_disk_does(job, monkeypatch, "slabwatch.web.pages.reports.signed_records")
    reply = job.client.get("tools", headers={"Accept": "*/*"})
    assert reply.status_code == 422
    assert TERMINAL_WORDING in reply.text
    assert str(job.path.parent) not in reply.text


def test_a_site_that_the_register_cannot_reach_is_named_in_the_pages_words(job, monkeypatch):
    fail_as_a_disk_does(job, monkeypatch, "slabwatch.web.pages.firm.bring_into")
    page = text_of(job.post(f"{URL}/firm", firm_name="Test firm").text)
    assert "house: the computer reported a fault" in page
    assert PAGE_WORDING in page


def test_a_failed_figure_is_in_the_terminals_words_only_in_the_researchers_report(job, monkeypatch):
    fail_as_a_disk_does(job, monkeypatch, "slabwatch.dashboards.figures.quality._calendar")
    job.run()
    assert has_key(standing(job.folder).errors, "report_part/figure")
    for address in (f"{URL}/", ""):
        page = text_of(job.client.get(address).text)
        assert PAGE_WORDING in page
        assert TERMINAL_WORDING not in page
    assert TERMINAL_WORDING in job.client.get("index.html").text


def test_an_error_keeps_its_key_in_the_stored_results(job):
    (job.path / "exports" / "logger-2.csv").write_text("This is no table of readings")
    job.run()
    (error,) = standing(job.folder).errors
    assert isinstance(error, Message)
    for address in (f"{URL}/", ""):
        assert shown(error, "en") in text_of(job.client.get(address).text)


def test_a_pasted_line_with_no_reading_is_named_before_the_table_is_saved(job):
    table = "zone;place;depth;rh;temp\nfloor;hall;32;78;20\nfloor;bath;32;-;20"
    page = text_of(job.post("visit", method="borehole", date="2025-06-01T10:00", table=table).text)
    assert "Line 3 (floor, bath, 32, -, 20) has no reading, and will not be saved" in page


def test_a_hole_that_was_too_wet_for_the_meter_is_told_what_to_enter(job):
    hole = {"0.place": "hall", "0.depth_mm": "32", "0.rh": "over", "0.temperature": "20"}
    page = text_of(job.post("visit", zone="floor", method="borehole", date="2025-06-01T10:00", **hole).text)
    assert "If the hole was too wet for the meter, give 100." in page


def test_a_what_if_before_the_first_run_says_that_there_are_no_results_yet(job):
    assert "This job has no results yet" in text_of(job.client.get("what-if").text)
