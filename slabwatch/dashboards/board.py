"""Lay out a building's board: its areas by storey, and their dates against their deadlines.

"Area" is the contractor's word for a zone. A "tone" is a status, or a variant of one that has its own colour.
"""

from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from slabwatch.languages import TEXTS, Words, shown, words
from slabwatch.languages.groups import natural, storey_of
from slabwatch.languages.reasons import MAY_COAT, tone
from slabwatch.verdict.drilling import first_fit_day, is_unexplained

PublishedVerdict = Mapping[str, Any]  # as in verdicts.json. One of an older release lacks the newer keys

MOST_ZONES_WITHOUT_BOARD = 4  # Ours: so many verdicts still fit a phone's first screens
# Ours: how far the timeline reaches from today, and the room that is left at each of its ends.
SHORTEST_TIMELINE = timedelta(days=30)
LONGEST_TIMELINE = timedelta(days=540)
TIMELINE_MARGIN = timedelta(days=3)
# In the order in which the board counts them.
TONES = (
    "ready",
    "unconfirmed",
    "released",
    "not_ready",
    "unknown",
    "wetted",
    "releasable",
    "unmeasured",
    "outdated",
    "coated",
    "coated_unproven",
    "coated_void",
    "coated_wet",
)
_REASONS_OF_UNMEASURED = {"no_reading", "not_cast", "unconfirmed", "wetting_planned"}


class ForecastDays(NamedTuple):
    """The days by which an area is ready with a chance of 10, 50 and 90 %. One past the horizon is None."""

    p10: date | None
    p50: date | None
    p90: date | None


@dataclass(frozen=True)
class WaitingAreas:
    """The areas of one storey that share a deadline and are not yet ready.

    Attributes:
        storey: The group that names the storey.
        deadline: The day by which they must be coated, if one is set.
        count: How many areas there are.
        late_count: How many of them are expected after the deadline, or have passed it.
        slowest: The area that is expected last.
        days: That area's forecast, if it has one.
        is_planning: Whether that forecast rests on no measurement.
        chance: The least chance, from 0 to 1, that any of the areas has of making the deadline.
    """

    storey: str
    deadline: date | None
    count: int
    late_count: int
    slowest: str
    days: ForecastDays | None
    is_planning: bool
    chance: float | None

    @property
    def days_late(self) -> int:
        """Return by how many days the slowest area should miss the deadline, or 0 if that is not known."""
        if self.late_count and self.days and self.days.p50 and self.deadline:
            return (self.days.p50 - self.deadline).days
        return 0


@dataclass(frozen=True)
class Board:
    storeys: dict[str, list[PublishedVerdict]]  # from the top
    counts: dict[str, int]  # by tone
    waits: list[WaitingAreas]  # the late ones first
    today: date
    first: date  # of the timeline
    last: date

    def percent(self, day: date | None) -> float:
        """Return where a day lies on the timeline, in %. A day past the horizon lies at its end."""
        if day is None:
            day = self.last
        share = (day - self.first) / (self.last - self.first)
        return round(100 * min(share, 1), 1)

    def cell_date(self, verdict: PublishedVerdict) -> Words | None:
        """Return the date that matters most for an area, in the few words that fit its cell."""
        if verdict["status"] == "coated":
            return _dated("cell/on", _day(verdict.get("coated")))
        if verdict["status"] in MAY_COAT:
            return _dated("cell/until", _day(verdict.get("lapses_local")))
        if verdict.get("may_be_released") or tone(verdict) == "outdated":
            return None

        forecast = verdict["forecast"]
        first_day = first_fit_day(verdict, self.today, self.today)
        is_wetted = any(reason["code"] == "wetted" for reason in verdict["reasons"])
        if first_day > self.today and (is_wetted or not forecast):
            return _dated("cell/measure_from", first_day)
        if forecast and not forecast.get("due"):
            if not forecast["p50"]:
                return words("cell/no_date")
            return _dated("cell/around", _day(forecast["p50"]))
        visit_day = _day(verdict.get("visit_day"))
        if not visit_day:
            return None
        if visit_day < self.today:
            return _dated("cell/was_due", visit_day)
        return _dated("cell/measure_on", visit_day)


def _dated(key: str, day: date | None) -> Words | None:
    """Return a cell's words about a day, which is kept on one line."""
    if day is None:
        return None
    unbroken = {language: shown(day, language).replace(" ", "\N{NO-BREAK SPACE}") for language in TEXTS}
    return words(key, day=unbroken)


def has_board(zones: Sized) -> bool:
    """Tell whether a site with these zones, or their verdicts, is large enough to be shown as a board."""
    return len(zones) > MOST_ZONES_WITHOUT_BOARD


