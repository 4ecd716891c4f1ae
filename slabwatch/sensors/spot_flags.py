"""Give each spot reading at most one flag, and tell of those that are misdated or withdrawn."""

from dataclasses import replace
from datetime import datetime, timedelta

from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, SET_ASIDE, Flag
from slabwatch.store.reasons import Reasons, files_covered
from slabwatch.text.encoding import folded

DAY = timedelta(days=1)
_TOLD = {
    Flag.FUTURE: "is dated in the future. Correct its date.",
    Flag.BEFORE_CASTING: "is dated before the slab was cast. Correct its date, or the zone's cast.",
    Flag.WITHDRAWN: "has been changed or removed. It is kept, and if it was wet its place stays open.",
}


def flag_spots(
    site: Site, spots: list[SpotReading], reasons: Reasons, as_of: datetime, now: datetime
) -> tuple[list[SpotReading], list[Note]]:
    """Return the spot readings with their flags. `now` is the real clock."""
    flagged = [replace(spot, flag=_flag(site, spot, reasons, as_of, now).value) for spot in spots]
    # A reading of a zone that is gone may be of any other.
    flagged = [
        replace(spot, zone="", flag=Flag.WITHDRAWN.value)
        if spot.zone not in site.zones and spot.flag not in SET_ASIDE
        else spot
        for spot in flagged
    ]
    # A misdated row whose date has been corrected lives on in the new row.
    flagged = [
        spot
        for spot in flagged
        if not (spot.flag == Flag.WITHDRAWN and _misdating(site, spot, now) and _redated(spot, flagged))
    ]
    notes = [
        Note(
            "warning",
            f"The spot reading of {site.local(spot.time):%Y-%m-%d}, {spot.figure:g} % at "
            f"{spot.place or spot.zone or 'no known place'}, {_TOLD[Flag(spot.flag)]}",
        )
        for spot in flagged
        if spot.flag in _TOLD and not (spot.zone and site.is_coated(spot.zone, as_of))
    ]
    return flagged, notes


def latest_true_time(spot: SpotReading, cast: datetime | None, as_of: datetime) -> datetime:
    """Return when a spot reading was taken or, if its date cannot be true, the latest that is likely."""
    latest = min(as_of, spot.arrived)
    if cast and spot.time < cast:  # the usual slip is in the year
        years = -((spot.time - cast) // (365.25 * DAY))
        return min(spot.time + round(365.25 * years) * DAY, latest)
    return latest if _is_ahead(spot, as_of) else spot.time


def _is_ahead(spot: SpotReading, moment: datetime) -> bool:
    """Tell whether a reading is dated past a moment, or over a day after a run first saw it."""
    return spot.time > moment or spot.time - spot.arrived > DAY


def _misdating(site: Site, spot: SpotReading, now: datetime) -> Flag:
    if _is_ahead(spot, now):
        return Flag.FUTURE
    return Flag.BEFORE_CASTING if spot.time < (_cast(site, spot) or spot.time) else Flag.SOUND


def _cast(site: Site, spot: SpotReading) -> datetime | None:
    return site.zones[spot.zone].cast if spot.zone in site.zones else None


def _flag(site: Site, spot: SpotReading, reasons: Reasons, as_of: datetime, now: datetime) -> Flag:
    misdating = _misdating(site, spot, now)
    if spot.time > as_of and misdating not in MISDATED:
        return Flag.LATER
    if site.exclusions and spot.row_id(site.zone_info) in {entry.row for entry in site.exclusions}:
        return Flag.EXCLUDED
    time = latest_true_time(spot, _cast(site, spot), as_of)
    for entry in site.exclusions:
        if not entry.zone or entry.row or spot.zone not in ("", entry.zone):
            continue
        if spot.kept_number >= files_covered(reasons, entry):  # it came after the reason
            continue
        is_whole_zone = spot.zone == entry.zone and entry.zone not in site.zones and not entry.place
        is_here = folded(entry.place or "") == folded(spot.place)
        if is_whole_zone or (is_here and entry.covers(time) and entry.rh in (None, spot.figure)):
            return Flag.EXCLUDED
    return Flag.WITHDRAWN if spot.withdrawn else misdating


def _redated(old: SpotReading, spots: list[SpotReading]) -> bool:
    def with_dates_of(new: SpotReading) -> SpotReading:
        return replace(old, time=new.time, arrived=new.arrived, kept_number=new.kept_number, note=new.note)

    return any(new == replace(with_dates_of(new), withdrawn=False, flag="") for new in spots)
