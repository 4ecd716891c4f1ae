"""Read spot-readings.csv, which holds hand-held measurements that people have typed."""

import hashlib
import re
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.errors import UnreadableError, near_match, suggestion
from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.shapes import workbook
from slabwatch.ingest.tables.layout import split_line
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.counts import as_numbers, find_scale
from slabwatch.ingest.times.timing import TimeColumns
from slabwatch.text.encoding import decode, folded, tidy, tidy_words
from slabwatch.text.formulas import unguarded
from slabwatch.text.numbers import is_number, parse_number

MAX_BYTES = 2_000_000
REQUIRED = ("date", "zone", "depth_mm", "rh", "temperature", "method")
OPTIONAL = ("edge_distance_m", "pipe_distance_mm", "uncertainty_rh", "place", "note")
OF_THE_VISIT = ("measurer", "instrument", "calibration_date", "drilled")
OF_THE_AIR = ("air_temperature", "air_rh")
COLUMNS = (*REQUIRED, *OPTIONAL, *OF_THE_VISIT, "layer", "cm_percent", *OF_THE_AIR, "single_use")
# Exclusions name a row by a hash of these, in this order. So this list can never change.
_ID_FIELDS = (
    *("depth_mm", "rh", "temperature", "method", "edge_distance_m", "pipe_distance_mm", "uncertainty_rh"),
    *("place", "measurer", "instrument", "calibration_date"),
)
METHODS = ("borehole", "sample", "hood", "cm")
SPOTS_HEADER = ",".join(COLUMNS) + "\n"
TEXT_COLUMNS = ("place", "note", "measurer", "instrument", "calibration_date")
RANGES = {
    **{"depth_mm": (1, 5000), "rh": (10, 100), "temperature": (-30, 55)},
    **{"edge_distance_m": (0, 1000), "pipe_distance_mm": (0, 5000), "uncertainty_rh": (0, 20)},
    **{"cm_percent": (0.05, 20), "air_temperature": (-40, 55), "air_rh": (2, 100)},
}
# Any layer but the screed is told by its depth.
LAYERS = {"": "", "screed": "screed", "slab": "", "concrete": "", "topping": ""}
SINGLE_USE = dict.fromkeys(["yes", "y", "true", "1", "x", "kyllä", "k", "ja", "j"], "yes")
SINGLE_USE |= dict.fromkeys(["-", "no", "n", "false", "0", "ei", "e", "nej"], "")
_NOT_OF_CM = ("depth_mm", "rh")
UNKNOWN_DATE = datetime(2200, 1, 1)
_ALIASES = {
    "depth": "depth_mm",
    "temp": "temperature",
    "notes": "note",
    "relative_humidity": "rh",
    "cm": "cm_percent",
}


@dataclass(frozen=True)
class SpotReading:
    time: datetime  # UTC
    zone: str
    depth_mm: float  # 0 for a hood, and for a sample or a CM test through a screed
    rh: float  # 0 for a CM test
    temperature: float
    method: str
    edge_distance_m: float | None = None
    pipe_distance_mm: float | None = None
    uncertainty_rh: float | None = None
    place: str = ""
    note: str = ""
    arrived: datetime = datetime.max  # when the store first kept the row
    withdrawn: bool = False  # its row has since been changed or removed
    flag: str = ""
    measurer: str = ""
    instrument: str = ""
    calibration_date: str = ""  # the instrument's, as typed
    drilled: datetime | None = None  # UTC
    layer: str = ""  # "screed", or empty
    typed_zone: str = ""  # where its row has one of the zone's former names
    cm_percent: float | None = None
    air_temperature: float | None = None  # of the room
    air_rh: float | None = None
    calibrated: datetime | None = None  # UTC, if `calibration_date` is a clear date
    single_use: str = ""  # "yes" for a probe that is used once, and stays in its hole
    kept_number: int = sys.maxsize  # of the kept file that first had the row

    @property
    def figure(self) -> float:
        """Return what it read: RH in %, or CM-% for a CM test."""
        return self.cm_percent or self.rh

    @property
    def is_through(self) -> bool:
        """Tell whether it stands for a whole layer, and has no depth of its own."""
        return self.method in ("hood", "cm") or (bool(self.layer) and not self.depth_mm)

    def row_id(self, clock: tzinfo) -> str:
        """Return the name by which an exclusion withdraws this very row. Its note is no part of it."""
        times = [t and f"{t.replace(tzinfo=UTC).astimezone(clock):%F %T}" for t in (self.time, self.drilled)]
        cells = [self.typed_zone or self.zone]
        cells += [getattr(self, name) for name in _ID_FIELDS]
        # Older releases tidied these so, and their ids must hold.
        cells = [tidy(cell) if at and isinstance(cell, str) else cell for at, cell in enumerate(cells)]
        cells += [str(one) for one in (self.layer, self.cm_percent) if one]
        return hashlib.sha256(repr([*times, *cells]).encode()).hexdigest()[:10]


