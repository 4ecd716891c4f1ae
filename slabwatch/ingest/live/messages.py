"""Find the device, the time and the numbers in a pushed message."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.shapes.json_rows import Row, is_measured, rows_of
from slabwatch.ingest.shapes.json_text import parse_json
from slabwatch.ingest.tables.devices import ADDRESS_HEADER, DEVICE_HEADER, FIELD_HEADER
from slabwatch.ingest.times.timing import TIME_WORD

MAX_BODY_BYTES = 1_000_000
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_OWN = re.compile("dev|sensor|probe", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


class Reading(NamedTuple):
    device: str
    time: str  # ISO 8601, in UTC if the message had a zone; empty if it had no time
    fields: Row


def parse_body(body: bytes) -> list[Row]:
    """Return the message, or the list of them, that a body holds."""
    if len(body) > MAX_BODY_BYTES:
        raise UnreadableError(f"it is over the limit of {MAX_BODY_BYTES // 10**6} MB.")
    damaged: list[str] = []
    try:
        documents = parse_json(body.decode("utf-8-sig"), damaged)
    except (ValueError, UnreadableError):
        documents = []
    messages = [one for own in documents for one in (own if isinstance(own, list) else [own])]
    if damaged or not documents or not all(isinstance(one, dict) for one in messages):
        raise UnreadableError("it is no JSON object in UTF-8, nor a list of them.")
    return messages


def as_lines(messages: list[Row]) -> bytes:
    lines = (json.dumps(one, ensure_ascii=False, separators=(",", ":")) + "\n" for one in messages)
    return "".join(lines).encode(errors="replace")


def readings_in(message: Row) -> list[Reading]:
    """Return a message's rows. A LoRaWAN event that is no decoded uplink, such as a join, has none."""
    try:
        return [_reading(row) for row in rows_of(message)]
    except (UnreadableError, ValueError, TypeError, AttributeError, LookupError):
        return [Reading(str(message.get("device", "")), "", {})]


def fault_of(message: Row) -> str | None:
    """Return why a message cannot be used, and the cure."""
    readings = readings_in(message)
    if not all(one.device for one in readings):
        return 'names no device. Add "device": "probe-1".'
    if not all(one.time for one in readings):
        # The time of arrival will not do: a late or repeated message would pass for a fresh one.
        return 'has no time. Add "time": "2026-03-01T12:00:00Z", or seconds since 1970.'
    return None


def _reading(row: Row) -> Reading:
    # An "id" or a "name" may be the message's own, so any that says whose it is comes first.
    naming = sorted(filter(_names_device, row), key=lambda name: (name != "device", not _OWN.search(name)))
    timing: list[str] = [name for name in ("received_at", "time", "ts") if name in row]
    timing += filter(_names_time, row)
    time = next(filter(None, (_time(row[name]) for name in timing)), "")
    fields = {
        name: value for name, value in row.items() if name not in (*naming, *timing) and _is_data(name, value)
    }
    return Reading(str(row[naming[0]]) if naming else "", time, fields)


@lru_cache(maxsize=4096)
def _names_device(name: str) -> bool:
    return name not in ("series", "group") and any(p.fullmatch(name) for p in (DEVICE_HEADER, ADDRESS_HEADER))


@lru_cache(maxsize=4096)
def _names_time(name: str) -> bool:
    return name.endswith(("_at", ".ts")) or name == "last_seen" or bool(TIME_WORD.search(name))


def _is_data(name: str, value: Any) -> bool:
    """Leave out texts such as a status, which would part one sensor's readings into several."""
    if not isinstance(value, str) or _NUMBER.fullmatch(value) or is_measured(name):
        return True
    return name == "series" or name.endswith("unit") or bool(FIELD_HEADER.fullmatch(name))


def _time(value: Any) -> str:
    """Read only the forms that cannot be taken in two ways."""
    with suppress(ValueError, OverflowError, OSError):
        if _ISO.match(str(value)):
            moment = datetime.fromisoformat(value)
        else:
            counts = (float(value) / 1000**power for power in range(4))
            moment = datetime.fromtimestamp(min(seconds for seconds in counts if 1e9 < seconds < 1e10), UTC)
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat(timespec="seconds")
    return ""
