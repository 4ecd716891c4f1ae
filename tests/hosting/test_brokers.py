"""A real Mosquitto on loopback, with TLS and a login."""

import json
import subprocess
import time

import pytest
import trustme
from paho.mqtt import publish

from benchmarks.mosquitto import Mosquitto
from slabwatch.config.instruments import Broker
from slabwatch.config.reading import load_site
from slabwatch.errors import SlabwatchError
from slabwatch.files import json_lines
from slabwatch.hosting.brokers import Session, Subscription, try_broker
from slabwatch.notices.outbox import read_outbox
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder
from tests.helpers import day, intake_of, message, readings_of, wait_for, write_live_site

PASSWORD = "p@ss:/ #ä"


@pytest.fixture
def broker(tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    key_file = tmp_path / "broker.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(key_file)
    subprocess.run(["mosquitto_passwd", "-b", "-c", tmp_path / "users", "site", PASSWORD], check=True)
    monkeypatch.setenv("SLABWATCH_MQTT_YARD_USER", "site")
    monkeypatch.setenv("SLABWATCH_MQTT_YARD_PASSWORD", PASSWORD)
    started = Mosquitto(
        tmp_path, f"certfile {key_file}\nkeyfile {key_file}\npassword_file {tmp_path / 'users'}"
    )
    keys = f'url = "mqtts://127.0.0.1:{started.port}", topic = "yard/#", login = "yard", ca_file = "ca.pem"'
    write_live_site(tmp_path, f"mqtt = {{ {keys} }}")
    yield started
    started.stop()


def test_nothing_is_missed_through_a_restart_an_absence_and_a_full_disk(tmp_path, broker, monkeypatch):
    folder, keys = SiteFolder(tmp_path), load_site(tmp_path).sources["gateway"].mqtt

    def send(*payloads):
        login = {"auth": {"username": "site", "password": PASSWORD}, "tls": {"ca_certs": tmp_path / "ca.pem"}}
        publish.multiple([("yard/a", payload, 1) for payload in payloads], "127.0.0.1", broker.port, **login)

    def hours(first, last):
        return [json.dumps(message(hour, 90 - hour / 10)) for hour in range(first, last)]

    def kept():
        distinct = set()
        for _, lines in journal.pushed_after(folder, 0):
            distinct.update(map(json.dumps, json_lines(lines)))
        return distinct

    subscription = Subscription(folder, "gateway", keys)
    wait_for(lambda: send(*hours(0, 1)) or kept(), "the subscription", 30)
    send(*hours(1, 20))
    broker.stop()
    wait_for(lambda: subscription.trouble, "the loss to be noticed", 30)
    broker.start()
    send(*hours(20, 40))
    wait_for(lambda: len(kept()) == 40 and not subscription.trouble, "the reconnection", 30)
    with monkeypatch.context() as full:
        full.setattr(journal, "MAX_DAY_BYTES", 0)
        send(*hours(40, 50))
        wait_for(lambda: "limit" in str(subscription.trouble), "the full journal", 30)
        troubles = []
        wait_for(
            lambda: troubles.append(subscription.trouble) or subscription._wait_s > 2, "a longer wait", 30
        )
        assert all(troubles)
        subscription.close()
    send(*hours(50, 60), "21.5")
    subscription = Subscription(folder, "gateway", keys)
    wait_for(lambda: len(kept()) == 61, "what came meanwhile", 30)
    subscription.close()
    rh = readings_of(tmp_path, day(110))[1].rows("probe", "rh").raw
    assert list(rh) == pytest.approx([90 - hour / 10 for hour in range(60)])
    assert any('Left out messages of "yard/a"' in note.text for note in intake_of(tmp_path).notes)


def test_a_wrong_login_or_certificate_is_told(tmp_path, broker, monkeypatch):
    folder, keys = SiteFolder(tmp_path), load_site(tmp_path).sources["gateway"].mqtt
    assert try_broker(folder, keys) is None
    with pytest.raises(SlabwatchError, match="certificate verify failed"):
        try_broker(folder, keys.model_copy(update={"ca_file": None}))
    monkeypatch.setenv("SLABWATCH_MQTT_YARD_PASSWORD", "wrong")
    with pytest.raises(SlabwatchError, match="Not authorized"):
        try_broker(folder, keys)


def test_a_lost_session_is_told_and_an_old_topic_is_left(tmp_path):
    server, folder = Mosquitto(tmp_path, "allow_anonymous true"), SiteFolder(write_live_site(tmp_path))

    def follow(topic):
        keys = Broker(url=f"mqtt://127.0.0.1:{server.port}", topic=topic)
        subscription = Subscription(folder, "gateway", keys)
        wait_for(lambda: Session.of(folder, "gateway", keys).topic == topic, "the subscription", 30)
        return subscription

    try:
        follow("old/#").close()
        time.sleep(1)
        subscription = follow("new/#")
        to_both_topics = [("old/a", json.dumps(message(0, 70)), 1), ("new/a", json.dumps(message(0, 80)), 1)]
        publish.multiple(to_both_topics, "127.0.0.1", server.port)
        wait_for(lambda: journal.sources(folder), "the message", 30)
        assert [json_lines(lines) for _, lines in journal.pushed_after(folder, 0)] == [[message(0, 80)]]
        assert read_outbox(folder).unsent == []
        server.stop()
        for path in tmp_path.rglob("mosquitto.db"):
            path.unlink()
        server.start()
        wait_for(lambda: read_outbox(folder).unsent, "the notice", 30)
        assert "lost its session" in read_outbox(folder).unsent[0]["text"]
        subscription.close()
    finally:
        server.stop()


def test_a_grant_of_qos_0_is_warned_of(tmp_path):
    server = Mosquitto(tmp_path, "max_qos 0\nallow_anonymous true")
    try:
        assert "only QoS 0" in try_broker(
            SiteFolder(tmp_path), Broker(url=f"mqtt://127.0.0.1:{server.port}", topic="a")
        )
    finally:
        server.stop()
