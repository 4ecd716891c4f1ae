"""Find the columns that hold a table's time, and join them into one stamp."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats
from slabwatch.ingest.times.counts import COMPACT_DAY, Scale, as_numbers
from slabwatch.ingest.times.stamps import Stamps, is_half_of_day, kind_of_cell, split_stamps

TIME_WORD = re.compile(
    r"(?<![a-zäöå])(date|time|date.?time|time.?stamp|aika(leima)?|pvm|päivä(määrä|ys)?|klo|kello(naika)?|datum|"
    r"tid(punkt)?|klockslag|(uhr)?zeit|epoch|unix|utc|gmt|yyyymmdd)(?![a-zäöå])",
    re.IGNORECASE,
)
ZONE_WORD = re.compile(r"time.?zone|aikavyöhyke|tidszon|zeitzone|^tz$|^zone$|utc.?offset", re.IGNORECASE)
_PARTS = {
    "year": "year|yyyy|yr|vuosi|år|jahr",
    "month": "month|mo|mon|m|mm|kk|kuukausi|månad|monat",
    "day": "day|d|dd|pv|päivä|dag|tag",
    "hour": "hour|hr|h|hh|hhmm|hour.?min(ute)?|tunti|timme|stunde|time|klo|aika|tid",
    "minute": "minute|min|mi|mm|minuutti|minut",
    "second": "second|sec|ss|sekunti|sekund",
}
_DAY_OF_YEAR = "doy|day.?of.?(the.?)?year|j(ulian)?.?day|jd|yday|year.?day|vuodenpäivä"
_DURATION = re.compile(r"^\s*(\d+):(\d\d):(\d\d(?:[.,]\d+)?)\s*$")


@dataclass(frozen=True)
class TimeColumns:
    kind: Literal["text", "parts", "number", "elapsed"]
    columns: tuple[int, ...]  # text: date, time, AM or PM; parts: year, month, day, hour and on
    scale: Scale | None = None  # of a number; that of elapsed time is known once its start is
    header: str = ""  # of a number, which need not call it a time
    counts_days: bool = False  # of parts: the day of the year stands for the month and the day
    hours: Literal["plain", "hhmm", "decimal"] = "plain"  # half past midnight is 0:30, 30 or 0.5

    def stamps(self, cells: list[Any], zones: Any = None) -> Stamps:
        """Return each row's stamp, from arrays of the cells in `columns` and of any column of zones."""
        if self.scale:
            numbers = as_seconds(cells[0]) if self.kind == "elapsed" else as_numbers(cells[0])
            with np.errstate(invalid="ignore", over="ignore"):
                stamps = Stamps.of_seconds(self.scale.seconds(numbers), self.scale.is_utc)
            if zones is not None and not self.scale.is_utc:
                stamps.offset_s = split_stamps("2000-01-01 00:00 " + zones).offset_s
            return stamps
        texts = self.stamp_texts(cells)
        return split_stamps(texts if zones is None else texts + " " + zones)

    def stamp_texts(self, cells: list[Any]) -> Any:
        """Return one text for each row, from arrays of the cells in `columns`."""
        if self.kind == "text" and len(cells) == 1:
            return cells[0]
        parts = [pd.Series(column, dtype=object).str.strip() for column in cells]
        if self.counts_days:
            moments = _of_year_and_day(*parts[:2])
            date, clock = (
                moments.dt.strftime("%Y-%m-%d").fillna(""),
                parts[2:] or [moments.dt.strftime("%H:%M:%S").fillna("")],
            )
        elif self.kind == "parts":
            date, clock = (
                parts[0].where(parts[0].str.len() != 2, "20" + parts[0]) + "-" + parts[1] + "-" + parts[2],
                parts[3:],
            )
        else:
            # A spreadsheet gives a date cell a midnight of its own.
            date, clock = parts[0].str.replace(r"[ T]0?0:00(:00)?$", "", regex=True), parts[1:]
            date = date.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
        if not clock:
            return date.to_numpy()
        time = clock[0].where(clock[0] == "", clock[0].str.zfill(4)) if self.hours == "hhmm" else clock[0]
        if self.hours == "decimal":
            time = time.str.replace(r"^(\d\d?)[.,](\d+)$", _with_minutes, regex=True)
        time = time.str.replace(r"^(\d\d)(\d\d)(\d\d)?$", _with_colons, regex=True)
        for part in clock[1:]:
            time = time + (":" + part.str.zfill(2) if self.kind == "parts" else " " + part)
        return (date + " " + time.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)).to_numpy()


def _of_year_and_day(year: pd.Series, day: pd.Series) -> pd.Series:
    """Return the moments. Day 1 is 1 January, and a fraction is the time of day."""
    first, days = pd.to_datetime(year, format="%Y", errors="coerce"), as_numbers(day.to_numpy())
    is_real = (days >= 1) & (days < 366 + first.dt.is_leap_year)
    return first + pd.to_timedelta(np.where(is_real, np.round((days - 1) * 86400), np.nan), "s")


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(filter(None, match.groups()))


