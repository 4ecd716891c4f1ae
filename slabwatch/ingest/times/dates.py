"""Decide which of a date's numbers is the day: the right order makes time advance steadily.

03/04/2025 may be in March or in April. But if the next midnight leads to 04/04/2025, only "day first" makes
that a step of an hour and not of a month. So each possible order is tried, and judged where the date changes.
If two orders do equally well, the file is refused, since a guess could move readings by months.

A spreadsheet that opens a file in another country's order rewrites only the dates that it can misread, which
are those up to the 12th. Such a file is repaired if that makes its time steady, and is refused if not.

All thresholds here are ours.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Bools, Ints
from slabwatch.config.instruments import DateOrder
from slabwatch.errors import UnreadableError
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.counts import days_since_1970
from slabwatch.ingest.times.stamps import SECONDS_IN_DAY
from slabwatch.messages import Message, combined
from slabwatch.store.logger_file import LoggerFile

_ORDERS_BY_STYLE = {
    st.YEAR_FIRST: ["ymd"],
    st.NAMED_MONTH: ["dmy"],
    st.DOTS_YEAR_LAST: ["dmy", "mdy"],
    st.YEAR_LAST: ["dmy", "mdy"],
    st.SHORT_YEAR: ["dmy", "mdy", "ymd"],
    st.NAMED_SHORT_YEAR: ["dmy", "ymd"],
}
DATE_PATTERN = "date pattern"  # among what is recognised in a file, such as DD/MM/YYYY
_YEAR_IN_PATTERN = {st.YEAR_LAST: "YYYY", st.SHORT_YEAR: "YY"}  # the styles that may leave the order open
_ALL_ORDERS = ["ymd", "ydm", "dmy", "mdy", "myd", "dym"]  # a spreadsheet's damage can leave any of them

_IMPOSSIBLE = -(10**9)  # stands for the day number of a date that the calendar lacks
_EARLIEST_YEAR = 1800  # these two take in old weather records and climate scenarios
_LATEST_YEAR = 2199
_CENTURY_PIVOT = 70  # a two-digit year from this one on is in the 1900s

_MIN_CONVENTIONAL_SHARE = 0.9  # of dates that must be possible for a style's usual order to stand
_DATES_PER_IMPOSSIBLE = 10  # up to one date in so many may be a damaged row; more shows a wrong order
_STEPS_FOR_USUAL = 100_000  # enough for a median, and quick
# How long a step over midnight may be, in usual steps, and still be smooth. A logger may miss a reading or
# two. But with one row a day or fewer, a day's step is no likelier than a month's, unless it is regular.
_SMOOTH_STEPS = 3
_SMOOTH_STEPS_IF_DAILY = 1.2
_SHORTEST_LEAP_S = 20 * SECONDS_IN_DAY  # swapping the day and the month makes steps of about a month
_MAX_LEAPS = 2  # where time also goes back; so few may be real pauses
_MAX_RIVAL_STRETCH = 100  # taking the day for the year stretches a record about 365 times
_MAX_REPAIRED_GROUPS = 3  # each group makes six times as many orders to try


class WallTimes(NamedTuple):
    """Each row's wall-clock time in seconds since 1970, which holds only where its date is possible."""

    seconds: Ints
    is_possible: Bools


@dataclass
class _Interpretation:
    """One way to read a file's dates, and how time then behaves where the date changes.

    Attributes:
        orders: The order, such as "dmy", for each group of dates.
        days: The day since 1970 of each run of rows that share a date.
        impossible: The number of runs whose date the calendar lacks.
        smooth: The number of midnights that are crossed with an ordinary step.
        backward: The number of midnights at which time turns round.
        leaps: The number of midnights at which the time of day runs on evenly, but the date leaps.
        span_days: The time from the earliest date to the latest.
    """

    orders: tuple[str, ...]
    days: Ints
    impossible: int
    smooth: int
    backward: int
    leaps: int
    span_days: int

    @property
    def rank(self) -> tuple[int, int, int]:
        """Return a key that sorts the likeliest interpretation first."""
        return self.impossible, -self.smooth, self.backward

    @property
    def faults(self) -> int:
        return self.impossible + self.backward + self.leaps

    def improves_on(self, other: "_Interpretation") -> bool:
        return self.faults < other.faults and self.smooth > other.smooth


