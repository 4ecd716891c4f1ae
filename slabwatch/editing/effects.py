"""Tell which areas an edit touches and how their statuses would change, and whether to show that first."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from slabwatch.config.events import OfZones
from slabwatch.config.instruments import Source
from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.editing.foresight import foreseen_verdicts
from slabwatch.editing.review import AreaEffect
from slabwatch.errors import isolated
from slabwatch.ingest.storing import matches
from slabwatch.languages.reasons import tone
from slabwatch.store.changes import LoggedChange
from slabwatch.verdict.freshness import current_verdicts
from slabwatch.verdict.result import Verdict

_READING_KEYS = {"clock", "date_order", "unit", "quantity", "time_column", "ignore", "files"}  # of a source


def touched_zones(edit: Edit) -> list[str]:
    """Return the zones whose description or readings an edit changes, in the site's order."""
    old = edit.site
    new = edit.checked_site()
    touched = _zones_with_changed_spots(edit.changes) | _zones_of_moved_files(edit, new)
    zones = list(dict.fromkeys([*new.zones, *old.zones]))
    if new != old:
        touched |= {zone for zone in zones if _all_said_of(old, zone) != _all_said_of(new, zone)}
    renamed = {zone for zone in old.zones if new.zone_names.get(zone, zone) != zone}
    return [zone for zone in zones if zone in touched - renamed]


def effects_to_show(edit: Edit, touched: list[str]) -> list[AreaEffect]:
    """Return what would happen to each area, or nothing if the edit is plain enough to be saved at once.

    It is plain if it touches one area and changes no status. So is a new reading that leaves its own area
    waiting, and a logger's next file.
    """
    if not edit.changes or _only_brings_files(edit):
        return []
    is_foreseeable = not _reads_files_anew(edit)
    before: dict[str, str] = {}
    after: dict[str, str] = {}
    if is_foreseeable and (touched or _changes_sensors_or_exclusions(edit)):
        with isolated([], ""):  # no save depends on this. If it fails, the areas get no statuses
            before, after = _tones_before_and_after(edit)

    effects = []
    for zone in dict.fromkeys([*touched, *after, *before]):
        effect = AreaEffect(zone, before.get(zone, ""), after.get(zone, ""))
        if zone in touched or effect.changes_status:
            effects.append(effect)
    if len(effects) > 1 or not is_foreseeable:
        return effects
    if any(_needs_showing(effect, edit) for effect in effects):
        return effects
    return []


def _needs_showing(effect: AreaEffect, edit: Edit) -> bool:
    if not effect.changes_status:
        return False
    is_waiting_throughout = {effect.before, effect.after} <= {"unknown", "not_ready"}
    return not (is_waiting_throughout and _zones_with_changed_spots(edit.changes))


def _tones_before_and_after(edit: Edit) -> tuple[dict[str, str], dict[str, str]]:
    """Return each zone's status, or the variant of it that the pages show, under the zone's new name."""
    new = edit.checked_site()
    after = _tones(foreseen_verdicts(edit.folder, new, edit.unwritten, edit.utc))
    judged = current_verdicts(edit.folder)
    if judged.cause or any(verdict.get("replay") for verdict in judged.verdicts):
        before = _tones(foreseen_verdicts(edit.folder, edit.site, {}, edit.utc))
    else:
        before = {verdict["zone"]: tone(verdict) for verdict in judged.verdicts}
    return {new.zone_names.get(zone, zone): status for zone, status in before.items()}, after


def _tones(verdicts: Iterable[Verdict]) -> dict[str, str]:
    tones = {}
    for verdict in verdicts:
        reasons = [{"code": reason.code} for reason in verdict.reasons]
        tones[verdict.zone] = tone(vars(verdict) | {"reasons": reasons})
    return tones


def _zones_with_changed_spots(changes: Iterable[LoggedChange]) -> set[str]:
    zones = set()
    for change in changes:
        if change.key == ["spot"]:
            zones |= {row.get("zone", "") for row in (change.old, change.new) if row}
    return zones


def _zones_of_moved_files(edit: Edit, site: Site) -> set[str]:
    names = [path.relative_to(edit.folder.path).as_posix() for path in edit.moves]
    zones = set()
    for point in site.points.values():
        patterns = site.sources[point.source].files
        if point.zone and any(matches(name, patterns) for name in names):
            zones.add(point.zone)
    return zones


def _only_brings_files(edit: Edit) -> bool:
    """Tell whether an edit takes in files for sensors that are in place, and perhaps says how they read."""
    if not any(map(is_upload, edit.moves.values())):
        return False
    return edit.checked_site().points == edit.site.points


def is_upload(path: Path) -> bool:
    return path.parent.name == "uploads"


def _reads_files_anew(edit: Edit) -> bool:
    """Tell whether an edit changes the loggers' values in the store, which only a run can read."""
    new = edit.checked_site()
    if new.read_as != edit.site.read_as or any(map(is_upload, edit.moves.values())):
        return True
    for name in new.sources.keys() & edit.site.sources.keys():
        if _how_read(new.sources[name]) != _how_read(edit.site.sources[name]):
            return True
    return False


def _how_read(source: Source) -> dict[str, Any]:
    return source.model_dump(include=_READING_KEYS)


def _changes_sensors_or_exclusions(edit: Edit) -> bool:
    """Tell whether an edit may set aside evidence of no single zone, such as a sensor that has no place."""
    new = edit.checked_site()
    old = edit.site
    return new.exclusions != old.exclusions or new.points != old.points or new.sources != old.sources


def _all_said_of(site: Site, zone: str) -> list[Any]:
    """Return everything in a description that is about one zone."""
    if zone not in site.zones:
        return []
    points = site.points_in(zone)
    said: list[Any] = [site.zones[zone], site.layers.get(zone), site.practice_of(zone), points]
    said += [site.sources[point.source] for point in points.values()]
    said += [calibration for calibration in site.calibrations if calibration.point in points]
    said += [_without_zones(event) for event in site.events_naming[zone]]
    said += [_without_zones(release) for release in site.releases if zone in (release.zones or ())]
    said += [entry for entry in site.exclusions if entry.zone == zone or entry.point in points]
    return said


def _without_zones(entry: OfZones) -> Mapping[str, Any]:
    """Return an event or a release without its list of zones, since the others' part is not this one's."""
    return entry.model_dump(exclude=set(OfZones.model_fields))
