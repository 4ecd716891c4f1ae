"""Tell when a zone's verdict stops being current, even if none of its input changes."""

from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.store.setbacks import CLOCK
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.evidence import SPOT_VALIDITY, Evidence
from slabwatch.verdict.rules.probes import WINDOW
from slabwatch.verdict.rules.reading import Reading
from slabwatch.verdict.rules.sampling import JudgedZone


def lapse_times(site: Site, zone: JudgedZone) -> list[datetime]:
    """Return the coming moments that may each change the status of a zone that is not coated.

    They are a planned spill, screed or coating, the moment when a clock that was set back has caught up, and
    the moment when the readings behind the status grow too old.
    """
    as_of = zone.evidence.as_of
    times = [event.date for event in site.events_in(zone.name) if event.wets and event.date > as_of]
    if planned_coating := site.zones[zone.name].coated:
        times.append(planned_coating)
    for unread in zone.assessment.unread:
        setback = unread.setback
        if setback and setback.cause == CLOCK and setback.last_time and setback.last_time > as_of:
            times.append(setback.last_time)
    for readings in _supports_of_status(zone.evidence, zone.assessment):
        if readings:
            times.append(max(map(_goes_stale, readings)))
    return times


def _goes_stale(reading: Reading) -> datetime:
    if reading.spot:
        return reading.time + SPOT_VALIDITY
    return reading.time + WINDOW


def _supports_of_status(evidence: Evidence, assessment: Assessment) -> list[list[Reading]]:
    """Return the groups of readings that a status rests on. It holds while each group has a fresh reading."""
    if assessment.status != "ready":
        return [assessment.too_wet]
    counting = assessment.counting
    spots = [reading for reading in counting if reading.spot]
    practice = evidence.rules.practice

    groups = []
    for limit in evidence.rules.required:
        groups.append([reading for reading in counting if reading.limit == limit])
    groups.append([spot for spot in spots if spot.limit == assessment.limit])  # that confirm it
    if not practice.probes_suffice or practice.places:  # the practice may need any one of them
        for spot in spots:
            groups.append([spot])
    # A spot reading may stand in for a probe that has given nothing usable.
    doubted_probes = {unread.point for unread in evidence.unread if unread.point}
    doubted_probes.update(probe.name for probe in evidence.probes if probe.sound.empty)
    for name in doubted_probes:
        groups.append([spot for spot in spots if spot.place.probe == name])
    return groups
