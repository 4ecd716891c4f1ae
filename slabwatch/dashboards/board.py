"""Lay out a building's board: its areas by storey, and their dates against their deadlines."""

from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from slabwatch.languages.groups import natural, storey_of
from slabwatch.languages.reasons import tone

MOST_WITHOUT_BOARD = 4  # zones, whose verdicts still fit a phone's first screens
LONGEST_VIEW = timedelta(days=540)
Told = Mapping[str, Any]  # a verdict, as it is published
TONES = (
    "ready",
    "unconfirmed",
    "released",
    "not_ready",
    "unknown",
    "releasable",
    "unmeasured",
    "outdated",
    "coated",
    "coated_unproven",
    "coated_void",
    "coated_wet",
)


@dataclass(frozen=True)
class Wait:
    """These are a storey's waiting areas that have one deadline. The dates are those of the slowest."""

    storey: str
    deadline: date | None
    count: int
    late: int  # how many are expected after the deadline, or have passed it
    slowest: str
    days: tuple[date | None, date | None, date | None] | None  # p10, p50 and p90, if any area has them
    is_planning: bool  # the date rests on no measurement
    chance: float | None  # the least that any of them has of making the deadline

    @property
    def days_late(self) -> int | None:
        return (self.days[1] - self.deadline).days if self.days and self.days[1] and self.deadline else None


@dataclass(frozen=True)
class Board:
    storeys: dict[str, list[Told]]  # from the top
    counts: dict[str, int]  # by tone
    waits: list[Wait]  # the late ones first
    today: date
    first: date
    last: date

    def percent(self, day: date | None) -> float:
        """Return where a day lies on the timeline. One past the horizon lies at its end."""
        return round(100 * min(((day or self.last) - self.first) / (self.last - self.first), 1), 1)


def has_board(verdicts: Sized) -> bool:
    return len(verdicts) > MOST_WITHOUT_BOARD


def cell_tone(verdict: Told) -> str:
    """Return a verdict's tone. An area that only lacks a measurement has one of its own."""
    if verdict.get("may_be_released"):
        return "releasable"
    is_plain = {reason["code"] for reason in verdict["reasons"]} <= {"no_reading", "not_cast", "unconfirmed"}
    return (
        "unmeasured"
        if verdict["status"] == "unknown" and is_plain and not verdict.get("is_measured")
        else tone(verdict)
    )


def board(verdicts: Sequence[Told]) -> Board:
    storeys: dict[str, list[Told]] = {}
    for verdict in sorted(verdicts, key=lambda one: natural(one["zone"])):
        storeys.setdefault(storey_of(verdict.get("groups", [])), []).append(verdict)
    today = date.fromisoformat(verdicts[0]["as_of_local"][:10])
    waits = [wait for storey, own in storeys.items() for wait in _waits(storey, own, today)]
    waits.sort(
        key=lambda one: (not one.late, -(one.days_late or 0) * bool(one.late), one.deadline or date.max)
    )
    days = [day for one in waits for day in (one.deadline, *(one.days or ())) if day]
    tones = Counter(map(cell_tone, verdicts))
    return Board(
        {name: storeys[name] for name in sorted(storeys, key=natural, reverse=True)},
        {name: tones[name] for name in TONES if tones[name]},
        waits,
        today,
        min([today, *days]) - timedelta(days=3),
        min(max([today + timedelta(days=30), *days]), today + LONGEST_VIEW) + timedelta(days=3),
    )


def _waits(storey: str, verdicts: list[Told], today: date) -> list[Wait]:
    by_deadline: dict[str | None, list[Told]] = {}
    for verdict in verdicts:
        if verdict["status"] in ("not_ready", "unknown"):
            by_deadline.setdefault(verdict.get("deadline"), []).append(verdict)

    def expected(verdict: Told, key: str = "p50") -> str:
        return verdict["forecast"][key] or "9" if verdict["forecast"] else str(today)

    waits = []
    for deadline, own in by_deadline.items():
        slowest = max(own, key=lambda one: (expected(one), expected(one, "p90")))
        forecast = slowest["forecast"]
        days = forecast and tuple(_day(forecast[key]) for key in ("p10", "p50", "p90"))
        late = sum(expected(one) > (deadline or "9") for one in own)
        is_planning = bool(forecast and forecast["basis"] == "planning")
        chances = [(one["forecast"] or {}).get("chance") for one in own]
        chance = min((one for one in chances if one is not None), default=None)
        waits.append(Wait(storey, _day(deadline), len(own), late, slowest["zone"], days, is_planning, chance))
    return waits


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
