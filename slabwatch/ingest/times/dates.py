"""Decide which of a date's numbers is the day: the right order makes time advance steadily."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from slabwatch.arrays import Bools, Ints
from slabwatch.config.instruments import DateOrder
from slabwatch.errors import UnreadableError
from slabwatch.ingest.times import stamps as st
from slabwatch.store.logger_file import LoggerFile

_DAY = 86400
_INVALID = -(10**9)
_ORDERS = {
    st.YEAR_FIRST: ["ymd"],
    st.NAMED_MONTH: ["dmy"],
    st.DOTS_YEAR_LAST: ["dmy", "mdy"],
    st.YEAR_LAST: ["dmy", "mdy"],
    st.SHORT_YEAR: ["dmy", "mdy", "ymd"],
    st.NAMED_SHORT_YEAR: ["dmy", "ymd"],
}
_CONVENTIONAL = (st.DOTS_YEAR_LAST, st.NAMED_SHORT_YEAR)  # day first, unless that is impossible
_ALL_ORDERS = ["ymd", "ydm", "dmy", "mdy", "myd", "dym"]


@dataclass
class _Reading:
    """This is one way to read the dates, judged at the rows where the date changes."""

    orders: tuple[str, ...]
    days: Ints  # since 1970, for each run of rows with one date
    invalid: int
    smooth: int  # midnights crossed with an ordinary step
    backward: int
    leaps: int  # the time of day runs on evenly, but the date does not
    span: int

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.invalid, -self.smooth, self.backward

    @property
    def faults(self) -> int:
        return self.invalid + self.backward + self.leaps


class _Calendar:
    """This holds a file's rows, reduced to runs that share a date."""

    def __init__(self, stamps: st.Stamps, starts: Bools) -> None:
        changed = (np.diff(stamps.date, axis=0) != 0).any(axis=1) | (np.diff(stamps.style) != 0)
        self.first = np.flatnonzero(np.append(True, changed) | starts)
        self.date, self.style = stamps.date[self.first].astype(np.int64), stamps.style[self.first]
        self.joined = ~starts[self.first[1:]]
        self.clock_step = (stamps.second[self.first[1:]] - stamps.second[self.first[1:] - 1]).astype(np.int64)
        within = np.diff(stamps.second)[~changed & ~starts[1:]][:100_000]
        self.usual_step = float(np.median(within[within != 0])) if within.any() else 0.0

    def read(self, groups: list[Bools], orders: tuple[str, ...]) -> _Reading:
        days = np.empty(len(self.date), np.int64)
        for members, order in zip(groups, orders, strict=True):
            days[members] = _days(self.date[members], order)
        valid = days != _INVALID
        judged = valid[1:] & valid[:-1] & self.joined
        steps = (np.diff(days) * _DAY + self.clock_step)[judged]
        usual = self.usual_step or (float(np.median(steps)) if len(steps) else 0.0)
        forward = steps * (np.sign(usual) or 1)
        # With one row a day or fewer, a day's step is no likelier than a month's, unless it is regular.
        regular = (forward > 0) & (forward <= (3 if self.usual_step else 1.2) * abs(usual))
        even = (forward - abs(usual)) % _DAY == 0 if self.usual_step else np.zeros(len(steps), bool)
        span = int(np.ptp(days[valid])) if valid.any() else 0
        counts = (~valid, regular, forward < 0, even & ~regular & (np.abs(forward) > 20 * _DAY))
        invalid, smooth, backward, leaps = (int(count.sum()) for count in counts)
        return _Reading(orders, days, invalid, smooth, backward, leaps, span)


def _days(date: Ints, order: str) -> Ints:
    year, month, day = (date[:, order.index(part)] for part in "ymd")
    if order.index("y") != np.argmax(date.max(axis=0, initial=0) > 99):  # a spreadsheet made 09 into 2009
        month, day = month % 100, day % 100
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
    valid = (
        (month >= 1)
        & (month <= 12)
        & (day >= 1)
        & (first + day <= following)
        & (year >= 1800)
        & (year < 2200)
    )
    return np.where(valid, first + day - 1, _INVALID)