def _with_minutes(match: re.Match[str]) -> str:
    return f"{match[1]}:{round(60 * float('0.' + match[2])):02}"


def as_seconds(cells: Any) -> Floats:
    """Return each cell's plain number, or its seconds if it is like 26:30:00."""
    if not any(":" in cell for cell in cells[:50]):
        return as_numbers(cells)
    parts = pd.Series(cells, dtype=object).str.extract(_DURATION).fillna("")
    return np.column_stack([as_numbers(parts[at].to_numpy()) for at in range(3)]) @ [3600, 60, 1]


def written_time(row: list[str]) -> TimeColumns | None:
    """Return the columns in which a row spells out its time."""
    kinds = [kind_of_cell(cell) for cell in row[:12]] + [kind_of_cell(cell) for cell in row[12:][-3:]]
    places = [*range(min(len(row), 12)), *range(max(12, len(row) - 3), len(row))]
    dated = [place for place, kind in zip(places, kinds, strict=True) if kind in ("stamp", "date")]
    if not dated:
        return None
    date = dated[0]
    clocks = [
        place for place, kind in zip(places, kinds, strict=True) if kind == "time" and abs(place - date) <= 2
    ]
    # "3.00" is a number unless the header calls it a time.
    clocks = [place for place in clocks if not re.fullmatch(r"\d+\.\d+", row[place].strip())]
    if not clocks or (
        kinds[places.index(date)] == "stamp" and not re.search(r"[ T]0?0:00(:00)?$", row[date])
    ):
        return TimeColumns("text", (date,))
    marked = clocks[0] + 1 < len(row) and is_half_of_day(row[clocks[0] + 1])
    return TimeColumns("text", (date, clocks[0], *([clocks[0] + 1] if marked else [])))


def with_named_hour(time: TimeColumns, header: list[str], rows: list[list[str]]) -> TimeColumns:
    """Add a column of plain hours, or of times such as 3.00 or 930, to a column of bare dates."""
    date = time.columns[0]
    is_bare = (time.kind == "text" or time.scale is COMPACT_DAY) and len(time.columns) == 1
    if is_bare and not any(kind_of_cell(row[date]) == "stamp" for row in rows if date < len(row)):
        hours = [at for at, cell in enumerate(header) if at != date and _is_part(_PARTS["hour"], cell)]
        time = TimeColumns("text", (date, hours[0])) if hours else time
    if len(time.columns) == 1 or not _is_part(_PARTS["hour"], header[last := time.columns[-1]]):
        return time
    cells = [row[last].strip() for row in rows]
    has_minutes = bool(re.match("(?i)hhmm|hour.?min", header[last])) or any(len(cell) > 2 for cell in cells)
    if has_minutes and all(re.fullmatch(r"\d{0,4}", cell) for cell in cells):
        return replace(time, hours="hhmm")
    # 3.30 is half past three, but 3.5, 3.75 and 3.167 can only be decimal hours.
    decimals = {re.sub(r"^\d+[.,]?", "", cell) for cell in cells}
    is_quarters = decimals <= {"", "0", "25", "5", "75"} and decimals != {"25"}
    is_decimal = is_quarters or any(re.fullmatch(r"[6-9]\d|\d{3,}", one) for one in decimals)
    return replace(time, hours="decimal") if is_decimal else time


def named_time(header: list[str], row: list[str]) -> TimeColumns | None:
    """Return the columns of year, month, day and so on, going by the header."""
    year, _, day, *clock = _PARTS.values()
    # A plain "day" counts from the year's start where it stands right between the year and the hour.
    has_no_month = any(
        all(map(_is_part, (year, day, clock[0]), header[at : at + 3])) for at in range(len(header) - 2)
    )
    counted = f"{_DAY_OF_YEAR}|{day}" if has_no_month else _DAY_OF_YEAR
    for parts, dating in ((list(_PARTS.values()), 3), ([year, counted, *clock], 2)):
        columns: list[int] = []
        for part in parts:
            found = [
                at for at, cell in enumerate(header[: len(row)]) if at not in columns and _is_part(part, cell)
            ]
            if not found:
                break
            columns.append(found[0])
        written = r"\d+" if dating == 3 else r"\d+([.,]\d+)?"
        if len(columns) >= dating and all(re.fullmatch(written, row[at].strip()) for at in columns[:dating]):
            return TimeColumns("parts", tuple(columns), counts_days=dating == 2)
    return None


def _is_part(names: str, cell: str) -> bool:
    return bool(re.fullmatch(rf"#? ?({names})( ?[(\[].*)?", cell.strip(), re.IGNORECASE))