@dataclass(frozen=True)
class RefusedRow:
    line: int
    cause: str
    zone: str  # empty if that is not clear
    guess: SpotReading | None  # what it may have meant, if its figure can be read
    cells: dict[str, str]

    @property
    def text(self) -> str:
        return f"line {self.line}: {self.cause}"


def read_spots(
    path: Path, zones: Mapping[str, str], clock: tzinfo
) -> tuple[list[SpotReading], list[RefusedRow]]:
    """Return the readings, and the rows that were left out. `zones` has the zone that each name means."""
    return parse_spots(table_text(path), zones, clock)


def table_text(path: Path) -> str:
    """Return a text file, or a workbook's first sheet."""
    refuse_if_over(path.stat().st_size, MAX_BYTES)
    if (content := path.read_bytes()).startswith(workbook.SIGNATURES):
        return next(iter(workbook.sheets_as_text(path).values()), "")
    return decode(content)


def parse_spots(
    text: str, zones: Mapping[str, str], clock: tzinfo
) -> tuple[list[SpotReading], list[RefusedRow]]:
    if not text.strip():
        return [], []
    names, rows = _table(text)
    cells = [
        {
            name: (tidy_words if name in TEXT_COLUMNS else tidy)(cell)
            for name, cell in zip(names, row, strict=False)
        }
        for row in rows.values()
    ]
    too_long = {line for line, row in rows.items() if any(row[len(names) :])}
    read = parse_rows(list(zip(rows, cells, strict=True)), zones, clock, too_long)
    return [one for one in read if isinstance(one, SpotReading)], [
        one for one in read if isinstance(one, RefusedRow)
    ]


def parse_rows(
    rows: list[tuple[int, dict[str, str]]],
    zones: Mapping[str, str],
    clock: tzinfo,
    too_long: Collection[int] = (),
) -> list[SpotReading | RefusedRow]:
    """Read rows, each of which is its line and its cells by column."""
    order = _date_order([cells.get(name, "") for _, cells in rows for name in ("date", "drilled")])
    read: list[SpotReading | RefusedRow] = []
    for line, cells in rows:
        try:
            if line in too_long:
                raise ValueError("it has more cells than the header. Put text with commas in quotes")
            read.append(_reading(cells, order, zones, clock))
        except ValueError as error:
            cause = str(error).rstrip(".") + ("" if str(error).endswith("?") else ".")
            zone = zones.get(_chosen(cells.get("zone", ""), zones), "")
            read.append(RefusedRow(line, cause, zone, _guess(cells, zone, order, clock), cells))
    return read


def parse_time(text: str, others: list[str]) -> datetime:
    """Return a time as it was typed. The `others` of its table may tell the order of day and month."""
    return _time(text, _date_order(others), UTC)


def _column_name(cell: str) -> str:
    name = re.sub(r"[\W_]+", "_", re.sub(r"°c|%|\(c\)", "", folded(cell))).strip("_")
    return _ALIASES.get(name, name)