class _DateRuns:
    """A file's rows, reduced to runs that share a date. There are few, so trying an order is quick.

    Attributes:
        first_rows: The row at which each run starts.
        dates: Each run's three numbers, as [run, 3].
        styles: How each run's date is written.
        is_same_device: For each run but the first, whether it goes on from the run before.
        clock_steps_s: For each run but the first, the change in the time of day at its start.
        usual_step_s: The logger's step within a day. It is negative if the newest row is first, and 0 if no
            day has two times.
    """

    def __init__(self, stamps: st.Stamps, starts: Bools) -> None:
        date_changes = (np.diff(stamps.date, axis=0) != 0).any(axis=1) | (np.diff(stamps.style) != 0)
        self.first_rows = np.flatnonzero(np.append(True, date_changes) | starts)
        self.dates = stamps.date[self.first_rows].astype(np.int64)
        self.styles = stamps.style[self.first_rows]
        later_starts = self.first_rows[1:]
        self.is_same_device = ~starts[later_starts]
        self.clock_steps_s = (stamps.second[later_starts] - stamps.second[later_starts - 1]).astype(np.int64)
        steps_in_day_s = np.diff(stamps.second)[~date_changes & ~starts[1:]][:_STEPS_FOR_USUAL]
        self.usual_step_s = 0.0
        if steps_in_day_s.any():
            self.usual_step_s = float(np.median(steps_in_day_s[steps_in_day_s != 0]))

    def groups_by_style(self) -> list[Bools]:
        """Return a mask of the runs for each style that the file has."""
        return [self.styles == style for style in np.unique(self.styles)]

    def interpret(self, groups: list[Bools], orders: tuple[str, ...]) -> _Interpretation:
        """Read each group of runs in its own order, and count what then happens at the midnights."""
        days = np.empty(len(self.dates), np.int64)
        for group, order in zip(groups, orders, strict=True):
            days[group] = _days(self.dates[group], order)
        is_possible = days != _IMPOSSIBLE
        is_judged = is_possible[1:] & is_possible[:-1] & self.is_same_device
        steps_s = (np.diff(days) * SECONDS_IN_DAY + self.clock_steps_s)[is_judged]

        usual_s = self.usual_step_s
        if not usual_s and len(steps_s):
            usual_s = float(np.median(steps_s))
        if usual_s < 0:  # the newest row is first
            steps_s = -steps_s
            usual_s = -usual_s

        if self.usual_step_s:
            is_smooth = (steps_s > 0) & (steps_s <= _SMOOTH_STEPS * usual_s)
            clock_runs_on = (steps_s - usual_s) % SECONDS_IN_DAY == 0
            leaps = int((clock_runs_on & ~is_smooth & (np.abs(steps_s) > _SHORTEST_LEAP_S)).sum())
        else:
            is_smooth = (steps_s > 0) & (steps_s <= _SMOOTH_STEPS_IF_DAILY * usual_s)
            leaps = 0

        span_days = 0
        if is_possible.any():
            span_days = int(np.ptp(days[is_possible]))
        return _Interpretation(
            orders=orders,
            days=days,
            impossible=int((~is_possible).sum()),
            smooth=int(is_smooth.sum()),
            backward=int((steps_s < 0).sum()),
            leaps=leaps,
            span_days=span_days,
        )


