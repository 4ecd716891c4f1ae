"""The board's figures cannot be misread: a date stays on one line, and a count looks like none."""

import re

from slabwatch.dashboards.pages import environment
from slabwatch.languages import TEXTS
from tests.web.job import BLOCK, Job
from tests.web.phone import on_phone


def test_no_text_writes_two_numbers_as_a_date_is_written():
    for texts in TEXTS.values():
        assert [key for key, text in texts.items() if re.search(r"\}/\{", text)] == []


def test_a_swedish_date_stays_on_one_line_and_the_printed_board_has_its_time_once(tmp_path, browser):
    whole_dates = environment().get_template("dates.html").module.whole_dates
    cell = str(whole_dates("<b> mät från 2027-01-09"))
    with Job(tmp_path, BLOCK) as job:
        job.hole(80, "hall", zone="flat 1")
        job.run()
        with on_phone(job, browser, "whole-dates") as phone:
            phone.page.wait_for_selector(".board.dated")
            small = phone.page.locator(".cell small").first
            small.evaluate("(small, html) => small.innerHTML = html", cell)
            assert small.inner_text() == "<b> mät från 2027-01-09"
            assert small.locator(".date").evaluate("date => date.getClientRects().length") == 1
            phone.page.emulate_media(media="print")
            assert phone.text.count("As of") == 1
