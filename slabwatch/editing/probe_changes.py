"""Ask whether a sensor's new serial number or place corrects a slip, or tells of a change on site.

A correction holds for all the sensor's readings, and a change only from its time. Either can be the one
that lets a wet floor pass, so neither is assumed.
"""

from datetime import datetime

from slabwatch.config.base import to_utc_moment
from slabwatch.config.probes import is_same_serial, rh_calibrations, start_of, swapped_in, unexplained_serial
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import CHANGED, MISTYPED, Choice
from slabwatch.languages import text
from slabwatch.store.changes import read_changes
from slabwatch.verdict.zones import slab_points


def known_serial(site: Site, name: str) -> str:
    """Return the serial number of the probe that a point's latest readings are taken to come from."""
    if name not in site.points:
        return ""
    return unexplained_serial(site, name) or site.points[name].serial


def ask_about_serial(edit: Edit, name: str, answers: Answers) -> None:
    """Ask why a point has another serial number. A first one only names the probe that is there."""
    old_serial = known_serial(edit.site, name)
    new_serial = edit.get("points", name, "serial") or ""
    if not old_serial or is_same_serial(old_serial, new_serial):
        return
    text_key = "ask/serial" if new_serial else "ask/no_serial"
    choice = Choice.of(text_key, name=name, old=old_serial, new=new_serial)
    answer = edit.review.choose(choice, answers)
    if answer == MISTYPED:
        _correct_serial(edit, name, wrong=old_serial, right=new_serial)
    elif answer == CHANGED:
        _swap_probe(edit, name, choice.when(answers, edit.now))


def _correct_serial(edit: Edit, name: str, wrong: str, right: str) -> None:
    """Take away the calibrations that came with a wrong serial number."""
    swap_utc = swapped_in(edit.site, name, wrong)
    _remove_calibrations(edit, name, since=swap_utc or datetime.min)
    remaining = rh_calibrations(edit.checked_site(), name)
    earlier_serials = [calibration.serial for calibration in remaining if calibration.serial]
    if earlier_serials and is_same_serial(earlier_serials[-1], right):  # there never was a swap
        edit.set(["points", name, "serial_from"], None)
    elif swap_utc:
        edit.set(["points", name, "serial_from"], edit.site.local(swap_utc).to_pydatetime())


def _swap_probe(edit: Edit, name: str, local_time: datetime) -> None:
    """Note when a point got its new probe. The old probe's calibrations hold only until then."""
    _remove_calibrations(edit, name, to_utc_moment(local_time, edit.site.time_zone))
    edit.set(["points", name, "serial_from"], local_time)


def _remove_calibrations(edit: Edit, name: str, since: datetime) -> None:
    """Remove a point's calibrations from some time on. One with no serial number belongs to the point."""
    for index, calibration in reversed(list(enumerate(edit.checked_site().calibrations))):
        is_of_its_probe = calibration.point == name and calibration.quantity == "rh" and calibration.serial
        if is_of_its_probe and start_of(calibration) >= since:
            edit.set(["calibrations", index], None)


def ask_about_move(edit: Edit, name: str, answers: Answers) -> None:
    """Ask why a probe has another place, if it would be judged there.

    If it was moved, its earlier readings are excluded: they say nothing of the new place.
    """
    site = edit.checked_site()
    point = site.points[name]
    if not point.zone or name not in slab_points(site, point.zone):
        return
    if not _had_another_place(edit, name, site):
        return
    choice = Choice.of("ask/move", name=name, zone=point.zone, depth=point.depth_mm)
    if edit.review.choose(choice, answers) == CHANGED:
        reason = text("ask/move/reason", site.notices.language or "en")
        edit.exclude(reason, point=name, until=choice.when(answers, edit.now))


def _had_another_place(edit: Edit, name: str, edited_site: Site) -> bool:
    old_point, new_point = edit.site.points[name], edited_site.points[name]
    if not old_point.zone:
        return _has_had_a_zone(edit, name)
    for key in ("zone", "depth_mm", "edge_distance_m", "pipe_distance_mm"):
        old_value = getattr(old_point, key)
        # A distance that is given for the first time is no move.
        if old_value is not None and old_value != getattr(new_point, key):
            return True
    return False


def _has_had_a_zone(edit: Edit, name: str) -> bool:
    """Tell whether a probe was taken out of a zone earlier. Its old readings are then of that one."""
    return any(change.key == ["points", name, "zone"] and change.old for change in read_changes(edit.folder))
