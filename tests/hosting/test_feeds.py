"""Pushed readings, from the route to the verdict. No worker is started, so the runs only queue."""

import json
from datetime import UTC, datetime, timedelta
from itertools import chain
from types import SimpleNamespace
from unittest.mock import patch
from zoneinfo import ZoneInfo

import pytest
import time_machine
from hypothesis import given, settings
from hypothesis import strategies as st
from starlette.testclient import TestClient

from slabwatch.config.reading import load_site
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.pipelines.schedule import Inputs, Schedule
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.verdicts import derive_verdicts
from slabwatch.web import feeds
from slabwatch.web.app import create_app
from slabwatch.web.request_context import Server
from tests.helpers import day, intake_of, message, readings_of, write_live_site

URL, LATER = "http://127.0.0.1", day(110)


def client_of(site):
    app = create_app(Server(Scheduler(site), ""))
    return TestClient(app, f"{URL}/sites/{site.name}/", headers={"Origin": URL}, follow_redirects=False)


@pytest.fixture
def site(tmp_path):
    return write_live_site(tmp_path / "house")


def push(site, body):
    return client_of(site).post("readings/gateway", json=body)


def rh_of(site, point="probe"):
    rows = readings_of(site, LATER)[1].rows(point, "rh")
    return {round((at - day(100)) / timedelta(hours=1)): value for at, value in rows.raw.items()}


def in_form(plain, form):
    device, at = plain["device"], plain["time"]
    values = {"temperature": plain["temperature"], "humidity": plain["humidity"], "status": "ok"}
    moment = datetime.fromisoformat(at)
    return [
        plain,
        {"id": at, "device_id": device, "timestamp": moment.timestamp() * 1000} | values,
        plain | {"time": moment.astimezone(ZoneInfo("Asia/Kolkata")).isoformat()},
        plain | {"time": f"{moment.astimezone(ZoneInfo('Europe/Helsinki')):%Y-%m-%d %H:%M}"},
        {
            "end_device_ids": {"device_id": device},
            "received_at": at.replace("Z", ".123456789Z"),
            "uplink_message": {"decoded_payload": values, "rx_metadata": [{"rssi": -80}]},
        },
        {"time": at, "deviceInfo": {"deviceName": device}, "object": values, "rxInfo": [{"snr": 9}]},
    ][form]


SENT = st.tuples(st.integers(0, 30), st.sampled_from(["probe-1", "room-1"]), st.integers(0, 5))


@settings(max_examples=12)
@given(st.lists(st.lists(SENT, min_size=1, max_size=12), min_size=1, max_size=3))
def test_each_reading_counts_once_whatever_its_form_order_and_repeats(tmp_path_factory, batches):
    site = write_live_site(tmp_path_factory.mktemp("live"))
    level = {"probe-1": 90, "room-1": 40}
    for batch in batches:
        body = [
            in_form(message(hour, level[device] + hour / 10, device), form) for hour, device, form in batch
        ]
        assert push(site, body).json() == {"kept": len(body)}
        intake_of(site, LATER)
    for point, device in (("probe", "probe-1"), ("room", "room-1")):
        hours = {hour for hour, sender, _ in chain(*batches) if sender == device}
        assert rh_of(site, point) == pytest.approx({hour: level[device] + hour / 10 for hour in hours})


def test_an_old_journal_is_removed_once_kept_and_can_be_written_out_and_inspected(site, cli):
    with time_machine.travel(datetime(2025, 4, 11, 12, tzinfo=UTC)):
        push(site, [message(hour, 90) for hour in range(5)])
        push(site, message(5, 91))
    ((_, sent),) = journal.pushed_after(SiteFolder(site), 0)
    rows = readings_of(site, LATER)[1].table.query("quantity == 'rh'")
    assert (list(rows.raw), set(rows.file)) == ([90] * 5 + [91], {"live:gateway/2025-04-11.jsonl"})
    assert journal.sources(SiteFolder(site)) == set()
    (site / "store" / "slabwatch.duckdb").unlink()
    assert len(rh_of(site)) == 6
    cli("restore", site, rows.sha256.iloc[0], "-o", site.parent / "day.jsonl")
    assert (site.parent / "day.jsonl").read_bytes() == sent
    channels = json.loads(cli("inspect", site.parent / "day.jsonl", "--json").out)["channels"]
    assert [channel["count"] for channel in channels] == [6, 6]


