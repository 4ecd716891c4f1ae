"""Read a day's messages, one device at a time, so that a faulty one costs the others nothing.

A journal is the kept file with one source's messages of one day.
"""

import json
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from slabwatch.config.site import Site
from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.files import json_lines
from slabwatch.ingest.live.messages import PushedReading, readings_in
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_records
from slabwatch.messages import Message, message_of
from slabwatch.store.journal import PREFIX
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import folded

MAX_DEVICES = 500  # of a source in a day
MOST_EMPTY_MESSAGES = 2  # ours: a device that joins its network sends a few with no readings
FAULTS_LAST = timedelta(days=7)  # ours: for so long a day's faults are told, and hold back a verdict
_DAY_IN_NAME = slice(-len("2026-01-31.jsonl"), -len(".jsonl"))


def read_journal(path: Path, options: ReadOptions) -> LoggerFile:
    """Read a journal. A line that a crash cut short was never acknowledged, and is passed over."""
    return read_messages(json_lines(path.read_bytes()), options)


def read_messages(messages: list[Any], options: ReadOptions) -> LoggerFile:
    """Return the readings of some messages. Each warning is a `Message`, for `leaves_out` to tell apart."""
    readings_by_device = _readings_by_device(messages)
    journal = LoggerFile("live messages", [])
    if len(readings_by_device) > MAX_DEVICES:
        journal.warnings.append(Message("live/too_many_devices", count=MAX_DEVICES))
    for device in list(readings_by_device)[:MAX_DEVICES]:
        _add_device(journal, device, readings_by_device[device], options)
    if not readings_by_device and len(messages) > MOST_EMPTY_MESSAGES:
        journal.warnings.append(Message("live/undecoded"))
    return journal


def _readings_by_device(messages: list[Any]) -> dict[str, list[PushedReading]]:
    """Return each device's readings, with one copy of any that was sent again."""
    by_device_and_content: dict[str, dict[str, PushedReading]] = defaultdict(dict)
    for message in messages:
        for reading in readings_in(message):
            content = json.dumps(reading, sort_keys=True)
            by_device_and_content[reading.device][content] = reading
    return {device: list(by_content.values()) for device, by_content in by_device_and_content.items()}


def _add_device(
    journal: LoggerFile, device: str, readings: list[PushedReading], options: ReadOptions
) -> None:
    """Add one device's channels and warnings to a journal."""
    records = []
    for reading in sorted(readings, key=lambda reading: reading.time):
        if reading.time and device:
            records.append({"time": reading.time, "device": device, **reading.fields})
    if len(records) < len(readings):
        cause = Message("live/incomplete", count=len(readings) - len(records))
        journal.warnings.append(Message("live/left_out", device=device, cause=cause))
    try:
        device_file = read_records(records, replace(options, time_column=None))
    except NoReadingsError:
        return
    except UnreadableError as error:
        journal.warnings.append(Message("live/left_out", device=device, cause=message_of(error)))
        return
    for channel in device_file.channels:
        channel_device = channel.device or device
        name = f"{channel_device} {channel.own_name}"
        journal.channels.append(replace(channel, name=name, device=channel_device))
    for warning in device_file.warnings:
        journal.warnings.append(Message("live/of_device", device=device, warning=warning))


def is_old_journal(names: pd.Series, as_of: datetime) -> pd.Series:
    """Mark the names of the journals whose faults no longer matter. Unlike an export, nobody can mend one."""
    oldest_day = f"{as_of - FAULTS_LAST:%Y-%m-%d}"
    return names.str.startswith(PREFIX) & (names.str[_DAY_IN_NAME] < oldest_day)


def journals_with_losses(site: Site, files: pd.DataFrame) -> list[tuple[str, str]]:
    """Return each journal, with its source, in which a point's messages were left out. They may be wet."""
    journals = files[files.name.str.startswith(PREFIX)].drop_duplicates("name", keep="last")
    with_losses = []
    for journal in journals.itertuples():
        devices = [point.device for point in site.points.values() if point.source == journal.source]
        if leaves_out(journal.warnings, devices):
            with_losses.append((journal.name, journal.source))
    return with_losses


def leaves_out(warnings: list[str], devices: list[str | None]) -> bool:
    """Tell whether a journal's warnings show that messages of some devices were, or may have been, lost.

    Args:
        warnings: Those that `read_messages` gave.
        devices: The devices that matter. None stands for any.
    """
    folded_devices = {folded(device) for device in devices if device is not None}
    for warning in warnings:
        # An older release stored its warnings with no keys. They are left only if reading the journals again
        # has failed, and then any of them may be of a loss.
        if not isinstance(warning, Message):
            return True
        if warning.key == "live/too_many_devices":
            return True
        if warning.key != "live/left_out":
            continue
        if None in devices or folded(warning.values["device"]) in folded_devices:
            return True
    return False
