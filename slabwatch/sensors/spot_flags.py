"""Give each spot reading at most one flag, and warn of those that are misdated or withdrawn."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

from slabwatch.config.instruments import Exclusion
from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.spots import SpotReading
from slabwatch.messages import Message
from slabwatch.sensors.flags import MISDATED, SET_ASIDE, Flag
from slabwatch.sensors.spot_versions import without_corrected_versions
from slabwatch.store.reasons import Reasons, files_covered
from slabwatch.text.place_names import spellings_meant

DAY = timedelta(days=1)
YEAR_DAYS = 365.25
# A reading that is dated so long after a run first saw it cannot be true. Ours: no time zone explains a day.
CLOCK_AHEAD = DAY
_WARNING_KEYS: dict[str, str] = {
    Flag.FUTURE: "flagged_spot/future",
    Flag.BEFORE_CASTING: "flagged_spot/before_casting",
    Flag.WITHDRAWN: "flagged_spot/withdrawn",
}


def flag_spots(
    site: Site, spots: list[SpotReading], reasons: Reasons, as_of: datetime, now: datetime
) -> tuple[list[SpotReading], list[Note]]:
    """Return the spot readings with their flags, and the warnings about them.

    Args:
        site: The site's description.
        spots: Every spot reading that the store has seen, those whose rows are gone too.
        reasons: When each exclusion's reason was given.
        as_of: The moment to judge by, in UTC.
        now: The real clock's time in UTC, past which no reading can be true.
    """
    places_by_zone = defaultdict(set)
    for spot in spots:
        places_by_zone[spot.zone].add(spot.place)
    flagged = []
    for spot in without_corrected_versions(site, spots):
        flag = _flag(site, spot, places_by_zone[spot.zone], reasons, as_of, now)
        if spot.zone in site.zones or flag in SET_ASIDE:
            flagged.append(replace(spot, flag=flag.value))
        else:  # its zone is gone, and may have been renamed, so it may be of any other
            flagged.append(replace(spot, zone="", flag=Flag.WITHDRAWN.value))
    kept = [spot for spot in flagged if not _has_been_redated(site, spot, flagged, now)]

    notes = []
    for spot in kept:
        if spot.flag in _WARNING_KEYS and not (spot.zone and site.is_coated(spot.zone, as_of)):
            notes.append(_warning(site, spot))
    return kept, notes


def latest_true_time(spot: SpotReading, cast: datetime | None, as_of: datetime) -> datetime:
    """Return when a spot reading was taken or, if its date cannot be true, the latest time that is likely.

    The latest is the safe guess, since only a later reading can close a wet place.
    """
    latest_possible = min(as_of, spot.arrived)
    if cast and spot.time < cast:  # the usual slip is in the year
        years_from_casting = (spot.time - cast) // (YEAR_DAYS * DAY)  # negative, and rounded down
        in_right_year = spot.time + round(YEAR_DAYS * -years_from_casting) * DAY
        return min(in_right_year, latest_possible)
    if _is_ahead(spot, as_of):
        return latest_possible
    return spot.time


def _flag(
    site: Site, spot: SpotReading, places: set[str], reasons: Reasons, as_of: datetime, now: datetime
) -> Flag:
    date_flag = _date_flag(site, spot, now)
    if spot.time > as_of and date_flag not in MISDATED:
        return Flag.LATER
    if _is_excluded(site, spot, places, reasons, as_of):
        return Flag.EXCLUDED
    if spot.withdrawn:
        return Flag.WITHDRAWN
    return date_flag


def _date_flag(site: Site, spot: SpotReading, now: datetime) -> Flag:
    """Return why a reading's date cannot be true, or else `SOUND`."""
    if _is_ahead(spot, now):
        return Flag.FUTURE
    cast = _cast(site, spot)
    if cast and spot.time < cast:
        return Flag.BEFORE_CASTING
    return Flag.SOUND


def _is_ahead(spot: SpotReading, moment: datetime) -> bool:
    """Tell whether a reading is dated past a moment, or over a day after a run first saw it."""
    return spot.time > moment or spot.time - spot.arrived > CLOCK_AHEAD


def _cast(site: Site, spot: SpotReading) -> datetime | None:
    if spot.zone not in site.zones:
        return None
    return site.zones[spot.zone].cast


def _is_excluded(site: Site, spot: SpotReading, places: set[str], reasons: Reasons, as_of: datetime) -> bool:
    """Tell whether a person has set a reading aside: by its row's id, or by its zone, place and date."""
    if not site.exclusions:
        return False
    row_id = spot.row_id(site.time_zone)
    if any(exclusion.row == row_id for exclusion in site.exclusions):
        return True
    taken = latest_true_time(spot, _cast(site, spot), as_of)
    for exclusion in site.exclusions:
        is_of_its_zone = bool(exclusion.zone) and spot.zone in ("", exclusion.zone)
        if exclusion.row or not is_of_its_zone:
            continue
        came_after_reason = spot.kept_number >= files_covered(reasons, exclusion)
        if not came_after_reason and _describes(site, exclusion, spot, places, taken):
            return True
    return False


def _describes(
    site: Site, exclusion: Exclusion, spot: SpotReading, places: set[str], taken: datetime
) -> bool:
    """Tell whether an exclusion of a reading's zone means that reading.

    One that names no place, for a zone that is gone, means all the zone's readings. `places` has every
    spelling that the zone's readings give their places.
    """
    is_of_vanished_zone = spot.zone == exclusion.zone and exclusion.zone not in site.zones
    if is_of_vanished_zone and not exclusion.place:
        return True
    is_same_place = spot.place in spellings_meant(exclusion.place or "", places)
    return is_same_place and exclusion.covers(taken) and exclusion.rh in (None, spot.figure)


def _has_been_redated(site: Site, spot: SpotReading, spots: list[SpotReading], now: datetime) -> bool:
    """Tell whether a misdated row was withdrawn only to correct its date. The new row then stands for it."""
    if spot.flag != Flag.WITHDRAWN or _date_flag(site, spot, now) not in MISDATED:
        return False
    as_if_sound = replace(spot, withdrawn=False, flag="")
    for other in spots:
        redated = replace(
            as_if_sound,
            time=other.time,
            arrived=other.arrived,
            kept_number=other.kept_number,
            note=other.note,
        )
        if other == redated:
            return True
    return False


def _warning(site: Site, spot: SpotReading) -> Note:
    place = spot.place or spot.zone or Message("flagged_spot/no_place")
    day = site.local(spot.time).date()
    return Note("warning", Message(_WARNING_KEYS[spot.flag], day=day, figure=spot.figure, place=place))
