"""Read the weather files with a layout of their own: FMI test years, EPW, TMY3, NOAA ISD and WUFI WAC.

A damaged file may raise almost any error here, which `reader` turns into a refusal.
"""

import csv
import io
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Times
from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.headers import Heading, make_channel, read_headings
from slabwatch.messages import Message
from slabwatch.models.air.vapour import saturation_pressure
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.numbers import blank_markers


class _EpwField(NamedTuple):
    column: int
    name: str
    quantity: str
    unit: str
    no_value: float  # this or more means that the value is missing


_HOUR = np.timedelta64(3600, "s")
_STEP_AND_YEAR = re.compile(r"\s*\d+\s+\d{4}\s")  # the start of a test year's row
_TEST_YEAR_TIME_COLUMNS = 5  # the step, year, month, day and hour
_TEST_YEAR_MIDNIGHT_STEP = 3  # step 1 is the year's first midnight in UTC+2, so this is that in UTC
_EPW_FIELDS = [
    _EpwField(6, "Dry bulb temperature", "temperature", "°C", no_value=99.9),
    _EpwField(7, "Dew point", "dew_point", "°C", no_value=99.9),
    _EpwField(8, "Relative humidity", "rh", "%", no_value=999),
]
# By a column's name, its quantity and unit.
_TMY3_COLUMNS = {
    "Dry-bulb": ("temperature", "°C"),
    "Dew-point": ("dew_point", "°C"),
    "RHum": ("rh", "%"),
    "GHI": ("solar_radiation", "W/m²"),
}
_ISD_COLUMNS = {"Temperature": ("temperature", "°C"), "Dew point": ("dew_point", "°C"), "RH": ("rh", "%")}
_WAC_COLUMNS = {"TA": ("temperature", "°C"), "HREL": ("rh", "1")}
_TMY3_NO_VALUE = -9900
_ISD_NO_VALUE = "+9999"
_ISD_ERRONEOUS_CODES = ["3", "7"]
_WAC_USUAL_YEAR = "2001"  # ours: any year that is no leap year


def _rows(lines: list[str], separator: str) -> pd.DataFrame:
    """Return the cells of some lines as text, in columns that are numbered from 0."""
    return pd.read_csv(io.StringIO("\n".join(lines)), sep=separator, header=None, dtype=str)


def _numbers(cells: pd.Series) -> Floats:
    return blank_markers(pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, copy=True))


def _index_of_first(lines: list[str], fits: Callable[[str], object]) -> int:
    for index, line in enumerate(lines):
        if fits(line):
            return index
    raise LookupError("its table is missing")


def _add_channel(logger_file: LoggerFile, heading: Heading, times: Times, values: Floats) -> None:
    if (np.diff(times) <= np.timedelta64(0, "s")).any():
        raise UnreadableError(Message("weather/out_of_order"))
    logger_file.channels.append(make_channel(heading, times, values, logger_file))


def read_test_year(text: str) -> LoggerFile:
    """Read one of FMI's building physics test years.

    The date turns at UTC midnight but the hours are UTC+2, so only the step counter is trusted.
    """
    lines = [line for line in text.splitlines() if line.strip()]
    first_row = _index_of_first(lines, _STEP_AND_YEAR.match)
    rows = _rows(lines[first_row:], r"\s+")
    steps = rows[0].astype(int).to_numpy()
    commonest_year = rows[1].mode()[0]
    times = np.datetime64(commonest_year, "s") + (steps - _TEST_YEAR_MIDNIGHT_STEP) * _HOUR
    logger_file = LoggerFile(
        "FMI test year", [], recognised={"clock": "UTC+02:00", "time": "the step counter"}
    )
    names = lines[first_row - 1].split()[_TEST_YEAR_TIME_COLUMNS:]
    headings = read_headings([[name] for name in names])
    for column, heading in enumerate(headings, _TEST_YEAR_TIME_COLUMNS):
        _add_channel(logger_file, heading, times, _numbers(rows[column]))
    return logger_file


def read_epw(text: str) -> LoggerFile:
    """Read an EnergyPlus weather file. Its hour 1 ends at 01:00, in standard time."""
    lines = text.splitlines()
    location = lines[0].rstrip(", ").split(",")
    offset_h = float(location[-2])  # the line ends in the time zone and the elevation
    rows = _rows([line for line in lines if re.match(r"\d{4},", line)], ",")
    year, month, day, hour, minute = (rows[column].astype(int) for column in range(5))
    logger_file = LoggerFile("EPW", [], recognised={"clock": f"UTC{offset_h:+g}"})
    days = _days_of_rows(year, month, day, logger_file)
    # A row ends with its hour, unless the file has several to an hour. Minute 0 also means the hour's end.
    end_minute = 60
    if minute.nunique() > 1:
        end_minute = minute.where(minute > 0, 60)
    utc_minutes = (hour - 1 - offset_h) * 60 + end_minute
    times = days + np.asarray(utc_minutes * 60).astype(np.int64)
    for field in _EPW_FIELDS:
        values = _numbers(rows[field.column])
        values[values >= field.no_value] = np.nan
        _add_channel(logger_file, Heading(field.name, field.name, field.quantity, field.unit), times, values)
    return logger_file


def _days_of_rows(year: pd.Series, month: pd.Series, day: pd.Series, logger_file: LoggerFile) -> Times:
    """Return the rows' days. A typical year's months come from several years, and are placed in one."""
    year_steps = year.diff().fillna(0)
    turns_to_january = month.diff() == -11
    is_real_record = year_steps.eq(turns_to_january.astype(int)).all()
    if not is_real_record:
        is_leap_day = (month == 2) & (day == 29)
        chosen_year = year[is_leap_day].iloc[0] if is_leap_day.any() else year[0]
        year = pd.Series(chosen_year, index=year.index)
        logger_file.warnings.append(Message("weather/several_years", year=chosen_year))
    days = pd.to_datetime({"year": year, "month": month, "day": day})
    return np.asarray(days.to_numpy("datetime64[s]"))


