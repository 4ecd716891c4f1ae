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
    old = known_serial(edit.site, name)
    new = edit.get("points", name, "serial") or ""
    if not old or is_same_serial(old, new):
        return
    key = "ask/serial" if new else "ask/no_serial"
    choice = Choice.of(key, name=name, old=old, new=new)
    answer = edit.review.choose(choice, answers)
    if answer == MISTYPED:
        _correct_serial(edit, name, old, new)
    elif answer == CHANGED:
        _swap_probe(edit, name, choice.when(answers, edit.now))


def _correct_serial(edit: Edit, name: str, wrong: str, right: str) -> None:
    """Take away the calibrations that came with a wrong serial number."""
    since = swapped_in(edit.site, name, wrong)
    _remove_calibrations(edit, name, since or datetime.min)
    earlier = [entry for entry in rh_calibrations(edit.checked_site(), name) if entry.serial]
    if earlier and is_same_serial(earlier[-1].serial, right):  # there never was a swap
        edit.set(["points", name, "serial_from"], None)
    elif since:
        edit.set(["points", name, "serial_from"], edit.site.local(since).to_pydatetime())


def _swap_probe(edit: Edit, name: str, local_time: datetime) -> None:
    _remove_calibrations(edit, name, to_utc_moment(local_time, edit.site.zone_info))
    edit.set(["points", name, "serial_from"], local_time)


def _remove_calibrations(edit: Edit, name: str, since: datetime) -> None:
    """Remove a point's calibrations from some time on. One with no serial number belongs to the point."""
    for number, entry in reversed(list(enumerate(edit.checked_site().calibrations))):
        if entry.point == name and entry.quantity == "rh" and entry.serial and start_of(entry) >= since:
            edit.set(["calibrations", number], None)


def ask_about_move(edit: Edit, name: str, answers: Answers) -> None:
    """Ask why a probe has another place, if it would be judged there."""
    site = edit.checked_site()
    old, new = edit.site.points[name], site.points[name]
    if not new.zone or name not in slab_points(site, new.zone):
        return
    if old.zone:
        keys = ("zone", "depth_mm", "edge_distance_m", "pipe_distance_mm")
        # A distance that is given for the first time is no move.
        if all(getattr(old, key) in (None, getattr(new, key)) for key in keys):
            return
    elif not _has_had_a_zone(edit, name):
        return
    choice = Choice.of("ask/move", name=name, zone=new.zone, depth=new.depth_mm)
    if edit.review.choose(choice, answers) == CHANGED:
        reason = text("ask/move/reason", site.notices.language or "en")
        edit.exclude(reason, point=name, until=choice.when(answers, edit.now))


def _has_had_a_zone(edit: Edit, name: str) -> bool:
    """Tell whether a probe was taken out of a zone earlier. Its old readings are then of that one."""
    return any(change.key == ["points", name, "zone"] and change.old for change in read_changes(edit.folder))
