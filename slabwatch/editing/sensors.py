"""Say where each sensor is. A depth is never guessed, unless the sensor's own name states it."""

import hashlib
import re
from collections.abc import Collection, Sequence
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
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
    if keys["air"] == "indoor":
        _lead_zones_to(edit, name)
    if (rh := sensor.concrete_rh) and not keys["zone"]:
        doubt, channel = words("ask/concrete", name=name, rh=rh), sensor.channels["rh"]
        if any(rh > edit.site.zones[zone].covering.limit_rh for zone in edit.site.slabs):
            device = sensor.keys.get("device", channel.device)
            edit.review.set_aside(doubt, channel_id(source, device, channel.own_name))
        else:
            edit.review.doubts.append(doubt)


def _lead_zones_to(edit: Edit, room: str) -> None:
    """Name each zone's room, since a site with several indoor sensors cannot tell which is whose."""
    for zone in edit.site.zones:
        if not edit.get("zones", zone, "above"):
            edit.set(["zones", zone, "above"], edit.site.air_point("indoor") or room)


def row_of(point: str) -> str:
    """Return the start of the names of a point's fields."""
    return hashlib.sha256(point.encode()).hexdigest()[:8]


def point_fields(site: Site) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, point in site.points.items():
        own = {key: getattr(point, key) for key in (*_DISTANCES, "instrument", "serial", "uncertainty_rh")}
        own["position"] = point.air or (IN_ZONE + point.zone if point.zone else UNUSED)
        fields |= {f"{row_of(name)}.{key}": value for key, value in own.items()}
    return fields


def correct_points(edit: Edit, answers: Answers, changed: Collection[str]) -> None:
    """Write the fields of `point_fields` that were changed. A new position brings its distances along."""
    for name in edit.site.points:
        own = {field.partition(".")[2] for field in changed if field.startswith(row_of(name))}
        keys = place_keys(edit.site, answers.in_row(row_of(name))) if own else {}
        for key in (
            key for key in keys if key in own or ("position" in own and key in ("air", "zone", *_DISTANCES))
        ):
            edit.set(["points", name, key], keys[key])
        for zone, described in edit.site.zones.items() if "position" in own else ():
            for side in (side for side in ("above", "below") if getattr(described, side) == name):
                edit.set(["zones", zone, side], None)
        for channel in edit.memory.unplaced if "position" in own and not keys["zone"] else ():
            if channel.point == name and (channel.steady_rh or 0) >= DRIEST_CONCRETE_RH:
                edit.review.set_aside(words("ask/concrete", name=name, rh=channel.steady_rh), channel.id)
        if "position" in own and keys["air"] == "indoor":
            _lead_zones_to(edit, name)
