"""Find the columns that hold a table's time, and join them into one stamp."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats
from slabwatch.ingest.times.counts import COMPACT_DAY, Scale, as_numbers
from slabwatch.ingest.times.stamps import Stamps, is_half_of_day, kind_of_cell, split_stamps

TIME_WORD = re.compile(
    r"(?<![a-zäöå])(date|time|date.?time|time.?stamp|aika(leima)?|pvm|päivä(määrä|ys)?|klo|kello(naika)?|datum|"
    r"tid(punkt)?|klockslag|(uhr)?zeit|epoch|unix|utc|gmt)(?![a-zäöå])",
    re.IGNORECASE,
)
ZONE_WORD = re.compile(r"time.?zone|aikavyöhyke|tidszon|zeitzone|^tz$|^zone$|utc.?offset", re.IGNORECASE)
_PARTS = {
    "year": "year|yyyy|yr|vuosi|år|jahr",
    "month": "month|mo|mon|m|mm|kk|kuukausi|månad|monat",
    "day": "day|d|dd|pv|päivä|dag|tag",
    "hour": "hour|hr|h|hh|tunti|timme|stunde|time|klo|aika|tid",
    "minute": "minute|min|mi|mm|minuutti|minut",
    "second": "second|sec|ss|sekunti|sekund",
}
_DURATION = re.compile(r"^\s*(\d+):(\d\d):(\d\d(?:[.,]\d+)?)\s*$")


@dataclass(frozen=True)
class TimeColumns:
    kind: Literal["text", "parts", "number", "elapsed"]
    columns: tuple[int, ...]  # text: date, time, AM or PM; parts: year, month, day, hour and on
    scale: Scale | None = None  # of a number; that of elapsed time is known once its start is
    header: str = ""  # of a number, which need not call it a time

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
        if self.kind == "parts":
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
        time = clock[0].str.replace(r"^(\d\d)(\d\d)(\d\d)?$", _with_colons, regex=True)
        for part in clock[1:]:
            time = time + (":" + part.str.zfill(2) if self.kind == "parts" else " " + part)
        return (date + " " + time.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)).to_numpy()


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(filter(None, match.groups()))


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
    """Add a column of plain hours, or of times such as 3.00, to a column of bare dates."""
    date = time.columns[0]
    if time.kind != "text" and time.scale is not COMPACT_DAY:
        return time
    if len(time.columns) > 1 or any(kind_of_cell(row[date]) == "stamp" for row in rows if date < len(row)):
        return time
    hours = [at for at, cell in enumerate(header) if at != date and _is_part("hour", cell)]
    return TimeColumns("text", (date, hours[0])) if hours else time


def named_time(header: list[str], row: list[str]) -> TimeColumns | None:
    """Return the columns of year, month, day and so on, going by the header."""
    columns: list[int] = []
    for part in _PARTS:
        found = [
            at for at, cell in enumerate(header[: len(row)]) if at not in columns and _is_part(part, cell)
        ]
        if not found:
            break
        columns.append(found[0])
    if len(columns) >= 3 and all(row[at].strip().isdigit() for at in columns[:3]):
        return TimeColumns("parts", tuple(columns))
    return None


def _is_part(part: str, cell: str) -> bool:
    return bool(re.fullmatch(rf"#? ?({_PARTS[part]})( ?[(\[].*)?", cell.strip(), re.IGNORECASE))