def test_a_bad_message_is_refused_with_its_cause_and_the_rest_are_kept(site, monkeypatch):
    client = client_of(site)
    undated = push(site, [message(0, 90), message(1, 90) | {"time": "03/04/2025 10:00"}])
    assert (undated.status_code, undated.json()["kept"]) == (422, 1)
    assert "Message 2 has no time" in undated.text
    assert "names no device" in push(site, {"time": message(0, 0)["time"], "humidity": 50}).text
    for body in (b"", b"23.5", b"[1]", b"\xff\xfe", b"[" * 100_000, b'{"a": 1'):
        assert client.post("readings/gateway", content=body).status_code == 400
    assert client.post("readings/gateway", content=b" " * 1_000_001).status_code == 413
    assert client.post("readings/other", json=message(0, 90)).status_code == 404
    assert push(site, {"end_device_ids": {"device_id": "probe-1"}, "join_accept": {}}).status_code == 200
    odd = json.dumps(message(0, 1e999, "\ud800<b>")).encode()
    assert client.post("readings/gateway", content=odd).status_code == 200
    in_chunks = iter([json.dumps(message(3, "95.5 %")).encode()])
    assert client.post("readings/gateway", content=in_chunks).status_code == 200
    assert rh_of(site) == {0: 90, 3: 95.5}
    monkeypatch.setattr(journal, "MAX_DAY_BYTES", 100)
    assert "limit" in push(site, message(2, 90)).text
    monkeypatch.setattr(feeds, "MAX_REQUESTS_A_MINUTE", 0)
    full = push(site, message(2, 90))
    assert "a minute" in full.text
    assert (full.status_code, full.headers["retry-after"]) == (429, "60")


def test_a_slip_in_site_toml_loses_no_reading(site):
    push(site, message(0, 90))
    (site / "site.toml").write_text("name = ")
    assert push(site, message(1, 91)).status_code == 200
    assert rh_of(write_live_site(site)) == {0: 90, 1: 91}


def test_a_probes_unreadable_messages_hold_back_ready_and_a_strangers_do_not(site):
    def status():
        return derive_verdicts(*readings_of(site, day(110)), {}).zones[0].status

    def clash(device):
        return [message(hour, rh, device) for hour in range(240, 250) for rh in (70, 99)]

    dry = [message(hour, 70 + hour % 2 / 10) for hour in range(241)]
    with time_machine.travel(datetime(2025, 4, 20, 12, tzinfo=UTC)):
        push(site, dry + [message(hour, 45 + hour % 2 / 10, "room-1") for hour in range(241)])
    push(site, clash("stranger"))
    assert status() == "ready"
    with patch.object(journal, "keep_journals", side_effect=OSError):
        assert status() == "unknown"
    push(site, clash("probe-1"))
    assert status() == "unknown"
    assert any('Left out messages of "probe-1"' in note.text for note in intake_of(site, LATER).notes)


def test_messages_count_as_taken_in_only_once_their_run_has_ended(site):
    folder, scheduler, during = SiteFolder(site), Scheduler(site), []

    def call(*_):
        during.append(scheduler.last_inputs(folder).lacks_messages(folder))
        return []

    push(site, message(0, 90))
    scheduler.start(folder)
    scheduler.runner.run_next(SimpleNamespace(call=call))
    assert (during, Scheduler(site).last_inputs(folder).lacks_messages(folder)) == ([True], False)


def test_a_device_that_no_point_names_is_offered_and_brings_its_past(site):
    push(site, [message(hour, 88, "<new>") for hour in range(4)] + [message(0, 90)])
    assert intake_of(site, LATER).unnamed_devices == ["<new>"]
    page = client_of(site).get("devices").text
    assert "&lt;new&gt;" in page
    assert "probe-1" not in page
    row = page.split('.position"')[0][-8:]
    form = {f"{row}.position": "zone:floor", f"{row}.depth_mm": "13", f"{row}.sensor_name": "shallow"}
    assert client_of(site).post("devices", data=form).status_code == 303
    assert load_site(site).points["shallow"].depth_mm == 13
    assert rh_of(site, "shallow") == dict.fromkeys(range(4), 88)
    assert intake_of(site, LATER).unnamed_devices == []


def test_messages_start_one_run_in_an_interval_and_a_missed_night_is_made_up(site):
    folder, now = SiteFolder(site), datetime(2025, 3, 30, 12, tzinfo=UTC)  # summer time began that night
    hosted = Schedule(timedelta(hours=1), ("30 3 * * *", ZoneInfo("Europe/Helsinki")))

    def is_due(schedule, hours_ago, looks_at_files=False):
        last = Inputs(now.timestamp() - 3600 * hours_ago, state.files, state.message_number)
        return schedule.is_due(folder, last, now, looks_at_files)

    state = Inputs.now(folder)
    assert not is_due(hosted, hours_ago=10.9)  # the nightly time was 11 hours ago
    assert is_due(hosted, hours_ago=11.1)
    assert is_due(hosted, hours_ago=500)
    assert is_due(hosted, hours_ago=-5)  # the clock has been set back
    assert not is_due(Schedule(), hours_ago=500)
    push(site, message(0, 90))
    assert not is_due(Schedule(), hours_ago=0.9)
    assert is_due(Schedule(), hours_ago=1.1)
    (site / "notes.txt").write_text("new")
    assert not is_due(Schedule(), hours_ago=0.1, looks_at_files=True)
    assert is_due(hosted, hours_ago=0.1, looks_at_files=True)
