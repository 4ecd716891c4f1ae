import io
import json
import re
import shutil
from datetime import date
from zipfile import ZipFile

import pytest
from icalendar import Calendar
from PIL import Image

import slabwatch
from slabwatch.config.reading import load_site
from slabwatch.dashboards.overview import write_digest
from slabwatch.editing.sensors import form_row_of
from slabwatch.editing.tokens import make_token
from slabwatch.languages.reasons import Refusal
from slabwatch.notices.outbox import read_outbox
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind
from slabwatch.store.plans import read_plan
from tests.helpers import day, write_site
from tests.web.job import HEAD, URL, Job, answer, pdf_text
from tests.web.test_access import OWNERS, client_of

SALTS = {"0.reading": "74.5", "0.salt": "NaCl", "1.reading": "84", "1.salt": "KCl"}


def calibrate(job, serial, day, rows=SALTS):
    return job.post(f"{URL}/firm", "", serial=serial, calibration_date=day, **rows)


def give_serial(job, serial):
    return job.change("sensors", **{f"{form_row_of('a')}.serial": serial})


def test_a_calibration_reaches_its_probe_can_be_corrected_and_ends_when_the_probe_is_swapped(tmp_path):
    with Job(tmp_path) as job:
        calibrate(job, "P-1", "2025-01-01")
        give_serial(job, "p 1")
        calibrate(job, "P-1", "2025-05-01")
        calibrate(job, "P-1", "2025-05-01", SALTS | {"0.reading": "75"})
        calibrations = load_site(job.path).calibrations
        assert [(calibration.start.date(), calibration.reading[0]) for calibration in calibrations] == [
            (date(2025, 1, 1), 74.5),
            (date(2025, 5, 1), 75),
        ]
        assert "no calibration of P-2" in give_serial(job, "P-2").text
        calibrate(job, "P-2", "2025-02-01")
        answer(job, give_serial(job, "P-2"), "changed")
        last = load_site(job.path).calibrations[-1]
        assert (last.serial, last.start.date(), last.calibrated) == ("P-2", job.now.date(), date(2025, 2, 1))
        job.export(a=79)
        assert re.search("P-2[^.]*calibrated:? 1 Feb 2025", job.record())
        assert "Was at" in job.client.get(f"{URL}/firm").text


def test_a_mistyped_calibration_can_be_removed_unless_a_floor_rests_on_it(tmp_path):
    with Job(tmp_path) as job:
        for serial in ("P-1", "P-11"):
            calibrate(job, serial, "2025-01-01")
        give_serial(job, "P-1")
        assert "Test house uses that" in job.post(f"{URL}/firm", remove="2025-01-01 P-1").text
        assert job.post(f"{URL}/firm", remove="2025-01-01 P-11").status_code == 303
        assert re.findall("<h2>(P-[0-9]+)", job.client.get(f"{URL}/firm").text) == ["P-1"]


@pytest.mark.parametrize(
    ("day", "rows", "refusal"),
    [
        ("2026-01-01", SALTS, "in the future"),
        ("2025-01-01", SALTS | {"1.salt": ""}, "Salt"),
        ("2025-01-01", {"0.reading": "7.45", "0.salt": "NaCl"}, "over 15 points"),
        ("2025-01-01", SALTS | {"0.reading": "85"}, "do not make a calibration"),
    ],
)
def test_a_slip_in_a_calibration_is_refused(tmp_path, day, rows, refusal):
    with Job(tmp_path) as job:
        reply = calibrate(job, "P-1", day, rows)
        assert reply.status_code == 422
        assert refusal in reply.text.split('id="refusal"')[1][:400]
        assert not (tmp_path / "firm" / "register.toml").exists()


def test_a_meter_is_dated_by_the_register_and_an_old_one_is_warned_of(tmp_path):
    with Job(tmp_path, HEAD) as job:
        calibrate(job, "M7", "2019-03-01", {})
        job.hole(78, "a", instrument="Meter M7")
        (verdict,) = job.run()
        assert verdict["status"] == "ready"
        assert [warning["code"] for warning in verdict["warnings"]] == ["old_calibration"]
        assert "was due on 1 Mar 2020" in job.client.get(f"{URL}/").text
        (tmp_path / "firm" / "register.toml").write_text("broken")
        job.hole(95, "b")
        assert job.status == "not_ready"


def test_the_work_list_puts_a_signature_first_and_is_searched_and_subscribed_to(tmp_path):
    with Job(tmp_path, HEAD + '[job]\ncustomer = "Customer A"\naddress = "Street 1, Town"\n') as job:
        write_site(tmp_path / "another")
        job.run()
        name = re.search(r'href="(/calendar/[^"]+)"', job.client.get(f"{URL}/").text)[1]
        (visit,) = Calendar.from_ical(job.client.get(URL + name).content).walk("VEVENT")
        assert (visit["summary"], visit["location"]) == ("Measure at Test house", "Street 1, Town")
        assert job.client.get(f"{URL}/calendar/guess.ics").status_code == 404
        job.hole(78, "a")
        (verdict,) = job.run()
        page = job.client.get(f"{URL}/?customer=Customer A").text
        assert "what has passed: floor" in page
        assert "another" not in page
        assert "Test house</a>" not in job.client.get(f"{URL}/?q=elsewhere").text
        job.sign(verdict["record"])
        job.wait(days=1)
        job.run()
        assert "Sign the record" not in job.client.get(f"{URL}/").text


