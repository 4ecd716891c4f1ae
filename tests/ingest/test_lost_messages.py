"""A pushed message that was left out may have been wet, so its loss must be told from other warnings."""

import pytest

from slabwatch.ingest.live import reading
from slabwatch.ingest.live.reading import leaves_out, read_messages
from slabwatch.ingest.options import ReadOptions
from slabwatch.messages import Message, from_json, to_json


def stored_warnings(*messages):
    warnings = read_messages(list(messages), ReadOptions()).warnings
    return [from_json(to_json(warning)) for warning in warnings]


@pytest.mark.parametrize(
    ("devices", "is_lost"),
    [(["probe-1"], True), (["PROBE-1"], True), ([None], True), (["probe-10"], False), ([], False)],
)
def test_a_message_with_no_time_is_a_loss_for_its_own_device_alone(devices, is_lost):
    assert leaves_out(stored_warnings({"device": "probe-1", "rh": 95}), devices) is is_lost


def test_too_many_devices_are_a_loss_for_any_device(monkeypatch):
    monkeypatch.setattr(reading, "MAX_DEVICES", 1)
    first = {"device": "room", "time": "2026-03-01T12:00:00Z", "rh": 40}
    assert not leaves_out(stored_warnings(first), ["probe-1"])
    assert leaves_out(stored_warnings(first, first | {"device": "probe-1"}), ["probe-1"])


def test_another_warning_of_a_device_is_no_loss():
    warning = Message("live/of_device", device="probe-1", warning="Its rows were sorted.")
    assert not leaves_out([warning], ["probe-1"])


def test_a_warning_that_an_older_release_stored_with_no_key_counts_as_a_loss():
    warning = 'Left out messages of "probe-1": 1 is no JSON, or lacks its time or device.'
    assert leaves_out([warning], ["probe-1"])
