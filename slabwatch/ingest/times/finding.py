"""Find the columns in which a row has its time: written out, or in parts that the header names."""

import re
from dataclasses import replace

from slabwatch.ingest.times.counts import COMPACT_DAY
from slabwatch.ingest.times.spellings import is_half_of_day
from slabwatch.ingest.times.stamps import CellKind, kind_of_cell
from slabwatch.ingest.times.timing import MIDNIGHT_AT_END, TimeColumns

# Ours: a row's time stands near one of its ends, and searching every cell of a wide table would be slow.
SEARCHED_FIRST_CELLS = 12
_SEARCHED_LAST_CELLS = 3
MAX_COLUMNS_FROM_DATE = 2  # ours: a time of day stands beside its date, or one column further

# The headers of a time's parts. "mm" is the month where it comes first, and else the minute.
_YEAR = "year|yyyy|yr|vuosi|år|jahr"
_MONTH = "month|mo|mon|m|mm|kk|kuukausi|månad|monat"
_DAY = "day|d|dd|pv|päivä|dag|tag"
_DAY_OF_YEAR = "doy|day.?of.?(the.?)?year|j(ulian)?.?day|jd|yday|year.?day|vuodenpäivä"
_HOUR = "hour|hr|h|hh|hhmm|hour.?min(ute)?|tunti|timme|stunde|time|klo|aika|tid"
_MINUTE = "minute|min|mi|mm|minuutti|minut"
_SECOND = "second|sec|ss|sekunti|sekund"

_QUARTER_HOUR_DECIMALS = {"", "0", "25", "5", "75"}
_NO_MINUTES = re.compile(r"[6-9]\d|\d{3,}")


def written_time(row: list[str]) -> TimeColumns | None:
    """Return the columns in which a row spells out its time: its first date, and any time of day by it."""
    kinds = _kinds_near_ends(row)
    date_columns = [column for column, kind in kinds.items() if kind in ("stamp", "date")]
    if not date_columns:
        return None
    date = date_columns[0]
    if kinds[date] == "stamp" and not re.search(MIDNIGHT_AT_END, row[date]):
        return TimeColumns("text", (date,))
    clock = _time_of_day_column(row, kinds, date)
    if clock is None:
        return TimeColumns("text", (date,))
    if clock + 1 < len(row) and is_half_of_day(row[clock + 1]):
        return TimeColumns("text", (date, clock, clock + 1))
    return TimeColumns("text", (date, clock))


def _kinds_near_ends(row: list[str]) -> dict[int, CellKind]:
    first_columns = range(min(len(row), SEARCHED_FIRST_CELLS))
    last_columns = range(max(SEARCHED_FIRST_CELLS, len(row) - _SEARCHED_LAST_CELLS), len(row))
    return {column: kind_of_cell(row[column]) for column in (*first_columns, *last_columns)}


def _time_of_day_column(row: list[str], kinds: dict[int, CellKind], date_column: int) -> int | None:
    for column, kind in kinds.items():
        if kind != "time" or abs(column - date_column) > MAX_COLUMNS_FROM_DATE:
            continue
        # "3.00" is a number unless the header calls it a time: see `with_named_hour`.
        if not re.fullmatch(r"\d+\.\d+", row[column].strip()):
            return column
    return None


def with_named_hour(time: TimeColumns, names: list[str], rows: list[list[str]]) -> TimeColumns:
    """Complete a time by its header. Hours such as 3, 3.00 or 930 look like any number without that.

    A column of bare dates gets the column that is named as its hour. Then the hours' spelling is settled.
    """
    date = time.columns[0]
    if _is_bare_date(time, rows):
        for column, name in enumerate(names):
            if column != date and _names_part(name, _HOUR):
                time = TimeColumns("text", (date, column))
                break
    last = time.columns[-1]
    if len(time.columns) == 1 or not _names_part(names[last], _HOUR):
        return time
    hour_cells = [row[last].strip() for row in rows]
    if _are_hhmm(names[last], hour_cells):
        return replace(time, hours="hhmm")
    if _are_decimal_hours(hour_cells):
        return replace(time, hours="decimal")
    return time


def _is_bare_date(time: TimeColumns, rows: list[list[str]]) -> bool:
    """Tell whether a time is one column of dates, in which no row has a time of day."""
    if len(time.columns) > 1 or not (time.kind == "text" or time.scale is COMPACT_DAY):
        return False
    date = time.columns[0]
    return not any(kind_of_cell(row[date]) == "stamp" for row in rows if date < len(row))


def _are_hhmm(name: str, cells: list[str]) -> bool:
    """Tell whether a column runs hours and minutes together, as Campbell's 930 for 9:30 and 30 for 0:30."""
    has_minutes = bool(re.match("(?i)hhmm|hour.?min", name)) or any(len(cell) > 2 for cell in cells)
    return has_minutes and all(re.fullmatch(r"\d{0,4}", cell) for cell in cells)


def _are_decimal_hours(cells: list[str]) -> bool:
    """Tell 3.5 hours from a time of day. 3.30 and 3.25 may be times, but 3.5, 3.75 and 3.167 cannot."""
    decimals = {re.sub(r"^\d+[.,]?", "", cell) for cell in cells}
    if decimals <= _QUARTER_HOUR_DECIMALS and decimals != {"25"}:
        return True
    return any(map(_NO_MINUTES.fullmatch, decimals))


def named_time(names: list[str], row: list[str]) -> TimeColumns | None:
    """Return the columns of a time that is in parts, going by their names and by one row of values.

    The date is a year, a month and a day, or else a year and the day's number in it.
    """
    row_names = names[: len(row)]
    columns = _columns_of_parts(row_names, [_YEAR, _MONTH, _DAY, _HOUR, _MINUTE, _SECOND])
    if len(columns) >= 3 and _all_match(r"\d+", row, columns[:3]):
        return TimeColumns("parts", columns)

    day_of_year = _DAY_OF_YEAR
    if _has_day_without_month(names):
        day_of_year += f"|{_DAY}"
    columns = _columns_of_parts(row_names, [_YEAR, day_of_year, _HOUR, _MINUTE, _SECOND])
    if len(columns) >= 2 and _all_match(r"\d+([.,]\d+)?", row, columns[:2]):
        return TimeColumns("parts", columns, counts_days=True)
    return None


def _has_day_without_month(names: list[str]) -> bool:
    """Tell whether a plain "day" stands right between the year and the hour, and so counts from New Year."""
    for before, name, after in zip(names, names[1:], names[2:], strict=False):
        if _names_part(before, _YEAR) and _names_part(name, _DAY) and _names_part(after, _HOUR):
            return True
    return False


def _columns_of_parts(names: list[str], parts: list[str]) -> tuple[int, ...]:
    """Return a column for each part in turn, up to the first part that no further column is named for."""
    columns: list[int] = []
    for part in parts:
        free = [place for place, name in enumerate(names) if place not in columns and _names_part(name, part)]
        if not free:
            break
        columns.append(free[0])
    return tuple(columns)


def _all_match(pattern: str, row: list[str], columns: tuple[int, ...]) -> bool:
    return all(re.fullmatch(pattern, row[column].strip()) for column in columns)


def _names_part(name: str, part: str) -> bool:
    """Tell whether a header is one of a part's spellings. It may be like "# Year" or "Hour (UTC)"."""
    return bool(re.fullmatch(rf"#? ?({part})( ?[(\[].*)?", name.strip(), re.IGNORECASE))
