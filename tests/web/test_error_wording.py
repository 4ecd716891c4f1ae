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
