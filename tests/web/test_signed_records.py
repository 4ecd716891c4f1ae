"""A record's number stands for one content. A signed record is kept whole, and tells when it is overtaken."""

import io
import re
import shutil
from zipfile import ZipFile

import pytest
import zstandard

from slabwatch.editing.tokens import make_token
from slabwatch.store.folder import SiteFolder
from slabwatch.store.verifying import damage
from tests.web.job import BLOCK, HEAD, Job, fields_of, pdf_text, text_of

ROOM = '[points.room]\nsource = "logger"\nair = "indoor"\ntemperature = "room_T"\nrh = "room_RH"\n'


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path / "sites", HEAD + ROOM) as job:
        job.export(room=45)
        job.hole(79, "bedroom")
        job.number = job.run()[0]["record"]
        yield job


CHANGES = {
    "an hour": lambda job: job.wait(hours=1),
    "the same file again": lambda job: job.export(room=45),
    "the room's air": lambda job: job.export(days=14, room=70),
    "the room's calibration": lambda job: job.describe(
        job.description + '[[calibrations]]\npoint = "room"\nquantity = "rh"\noffset = 5'
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_one_number_has_one_content(job, name):
    before = job.record()
    job.wait(minutes=5)
    CHANGES[name](job)
    job.post("run")
    changes_nothing_shown = name in ("an hour", "the same file again")
    assert (job.record() == before) == changes_nothing_shown
    assert (job.verdicts[0]["record"] == job.number) == changes_nothing_shown


def test_a_signed_record_says_when_later_readings_have_overtaken_it(job, cli):
    def remarks():
        job.run()
        pages = [text_of(job.client.get(page).text) for page in ("", "tools", "sign")]
        pages.append(cli("record", job.path, job.number).out)
        return {("This record no longer holds" in page, "limits have changed" in page) for page in pages}

    job.sign(job.number)
    signed = job.client.get(f"signed/{job.number}.pdf").content
    assert remarks() == {(False, False)}
    job.hole(80, "door")
    assert remarks() == {(False, True)}
    job.hole(93, "hall")
    assert remarks() == {(True, False)}
    assert "is now: Not ready" in text_of(job.client.get(f"signed/{job.number}.pdf").text)
    assert job.client.get(f"signed/{job.number}.pdf?as_signed").content == signed


def test_a_floor_that_is_renamed_and_coated_in_time_does_not_overtake_its_record(job):
    job.sign(job.number)
    job.post("area?zone=floor", zone_name="Living room")
    job.describe(job.description.replace("cast = ", "coated = 2025-06-02\ncast = "))
    job.wait(days=40)
    assert job.status == "coated"
    assert "This record no longer holds" not in job.client.get("").text


def test_a_signed_handover_is_overtaken_by_any_of_its_areas(tmp_path):
    with Job(tmp_path, BLOCK) as job:
        job.hole(79, "hall", zone="flat 2")
        job.run()
        job.sign(fields_of(job.client.get("sign?group=").text)["record"])
        assert "Signed hand-over of Test block" in text_of(job.client.get("").text)
        job.hole(93, "door", zone="flat 2")
        job.run()
        assert "The verdict on flat 2 is now: Not ready" in text_of(job.client.get("").text)


def test_the_customers_link_gives_the_signed_record(job):
    job.sign(job.number)
    assert f"signed/{job.number}.pdf" in job.client.get("").text
    assert "Test signer" in pdf_text(job.client.get("record-1-floor.en.pdf").content)


def test_an_older_ledger_loses_no_signature_and_overwrites_no_signed_record(job, tmp_path):
    older = shutil.copyfile(job.folder.ledger, tmp_path / "older")
    job.sign(job.number, "First signer")
    signed = {path: path.read_bytes() for path in job.folder.records.iterdir()}
    shutil.copyfile(older, job.folder.ledger)
    job.run()
    assert "First signer" in pdf_text(job.client.get(f"signed/{job.number}.pdf?as_signed").content)
    job.set_aside("older copy")
    assert job.sign(job.run()[0]["record"], "Second signer").status_code == 303
    assert {path: path.read_bytes() for path in signed} == signed


def test_a_signed_record_that_is_cut_short_is_not_served(job):
    job.sign(job.number)
    (path,) = job.folder.records.glob("*.1.en.*")
    path.write_bytes(path.read_bytes()[:-200])
    for name in (f"signed/{job.number}.pdf", "record-1-floor.en.pdf"):
        assert "is damaged. Ask whoever looks after slabwatch to restore it" in text_of(
            job.client.get(name).text
        )
    archive = ZipFile(io.BytesIO(job.client.get("job.zip").content))
    assert b"NOT WHOLE" in archive.read("README.txt")
    assert path.name not in str(archive.namelist())


def test_the_customers_zip_has_only_what_belongs(job, cli, tmp_path):
    job.preview(invoice="Invoice,Sum\nPRIVATE-1,100\n")
    (job.path / "exports" / "logger-9.csv").write_text("PRIVATE-2 is no table of readings")
    (job.path / "offer.txt").write_text("PRIVATE-3")
    make_token(job.folder, "read", "PRIVATE-4", "owner")
    job.change("job", customer="PRIVATE-5")
    job.run()
    job.change("job", customer="The right customer")
    (job.path / "exports" / "logger-9.csv").unlink()
    job.sign(number := job.run()[0]["record"])
    archive = ZipFile(io.BytesIO(job.client.get("job.zip").content))
    for name in archive.namelist():
        content = archive.read(name)
        if name.endswith(".zst"):
            content = zstandard.open(io.BytesIO(content)).read()
        assert (name, re.findall(rb"PRIVATE-[1-5]", content)) == (name, [])
    assert "Test signer" in pdf_text(archive.read("house/reports/record-1-floor.en.pdf"))
    assert re.search(r"house/store/records/\S+", archive.read("README.txt").decode())[0] in archive.namelist()
    archive.extractall(tmp_path / "customer")
    assert "which are whole" in cli("record", tmp_path / "customer" / "house", number).out
    assert damage(SiteFolder(tmp_path / "customer" / "house")) == []


def test_a_signed_coating_is_overtaken_by_a_wet_hole_from_before_it(job):
    job.describe(job.description.replace("cast = ", "coated = 2025-06-02\ncast = "))
    job.wait(days=2)
    job.sign(job.run()[0]["record"])
    job.hole(95, "door", hours_ago=47, reason="")
    job.run()
    assert "is now: Coated while wet" in text_of(job.client.get("").text)
