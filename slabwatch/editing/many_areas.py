"""Change many of a building's areas at a time."""

from typing import Any

from slabwatch.config.structure import FloorType
from slabwatch.editing.answers import Answers
from slabwatch.editing.build_ups import covering_table, number
from slabwatch.editing.coverings import given_limits, with_stricter_limits
from slabwatch.editing.description import Edit
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal

BUILD_UP = ("layers", "drying", "underneath", "heating", "assessment_depth_mm")


def change_areas(edit: Edit, zones: list[str], answers: Answers) -> None:
    """Give some zones the answers that are filled in, and leave the rest as it is."""
    site = edit.site
    floor = answers.choice("floor_type", site.floors, required=False)
    keys = {
        "practice": answers.choice("practice", site.all_practices, required=False),
        "covering": covering_table(answers, required=False),
        "above": answers.choice("above", site.air_points("indoor"), required=False),
        "area_m2": number(answers, "area_m2"),
        **{name: answers.day(name) for name in ("cast", "deadline")},
    }
    joining, leaving = answers.text("join_group"), answers.choice("leave_group", site.groups, required=False)
    if not any([floor, *keys.values(), joining, leaving]):
        raise Refusal("no_change")
    limits = {zone: given_limits(edit, zone) for zone in zones}
    coverings = {zone: edit.get("zones", zone, "covering") for zone in zones}
    for zone in zones:
        if floor:
            _change_floor_type(edit, zone, floor)
        for key, value in keys.items():
            if value:
                edit.set(["zones", zone, key], value)
        if joining or leaving:
            groups = [group for group in site.zones[zone].groups if group not in (leaving, joining)]
            if joining:
                groups.append(joining)
            edit.set(["zones", zone, "groups"], groups or None)
    changed = [zone for zone in zones if edit.get("zones", zone, "covering") != coverings[zone]]
    _keep_stricter_limits(edit, {zone: limits[zone] for zone in changed}, number(answers, "limit_rh"))


def _change_floor_type(edit: Edit, zone: str, floor: str) -> None:
    """Give a zone another type's build-up. It keeps the last type's other keys where the new has none."""
    at = ("zones", zone)
    before: dict[str, Any] = {key: edit.get(*at, key) for key in FloorType.model_fields}
    for key in BUILD_UP:
        edit.inherit(zone, key)
    edit.set([*at, "floor"], floor)
    for key, value in before.items():
        if key not in BUILD_UP and edit.get(*at, key) is None:
            edit.set([*at, key], value)
    # The form shows neither of these, and the new type's could let a wetter floor pass.
    if before["practice"]:
        edit.set([*at, "practice"], before["practice"])
    service_temperature = edit.site.zones[zone].service_temperature
    if before["service_temperature"] and service_temperature > edit.site.floors[floor].service_temperature:
        edit.set([*at, "service_temperature"], before["service_temperature"])


def _keep_stricter_limits(edit: Edit, limits: dict[str, dict[str, float]], typed_rh: float | None) -> None:
    """Give zones with a new covering their stricter limits back. A typed limit wins, once it is confirmed."""
    site, raised = edit.checked_site(), []
    for zone, given in limits.items():
        kept = dict(given)
        if typed_rh and kept.pop("limit_rh", typed_rh) < typed_rh:
            raised.append(zone)
        covering = edit.get("zones", zone, "covering")
        edit.set(["zones", zone, "covering"], with_stricter_limits(covering, kept, site.practice_of(zone)))
    if raised:
        edit.review.doubts.append(words("ask/laxer_limit", zones=", ".join(raised), limit=typed_rh))