def read_tmy3(text: str) -> LoggerFile:
    """Read a TMY3 file. Its hours are 1 to 24 in standard time, and its first line has the offset."""
    station_line, header_line, *lines = text.splitlines()
    station = next(csv.reader([station_line]))
    offset_h = float(station[3])
    rows = _rows(lines, ",")
    logger_file = LoggerFile("TMY3", [], recognised={"clock": f"UTC{offset_h:+g}"})
    dates = rows[0].str.split("/", expand=True).astype(int)
    month, day, year = (dates[part] for part in dates)
    utc_hours = rows[1].str.split(":").str[0].astype(int).to_numpy() - offset_h
    times = _days_of_rows(year, month, day, logger_file) + (3600 * utc_hours).astype(np.int64)
    for column, header in enumerate(header_line.split(",")):
        name = header.partition(" (")[0]
        if name not in _TMY3_COLUMNS:
            continue
        quantity, unit = _TMY3_COLUMNS[name]
        values = _numbers(rows[column])
        values[values == _TMY3_NO_VALUE] = np.nan
        _add_channel(logger_file, Heading(name, header, quantity, unit), times, values)
    return logger_file


def read_isd(text: str) -> LoggerFile:
    """Read the fixed-width records of NOAA's Integrated Surface Database."""
    records = pd.Series([line for line in text.splitlines() if len(line) >= 99])
    return _read_isd_fields(
        stations=records.str[4:15],
        stamps=records.str[15:27],
        temperatures=records.str[87:93],
        dew_points=records.str[93:99],
    )


def read_isd_csv(text: str) -> LoggerFile:
    """Read the same records as CSV, where a comma parts each value from its code of quality."""
    table = pd.read_csv(io.StringIO(text), dtype=str, usecols=["STATION", "DATE", "TMP", "DEW"]).dropna()
    unpunctuated = table.apply(lambda cells: cells.str.replace(r"[,T:]|(?<=\d)-", "", regex=True))
    return _read_isd_fields(
        stations=table.STATION,
        stamps=unpunctuated.DATE.str[:12],
        temperatures=unpunctuated.TMP,
        dew_points=unpunctuated.DEW,
    )


def _read_isd_fields(
    stations: pd.Series, stamps: pd.Series, temperatures: pd.Series, dew_points: pd.Series
) -> LoggerFile:
    """Read ISD's fields, which are all text. It has no RH, so that is 100·p_sat(dew point)/p_sat(T)."""
    if stations.nunique() > 1:
        raise UnreadableError(Message("weather/several_stations"))
    table = pd.DataFrame(index=pd.to_datetime(stamps, format="%Y%m%d%H%M"))
    table["Temperature"] = _isd_celsius(temperatures)
    table["Dew point"] = _isd_celsius(dew_points)
    table = table.dropna(subset="Temperature").groupby(level=0).first()  # a time may have several reports
    saturation_pa = saturation_pressure(table["Temperature"].to_numpy())
    vapour_pa = saturation_pressure(table["Dew point"].to_numpy())
    table["RH"] = np.minimum(100 * vapour_pa / saturation_pa, 100).round(1)
    logger_file = LoggerFile("NOAA ISD", [], recognised={"clock": "UTC", "RH": "from the dew point"})
    times = table.index.to_numpy("datetime64[s]")
    for name, (quantity, unit) in _ISD_COLUMNS.items():
        _add_channel(logger_file, Heading(name, name, quantity, unit), times, table[name].to_numpy())
    return logger_file


def _isd_celsius(fields: pd.Series) -> Floats:
    """Return the °C in fields such as "+01231", which are signed tenths and then a code of quality."""
    tenths = fields.str[:5]
    quality = fields.str[5]
    is_sound = (tenths != _ISD_NO_VALUE) & ~quality.isin(_ISD_ERRONEOUS_CODES)
    return np.where(is_sound, _numbers(tenths) / 10, np.nan)


def read_wac(text: str) -> LoggerFile:
    """Read a WUFI climate file.

    Its head gives the zone and the step. It has no dates: the first row ends one step into the year.
    """
    lines = text.splitlines()
    names_row = _index_of_first(lines, lambda line: {"TA", "HREL"} <= set(line.split()))
    # The seven lines above the names hold one number each. Those above them describe the place.
    offset_h = float(lines[names_row - 4].split()[0])
    step_h = float(lines[names_row - 3].split()[0])
    description = " ".join(lines[2 : names_row - 7])
    named_year = re.search(r"(?<![\d.])(19|20)\d\d(?![\d.])", description)
    year = named_year[0] if named_year else _WAC_USUAL_YEAR
    logger_file = LoggerFile(
        "WUFI WAC", [], recognised={"clock": f"UTC{offset_h:+g}"}, assumed={"year": year}
    )
    logger_file.warnings.append(Message("weather/no_dates", year=year))
    rows = _rows(lines[names_row + 1 :], r"\s+")
    utc_hours = np.arange(1, len(rows) + 1) * step_h - offset_h
    times = np.datetime64(year, "s") + np.round(utc_hours * 3600).astype(np.int64)
    for column, name in enumerate(lines[names_row].split()):
        quantity, unit = _WAC_COLUMNS.get(name, ("other", ""))
        _add_channel(logger_file, Heading(name, name, quantity, unit), times, _numbers(rows[column]))
    return logger_file
