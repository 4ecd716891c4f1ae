"""Tell apart the versions of one spot reading.

A row's id leaves out the room's air, the kind of probe and the note. So correcting those gives a second
version with the same id, and an exclusion by that id would set aside both. The pages name the old version by
an id of its own instead. One that was changed in an editor has no such exclusion, and is kept as withdrawn.
"""

from collections import defaultdict
from datetime import tzinfo

from slabwatch.config.site import Site
from slabwatch.files import short_hash
from slabwatch.ingest.spots import SpotReading


def version_id(spot: SpotReading, clock: tzinfo) -> str:
    """Return the name by which an exclusion says that this version has been corrected.

    Users' site.toml files hold these ids, so nothing here may change.
    """
    return short_hash(spot.row_id(clock), spot.air_temperature, spot.air_rh, spot.single_use, spot.note)


def judged_remarks(spot: SpotReading) -> tuple[float | None, str]:
    """Return what a rule of the verdict reads of a row, although it is no part of the row's id."""
    return spot.air_temperature, spot.single_use


def without_corrected_versions(site: Site, spots: list[SpotReading]) -> list[SpotReading]:
    """Return the readings without the versions that a person has corrected, and given a reason for."""
    excluded_ids = {exclusion.row for exclusion in site.exclusions if exclusion.row}
    if not excluded_ids:
        return spots
    versions_by_id = defaultdict(list)
    for spot in spots:
        versions_by_id[spot.row_id(site.time_zone)].append(spot)
    outdated = set()
    for versions in versions_by_id.values():
        if len(versions) > 1:
            corrected = [spot for spot in versions if version_id(spot, site.time_zone) in excluded_ids]
            outdated.update(_outdated(versions, corrected))
    return [spot for spot in spots if spot not in outdated]


def _outdated(versions: list[SpotReading], corrected: list[SpotReading]) -> list[SpotReading]:
    """Return the versions of one reading that its corrections have replaced. One is always left."""
    corrected_remarks = [judged_remarks(spot) for spot in corrected]
    has_successor = any(not spot.withdrawn and spot not in corrected for spot in versions)
    outdated = []
    for spot in versions:
        if spot.withdrawn:
            is_outdated = judged_remarks(spot) in corrected_remarks
        else:  # it is in a file that the pages do not write
            is_outdated = spot in corrected and has_successor
        if is_outdated:
            outdated.append(spot)
    if len(outdated) == len(versions):
        return []
    return outdated
