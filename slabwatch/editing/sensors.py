"""Say where each sensor is. A depth is never guessed, unless the sensor's own name states it."""

import hashlib
import re
from collections.abc import Collection, Sequence
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.probe_changes import ask_about_move, ask_about_serial
from slabwatch.ingest.draft import DRIEST_CONCRETE_RH, Sensor
from slabwatch.ingest.rh_channels import channel_id
from slabwatch.languages import words
from slabwatch.text.encoding import folded

AIRS = ("indoor", "outdoor", "crawl_space")
UNUSED, IN_ZONE = "unused", "zone:"
_DISTANCES = {"depth_mm": (0, 5000), "edge_distance_m": (-100, 1000), "pipe_distance_mm": (0, 5000)}


def guesses(site: Site, sensors: Sequence[Sensor]) -> list[dict[str, Any]]:
    """Return the fields of each sensor. A position is left to be asked for, unless its readings show it."""
    found = []
    for sensor in sensors:
        names = " ".join([sensor.name, *sensor.keys.values()])
        depths = set(re.findall(r"(?<![\d.,])(\d{1,3})[ _-]?mm", names, re.IGNORECASE))
        position = sensor.air or ("" if "rh" in sensor.channels else UNUSED)
        if not sensor.air and (depths or sensor.concrete_rh):
            position = IN_ZONE + next(iter(site.slabs)) if len(site.slabs) == 1 else ""
        depth_mm = int(depths.pop()) if len(depths) == 1 else None
        found.append({"sensor_name": sensor.name, "position": position, "depth_mm": depth_mm})
    return found


def place_keys(site: Site, answers: Answers) -> dict[str, Any]:
    """Return the keys that say where a point is. Those that it must not have are None."""
    position = answers.choice("position", [*AIRS, UNUSED, *(IN_ZONE + zone for zone in site.zones)])
    keys: dict[str, Any] = dict.fromkeys(["air", "zone", *_DISTANCES])
    if position in AIRS:
        keys["air"] = position
    elif position != UNUSED:
        keys["zone"] = position.removeprefix(IN_ZONE)
        keys |= {name: answers.number(name, *span, name == "depth_mm") for name, span in _DISTANCES.items()}
    return keys | {
        "instrument": answers.text("instrument"),
        "serial": answers.text("serial"),
        "uncertainty_rh": answers.number("uncertainty_rh", 0, 20),
    }


def add_point(edit: Edit, source: str, sensor: Sensor, answers: Answers) -> None:
    name = answers.text("sensor_name", required=True)
    if folded(name) in map(folded, edit.get("points") or {}):
        raise answers.refusal("taken", "sensor_name")
    keys = place_keys(edit.site, answers)
    edit.set(["points", name], {"source": source, **sensor.keys, **keys})
    _keep_the_room(edit)
    if (rh := sensor.concrete_rh) and not keys["zone"]:
        doubt, channel = words("ask/concrete", name=name, rh=rh), sensor.channels["rh"]
        if any(rh > edit.site.zones[zone].covering.limit_rh for zone in edit.site.slabs):
            device = sensor.keys.get("device", channel.device)
            edit.review.set_aside(doubt, channel_id(source, device, channel.own_name))
        else:
            edit.review.doubts.append(doubt)


def _rooms(edit: Edit) -> list[str]:
    """Return the sensors in a room's air, as the edit has left them so far."""
    return [name for name in edit.get("points") or {} if edit.get("points", name, "air") == "indoor"]


def _keep_the_room(edit: Edit) -> None:
    """Let a site's only area keep its room sensor when a second comes. With more areas, nobody can tell."""
    room, rooms = edit.site.air_point("indoor"), _rooms(edit)
    if len(edit.site.zones) != 1 or len(rooms) < 2 or room not in rooms:
        return
    (zone,) = edit.site.zones
    if not edit.get("zones", zone, "above"):
        edit.set(["zones", zone, "above"], room)


def room_field(zone: str) -> str:
    """Return the name of the field that has a zone's room sensor."""
    return f"room-{row_of(zone)}.above"


def row_of(point: str) -> str:
    """Return the start of the names of a point's fields."""
    return hashlib.sha256(point.encode()).hexdigest()[:8]


def point_fields(site: Site) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, point in site.points.items():
        own = {key: getattr(point, key) for key in (*_DISTANCES, "instrument", "serial", "uncertainty_rh")}
        own["position"] = point.air or (IN_ZONE + point.zone if point.zone else UNUSED)
        fields |= {f"{row_of(name)}.{key}": value for key, value in own.items()}
    for zone, keys in site.zones.items():
        fields[room_field(zone)] = keys.above
    return fields


def correct_points(edit: Edit, answers: Answers, changed: Collection[str]) -> None:
    """Write the fields of `point_fields` that were changed."""
    corrected = []
    for name in edit.site.points:
        fields = {field.partition(".")[2] for field in changed if field.startswith(row_of(name))}
        if fields:
            _correct_point(edit, name, answers.in_row(row_of(name)), fields)
            corrected.append(name)
    # The rest must see every sensor in its new place.
    _keep_the_room(edit)
    for zone in edit.site.zones:
        if room_field(zone) in changed:
            row = answers.in_row(room_field(zone).partition(".")[0])
            edit.set(["zones", zone, "above"], row.choice("above", _rooms(edit), required=False))
    for name in corrected:
        ask_about_move(edit, name, answers)
    for name in edit.site.points:  # a serial number may also have been changed in an editor
        ask_about_serial(edit, name, answers)


def _correct_point(edit: Edit, name: str, answers: Answers, fields: set[str]) -> None:
    keys = place_keys(edit.site, answers)
    if "position" in fields:  # a new position brings its distances along
        fields = fields | {"air", "zone", *_DISTANCES}
    for key, value in keys.items():
        if key in fields:
            edit.set(["points", name, key], value)
    if "position" not in fields:
        return
    for zone, described in edit.site.zones.items():
        for side in ("above", "below"):
            if getattr(described, side) == name:
                edit.set(["zones", zone, side], None)
    if keys["zone"]:
        return
    for channel in edit.memory.unplaced:
        if channel.point == name and channel.level_rh >= DRIEST_CONCRETE_RH:
            edit.review.set_aside(words("ask/concrete", name=name, rh=channel.level_rh), channel.id)
