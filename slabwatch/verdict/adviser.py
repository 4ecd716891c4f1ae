"""Put one reading, one doubt or one open place into a builder's words. `advice` chooses which to tell.

The texts' blanks {rh} and {limit} take a figure in the limit's unit, which is CM-% for a CM test.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import Words, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.directions import at_hole, at_reading, where_to_measure, where_to_retest
from slabwatch.verdict.drill_depths import drill_depth_words
from slabwatch.verdict.practice_words import methods_words
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.doubts import NOTABLE_RH, Category, Doubt, Facts, most_telling
from slabwatch.verdict.rules.evidence import DAY, Unread
from slabwatch.verdict.rules.limits import NOWHERE, Limit, Rules
from slabwatch.verdict.rules.places import hole_count
from slabwatch.verdict.rules.practice_rules import Shortfall
from slabwatch.verdict.rules.reading import Reading
from slabwatch.verdict.setback_words import setback_reason


@dataclass(frozen=True)
class Adviser:
    """Words the findings about one zone."""

    zone: str
    rules: Rules
    as_of: datetime
    local: Callable[[datetime], datetime]  # gives a time by the site's clock
    # The points by which the model has a place drier than midway, by its distance from a pipe in mm.
    # They are only quoted, and decide nothing.
    pipe_effects: Mapping[float, float]

    def day(self, time: datetime) -> date:
        return self.local(time).date()

    def who(self, reading: Reading) -> Words:
        """Return what a reading is called, such as 'Probe "a"'."""
        if reading.spot:
            return spot_words(reading.spot, self.day(reading.spot.time))
        return words("who/probe", name=reading.place.probe)

    @property
    def _practice_title(self) -> str | Words:
        if self.rules.practice.title:
            return self.rules.practice.title
        return words("practice/usual")

    def on_doubt(self, reading: Reading, doubt: Doubt) -> Reason:
        """Return the advice that a doubt declares, filled in for one reading."""
        facts = Facts(
            position=reading.position,
            limit=reading.limit,
            rules=self.rules,
            temperature=reading.temperature,
            age_days=(self.as_of - reading.time) / DAY,
            fault=reading.fault,
            pipe_effect_rh=self._pipe_effect_rh(reading),
        )
        key = doubt.key
        if doubt.declared.variant:
            key = doubt.declared.variant(facts)
        return say(
            key,
            None,
            who=self.who(reading),
            there=where_to_retest(self.rules, [reading]),
            practice=self._practice_title,
            **doubt.declared.blanks(facts),
        )

    def _pipe_effect_rh(self, reading: Reading) -> float:
        distance_mm = reading.position.pipe_distance_mm
        if distance_mm is None:
            return 0.0
        return self.pipe_effects.get(distance_mm, 0.0)

    def on_uncounted(self, reading: Reading, doubt: Doubt) -> Reason:
        """Say briefly why a reading does not count, with no advice."""
        return say("uncounted", who=self.who(reading), cause=words(f"doubt/{doubt.code}"))

    def on_slab_state(self, reading: Reading) -> Reason:
        """Return the advice on the slab's state, for a reading from `showing_unfit_slab`."""
        doubt = most_telling(reading.doubts_of(Category.SLAB_STATE))
        assert doubt is not None
        return self.on_doubt(reading, doubt)

    def on_dry(self, reading: Reading) -> Reason:
        return self._on_figure(_with_margin("dry", reading.limit), reading)

    def on_too_wet(self, reading: Reading) -> Reason:
        """Tell of a reading that proves the slab wet."""
        if Doubt.FAULTY in reading.doubts:
            return say("too_wet/dew", who=self.who(reading), there=where_to_retest(self.rules, [reading]))
        if reading.counts:
            return self._on_figure(_with_margin("too_wet", reading.limit), reading)
        return self._on_figure("too_wet/errs_low", reading)

    def on_also_too_wet(self, reading: Reading) -> Reason:
        return self._on_figure("too_wet/also", reading)

    def on_wettest(self, assessment: Assessment) -> Reason:
        """Tell of the wettest place, and why a dry retest there has not closed it, if one has been taken."""
        wet = assessment.too_wet[0]
        retest = _too_dry_retest(wet, assessment)
        if not retest:
            return self.on_too_wet(wet)
        cure = self.on_doubt(retest, Doubt.TOO_DRY).words
        return say("too_wet/retested", who=self.who(wet), rh=wet.figure, limit=wet.limit.highest, cure=cure)

    def _on_figure(self, key: str, reading: Reading) -> Reason:
        if reading.cold_correction >= NOTABLE_RH:
            service = self.rules.service_temperature
            figure = words("rh/corrected", rh=reading.figure, measured=reading.as_measured, service=service)
        else:
            figure = words("rh/measured", rh=reading.figure)
        return say(
            key,
            who=self.who(reading),
            rh=figure,
            at=at_reading(reading),
            correction=reading.limit.correction_rh,
            uncertainty=reading.uncertainty_rh,
            limit=reading.limit.highest,
        )

    def on_open_place(self, wet: Reading, assessment: Assessment) -> Reason:
        """Return the one line about a wet reading's place. It quotes the wettest reading there."""
        wet_readings = [other for other in assessment.open_places if other.place == wet.place]
        wettest = wet_readings[0]
        quoted_figure = wettest.figure
        if wettest.spot:  # as it was typed, so that its row can be found
            quoted_figure = wettest.spot.figure
        key, more_blanks = self._open_place_text(wettest, assessment)
        return say(
            key,
            self._closing_exclusion(wet_readings),
            who=self.who(wettest),
            rh=quoted_figure,
            limit=wettest.limit.highest,
            there=where_to_retest(self.rules, wet_readings),
            day=self.day(wettest.time),
            close=words("close"),
            **more_blanks,
        )

    def _open_place_text(self, wet: Reading, assessment: Assessment) -> tuple[str, dict[str, object]]:
        """Return the key of the text that tells how to close a place, and the blanks that only it has."""
        if wet.kept:
            return "last_seen_wet/redescribed", {}
        if doubt := most_telling(wet.doubts_of(Category.RECORD)):
            if not wet.spot and doubt.declared.open_probe_key:
                return doubt.declared.open_probe_key, {}
            return doubt.declared.open_place_key, {}

        readings_there = [reading for reading in assessment.readings if reading.place == wet.place]
        if unfit := showing_unfit_slab(readings_there):
            return "last_seen_wet/waiting", {"cure": self.on_slab_state(unfit).words}
        if retest := _too_dry_retest(wet, assessment):
            return "last_seen_wet/waiting", {"cure": self.on_doubt(retest, Doubt.TOO_DRY).words}

        if wet.spot:
            count = hole_count(wet, assessment.spots_as_taken)
            if count == 1:
                return "last_seen_wet/spot", {}
            return "last_seen_wet/holes", {"count": count}
        if any(_cannot_close_its_place(reading) for reading in readings_there if not reading.spot):
            return "last_seen_wet", {}
        return "last_seen_wet/working", {}

    def _closing_exclusion(self, wet_readings: list[Reading]) -> dict[str, Any]:
        """Return the keys of the exclusion by which a person can close one place, wettest reading first."""
        wettest = wet_readings[0]
        if wettest.kept:
            kept_places = [wet.kept for wet in wet_readings if wet.kept]
            ids = [kept.id for kept in kept_places]
            for kept in kept_places:
                ids += kept.channels
            return {"evidence": list(dict.fromkeys(ids))}
        if not wettest.spot:
            return {"point": wettest.place.probe}
        exclusion: dict[str, Any] = {"zone": self.zone}
        if wettest.spot.place:
            exclusion["place"] = wettest.spot.place
        if Doubt.WITHDRAWN in wettest.doubts:  # the row that replaced it should still count
            exclusion["rh"] = wettest.spot.figure
        exclusion["until"] = str(self.day(wettest.time + DAY))
        return exclusion

    def on_unmeasured(self, limit: Limit) -> Reason:
        """Tell how to get a reading that counts for some limit."""
        if not self.rules.practice.probes_suffice:
            key = "no_reading/practice"
        elif limit.span_mm == NOWHERE:
            key = "no_reading/screed"
        else:
            key = "no_reading"
        return say(
            key,
            wanted=drill_depth_words(limit.depth_mm),
            at=at_hole(limit),
            limit=limit.highest,
            practice=self._practice_title,
            methods=methods_words(self.rules.methods_for(limit)),
            where=where_to_measure(self.rules, limit),
        )

    def on_shortfall(self, shortfall: Shortfall) -> Reason:
        """Tell what more the practice asks for."""
        title = self.rules.practice.title
        if lone := shortfall.lone:
            there = where_to_retest(self.rules, [lone])
            return say(shortfall.key, practice=title, who=self.who(lone), there=there)
        return say(
            shortfall.key,
            practice=title,
            wanted=shortfall.wanted_places,
            found=shortfall.measured_places,
            where=where_to_measure(self.rules),
        )

    def on_unread(self, unread: Unread) -> Reason:
        """Tell of input that may hide a wet place."""
        if unread.setback:
            return setback_reason(unread.setback, self.local)
        day = None
        if unread.time:
            day = self.day(unread.time)
        exclusion = {}
        if unread.evidence:
            exclusion["evidence"] = [unread.evidence]
        return say(
            unread.gap.value,
            exclusion,
            file=unread.file,
            point=unread.point,
            rh=unread.rh,
            day=day,
            spots_page=words("title/spots"),
        )