def test_a_site_that_waits_for_its_first_run_is_no_error(tmp_path):
    write_site(tmp_path / "new")
    page = write_digest(tmp_path).read_text()
    assert "It has no verdict yet" in page
    assert "Error:" not in page


def test_a_copy_has_the_floors_and_nothing_that_happened(tmp_path, cli):
    rest = '[[events]]\nkind = "water"\ndate = 2025-01-05\n'
    rest += '[job]\ncustomer = "A"\n[notices]\nemail = "a@x.invalid"\n'
    zone = "cast = 2025-01-01\ndeadline = 2025-06-01\n"
    zone += "heating = { pipe_depth_mm = 40, pipe_spacing_mm = 300, started = 2025-02-01 }"
    rest += '[zones.hall]\nlayers = [{ material = "screed", thickness_mm = 60, cast = 2025-02-01 }]\n'
    old = write_site(tmp_path / "old", zone=zone, rest=rest)
    make_token(SiteFolder(old), "read", "", "owner")
    assert cli("copy", old, new := tmp_path / "new").status == 0
    assert load_site(new).layers == load_site(old).layers
    assert not re.search(r"20\d\d|customer|invalid", (new / "site.toml").read_text())
    assert (list(new.rglob("*.csv")), ledger.values(SiteFolder(new), EntryKind.TOKEN)) == ([], {})
    assert cli("copy", old, new).status == 2


def test_a_token_opens_only_its_own_site_and_a_read_link_costs_no_write_link(tmp_path):
    folder = SiteFolder(write_site(tmp_path / "house"))
    write, read = (make_token(folder, role, "", "owner") for role in ("write", "read"))
    shutil.copytree(folder.path, tmp_path / "copy")
    client = client_of(tmp_path, headers={"Accept": "text/html"})
    assert client.get(f"/sites/copy/tools?token={write}").status_code == 401
    for token in (write, read):
        client.get(f"/sites/house/tools?token={token}")
    assert client.get("/sites/house/visit").status_code == 200
    assert client.get(f"/firm?token={OWNERS}").status_code == 303


def test_an_archived_job_is_quiet_still_opens_and_gives_one_zip(tmp_path, cli):
    with Job(tmp_path) as job:
        job.hole(78, "a")
        job.run()
        make_token(job.folder, "read", "", "owner")
        assert cli("archive", job.path, "-o", tmp_path / "job.zip").status == 0
        names = ZipFile(tmp_path / "job.zip").namelist()
        assert (
            re.search(r"open (\S+html)", ZipFile(tmp_path / "job.zip").read("README.txt").decode())[1]
            in names
        )
        assert "house/spot-readings.csv" in names
        job.wait(days=30)
        assert "is archived" in cli("run", job.path).err
        assert "This job is closed" in job.client.get("").text
        job.scheduler.look_after(True, [])
        assert not job.scheduler.runner.is_busy(job.folder)
        assert job.client.post("readings/gateway", json={}).status_code == 410
        assert json.loads(cli("verdict", job.path, "--json").out)[0]["status"] == "unknown"
        job.client.post("archive", data={"action": "reopen"})
        assert job.client.post("run").status_code == 303


@pytest.mark.parametrize(("coated_days_ago", "is_told"), [(None, True), (0, False), (40, True)])
def test_a_logger_that_left_with_the_coating_is_not_missed(tmp_path, coated_days_ago, is_told):
    zone = "cast = 2024-12-01\n"
    if coated_days_ago is not None:
        zone += f"coated = {day(40 - coated_days_ago):%F}"
    site = write_site(tmp_path, zone=zone)
    slabwatch.run(site, day(50))
    assert ("silent: logger" in read_outbox(SiteFolder(site)).active) == is_told


def test_the_firm_the_job_and_a_dated_conclusion_are_on_the_record(tmp_path):
    with Job(tmp_path, HEAD) as job:
        Image.new("RGB", (300, 100), "navy").save(logo := io.BytesIO(), "PNG")
        job.client.post(
            f"{URL}/firm", data={"firm_name": "Firm Ж"}, files={"logo": ("logo.png", logo.getvalue())}
        )
        job.change("job", customer="Customer A", job_number="17", conclusion="Wait two weeks.")
        job.run()
        content = job.client.get("record-1-floor.en.pdf").content
        for part in (
            "Firm Ж",
            "Customer: Customer A",
            "Job number: 17",
            "Wait two weeks. Written on 1 Jun 2025",
        ):
            assert part in pdf_text(content)
        assert b"/Image" in content


def test_a_tiny_file_of_a_huge_picture_is_refused_before_it_is_decoded():
    Image.new("L", (4000, 4000)).save(picture := io.BytesIO(), "WEBP", lossless=True, method=0)
    with pytest.raises(Refusal, match="9 million"):
        read_plan(io.BytesIO(picture.getvalue()))
