"""Ask for a reason before a spot reading that may be wet is taken away in passing, as by Undo."""

from collections.abc import Collection

from slabwatch.editing.description import Edit
from slabwatch.editing.foresight import foreseen_readings
from slabwatch.editing.spot_forms import row_of_reading
from slabwatch.editing.summary import reading_words
from slabwatch.errors import isolated
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import words
from slabwatch.verdict.gathering import gather
from slabwatch.verdict.rules.assessment import assess


def ask_why_unless_dry(edit: Edit, spots: Collection[SpotReading]) -> None:
    if not spots:
        return
    dry_ids = _dry_row_ids(edit, {spot.zone for spot in spots})
    for spot in spots:
        if spot.row_id(edit.site.time_zone) not in dry_ids:
            reading = reading_words(row_of_reading(edit.site, spot))
            edit.review.set_aside(words("ask/undo/reading", reading=reading))


def _dry_row_ids(edit: Edit, zones: set[str]) -> set[str]:
    """Return the readings that the rules find within every limit. Any that they do not list may be wet."""
    site = edit.site
    listed_ids = set()
    wet_ids = set()
    with isolated([], ""):
        readings, kept = foreseen_readings(edit.folder, site, {}, edit.utc)
        for zone in zones.intersection(site.slabs):
            for reading in assess(gather(site, readings, zone, kept)).readings:
                if not reading.spot:
                    continue
                row_id = reading.spot.row_id(site.time_zone)
                listed_ids.add(row_id)
                if reading.is_seen_wet:
                    wet_ids.add(row_id)
        return listed_ids - wet_ids
    return set()
