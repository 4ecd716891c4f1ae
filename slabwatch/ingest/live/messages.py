"""Find the device, the time and the numbers in a pushed message.

The faults here go only to the gateway that sent it, or to the log, so they are plain English.
"""

import json
import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.shapes.json_rows import Row, is_measured, rows_of
from slabwatch.ingest.shapes.json_text import parse_json
from slabwatch.ingest.tables.devices import ADDRESS_HEADER, DEVICE_HEADER, FIELD_HEADER
from slabwatch.ingest.times.timing import TIME_WORD

MAX_BODY_BYTES = 1_000_000
_PREFERRED_TIME_KEYS = ("received_at", "time", "ts")
# Seconds since 1970 lie between these from 2001 to 2286, which tells them from milliseconds and finer units.
_EARLIEST_S = 1e9
_LATEST_S = 1e10
_COUNTS_PER_SECOND = (1, 10**3, 10**6, 10**9)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_DEVICE_WORD = re.compile("dev|sensor|probe", re.IGNORECASE)
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


class PushedReading(NamedTuple):
    """What one device measured at one time.

    Attributes:
        device: Its name, or "" if the message gave none.
        time: In ISO 8601, and in UTC if the message had a zone; or "" if it had no time.
        fields: The values, by the message's own keys.
    """

    device: str
    time: str
    fields: Row


def parse_body(body: bytes) -> list[Row]:
    """Return the message, or the list of them, that a body holds. Raise UnreadableError for anything else."""
    if len(body) > MAX_BODY_BYTES:
        raise UnreadableError(f"it is over the limit of {MAX_BODY_BYTES // 10**6} MB.")
    damage_warnings: list[str] = []
    try:
        documents = parse_json(body.decode("utf-8-sig"), damage_warnings)
    except (ValueError, UnreadableError):
        documents = []
    messages = []
    for document in documents:
        if isinstance(document, list):
            messages += document
        else:
            messages.append(document)
    if damage_warnings or not documents or not all(isinstance(message, dict) for message in messages):
        raise UnreadableError("it is no JSON object in UTF-8, nor a list of them.")
    return messages


def as_lines(messages: list[Row]) -> bytes:
    """Return messages as a journal holds them: compact JSON, one to a line."""
    lines = [json.dumps(message, ensure_ascii=False, separators=(",", ":")) + "\n" for message in messages]
    return "".join(lines).encode(errors="replace")


def readings_in(message: Row) -> list[PushedReading]:
    """Return a message's readings. A LoRaWAN event that is no decoded uplink, such as a join, has none.

    A message that cannot be understood gives one reading with no time, so that it is counted as lost.
    """
    try:
        return [_reading_in(row) for row in rows_of(message)]
    except (UnreadableError, ValueError, TypeError, AttributeError, LookupError):
        return [PushedReading(device=str(message.get("device", "")), time="", fields={})]


def fault_of(message: Row) -> str | None:
    """Return why a message cannot be used, and the cure."""
    readings = readings_in(message)
    if not all(reading.device for reading in readings):
        return 'names no device. Add "device": "probe-1".'
    if not all(reading.time for reading in readings):
        # The time of arrival will not do: a late or repeated message would pass for a fresh one.
        return 'has no time. Add "time": "2026-03-01T12:00:00Z", or seconds since 1970.'
    return None


def _reading_in(row: Row) -> PushedReading:
    device_keys = list(filter(_names_device, row))
    device = ""
    if device_keys:
        device = str(row[min(device_keys, key=_rank_as_device)])
    time_keys: list[str] = [key for key in _PREFERRED_TIME_KEYS if key in row]
    time_keys += filter(_names_time, row)
    used_keys = {*device_keys, *time_keys}
    fields = {key: value for key, value in row.items() if key not in used_keys and _is_needed(key, value)}
    return PushedReading(device, _first_time(row, time_keys), fields)


def _rank_as_device(key: str) -> int:
    """Rank the keys that may name the device, the best lowest. An "id" or a "name" may be the message's."""
    if key == "device":
        return 0
    if _DEVICE_WORD.search(key):
        return 1
    return 2


@lru_cache(maxsize=4096)
def _names_device(key: str) -> bool:
    if key in ("series", "group"):
        return False
    return bool(DEVICE_HEADER.fullmatch(key) or ADDRESS_HEADER.fullmatch(key))


@lru_cache(maxsize=4096)
def _names_time(key: str) -> bool:
    return key.endswith(("_at", ".ts")) or key == "last_seen" or bool(TIME_WORD.search(key))


def _is_needed(key: str, value: Any) -> bool:
    """Tell whether a field is a measurement, or says what is measured or in which unit.

    Any other text, such as a status, would part one sensor's readings into several channels.
    """
    if not isinstance(value, str) or _NUMBER.fullmatch(value) or is_measured(key):
        return True
    return key == "series" or key.endswith("unit") or bool(FIELD_HEADER.fullmatch(key))


def _first_time(row: Row, time_keys: list[str]) -> str:
    """Return in ISO 8601 the first of a row's times that can be read, or "" if none can."""
    for key in time_keys:
        try:
            moment = _parse_time(row[key])
            if moment.tzinfo:
                moment = moment.astimezone(UTC)
        except (ValueError, OverflowError, OSError):
            continue
        return moment.isoformat(timespec="seconds")
    return ""


def _parse_time(value: Any) -> datetime:
    """Read ISO 8601, or a count since 1970. Other forms could be taken in two ways, and raise ValueError."""
    if _ISO_TIME.match(str(value)):
        return datetime.fromisoformat(value)
    for counts_per_second in _COUNTS_PER_SECOND:
        seconds = float(value) / counts_per_second
        if _EARLIEST_S < seconds < _LATEST_S:
            return datetime.fromtimestamp(seconds, UTC)
    raise ValueError(f"{value} is no time")