def resolve_dates(
    stamps: st.Stamps, starts: Bools, date_order: DateOrder | None, logger_file: LoggerFile
) -> tuple[Ints, Bools]:
    """Return wall-clock seconds since 1970, and which rows have a date.

    `starts` marks each device's first row.
    """
    calendar = _Calendar(stamps, starts)
    styles = list(np.unique(calendar.style))
    groups = [calendar.style == style for style in styles]
    choices = [
        _possible(style, calendar.date[members], date_order)
        for style, members in zip(styles, groups, strict=True)
    ]
    readings = sorted(
        (calendar.read(groups, orders) for orders in product(*choices)), key=lambda r: (r.rank, r.span)
    )
    best = readings[0]
    if best.faults and (repaired := _repair(calendar, best, date_order)):
        best = repaired
        logger_file.warnings.append(
            "A spreadsheet had rewritten some dates wrongly. They were restored from their neighbours."
        )
    else:
        _refuse_if_open(calendar, readings)
    if best.invalid > len(best.days) // 10 or (best.backward and (len(styles) > 1 or best.leaps > 2)):
        hint = f' Or correct date_order = "{date_order}".' * bool(date_order)
        raise UnreadableError(
            "its dates are impossible or jump about. Export it again without saving it in a spreadsheet."
            + hint
        )
    logger_file.recognised["date order"] = ", ".join(dict.fromkeys(best.orders))
    runs = np.diff(np.append(calendar.first, len(starts)))
    return np.repeat(best.days * _DAY, runs) + stamps.second, np.repeat(best.days != _INVALID, runs)


def _possible(style: int, date: Ints, date_order: DateOrder | None) -> list[str]:
    if date_order in _ORDERS[style]:
        return [str(date_order)]
    if style in _CONVENTIONAL and (_days(date, "dmy") != _INVALID).mean() > 0.9:
        return (
            ["dmy"]
            if style == st.DOTS_YEAR_LAST or len(np.unique(date[:, 2])) <= len(np.unique(date[:, 0]))
            else ["ymd"]
        )
    return _ORDERS[style]


def _refuse_if_open(calendar: _Calendar, readings: list[_Reading]) -> None:
    best = readings[0]
    for rival in readings[1:]:
        # Taking the day for the year stretches a record about 365 times.
        if (
            rival.rank == best.rank
            and (rival.days != best.days).any()
            and rival.span <= 100 * max(best.span, 1)
        ):
            run = int((rival.days != best.days).argmax())
            one, other = (np.datetime64(int(reading.days[run]), "D") for reading in (best, rival))
            raise UnreadableError(
                f"the date {'/'.join(f'{part:02}' for part in calendar.date[run])} could be {one} or "
                f"{other}. "
                'Set date_order = "dmy", "mdy" or "ymd" for its source, or give --date-order.'
            )


def _repair(calendar: _Calendar, best: _Reading, date_order: DateOrder | None) -> _Reading | None:
    """Try every other order on the dates that a spreadsheet could misread, since it rewrites only those."""
    styles = np.unique(calendar.style)
    small = (calendar.date % 100 <= 12) & (calendar.date < 100)
    swappable = (small.sum(axis=1) >= 2) & ~np.isin(calendar.style, (st.NAMED_MONTH, st.NAMED_SHORT_YEAR))
    groups = [calendar.style == style for style in styles] if len(styles) > 1 else [swappable, ~swappable]
    if len(groups) > 3 or not groups[0].any():
        return None
    readings = [calendar.read(groups, orders) for orders in product(_ALL_ORDERS, repeat=len(groups))]
    untouched = [r for r in readings if any(m.any() and (r.days[m] == best.days[m]).all() for m in groups)]
    repaired = min(untouched or readings, key=lambda r: (r.faults, -r.smooth))
    if not groups[-1].any():
        repaired = min(readings, key=lambda r: (r.faults, -r.smooth))
        if repaired.faults < best.faults and repaired.smooth > best.smooth and not date_order:
            raise UnreadableError(
                "its dates leap a month at midnight, as when a spreadsheet has swapped day and month. "
                "Export it "
                "again, or set date_order if the dates are right."
            )
        return None
    return (
        repaired
        if repaired.faults < best.faults and repaired.smooth > best.smooth and not repaired.backward
        else None
    )
