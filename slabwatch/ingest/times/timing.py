"""Say which columns hold a table's time, and join their cells into one stamp for each row."""

import re
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats
from slabwatch.ingest.times.counts import Scale, as_numbers
from slabwatch.ingest.times.stamps import SECONDS_IN_DAY, Stamps, split_stamps

# The words in a header that call its column a time, or a time zone.
TIME_WORD = re.compile(
    r"(?<![a-zäöå])(date|time|date.?time|time.?stamp|aika(leima)?|pvm|päivä(määrä|ys)?|klo|kello(naika)?|datum|"
    r"tid(punkt)?|klockslag|(uhr)?zeit|epoch|unix|utc|gmt|yyyymmdd)(?![a-zäöå])",
    re.IGNORECASE,
)
ZONE_WORD = re.compile(r"time.?zone|aikavyöhyke|tidszon|zeitzone|^tz$|^zone$|utc.?offset", re.IGNORECASE)
MIDNIGHT_AT_END = r"[ T]0?0:00(:00)?$"  # which a spreadsheet adds to a cell that holds only a date
ANY_STAMP = "2000-01-01 00:00"  # a zone is read by putting it after a stamp

_DURATION = re.compile(r"^\s*(\d+):(\d\d):(\d\d(?:[.,]\d+)?)\s*$")
_CELLS_SEARCHED_FOR_COLONS = 50  # ours: a column keeps to one spelling, so its first cells tell


@dataclass(frozen=True)
class TimeColumns:
    """Where a table's rows have their time, and how it is written there.

    Attributes:
        kind: "text" is a written date and time, in one to three columns. "parts" has a column each for the
            year, the month and so on. "number" is one number, such as Unix time. "elapsed" is counted from a
            start above the table.
        columns: The columns' places in the row, from 0. For text they are the date, the time of day, and AM
            or PM. For parts they run from the year down.
        scale: How a number is read. That of elapsed time is known only once its start is.
        header: The header of a number, which need not call it a time.
        counts_days: For parts, whether the day of the year stands for the month and the day.
        hours: How half past midnight is written: "plain" is 0:30, "hhmm" is 30, and "decimal" is 0.5.
    """

    kind: Literal["text", "parts", "number", "elapsed"]
    columns: tuple[int, ...]
    scale: Scale | None = None
    header: str = ""
    counts_days: bool = False
    hours: Literal["plain", "hhmm", "decimal"] = "plain"

    def stamps(self, cells: list[Any], zones: Any = None) -> Stamps:
        """Return each row's stamp.

        Args:
            cells: An array of texts for each of `columns`.
            zones: An array with each row's zone, if the table has a column for that.
        """
        if self.scale:
            return self._stamps_of_numbers(self.scale, cells[0], zones)
        texts = self._stamp_texts(cells)
        if zones is not None:
            texts = texts + " " + zones
        return split_stamps(texts)

    def _stamps_of_numbers(self, scale: Scale, cells: Any, zones: Any) -> Stamps:
        numbers = as_counts(cells) if self.kind == "elapsed" else as_numbers(cells)
        with np.errstate(invalid="ignore", over="ignore"):
            stamps = Stamps.of_seconds(scale.seconds(numbers), scale.is_utc)
        if zones is not None and not scale.is_utc:
            stamps.offset_s = split_stamps(f"{ANY_STAMP} " + zones).offset_s
        return stamps

    def _stamp_texts(self, cells: list[Any]) -> Any:
        """Join each row's cells into one text, such as "2025-03-13 18:00"."""
        if self.kind == "text" and len(cells) == 1:
            return cells[0]
        columns = [pd.Series(texts, dtype=object).str.strip() for texts in cells]
        if self.counts_days:
            year, day_of_year, *clock_columns = columns
            moments = _moments_in_year(year, day_of_year)
            dates = moments.dt.strftime("%Y-%m-%d").fillna("")
            if not clock_columns:
                clock_columns = [moments.dt.strftime("%H:%M:%S").fillna("")]
        elif self.kind == "parts":
            year, month, day, *clock_columns = columns
            whole_year = year.where(year.str.len() != 2, "20" + year)
            dates = whole_year + "-" + month + "-" + day
        else:
            dates, *clock_columns = columns
            dates = dates.str.replace(MIDNIGHT_AT_END, "", regex=True)
            dates = dates.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
        if not clock_columns:
            return dates.to_numpy()
        return (dates + " " + self._times_of_day(clock_columns)).to_numpy()

    def _times_of_day(self, clock_columns: list[pd.Series]) -> pd.Series:
        """Join the hour's column with any after it: the minute and the second, or else AM or PM."""
        times, *further_columns = clock_columns
        if self.hours == "hhmm":
            times = times.where(times == "", times.str.zfill(4))
        if self.hours == "decimal":
            times = times.str.replace(r"^(\d\d?)[.,](\d+)$", _decimal_hours_with_minutes, regex=True)
        times = times.str.replace(r"^(\d\d)(\d\d)(\d\d)?$", _with_colons, regex=True)
        for column in further_columns:
            ending = ":" + column.str.zfill(2) if self.kind == "parts" else " " + column
            times = times + ending
        return times.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)  # a bare hour


class DatedRows(NamedTuple):
    """A place in which a table may have its time, and the numbers of the rows that have a time there."""

    time: TimeColumns
    rows: list[int]


def _moments_in_year(year: pd.Series, day_of_year: pd.Series) -> pd.Series:
    """Return the moments. Day 1 is 1 January, and a fraction is the time of day."""
    new_year = pd.to_datetime(year, format="%Y", errors="coerce")
    days = as_numbers(day_of_year.to_numpy())
    is_in_year = (days >= 1) & (days < 366 + new_year.dt.is_leap_year)
    since_new_year_s = np.where(is_in_year, np.round((days - 1) * SECONDS_IN_DAY), np.nan)
    return new_year + pd.to_timedelta(since_new_year_s, "s")


def _with_colons(match: re.Match[str]) -> str:
    """Turn 1830 into 18:30, and 183005 into 18:30:05."""
    return ":".join(filter(None, match.groups()))


def _decimal_hours_with_minutes(match: re.Match[str]) -> str:
    """Turn 18.5 into 18:30."""
    hours, decimals = match.groups()
    minutes = round(60 * float(f"0.{decimals}"))
    return f"{hours}:{minutes:02}"


def as_counts(cells: Any) -> Floats:
    """Return each cell of elapsed time as a number. One that is written like 26:30:00 gives its seconds."""
    if not any(":" in cell for cell in cells[:_CELLS_SEARCHED_FOR_COLONS]):
        return as_numbers(cells)
    fields = pd.Series(cells, dtype=object).str.extract(_DURATION).fillna("")
    hours_minutes_seconds = np.column_stack([as_numbers(fields[place].to_numpy()) for place in range(3)])
    return hours_minutes_seconds @ [3600, 60, 1]
