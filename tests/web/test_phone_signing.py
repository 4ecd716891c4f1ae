"""What is chosen is what is signed. A signature can be withdrawn, and is listed by what it covers."""

import io
import re
import shutil
from zipfile import ZipFile

import pytest

from slabwatch.verdict.signed_records import signed_records
from tests.web.job import BLOCK, HEAD, URL, Job, fields_of, pdf_text, text_of
from tests.web.phone import on_phone

STOREYS = BLOCK.replace("stair-a", "storey-1").replace("stair-b", "storey-2")
PROGRAM = {"Accept": "*/*"}


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path / "sites", HEAD) as job:
        job.hole(79, "bedroom")
        job.number = job.run()[0]["record"]
        yield job


def withdraw(job, name="Test signer"):
    return job.post("sign", "Wrong flat", withdraw=job.number, signer_name=name, signer="manager")


def test_the_storey_that_is_chosen_is_shown_confirmed_signed_and_can_be_withdrawn(tmp_path, browser):
    with Job(tmp_path, STOREYS) as job:
        job.hole(79, "hall", reason="", zone="flat 4")
        job.hole(93, "hall", reason="", zone="flat 5")
        job.run()
        with on_phone(job, browser, "signing", "sign") as phone:
            assert phone.page.locator("main form").count() == 0
            assert "Storey 2 3 areas, 1 to sign" in phone.text
            phone.look()
            phone.tap("a:has-text('Storey 2')")
            assert "As of 1 Jun 2025 12:00" in phone.text
            phone.fill({"signer_name": "Test inspector", "signer": "inspector"})
            phone.press("Sign")
            for said in (
                "Test inspector (Inspector) signs the hand-over of Storey 2",
                "Ready (1 area): flat 4",
                "Too wet (1 area): flat 5",
                "2 of these 3 areas have not passed",
            ):
                assert said in phone.page.inner_text("#question")
            assert signed_records(job.folder) == []
            phone.look()
            phone.tap("#question button:not([name=back])")
            (record,) = signed_records(job.folder)
            assert [area.name for area in record.areas] == ["flat 4", "flat 5", "flat 6"]

            phone.page.goto(phone.home + "sign?zone=flat 1")
            assert "hand-over of Storey 2" not in phone.text
            phone.page.goto(phone.home + "sign?zone=flat 5")
            assert re.search("Signed hand-over of Storey 2.*Ready: flat 4 Too wet: flat 5", phone.text)
            phone.press("Withdraw")
            phone.fill({"why": "Wrong storey"})
            phone.look()
            phone.tap("#question button:not([name=back])")
            assert "Withdrawn: the hand-over of Storey 2" in phone.text
            assert "has been withdrawn. The reason: Wrong storey." in phone.text
            phone.look()


def test_many_signed_records_are_found_by_storey_and_area_with_the_latest_first(tmp_path, browser):
    with Job(tmp_path, STOREYS) as job:
        for verdict in job.run()[3:5]:
            job.sign(verdict["record"])
        job.sign(fields_of(job.client.get("sign?group=storey-2").text)["record"])
        job.hole(79, "hall", reason="", zone="flat 4")
        latest = job.run()[3]["record"]
        job.sign(latest)
        job.sign(job.verdicts[0]["record"])
        with on_phone(job, browser, "signed-list", "tools") as phone:
            phone.tap("#signed summary:has-text('All signed records')")
            headings = phone.page.locator(".signed-part > summary").all_inner_texts()
            assert [heading.partition(" ·")[0] for heading in headings] == ["Storey 1", "Storey 2"]
            phone.tap(".signed-part > summary:has-text('Storey 2')")
            phone.look()
            shown = phone.page.locator(".signed-part").last.inner_text()
            assert re.findall(r"Signed \S+ of (.*),", shown) == ["Storey 2", "flat 4", "flat 5"]
            assert latest in shown
            assert "1 earlier record\n" in shown


def test_a_program_signs_at_once_and_withdraws_only_with_a_reason(job):
    signer = {"signer_name": "Test signer", "signer": "manager"}

    def post(**form):
        return job.client.post("sign", data=signer | form, headers=PROGRAM).status_code

    assert post(withdraw=job.number, why="Not yet signed") == 422
    assert post(record=job.number) == 303
    assert post(withdraw=job.number) == 422
    assert post(withdraw=job.number, why="Wrong role", signer="measurer") == 422
    assert not signed_records(job.folder)[0].is_withdrawn
    assert post(withdraw=job.number, why="Wrong flat") == 303
    assert post(withdraw=job.number, why="Sent twice") == 303
    assert signed_records(job.folder)[0].signatures[0].withdrawal.reason == "Wrong flat"


def test_a_withdrawn_signature_stands_nowhere_and_its_pdf_is_kept(job, cli):
    job.sign(job.number)
    address = f"signed/{job.number}.pdf"
    as_signed = job.client.get(address).content
    assert withdraw(job).status_code == 303

    assert job.client.get(f"{address}?as_signed").content == as_signed
    assert "has been withdrawn" in text_of(job.client.get(address).text)
    assert job.client.get(address, headers=PROGRAM).status_code == 410
    assert "Test signer" not in pdf_text(job.client.get("record-1-floor.en.pdf").content)
    assert "what has passed: floor" in job.client.get(f"{URL}/").text
    assert "It is not signed" in cli("record", job.path, job.number).out
    assert "Wrong flat" in job.client.get("changes").text
    guide = ZipFile(io.BytesIO(job.client.get("job.zip").content)).read("README.txt").decode()
    assert "Withdrawn: the record of floor" in guide

    job.sign(job.number)
    assert "Site manager: Test signer" in pdf_text(job.client.get(address).content)
    assert "what has passed" not in job.client.get(f"{URL}/").text


def test_the_other_signatures_stand_when_one_is_withdrawn(job):
    job.sign(job.number, "First signer")
    job.sign(job.number, "Second signer")
    withdraw(job, "First signer")
    for address in (f"signed/{job.number}.pdf", "record-1-floor.en.pdf"):
        text = pdf_text(job.client.get(address).content)
        assert re.findall(r"Site manager: (\w+) signer", text) == ["Second"]
        assert "First signer (Site manager) has been withdrawn" in text
    assert job.client.get(f"signed/{job.number}.pdf?signatures=2", headers=PROGRAM).status_code == 410


@pytest.mark.parametrize("is_copied_before_signing", [True, False])
def test_a_signature_stays_withdrawn_under_an_older_ledger(job, tmp_path, is_copied_before_signing):
    older = shutil.copyfile(job.folder.ledger, tmp_path / "older")
    job.sign(job.number)
    if not is_copied_before_signing:
        shutil.copyfile(job.folder.ledger, older)
    withdraw(job)
    shutil.copyfile(older, job.folder.ledger)
    job.run()
    (record,) = signed_records(job.folder)
    assert (len(record.signatures), record.is_withdrawn) == (1, True)
