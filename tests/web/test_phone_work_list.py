"""The firm's work list and its calendar are true, and a job that is copied or added by hand is made whole."""

import re
from datetime import date

import pytest
from icalendar import Calendar

from slabwatch.config.reading import load_site
from slabwatch.dashboards.overview import write_digest
from slabwatch.dashboards.standing import standing
from slabwatch.editing.jobs import copy_job, jobs_named
from slabwatch.store.folder import SiteFolder
from tests.web.job import BLOCK, HEAD, URL, Job, fields_of, text_of
from tests.web.phone import on_phone

# The second storey was cast in two pours.
POURS = """name = "Old block"
timezone = "UTC"
floors.deck = { covering = "vinyl", layers = [{ material = "concrete", thickness_mm = 80 }] }

[zones]
"101" = { floor = "deck", cast = 2025-01-01, groups = ["storey-1"] }
"102" = { floor = "deck", cast = 2025-01-01, groups = ["storey-1"] }
"201" = { floor = "deck", cast = 2025-01-20, groups = ["storey-2"] }
"202" = { floor = "deck", cast = 2025-01-15, groups = ["storey-2"] }
"1001" = { floor = "deck", cast = 2025-02-01, groups = ["storey-10"] }
"""


def tasks(job, kind):
    job.run()
    return [task.words["en"] for task in standing(job.folder).tasks if task.kind == kind]


def sign_present_record(job):
    assert job.sign(job.run()[0]["record"]).status_code == 303


def feed_of(job, **headers):
    address = re.search(r'href="(/calendar/[^"]+)"', job.client.get(f"{URL}/").text)[1]
    return job.client.get(URL + address, headers=headers).content


def copied(tmp_path, description):
    """Return a job that is a copy of one with this description."""
    old = tmp_path / "old"
    old.mkdir()
    (old / "site.toml").write_text(description)
    job = Job(tmp_path / "sites")
    job.folder.description.unlink()
    (job.path / "exports").rmdir()
    copy_job(SiteFolder(old), job.path, "New job", "owner")
    return job


def casting_days(job):
    return {name: str(zone.cast.date()) for name, zone in load_site(job.path).zones.items()}


def test_an_area_that_passes_after_its_handover_is_to_be_signed(tmp_path, browser):
    with Job(tmp_path, BLOCK) as job:
        job.hole(79, "hall", reason="", zone="flat 1")
        job.run()
        job.sign(fields_of(job.client.get("sign?group=").text)["record"])
        assert tasks(job, "sign") == []
        job.wait(days=1)
        job.hole(79, "hall", reason="", zone="flat 4")
        job.run()
        with on_phone(job, browser, "work-list", "../../") as phone:
            assert "what has passed: flat 4. Judged on 2 Jun 2025 12:00." in phone.text
            assert "As of 2 Jun 2025 12:00. Holds until" in phone.page.inner_text(".site")
            phone.look()


@pytest.mark.parametrize("runs_while_wet", [True, False])
def test_an_area_that_has_been_wet_again_is_signed_anew(tmp_path, runs_while_wet):
    with Job(tmp_path, HEAD) as job:
        job.hole(79, "hall")
        sign_present_record(job)
        job.wait(days=1)
        job.describe(job.description + '[[events]]\nkind = "water"\ndate = 2025-06-02\n')
        if runs_while_wet:
            assert job.status != "ready"
        job.wait(days=10)
        job.hole(79, "hall", reason="")
        assert len(tasks(job, "sign")) == 1
        assert tasks(job, "wet_again") == []
        sign_present_record(job)
        assert tasks(job, "sign") == []