def _days(dates: Ints, order: str) -> Ints:
    """Return the days since 1970 of dates, given as [date, 3], if they are in an order such as "dmy"."""
    year = dates[:, order.index("y")]
    month = dates[:, order.index("m")]
    day = dates[:, order.index("d")]
    place_of_whole_year = np.argmax(dates.max(axis=0, initial=0) > 99)
    if order.index("y") != place_of_whole_year:  # a spreadsheet took a day for a year, and made 09 into 2009
        month = month % 100
        day = day % 100
    century = np.where(year < _CENTURY_PIVOT, 2000, 1900)
    year = np.where(year < 100, year + century, year)
    days, is_real = days_since_1970(year, month, day)
    return np.where(is_real & (year >= _EARLIEST_YEAR) & (year <= _LATEST_YEAR), days, _IMPOSSIBLE)


def resolve_dates(
    stamps: st.Stamps, starts: Bools, date_order: DateOrder | None, logger_file: LoggerFile
) -> WallTimes:
    """Return the rows' wall-clock times, or refuse the file if its dates are open or jump about.

    Args:
        stamps: The rows' dates and times as written, with each device's rows together.
        starts: Marks each device's first row.
        date_order: The order that the user has given, if any.
        logger_file: Gets the order that was used, and a warning if dates were repaired.
    """
    runs = _DateRuns(stamps, starts)
    best, *rivals = _ranked_interpretations(runs, date_order)
    repaired = _repair(runs, best, date_order)
    if repaired:
        best = repaired
        logger_file.warnings.append(Message("reader/dates_restored"))
    else:
        _refuse_if_open(runs, best, rivals)
        _note_pattern(runs, best, rivals, logger_file)
    _refuse_if_jumping(runs, best, date_order)

    logger_file.recognised["date order"] = ", ".join(dict.fromkeys(best.orders))
    run_lengths = np.diff(np.append(runs.first_rows, len(starts)))
    return WallTimes(
        seconds=np.repeat(best.days * SECONDS_IN_DAY, run_lengths) + stamps.second,
        is_possible=np.repeat(best.days != _IMPOSSIBLE, run_lengths),
    )


def _ranked_interpretations(runs: _DateRuns, date_order: DateOrder | None) -> list[_Interpretation]:
    """Try each order that each style of date allows. The likeliest comes first; of equals, the shortest."""
    orders_of_styles = []
    for style in np.unique(runs.styles):
        orders_of_styles.append(_possible_orders(style, runs.dates[runs.styles == style], date_order))
    groups = runs.groups_by_style()
    interpretations = [runs.interpret(groups, orders) for orders in product(*orders_of_styles)]
    return sorted(interpretations, key=lambda tried: (tried.rank, tried.span_days))


def _possible_orders(style: int, dates: Ints, date_order: DateOrder | None) -> list[str]:
    """Return the orders that dates of one style may be in. The user's holds if the style allows it."""
    if date_order in _ORDERS_BY_STYLE[style]:
        return [str(date_order)]
    if style == st.DOTS_YEAR_LAST and _may_be_day_first(dates):
        return ["dmy"]  # dots with a four-digit year mean day first
    if style == st.NAMED_SHORT_YEAR and _may_be_day_first(dates):
        # In 13-Mar-25 the year is the end that changes less often.
        if len(np.unique(dates[:, 2])) <= len(np.unique(dates[:, 0])):
            return ["dmy"]
        return ["ymd"]
    return _ORDERS_BY_STYLE[style]


def _may_be_day_first(dates: Ints) -> bool:
    return bool((_days(dates, "dmy") != _IMPOSSIBLE).mean() > _MIN_CONVENTIONAL_SHARE)


def _refuse_if_open(runs: _DateRuns, best: _Interpretation, rivals: list[_Interpretation]) -> None:
    """Refuse dates that another order reads as well as the best one, as in a record of one day."""
    for rival in rivals:
        differs = rival.days != best.days
        is_stretched = rival.span_days > _MAX_RIVAL_STRETCH * max(best.span_days, 1)
        if rival.rank != best.rank or is_stretched or not differs.any():
            continue
        run = int(differs.argmax())
        raise UnreadableError(
            Message(
                "reader/open_date_order",
                written="/".join(f"{number:02}" for number in runs.dates[run]),
                day=np.datetime64(int(best.days[run]), "D"),
                other_day=np.datetime64(int(rival.days[run]), "D"),
            )
        )


