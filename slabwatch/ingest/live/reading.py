"""Read a day's messages, one device at a time, so that a faulty one costs the others nothing."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from slabwatch.config.site import Site
from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.files import json_lines
from slabwatch.ingest.live.messages import Reading, readings_in
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_records
from slabwatch.store.journal import PREFIX
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import folded

MAX_DEVICES = 500  # of a source in a day
TOLD_FOR = timedelta(days=7)  # a day's faults are told, and hold back a verdict, for this long
_TOO_MANY = f"Left out all but the first {MAX_DEVICES} devices. Divide them between several sources."


def read_journal(path: Path, options: ReadOptions) -> LoggerFile:
    """Read a journal. A line that a crash cut short was never acknowledged, and is passed over."""
    return read_messages(json_lines(path.read_bytes()), options)


def read_messages(messages: list[Any], options: ReadOptions) -> LoggerFile:
    by_device: dict[str, dict[str, Reading]] = defaultdict(dict)
    for reading in (one for message in messages for one in readings_in(message)):
        by_device[reading.device][json.dumps(reading, sort_keys=True)] = reading
    whole = LoggerFile("live messages", [], [_TOO_MANY] * (len(by_device) > MAX_DEVICES))
    for device, own in list(by_device.items())[:MAX_DEVICES]:
        _add_device(whole, device, sorted(own.values(), key=lambda one: one.time), options)
    if not by_device and len(messages) > 2:
        whole.warnings.append("No message has decoded readings. Give the devices a payload formatter.")
    return whole


def _add_device(whole: LoggerFile, device: str, readings: list[Reading], options: ReadOptions) -> None:
    records = [{"time": one.time, "device": device, **one.fields} for one in readings if one.time and device]
    if count := len(readings) - len(records):
        whole.warnings.append(f"{_left_out(device)} {count} are no JSON, or lack their time or device.")
    try:
        read = read_records(records, replace(options, time_column=None))
    except NoReadingsError:
        return
    except UnreadableError as error:
        whole.warnings.append(f"{_left_out(device)} {error}")
        return
    for channel in read.channels:
        own = channel.device or device
        whole.channels.append(replace(channel, name=f"{own} {channel.own_name}", device=own))
    whole.warnings += [f'Device "{device}": {warning}' for warning in read.warnings]


def _left_out(device: str) -> str:
    return f'Left out messages of "{device}":'


def is_past(names: pd.Series, as_of: datetime) -> pd.Series:
    """Mark the journals whose faults no longer matter. Unlike an export, nobody can mend one."""
    return names.str.startswith(PREFIX) & (names.str[-16:-6] < f"{as_of - TOLD_FOR:%Y-%m-%d}")


def doubted(site: Site, files: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Yield each journal, with its source, in which a point's messages were left out. They may be wet."""
    for file in files[files.name.str.startswith(PREFIX)].drop_duplicates("name", keep="last").itertuples():
        devices = [point.device for point in site.points.values() if point.source == file.source]
        if leaves_out(file.warnings, devices):
            yield file.name, file.source


def leaves_out(warnings: list[str], devices: list[str | None]) -> bool:
    """Tell whether a journal's warnings are of lost messages of some devices. None stands for any."""
    signs = [_TOO_MANY, *("Left out messages" if one is None else _left_out(one) for one in devices)]
    return any(folded(warning).startswith(tuple(map(folded, signs))) for warning in warnings)
