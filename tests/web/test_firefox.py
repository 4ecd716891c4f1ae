"""The main journeys once more, in the system's own Firefox. Playwright drives it through WebDriver BiDi."""

import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright
from starlette.responses import PlainTextResponse

from tests.web import test_journeys as journeys
from tests.web import test_phone_saving as saving
from tests.web.phone import on_phone

# With no names looked up and no proxy, none of Firefox's own services can be reached.
OFFLINE = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "browser.region.network.url": "",
    "dom.push.connection.enabled": False,
}
# Fewer processes start sooner.
LIGHT = {"fission.autostart": False, "dom.ipc.processCount": 1, "dom.ipc.processPrelaunch.enabled": False}

house = saving.house
quick_server = journeys.quick_server


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        pytest.skip("Firefox is not installed")
    with sync_playwright() as playwright:
        firefox = playwright.firefox.launch(
            channel="moz-firefox",
            executable_path=program,
            firefox_user_prefs=OFFLINE | LIGHT,
            env=os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},  # or it keeps its own server of settings
        )
        try:
            firefox.new_page().close()
        except Error as error:
            if "unknown command" not in error.message:
                raise
            pytest.skip(f"This Playwright is too new for Firefox {firefox.version}: {error.message}")
        yield firefox


def test_a_house_goes_from_nothing_to_a_signed_record(quick_server, browser):
    journeys.test_a_logger_file_and_a_borehole_beside_it(quick_server, browser)


def test_a_block_goes_from_a_pasted_table_to_a_signed_record(quick_server, browser):
    journeys.test_a_block_of_flats_to_a_storeys_signed_record(quick_server, browser)


def test_a_double_tap_and_back_save_once(house, browser):
    saving.test_a_plain_borehole_takes_one_tap_and_is_saved_once_however_it_is_sent(house, browser)


def losing_first_answer(app):
    """Wrap an application as a proxy that loses the answer to the first form, once that has been saved."""
    lost = []

    async def lose(message):
        lost.append(message)

    async def proxy(scope, receive, send):
        if scope["method"] != "POST" or lost:
            await app(scope, receive, send)
            return
        await app(scope, receive, lose)
        await PlainTextResponse("Bad Gateway", 502)(scope, receive, send)

    return proxy


def test_a_form_outlasts_a_reload_a_lost_signal_and_a_lost_answer(house, browser):
    house.client.app = losing_first_answer(house.client.app)
    with on_phone(house, browser, "firefox", "visit") as phone:
        page = phone.page
        phone.fill(saving.WET_HOLE)
        page.reload()
        assert page.input_value("[name='0.rh']") == "91"
        assert "Not saved yet" in page.inner_text("#form-state")

        page.context.set_offline(True)
        phone.press("Save")
        assert "Not saved: there is no connection" in phone.text
        assert (page.input_value("[name='0.rh']"), saving.saved_rh(house)) == ("91", [])

        page.context.set_offline(False)
        phone.press("Save")
        assert "may not have been saved" in phone.text
        house.wait(minutes=5)
        page.reload()
        phone.press("Save")
        assert "was not saved twice" in phone.text
        assert saving.saved_rh(house) == [91]


def test_back_from_the_check_leads_to_the_form(house, browser):
    saving.test_a_save_that_makes_a_floor_ready_is_shown_first_and_back_leads_to_the_form(house, browser)
