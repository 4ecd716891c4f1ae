"""On a phone: a page waits for no file, a "ready" has its time, and the next job comes first."""

import threading
from datetime import UTC, timedelta

from slabwatch.dashboards import report
from slabwatch.editing.jobs import set_archived
from tests.helpers import ThisProcess, watched_page
from tests.web.job import BLOCK, HEAD, Job
from tests.web.phone import PHONE_SIZE, on_phone

JUDGED = "As of 1 Jun 2025 12:00"


def test_a_page_is_whole_before_any_file_is_written_and_its_copies_tell_their_time(
    tmp_path, browser, monkeypatch
):
    may_write, write = threading.Event(), report.clear_records
    monkeypatch.setattr(report, "clear_records", lambda *given: may_write.wait(60) and write(*given))
    saved = tmp_path / "saved.html"
    with Job(tmp_path, HEAD) as job:
        job.hole(79, "hall", reason="")
        with on_phone(job, browser, "drawn") as phone:
            assert "Ready to coat" in phone.verdict()
            assert phone.page.request.get(f"{phone.home}record-1-floor.en.pdf").body().startswith(b"%PDF")
            assert not job.folder.reports.exists()
            may_write.set()
            assert JUDGED in phone.page.inner_text(".answer h2")
            assert phone.page.inner_text("nav.actions a") == "Sign the record"
            phone.look()
            saved.write_text(phone.page.content(), encoding="utf-8")

            phone.page.context.set_offline(True)
            phone.page.clock.set_system_time(job.now.replace(tzinfo=UTC) + timedelta(days=4))
            phone.page.evaluate("dispatchEvent(new Event('visibilitychange'))")
            assert "opened over three days ago. Do not coat" in phone.text
            phone.look()
            phone.page.context.set_offline(False)
            phone.page.clock.set_system_time(job.now.replace(tzinfo=UTC))
            phone.page.goto(f"{phone.home}floor.fi.html")
            assert "Tilanne 1.6.2025 12:00" in phone.page.inner_text(".answer h2")
            phone.look()
            phone.page.goto(f"{phone.home}index.html")
            assert JUDGED in phone.page.inner_text("dd:has-text('Ready to coat')")
            phone.look()

    with watched_page(browser, *PHONE_SIZE, java_script_enabled=False) as page:
        page.goto(saved.as_uri())
        assert JUDGED in page.inner_text(".answer h2")
        assert "holds until 15 Jun 2025 12:00" in page.inner_text(".answer")
    with watched_page(browser, *PHONE_SIZE) as page:
        page.clock.install(time="2025-06-16T12:00:00Z")
        page.goto(saved.as_uri())
        assert "Ready to coat" not in page.inner_text("main")
        assert "Out of date" in page.inner_text("main")


def test_a_block_leads_to_its_casting_day_shows_its_time_and_offers_no_form_once_closed(tmp_path, browser):
    last_flat = '"flat 6" = { floor = "deck", '
    with Job(tmp_path, BLOCK.replace(f"{last_flat}cast = 2025-01-01, ", last_flat)) as job:
        job.hole(79, "hall", reason="", zone="flat 1")
        job.run()
        with on_phone(job, browser, "next-job", "tools") as phone:
            phone.press("Next: Give the casting day")
            assert phone.page.input_value("input[type=date]") == ""
            assert "flat 6" in phone.text

            phone.page.goto(phone.home)
            assert phone.page.inner_text("nav.actions a") == "Give the casting day"
            phone.look()
            phone.page.set_viewport_size({"width": 375, "height": 200})
            phone.page.locator("a.cell.ready").evaluate("cell => cell.scrollIntoView({block: 'center'})")
            assert phone.page.inner_text(".judged") == JUDGED
            assert 0 <= phone.page.locator(".judged").bounding_box()["y"] < 200
            phone.page.set_viewport_size({"width": 375, "height": 667})
            phone.tap("a.cell.ready")
            assert JUDGED in phone.page.inner_text(".area:target .answer h2")
            phone.look()

            set_archived(job.folder, True, "owner")
            forms = ("visit", "sign", "zone", "plan", "upload", "events", "coated", "casting", "what-if")
            offered = ", ".join(["form", *(f"a[href^='{page}']" for page in forms)])
            for page in ("tools", ""):
                phone.page.goto(phone.home + page)
                assert "This job is closed" in phone.text
                assert phone.page.locator(offered).count() == 0
                phone.look()


def test_the_waiting_page_tells_the_time_of_a_ready(tmp_path, monkeypatch):
    with Job(tmp_path, BLOCK) as job:
        job.hole(79, "hall", reason="", zone="flat 1")
        pages = []
        monkeypatch.setattr(
            "slabwatch.pipelines.assets.publishing.numbered",
            lambda _, results: pages.append(job.client.get("").text) or results.verdicts,
        )
        job.scheduler.runner.run_next(ThisProcess())
    assert "follow in a moment" in pages[0]
    assert pages[0].count(JUDGED) == 2  # over the board, and on the card of flat 1