def spot_words(spot: SpotReading, day: date) -> Words:
    """Return what a spot reading is called, such as "The borehole reading of 3 May 2025 (hall)"."""
    return words(f"who/{spot.method}", day=day, place=in_brackets(spot.place))


def in_brackets(place: str | None) -> str:
    """Return a place's name as it follows a reading's, or nothing if the place has no name."""
    if place:
        return f" ({place})"
    return ""


def showing_unfit_slab(readings: list[Reading]) -> Reading | None:
    """Return the newest of some readings, if it is not stale and shows the slab unfit to be measured."""
    fresh = [reading for reading in readings if not _is_stale(reading)]
    newest = max(fresh, key=lambda reading: reading.time, default=None)
    if newest and newest.doubts_of(Category.SLAB_STATE):
        return newest
    return None


def _is_stale(reading: Reading) -> bool:
    return any(doubt.declared.is_stale for doubt in reading.doubts)


def _cannot_close_its_place(probe_reading: Reading) -> bool:
    """Tell whether a probe needs a borehole beside it, since waiting will not make its readings count."""
    return bool(probe_reading.doubts_of(Category.SENSOR)) or Doubt.NO_TEMPERATURE in probe_reading.doubts


def _too_dry_retest(wet: Reading, assessment: Assessment) -> Reading | None:
    """Return a reading that passes at a wet reading's place, but is too dry to be believed."""
    for reading in assessment.readings:
        if reading.place == wet.place and Doubt.TOO_DRY in reading.doubts and not reading.is_over(wet.limit):
            return reading
    return None


def _with_margin(key: str, limit: Limit) -> str:
    """Return the variant of a text that says what the practice adds to a reading."""
    if not limit.adds_uncertainty:
        return f"{key}/bare"
    if limit.correction_rh:
        return f"{key}/corrected"
    return key
