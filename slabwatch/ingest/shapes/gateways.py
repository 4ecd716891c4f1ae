"""Turn a gateway's message into plain records, each with one device's time and readings."""

import re
from collections.abc import Callable
from typing import Any

from slabwatch.ingest.tables.quantities import quantity_of

Row = dict[str, Any]
_SETTING = re.compile(
    r"(?i)config|setting|calibrat|threshold|alarm|offset|hyster|sensitiv|comfort|precision|units?$"
)
_BOUND = re.compile(r"(?i)(min|max)(imum)?(?![a-z])|(?<![a-z])(low|high)(?![a-z])")
_RUUVI_FORMAT_5 = re.compile(r"(?i)FF990405([0-9A-F]{4})([0-9A-F]{4})")
_SHELLY_VALUES = {"temperature": ("tC", "°C"), "humidity": ("rh", "%")}


def unwrapped(message: Row) -> list[Row] | None:
    """Return a known gateway's records, which may be none. Any other message gives None."""
    for sign, records in _GATEWAYS.items():
        if all(key in message for key in sign) and (found := records(message)) is not None:
            return found
    return None


def _uplink(device: Any, time: Any, payload: Any) -> list[Row]:
    """Leave out the radio's details, and the thresholds that a reply to a setting names like readings."""
    if not isinstance(payload, dict):
        return []
    fields = {
        name: value for name, value in payload.items() if not _SETTING.search(name) or name.endswith("unit")
    }
    if not any(
        quantity_of([name], "") in ("temperature", "rh") and not _BOUND.search(name) for name in fields
    ):
        fields = {name: value for name, value in fields.items() if not _BOUND.search(name)}
    own = {"received_at": time, "device": device}
    return [own | fields | own] if fields else []


def _things_stack(message: Row) -> list[Row]:
    uplink = message.get("uplink_message") or {}
    time = message.get("received_at") or uplink.get("received_at")
    return _uplink(message["end_device_ids"].get("device_id"), time, uplink.get("decoded_payload"))


def _chirpstack(message: Row) -> list[Row]:
    ids = message["deviceInfo"]
    return _uplink(ids.get("deviceName") or ids.get("devEui"), message.get("time"), message.get("object"))


def _ruuvi(message: Row) -> list[Row] | None:
    """Return a record for each tag, under its own name and with its own time."""
    tags = message["tags"]  # InfluxDB's messages have tags too, which are texts
    if not isinstance(tags, dict) or not all(isinstance(one, dict) for one in tags.values()):
        return None
    if not tags and "gw_mac" not in message:
        return None
    records = []
    for name, tag in tags.items():
        read = {key: tag[key] for key in ("temperature", "humidity", "pressure", "voltage") if key in tag}
        if not read and (found := _RUUVI_FORMAT_5.search(str(tag.get("data")))):  # its decoding is off
            celsius, rh = (int.from_bytes(bytes.fromhex(found[at]), signed=at == 1) for at in (1, 2))
            read = {
                "temperature": None if celsius == -0x8000 else celsius / 200,
                "humidity": None if rh == 0xFFFF else rh / 400,
            }
        records += [
            {"time": tag.get("timestamp") or message.get("timestamp"), "device": name, **read}
        ] * bool(read)
    return records


def _shelly(message: Row) -> list[Row]:
    """Return its components' values. The `id` of one is only its number, and `tF` repeats `tC`."""
    read = {}
    for name, component in message["params"].items():
        key, unit = _SHELLY_VALUES.get(name.partition(":")[0], ("", ""))
        if key and component.get(key) is not None:
            read[name.removesuffix(":0")] = {"value": component[key], "unit": unit}
    return [{"time": message["params"].get("ts"), "device": message["src"], **read}] * bool(read)


def _tasmota(message: Row) -> list[Row]:
    """Give each sensor's temperatures the message's one unit."""

    def with_unit(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: with_unit(key, own) for key, own in value.items() if key != "Id"}
        is_degrees = quantity_of([name], "") in ("temperature", "dew_point") and isinstance(
            value, int | float
        )
        return {"value": value, "unit": message["TempUnit"]} if is_degrees else value

    return [{name: with_unit(name, value) for name, value in message.items() if not name.endswith("Unit")}]


def _zigbee(message: Row) -> list[Row]:
    """Leave out the settings that come with each reading. A unit among them is only that of its display."""
    fields = {
        name: value for name, value in message.items() if not (_SETTING.search(name) or _BOUND.search(name))
    }
    return [{"time": fields.pop("last_seen"), **fields}]


# Each is known by keys of its message.
_GATEWAYS: dict[tuple[str, ...], Callable[[Row], list[Row] | None]] = {
    ("end_device_ids",): _things_stack,
    ("deviceInfo",): _chirpstack,
    ("tags",): _ruuvi,
    ("src", "params"): _shelly,
    ("TempUnit",): _tasmota,
    ("last_seen", "linkquality"): _zigbee,
}