def _table(text: str) -> tuple[list[str], dict[int, list[str]]]:
    """Return the columns' names, and the rows by line. A quoted note may span lines."""
    lines = text.split("\n")
    tried = [
        (at, mark, [_column_name(c) for c in split_line(line, mark)])
        for at, line in enumerate(lines[:50])
        for mark in ";\t,|"
    ]
    start, mark, names = max(tried, key=lambda header: len(set(header[2]) & set(REQUIRED)))
    if missing := [
        name for name in REQUIRED if name not in names and not ("cm_percent" in names and name in _NOT_OF_CM)
    ]:
        raise UnreadableError(
            f"line {start + 1} lacks the column {', '.join(missing)}. It has: {', '.join(names)}."
        )
    for name in filter(None, names):
        if names.count(name) > 1:
            raise UnreadableError(f'line {start + 1} has the column "{name}" twice. Remove one.')
        if name not in COLUMNS and (near := near_match(name, {*OPTIONAL, "layer"} - set(names))):
            raise UnreadableError(f'line {start + 1} has a column "{name}". {near}')
    rows, at = {}, start + 1
    while at < len(lines):
        end = at + 1
        while (
            end < len(lines)
            and "\n".join(lines[at:end]).count('"') % 2
            and not re.match(r'"?\d+[-./]\d', lines[end])
        ):
            end += 1
        row = split_line(" ".join(lines[at:end]), mark)
        # A line with a single text is a remark, unless it starts like a reading.
        if (
            (sum(map(bool, row)) > 1 or re.match(r"\s*\d+[-./]\d", lines[at]))
            and not lines[at].startswith("#")
            and [_column_name(c) for c in row] != names
        ):
            rows[at + 1] = row
        at = end
    return names, rows


@lru_cache(maxsize=10_000)  # every kept version of a file repeats its dates
def _stamp(text: str) -> st.Stamps:
    cells = np.array([text.strip()], dtype=object)
    scale = find_scale(as_numbers(cells), is_named=True)
    return TimeColumns("number" if scale else "text", (0,), scale).stamps([cells])


def _date_order(texts: list[str]) -> str | None:
    """Find the dates' order.

    Spot readings are too few for their rhythm to tell; only an impossible month does.
    """
    dates = [stamp.date[0] for stamp in map(_stamp, texts) if stamp.style[0] == st.YEAR_LAST]
    orders = {"dmy" if date[0] > 12 else "mdy" for date in dates if max(date[:2]) > 12}
    return orders.pop() if len(orders) == 1 else None


def _time(text: str, order: str | None, clock: tzinfo) -> datetime:
    stamp = _stamp(text)
    style, (a, b, c) = stamp.style[0], map(int, stamp.date[0])
    if style == st.UNREAD:
        raise ValueError(f'"{text}" is not a date. Write it like 2026-01-31')
    if style == st.SHORT_YEAR or (style == st.YEAR_LAST and order is None and a != b):
        raise ValueError(f'the date "{text}" can be read in more than one way. Write it like 2026-01-31')
    year, month, day = (
        (a, b, c)
        if style == st.YEAR_FIRST
        else (c, a, b)
        if style == st.YEAR_LAST and order == "mdy"
        else (c, b, a)
    )
    try:
        local_s = int(pd.Timestamp(year + 2000 * (year < 100), month, day).timestamp()) + int(stamp.second[0])
    except ValueError:
        raise ValueError(f'there is no date "{text}". Write it like 2026-01-31') from None
    if stamp.offset_s[0] != st.NO_OFFSET:
        return np.datetime64(local_s - int(stamp.offset_s[0]), "s").item()
    return to_utc(np.array([local_s]), np.array([True]), clock, []).astype("datetime64[s]")[0].item()


def _chosen(given: str, choices: Collection[str]) -> str:
    if given in choices:
        return given
    return next((choice for choice in choices if folded(choice) == folded(given)), "")