def cell_tone(verdict: PublishedVerdict) -> str:
    """Return the tone of an area's cell. An area that only lacks a measurement has a tone of its own."""
    if verdict.get("may_be_released"):
        return "releasable"
    reason_codes = {reason["code"] for reason in verdict["reasons"]}
    is_unmeasured = verdict["status"] == "unknown" and not verdict.get("is_measured")
    if is_unmeasured and "wetted" in reason_codes:
        return "wetted"
    if is_unmeasured and reason_codes <= _REASONS_OF_UNMEASURED:
        return "unmeasured"
    return tone(verdict)


def tone_counts(verdicts: Sequence[PublishedVerdict]) -> dict[str, int]:
    """Return how many cells have each tone. A tone that none has is left out."""
    counts = Counter(map(cell_tone, verdicts))
    return {name: counts[name] for name in TONES if counts[name]}


def board(verdicts: Sequence[PublishedVerdict]) -> Board:
    today = date.fromisoformat(verdicts[0]["as_of_local"][:10])
    by_storey: dict[str, list[PublishedVerdict]] = {}
    for verdict in sorted(verdicts, key=lambda verdict: natural(verdict["zone"])):
        storey = storey_of(verdict.get("groups", []))
        by_storey.setdefault(storey, []).append(verdict)

    waits = []
    for storey, storey_verdicts in by_storey.items():
        for deadline, waiting in _waiting_by_deadline(storey_verdicts).items():
            waits.append(_waiting_areas(storey, deadline, waiting, today))
    waits.sort(key=_urgency)

    first, last = _timeline(waits, today)
    from_the_top = sorted(by_storey, key=natural, reverse=True)
    return Board(
        storeys={storey: by_storey[storey] for storey in from_the_top},
        counts=tone_counts(verdicts),
        waits=waits,
        today=today,
        first=first,
        last=last,
    )


def _urgency(wait: WaitingAreas) -> tuple[bool, int, date]:
    """Sort the late areas first, the latest of them at the top, and then all others by their deadlines."""
    is_in_time = wait.late_count == 0
    return is_in_time, -wait.days_late, wait.deadline or date.max


def _timeline(waits: list[WaitingAreas], today: date) -> tuple[date, date]:
    """Return the first and last day of a timeline that shows today, the deadlines and the forecasts."""
    days = []
    for wait in waits:
        if wait.deadline:
            days.append(wait.deadline)
        if wait.days:
            days += [day for day in wait.days if day]
    first = min([today, *days])
    last = max([today + SHORTEST_TIMELINE, *days])
    last = min(last, today + LONGEST_TIMELINE)
    return first - TIMELINE_MARGIN, last + TIMELINE_MARGIN


def _waiting_by_deadline(verdicts: list[PublishedVerdict]) -> dict[date | None, list[PublishedVerdict]]:
    by_deadline: dict[date | None, list[PublishedVerdict]] = {}
    for verdict in verdicts:
        if verdict["status"] in ("not_ready", "unknown"):
            deadline = _day(verdict.get("deadline"))
            by_deadline.setdefault(deadline, []).append(verdict)
    return by_deadline


def _waiting_areas(
    storey: str, deadline: date | None, verdicts: list[PublishedVerdict], today: date
) -> WaitingAreas:
    def slowness(verdict: PublishedVerdict) -> tuple[date, date]:
        return _expected_day(verdict, "p50", today), _expected_day(verdict, "p90", today)

    late_count = 0
    chances = []
    for verdict in verdicts:
        if deadline and _expected_day(verdict, "p50", today) > deadline:
            late_count += 1
        chance = deadline_chance(verdict)
        if chance is not None:
            chances.append(chance)
    if any(
        map(is_unexplained, verdicts)
    ):  # its chance is not known, and the others' would flatter the storey
        chances = []

    slowest = max(verdicts, key=slowness)
    forecast = slowest["forecast"]
    days = None
    if forecast:
        days = ForecastDays(_day(forecast["p10"]), _day(forecast["p50"]), _day(forecast["p90"]))
    return WaitingAreas(
        storey=storey,
        deadline=deadline,
        count=len(verdicts),
        late_count=late_count,
        slowest=slowest["zone"],
        days=days,
        is_planning=bool(forecast) and forecast["basis"] == "planning",
        chance=min(chances, default=None),
    )


def deadline_chance(verdict: PublishedVerdict) -> float | None:
    """Return an area's chance, from 0 to 1, of making its deadline, if it has a deadline and a forecast."""
    if not verdict["forecast"]:
        return None
    return verdict["forecast"].get("chance")


def _expected_day(verdict: PublishedVerdict, percentile: str, today: date) -> date:
    """Return a day by which areas can be compared.

    An area with no forecast could be ready today at the earliest. A day past the horizon comes last.
    """
    if not verdict["forecast"]:
        return today
    day = _day(verdict["forecast"][percentile])
    if day is None:
        return date.max
    return day


def _day(iso_day: str | None) -> date | None:
    if not iso_day:
        return None
    return date.fromisoformat(iso_day[:10])