def _note_pattern(
    runs: _DateRuns, best: _Interpretation, rivals: list[_Interpretation], logger_file: LoggerFile
) -> None:
    """Note how the logger writes its dates, if the file shows that. One of 05/05/2026 alone does not."""
    style = int(runs.styles[0])
    if len(best.orders) > 1 or style not in _YEAR_IN_PATTERN:
        return
    if any((rival.days == best.days).all() for rival in rivals):
        return
    parts = {"d": "DD", "m": "MM", "y": _YEAR_IN_PATTERN[style]}
    logger_file.recognised[DATE_PATTERN] = "/".join(parts[letter] for letter in best.orders[0])


def _refuse_if_jumping(runs: _DateRuns, best: _Interpretation, date_order: DateOrder | None) -> None:
    """Refuse dates that even the best order leaves in disorder.

    Time may go back because a clock was reset. But with mixed styles or with leaps, a spreadsheet did it.
    """
    many_are_impossible = best.impossible > len(best.days) // _DATES_PER_IMPOSSIBLE
    looks_rewritten = len(np.unique(runs.styles)) > 1 or best.leaps > _MAX_LEAPS
    if many_are_impossible or (best.backward and looks_rewritten):
        cause = Message("reader/dates_jump")
        if date_order:
            cause = combined([cause, Message("reader/or_correct_date_order", order=date_order)])
        raise UnreadableError(cause)


def _repair(runs: _DateRuns, best: _Interpretation, date_order: DateOrder | None) -> _Interpretation | None:
    """Return the dates as they were before a spreadsheet rewrote some, or None if that explains nothing.

    Every order is tried on the dates that a spreadsheet could misread, apart from the other dates.
    """
    if not best.faults:
        return None
    groups = _rewritten_and_other_groups(runs)
    if len(groups) > _MAX_REPAIRED_GROUPS or not groups[0].any():
        return None
    repairs = [runs.interpret(groups, orders) for orders in product(_ALL_ORDERS, repeat=len(groups))]

    if not groups[-1].any():
        # Every date could have been rewritten, so no sure one is left to restore the others from.
        if _steadiest(repairs).improves_on(best) and not date_order:
            raise UnreadableError(Message("reader/dates_leap"))
        return None

    # A spreadsheet leaves some dates alone, so a repair that does so too is the likelier.
    partial_repairs = [repair for repair in repairs if _leaves_a_group_alone(repair, best, groups)]
    if partial_repairs:
        repairs = partial_repairs
    repair = _steadiest(repairs)
    if repair.improves_on(best) and not repair.backward:
        return repair
    return None


def _rewritten_and_other_groups(runs: _DateRuns) -> list[Bools]:
    """Group the runs so that the dates that a spreadsheet may have rewritten stand apart from the rest."""
    groups = runs.groups_by_style()
    if len(groups) > 1:  # it wrote them in a style of its own
        return groups
    could_be_month = runs.dates <= 12
    has_named_month = np.isin(runs.styles, (st.NAMED_MONTH, st.NAMED_SHORT_YEAR))
    is_swappable = (could_be_month.sum(axis=1) >= 2) & ~has_named_month
    return [is_swappable, ~is_swappable]


def _leaves_a_group_alone(repair: _Interpretation, best: _Interpretation, groups: list[Bools]) -> bool:
    return any(group.any() and (repair.days[group] == best.days[group]).all() for group in groups)


def _steadiest(interpretations: list[_Interpretation]) -> _Interpretation:
    return min(interpretations, key=lambda tried: (tried.faults, -tried.smooth))