def _guess(cells: dict[str, str], zone: str, order: str | None, clock: tzinfo) -> SpotReading | None:
    """Return what can be read of a refused row, so that deleting it cannot hide a wet place."""
    rh, depth_mm = (parse_number(cells.get(name, "")) or 0.0 for name in ("rh", "depth_mm"))
    rh, time = 100 * rh if rh <= 1.2 else rh, UNKNOWN_DATE
    with suppress(ValueError):
        time = _time(cells.get("date", ""), order, clock)
    depth_mm = depth_mm if depth_mm > 0 else 0.0  # a blank is NaN
    place, layer = unguarded(cells.get("place", "")), LAYERS.get(folded(cells.get("layer", "")), "")
    guess = SpotReading(time, zone, depth_mm, rh, 20.0, "borehole", place=place, layer=layer)
    if 10 <= rh <= 120:
        return guess
    cm_percent = parse_number(cells.get("cm_percent", "")) or 0.0
    return (
        replace(guess, rh=0.0, method="cm", layer="screed", cm_percent=cm_percent) if cm_percent > 0 else None
    )


def _reading(
    cells: dict[str, str], order: str | None, zones: Mapping[str, str], clock: tzinfo
) -> SpotReading:
    if (layer := LAYERS.get(folded(cells.get("layer", "")))) is None:
        raise ValueError(f'there is no layer "{cells["layer"]}". Write "screed", or leave it empty')
    chosen = {}
    for name, choices in (("zone", zones), ("method", METHODS)):
        given = cells.get(name, "")
        chosen[name] = _chosen(given, choices) or _chosen(unguarded(given), choices)
        if not chosen[name]:
            raise ValueError(f'there is no {name} "{given}". {suggestion(given, choices, 8)}')
    chosen["layer"] = "screed" if chosen["method"] == "cm" else layer
    typed, chosen["zone"] = chosen["zone"], zones[chosen["zone"]]
    chosen["typed_zone"] = typed * (typed != chosen["zone"])
    texts = {name: unguarded(cells.get(name, "")) for name in TEXT_COLUMNS}
    if not (single_use := _chosen(cells.get("single_use", "") or "no", SINGLE_USE)):
        raise ValueError(f'single_use is "{cells["single_use"]}". Write "yes", or leave it empty')
    texts["single_use"] = SINGLE_USE[single_use]
    times = {"time": _time(cells.get("date", ""), order, clock)}
    times |= {"drilled": _time(cells["drilled"], order, clock)} if cells.get("drilled") else {}
    with suppress(ValueError):  # older files have such texts as "spring 2025"
        times |= (
            {"calibrated": _time(texts["calibration_date"], order, clock)}
            if texts["calibration_date"]
            else {}
        )
    numbers = _numbers(cells, chosen["method"], layer)
    return SpotReading(**times, **chosen, **numbers, **texts)  # type: ignore[arg-type]


def _numbers(cells: dict[str, str], method: str, layer: str) -> dict[str, float]:
    """Return a row's numbers. Its method tells which it must have, and which it cannot."""
    figure, other = ("cm_percent", "rh") if method == "cm" else ("rh", "cm_percent")
    if is_number(cells.get(other, "")):
        raise ValueError(f'the method "{method}" gives no {other}. Correct the method, or leave that empty')
    if method == "hood" and (parse_number(cells.get("depth_mm", "")) or 0) > 0:
        raise ValueError("a hood lies on the surface. Leave its depth empty, or correct the method")
    has_depth = method == "borehole" or (method == "sample" and not (layer and not cells.get("depth_mm")))
    numbers, needed = {"depth_mm": 0.0, "rh": 0.0}, [figure, "temperature", *["depth_mm"] * has_depth]
    for name, (lowest, highest) in RANGES.items():
        value = parse_number(cell := cells.get(name, ""))
        is_blank = np.isnan(value) if value is not None else name in OF_THE_AIR
        if name not in needed and (is_blank or name in (other, "depth_mm")):
            continue
        if value is None or not lowest <= value <= highest or _has_other_unit(name, cell):
            raise ValueError(f'{name} is "{cell}". Give a number from {lowest} to {highest}')
        numbers[name] = value
    return numbers


def _has_other_unit(name: str, cell: str) -> bool:
    """Tell whether a cell names a unit that is not its column's, as "4 cm" does under depth_mm."""
    unit = re.search(r"[\d °]([cm]?m|f)$|(℉)$", cell.casefold())
    return bool(unit and not name.endswith(f"_{unit[1]}"))
