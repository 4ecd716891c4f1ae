"""A wireless probe, from the Share page to a wet message, through a gateway and a real Mosquitto."""

import json
from datetime import timedelta

import httpx
import pytest
from paho.mqtt import publish
from playwright.sync_api import expect

from benchmarks.mosquitto import Mosquitto
from slabwatch.store import journal
from tests.helpers import wait_for
from tests.hosting.sites import NO_SOURCES
from tests.web.job import Job
from tests.web.phone import on_phone


@pytest.fixture
def broker(tmp_path_factory):
    started = Mosquitto(tmp_path_factory.mktemp("broker"))
    yield started
    started.stop()


def uplink(job, rh, hours_ago=0):
    """A message as ChirpStack sends it, with a ripple that shows the probe to be alive."""
    ripple = 0.05 * (-1) ** (hours_ago // 3)
    return {
        "deviceInfo": {"deviceName": "probe-7"},
        "time": f"{job.now - timedelta(hours=hours_ago):%Y-%m-%dT%H:%M:%SZ}",
        "object": {"temperature": 20 + ripple, "humidity": rh + ripple},
    }


def make_round(job):
    faults = []
    job.scheduler.look_after(looks_at_files=True, faults=faults)
    job.work()
    assert faults == []


def make_feed_token(phone):
    """Return the secret and the address, as the Share page gives them."""
    phone.fill({"token_name": "Gateway", "role": "feed"})
    phone.save("Make the link")
    secret, address = phone.page.locator("#made code").all_inner_texts()
    return secret, address


def place_the_probe(phone):
    phone.tap("a[href=devices]")
    assert "probe-7" in phone.text
    row = phone.page.get_attribute("[name$='.position']", "name").removesuffix("position")
    phone.fill({f"{row}position": "zone:floor", f"{row}depth_mm": 32, f"{row}uncertainty_rh": 2})
    phone.save()


def test_a_new_probe_is_placed_and_its_wet_message_outlives_a_restart_and_takes_ready_off_the_open_page(
    tmp_path, browser, broker
):
    with Job(tmp_path, NO_SOURCES) as job, on_phone(job, browser, "gateway", "share") as phone:
        job.callback(job.scheduler.close)
        page = phone.page
        secret, address = make_feed_token(phone)
        ten_days = [uplink(job, 78, hours_ago) for hours_ago in range(240, 0, -3)]
        reply = httpx.post(address, json=ten_days, headers={"Authorization": f"Bearer {secret}"})
        assert reply.json() == {"kept": 80}
        job.wait(hours=1)  # the least time between the runs that messages start
        make_round(job)
        page.goto(phone.home)
        place_the_probe(phone)
        assert "Ready, once a spot reading confirms it" in phone.verdict()

        # No page names a broker. Its keeper does that in site.toml.
        mqtt = f'mqtt = {{ url = "mqtt://127.0.0.1:{broker.port}", topic = "application/#" }}'
        job.describe(job.description.replace("live = true", f"live = true\n{mqtt}"))
        make_round(job)

        def send(rh):
            publish.single(
                "application/1/up", json.dumps(uplink(job, rh)), 1, False, "127.0.0.1", broker.port
            )

        def health():
            return httpx.get(phone.home.replace("sites/house/", "health")).status_code

        pushed_over_http = journal.newest_number(job.folder)
        wait_for(lambda: send(78) or journal.newest_number(job.folder) > pushed_over_http, "the subscription")
        page.reload()
        assert "Ready" in phone.verdict()

        broker.stop()
        wait_for(lambda: health() == 503, "the broker to be missed")
        broker.start()
        job.wait(minutes=10)
        send(96)
        wait_for(lambda: job.verdicts[0]["status"] != "ready", "the wet message")
        page.clock.run_for(20_000)  # an open page asks this often, and nobody touches it
        expect(page.locator("body")).not_to_contain_text("Ready", timeout=60_000)
        assert "Ready" not in phone.verdict()
        assert health() == 200
