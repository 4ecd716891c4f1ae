"""Behind a TLS proxy, no link, redirect or cookie leads a token out into plain HTTP."""

import html
import re
from datetime import UTC

import httpx
import pytest
import segno
from icalendar import Calendar
from starlette.testclient import TestClient

from slabwatch.web.app import create_app
from slabwatch.web.request_context import Server
from tests.helpers import watched_page
from tests.hosting.caddy import tls_proxy
from tests.hosting.sites import NO_SOURCES
from tests.web.job import Job
from tests.web.phone import PHONE_SIZE, Phone, served

TOKEN = "the-owners-token-for-tests"
NAME = "slabs.example.invalid"


@pytest.fixture
def job(tmp_path):
    """A job on a server that has an owner's token, as one behind a proxy must."""
    (tmp_path / "sites").mkdir()
    with Job(tmp_path / "sites", NO_SOURCES) as job:
        job.client.app = create_app(Server(job.scheduler, TOKEN), [NAME])
        yield job


def open_link(page, job, link):
    page.clock.set_system_time(job.now.replace(tzinfo=UTC))
    page.goto(link)
    assert "token" not in page.url
    (cookie,) = [cookie for cookie in page.context.cookies() if "token" in cookie["name"]]
    assert (cookie["secure"], cookie["httpOnly"]) == (True, True)
    return Phone(page, "proxy")


def test_a_shared_link_the_calendar_a_borehole_and_a_file_all_stay_within_https(tmp_path, job, browser):
    asked_for = []
    with served(job) as inner, tls_proxy(tmp_path, inner.removeprefix("http://")) as (outer, trusting):
        home = f"{outer}/sites/house/"
        with watched_page(browser, *PHONE_SIZE, ignore_https_errors=True) as page:
            owner = open_link(page, job, f"{home}share?token={TOKEN}")
            owner.fill({"token_name": "Measurer", "role": "write"})
            owner.save("Make the link")
            link = page.get_attribute("#made a", "href")
            assert link.startswith(f"{home}?token=")
            qr_code = segno.make(link).svg_data_uri(scale=6, light="white")
            assert page.get_attribute("#made img", "src") == qr_code
            owner.press("Verdict")
            owner.verdict()

        front_page = httpx.get(outer, params={"token": TOKEN}, verify=trusting).text
        feed = html.unescape(re.search(r'/calendar/[^"]+', front_page)[0])
        calendar = Calendar.from_ical(httpx.get(outer + feed, verify=trusting).content)
        (visit,) = calendar.walk("VEVENT")
        assert visit["url"].startswith(home)

        with watched_page(browser, *PHONE_SIZE, ignore_https_errors=True) as page:
            page.on("request", lambda request: asked_for.append(request.url))
            phone = open_link(page, job, link.replace("/?", "?"))  # as if the link had been typed
            phone.verdict()
            phone.press("Enter boreholes")
            phone.fill({"measurer": "Test measurer", "drilled": "2025-05-28T09:00", "uncertainty_rh": 2})
            phone.fill({"0.place": "Hall", "0.depth_mm": 32, "0.rh": 93, "0.temperature": 20})
            phone.save()
            assert "93" in phone.verdict()

            phone.press("Add logger files")
            phone.send("file", "room.csv", job.table(room=50).encode())
            phone.press("Add the files")
            phone.save("Take them in")
            phone.verdict()
            assert len(list(job.path.glob("exports/**/room*.csv"))) == 1
        assert [url for url in asked_for if not url.startswith((outer, "data:", "blob:"))] == []


@pytest.mark.parametrize(
    ("headers", "stated_address", "scheme"),
    [
        ({"X-Forwarded-Proto": "https"}, "", "https"),
        ({"X-Forwarded-Proto": "https, http"}, "", "https"),
        ({}, f"https://{NAME}/", "https"),
        ({}, "https://another.example.invalid", "http"),
        ({}, f"http://{NAME}", "http"),
    ],
    ids=["on another machine", "two in a row", "only the host", "reached directly", "no proxy"],
)
def test_https_is_known_from_any_proxy_or_from_the_servers_stated_address(
    job, monkeypatch, headers, stated_address, scheme
):
    monkeypatch.setenv("SLABWATCH_URL", stated_address)
    headers = headers | {"Accept": "text/html"}
    client = TestClient(job.client.app, f"http://{NAME}", headers=headers, follow_redirects=False)
    without_slash = client.get(f"/sites/house?token={TOKEN}")
    assert without_slash.headers["location"] == f"{scheme}://{NAME}/sites/house/?token={TOKEN}"
    cookie = client.get(f"/sites/house/?token={TOKEN}").headers["set-cookie"]
    assert ("; Secure" in cookie) == (scheme == "https")
