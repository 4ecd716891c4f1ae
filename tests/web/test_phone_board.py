"""The board and the drill list on a phone. The clock starts on 1 June 2025."""

from unittest.mock import patch

from tests.web.job import BLOCK, Job
from tests.web.phone import on_phone
from tests.web.split_words import crowded_dates, split_words

LONG_NAME = "Kellarikerroksenväestönsuojanulkoiluvälinevarastonlattia"
# The slab is 80 mm, so it is judged at 32 mm, and under a glued covering at 12.8 mm too.
GLUED_BLOCK = BLOCK.replace('"vinyl"', "{ limit_rh = 85, shallow_limit_rh = 75 }")
SPILL = '\n[[events]]\nkind = "water"\ndate = 2025-05-30\nzones = ["flat 2"]\n'


def cell(phone, zone):
    return " ".join(phone.page.locator(".cell", has_text=zone).first.inner_text().split())


def test_the_board_and_the_drill_list_say_when_each_area_can_and_should_be_measured(tmp_path, browser):
    with Job(tmp_path, GLUED_BLOCK + SPILL) as job:
        job.run()
        job.wait(days=3)
        job.describe(job.description + "\n")  # which asks for a new run
        job.run()
        with on_phone(job, browser, "board") as phone:
            assert cell(phone, "flat 2") == "flat 2 Got wet measure from 6 Jun 2025"
            assert cell(phone, "flat 3") == "flat 3 Not measured visit was due 1 Jun 2025"
            assert "The visit was due on 1 Jun 2025, 3 days ago." in phone.text
            phone.look()
            phone.tap(".cell.wetted")
            assert "Water got on this floor on 30 May 2025. It can be measured from 6 Jun 2025" in phone.text
            phone.look()

            phone.page.goto(phone.home + "drill?all")
            assert "The visit was due on 1 Jun 2025, 3 days ago." in phone.text
            assert "flat 2 Do not drill before 6 Jun 2025." in phone.text
            assert "Measure 32 mm and 13 mm deep" in phone.text
            assert "12.8" not in phone.text
            phone.look()


def test_only_an_overlong_name_is_split_and_no_dates_run_together(tmp_path, browser):
    """Two holes eleven days apart give the chart's closest dates, which are two days apart."""
    description = BLOCK.replace("flat 6", LONG_NAME).replace("flat 5", "Kodinhoitohuone") + SPILL
    description = description.replace('"flat 4" = {', '"flat 4" = { coated = 2025-05-01,')
    with Job(tmp_path, description) as job, patch("slabwatch.config.site.NAMES", ["en", "fi", "sv"]):
        for hours_ago in (11.6 * 24, 0):
            job.hole(90, "hall", hours_ago, reason="", zone="flat 1")
        job.run()
        with on_phone(job, browser, "words") as phone:
            page = phone.page
            to_area = page.locator(".cell", has_text="flat 1").get_attribute("href")
            faults = set()
            for language in ("fi", "sv", "en"):
                for address in (
                    f"floor.{language}.html",
                    f"floor.{language}.html{to_area}",
                    "drill?all",
                    "coated",
                ):
                    page.goto(phone.home + address)
                    for width in (320, 375):
                        page.set_viewport_size({"width": width, "height": 667})
                        faults.update(split_words(page), crowded_dates(page))
            assert faults == {LONG_NAME}


def test_an_unread_row_names_the_page_that_corrects_it(tmp_path, browser):
    with Job(tmp_path, BLOCK) as job:
        job.hole(91.5, "hall", reason="", zone="flat 1")
        path = job.path / "spot-readings.csv"
        path.write_text(path.read_text().replace("91.5", "wet"))
        job.run()
        with on_phone(job, browser, "unread") as phone:
            phone.tap(".cell:has-text('flat 1')")
            assert 'Open "Correct or withdraw a reading", and correct or withdraw the rows' in phone.text
            phone.page.goto(phone.home + "tools")
            phone.press("Correct or withdraw a reading")
            assert "Rows that cannot be read" in phone.text
