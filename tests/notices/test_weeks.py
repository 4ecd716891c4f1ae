"""Weeks pass on a hosted job. Only the pages' forms and the scheduler's own rounds start its runs."""

from datetime import UTC

import pytest

from slabwatch.pipelines.schedule import Schedule
from tests.web.job import HEAD, URL, Job, text_of

READY = "a slab is ready"
LAPSED = "a slab is no longer ready"
WET_AGAIN = "a slab is wet again"


@pytest.fixture
def job(tmp_path, inbox, monkeypatch):
    """A floor with a limit of 85 %, at noon on 1 June. Its server runs it each night at two."""
    monkeypatch.setenv("SLABWATCH_MAIL_TO", "office@example.invalid")
    monkeypatch.setenv("SLABWATCH_URL", URL)
    with Job(tmp_path, HEAD) as job:
        job.scheduler.schedule = Schedule(night=("0 2 * * *", UTC))
        yield job


def make_rounds(job):
    """Two, since the second must find nothing to send again."""
    for _ in range(2):
        faults = []
        job.scheduler.look_after(looks_at_files=True, faults=faults)
        job.work()
        assert faults == []


def let_days_pass(job, days):
    """The first night, and then all the others in one step, since each costs a run."""
    job.wait(days=1)
    make_rounds(job)
    job.wait(days=days - 1)
    make_rounds(job)


def drill(job, rh):
    assert job.hole(rh, "Hall", reason="").status_code == 303
    make_rounds(job)


def report_wetting(job):
    assert job.post("events", reason="", kind="water", day=f"{job.now:%F}").status_code == 303
    make_rounds(job)


def subjects(mails):
    return [mail["Subject"].removeprefix("Test house: ") for mail in mails]


def linked_page(job, mail):
    link = mail.get_content().split()[-1]
    assert link.startswith(f"{URL}/sites/house/")
    reply = job.client.get(link)
    assert reply.status_code == 200
    return text_of(reply.text)


def test_each_change_over_five_weeks_gives_one_mail_whose_link_shows_it(job, inbox):
    drill(job, 86)
    let_days_pass(job, 7)
    assert inbox.take() == []

    drill(job, 82)
    (mail,) = inbox.take()
    assert subjects([mail]) == [READY]
    assert "Ready to coat" in linked_page(job, mail)

    let_days_pass(job, 13)  # a borehole counts for 14 days
    job.wait(hours=23)
    make_rounds(job)
    assert inbox.take() == []
    job.wait(hours=2)  # long before the next night, and with no page open
    make_rounds(job)
    mails = inbox.take()
    assert subjects(mails) == [LAPSED]
    assert "floor is no longer ready" in mails[0].get_content()
    assert "do not coat" in linked_page(job, mails[0])
    assert job.shows_ready() == []
    let_days_pass(job, 3)
    assert inbox.take() == []

    report_wetting(job)
    mails = inbox.take()
    assert subjects(mails) == [WET_AGAIN]
    assert "water or screed went on the slab" in mails[0].get_content()
    assert "do not coat" in linked_page(job, mails[0])
    let_days_pass(job, 10)
    assert inbox.take() == []

    drill(job, 81)
    assert subjects(inbox.take()) == [READY]


def test_a_mail_server_that_is_down_for_days_loses_no_warning_and_sends_no_old_ready(job, inbox):
    inbox.stop()
    drill(job, 82)
    let_days_pass(job, 2)
    inbox.start()
    job.wait(hours=1)
    make_rounds(job)
    (mail,) = inbox.take()
    assert subjects([mail]) == [READY]
    assert "2 days late" in mail.get_content()

    inbox.stop()
    drill(job, 86)
    job.wait(days=8)
    drill(job, 82)
    job.wait(days=15)  # the warning is now older than the 14 days for which a declined one waits
    make_rounds(job)
    inbox.start()
    let_days_pass(job, 1)
    mails = inbox.take()
    assert subjects(mails) == [WET_AGAIN, LAPSED]
    assert "24 days late" in mails[0].get_content()
    assert "1 day late" in mails[1].get_content()
