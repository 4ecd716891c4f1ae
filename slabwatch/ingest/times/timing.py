"""Find the columns that hold a table's time, and join them into one stamp."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from slabwatch.ingest.times.stamps import is_half_of_day, kind_of_cell
from slabwatch.text.numbers import parse_number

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
# Numbers that stand for a time: (lowest, highest, seconds in one, zero).
_SERIALS = [
    (20_000, 80_000, 86400.0, "1899-12-30"),
    (3e8, 4e9, 1.0, "1970-01-01"),
    (3e11, 4e12, 1e-3, "1970-01-01"),
]


@dataclass(frozen=True)
class TimeColumns:
    kind: Literal["text", "parts", "number"]
    columns: tuple[int, ...]  # text: date, time, AM or PM; parts: year, month, day, hour and on

    def stamp_texts(self, cells: list[Any]) -> Any:
        """Return one text for each row, from arrays of the cells in `columns`."""
        if self.kind == "number":
            return _from_numbers(cells[0])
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
        if not clock:
            return date.to_numpy()
        time = clock[0]
        for part in clock[1:]:
            time = time + (":" + part.str.zfill(2) if self.kind == "parts" else " " + part)
        return (date + " " + time.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)).to_numpy()


def _from_numbers(cells: Any) -> Any:
    texts = pd.Series(cells, dtype=object).str.strip()
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy(np.float64)
    stamps = texts.str.replace(
        r"^((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?$", r"\1\2\3 \4\5\6", regex=True
    )
    stamps = stamps.str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", regex=True).to_numpy(
        object, copy=True
    )
    for lowest, highest, seconds, zero in _SERIALS:
        within = (numbers >= lowest) & (numbers <= highest)
        times = np.datetime64(zero, "s") + np.round(numbers[within] * seconds).astype(np.int64)
        stamps[within] = np.char.add(np.datetime_as_string(times), "Z" if zero.startswith("1970") else "")
    return stamps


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
    if len(time.columns) > 1 or any(kind_of_cell(row[date]) == "stamp" for row in rows if date < len(row)):
        return time
    hours = [at for at, cell in enumerate(header) if at != date and _is_part("hour", cell)]
    return TimeColumns("text", (date, hours[0])) if hours else time


def named_time(header: list[str], row: list[str]) -> TimeColumns | None:
    """Return the time columns of a table whose rows hold only numbers, going by its header."""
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
    for at, (cell, value) in enumerate(zip(header, row, strict=False)):
        if TIME_WORD.search(cell) and parse_number(value) and kind_of_cell(_from_numbers([value])[0]):
            return TimeColumns("number", (at,))
    return None


def _is_part(part: str, cell: str) -> bool:
    return bool(re.fullmatch(rf"#? ?({_PARTS[part]})( ?[(\[].*)?", cell.strip(), re.IGNORECASE))