def test_a_record_that_was_signed_while_wet_covers_no_later_pass(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.hole(86, "hall")
        sign_present_record(job)
        job.wait(days=10)
        job.hole(79, "hall", reason="")
        assert len(tasks(job, "sign")) == 1


def test_a_signature_covers_its_pass_through_a_new_name_and_more_holes_but_not_after_it_has_lapsed(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.hole(79, "hall")
        sign_present_record(job)
        job.wait(days=2)
        job.hole(78, "door", reason="")
        job.post("area?zone=floor", "", zone_name="Living room")
        assert (job.status, tasks(job, "sign")) == ("ready", [])
        job.wait(days=30)
        job.hole(77, "hall", reason="", zone="Living room")
        assert len(tasks(job, "sign")) == 1


def test_a_ready_floor_has_its_time_in_the_digest_and_on_the_sign_page(tmp_path):
    with Job(tmp_path, HEAD.replace('"UTC"', '"Europe/Helsinki"')) as job:
        job.hole(79, "hall")
        job.run()
        for page in (write_digest(tmp_path).read_text(), job.client.get("sign").text):
            assert "Ready to coat As of 1 Jun 2025 15:00" in text_of(page)


def test_a_deadline_that_has_gone_by_is_not_called_at_risk(tmp_path):
    with Job(tmp_path, HEAD.replace("cast = ", "deadline = 2025-05-20\ncast = ")) as job:
        assert tasks(job, "deadline") == [
            "The deadline has gone by for floor, first on 20 May 2025. Agree on a new one."
        ]


def test_a_visit_keeps_its_day_and_is_overdue_by_the_sites_clock(tmp_path):
    with Job(tmp_path, HEAD.replace("UTC", "Pacific/Auckland")) as job:  # 12 hours ahead, so it is 2 June
        assert tasks(job, "visit") == ["Visit today, and measure floor."]
        job.wait(days=3)
        job.post("run")
        assert tasks(job, "visit") == ["Visit, and measure floor. Overdue since 2 Jun 2025, by 3 days."]
        (event,) = Calendar.from_ical(feed_of(job)).walk("VEVENT")
        assert event.decoded("dtstart") == date(2025, 6, 2)
        assert event["summary"] == "Overdue since 2 Jun 2025: measure at Test house"


def assert_follows_rfc_5545(feed):
    """Check the lines (section 3.1), and what a calendar and its components must have (3.6)."""
    assert feed.endswith(b"\r\n")
    for line in feed.split(b"\r\n"):
        assert len(line) <= 75
        assert not re.search(r"[\x00-\x1f\x7f]", line.decode())
    required = {
        "VCALENDAR": ["PRODID", "VERSION"],
        "VEVENT": ["UID", "DTSTAMP", "DTSTART"],
        "VTIMEZONE": ["TZID"],
        "STANDARD": ["DTSTART", "TZOFFSETFROM", "TZOFFSETTO"],
    }
    calendar = Calendar.from_ical(feed)
    for component in calendar.walk():
        assert not component.errors
        for name in required[component.name]:
            assert not isinstance(component[name], list)
        if component.name in ("VCALENDAR", "VTIMEZONE"):
            assert component.subcomponents
    assert all(re.fullmatch(rb"\d{8}T\d{6}Z", stamp) for stamp in re.findall(rb"DTSTAMP:(\S*)", feed))


def test_the_calendar_is_valid_with_and_without_visits_and_keeps_its_ids(tmp_path):
    address = (
        '[job]\naddress = "Ylä-Äkäslompolon pitkä tie 1; ovi Ö, ääri\\r\\nÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄÄ\\u0007"\n'
    )
    with Job(tmp_path, HEAD + address) as job:
        assert_follows_rfc_5545(feed_of(job))
        job.run()
        assert_follows_rfc_5545(feed_of(job))
        (first,) = Calendar.from_ical(feed_of(job)).walk("VEVENT")
        assert first["url"] == "http://127.0.0.1/sites/house/drill?next"

        job.wait(days=3)
        job.run()
        proxied = feed_of(job, **{"Host": "localhost:8443", "X-Forwarded-Proto": "https"})
        (later,) = Calendar.from_ical(proxied).walk("VEVENT")
        assert later["uid"] == first["uid"]
        assert later["url"] == "https://localhost:8443/sites/house/drill?next"

        job.hole(79, "hall")
        job.run()
        assert b"VEVENT" not in feed_of(job)
        assert_follows_rfc_5545(feed_of(job))


def test_a_copied_block_asks_once_for_its_days_and_keeps_its_pours_apart(tmp_path, browser):
    with copied(tmp_path, POURS) as job:
        assert tasks(job, "visit") == []
        with on_phone(job, browser, "casting", "../../") as phone:
            assert "day of casting, which is missing for 101, 102, 201 (+2)" in phone.text
            phone.tap(".work a")
            phone.fill({"cast": "2025-03-03", "cycle_days": 14, "pour_days": 2})
            phone.save()
        assert casting_days(job) == {
            "101": "2025-03-03",
            "102": "2025-03-03",
            "202": "2025-03-17",
            "201": "2025-03-19",
            "1001": "2025-03-31",
        }
        assert standing(job.folder).undated == []


def test_pours_become_one_only_on_purpose(tmp_path):
    with copied(tmp_path, POURS) as job:
        assert 'id="refusal"' in job.post("casting", cast="2025-03-03", pour_days="2").text
        assert 'id="refusal"' in job.post("casting", cast="2025-03-03", cycle_days="14").text
        asked = job.post("casting", cast="2025-03-03", cycle_days="14", pour_days="14")
        assert "count as one pour: 201, 1001" in text_of(asked.text)
        assert "cast" not in job.description


def test_pours_on_no_storey_are_each_asked_for_their_day(tmp_path):
    with copied(tmp_path, POURS.replace("storey-", "stair-")) as job:
        names = re.findall(r'name="(\w+\.cast)"', job.client.get("casting").text)
        days = ["2025-03-01", "2025-03-02", "2025-03-03", "2025-03-04"]
        assert job.post("casting", "", **dict(zip(names, days, strict=True))).status_code == 303
        assert len(set(casting_days(job).values())) == 4


def test_a_job_of_the_same_name_is_found_however_it_is_typed(tmp_path):
    with Job(tmp_path) as job:
        assert jobs_named(tmp_path, "test  HOUSE") == [job.folder]
        assert jobs_named(tmp_path, "Test house 2") == []


def test_a_job_that_was_added_by_hand_gets_the_letterhead_in_its_first_run(tmp_path):
    (tmp_path / "firm").mkdir()
    (tmp_path / "firm" / "register.toml").write_text('[firm]\nname = "Test firm"\ncontact = "Street 1"\n')
    with Job(tmp_path, HEAD) as job:
        assert "Test firm, Street 1" in job.record()
        assert standing(job.folder).cause is None


def test_a_job_that_was_moved_here_with_its_results_gets_the_letterhead(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.run()
        job.scheduler.runner.latest.clear()  # as if it had run on another computer
        (tmp_path / "firm").mkdir()
        (tmp_path / "firm" / "register.toml").write_text('[firm]\nname = "Test firm"\n')
        job.client.get(f"{URL}/")
        assert "Test firm" in job.record()


def test_the_letterhead_does_not_hide_that_an_older_description_has_come_back(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.hole(79, "hall")
        job.run()
        job.post(f"{URL}/firm", "", firm_name="Test firm")
        job.change("zone?zone=floor", "", limit_rh="75")
        assert job.status == "not_ready"
        job.describe(HEAD)
        (verdict,) = job.run()
        assert verdict["status"] == "unknown"
        assert "older copy" in verdict["reasons"][0]["text"]
