"""Read the weather files with a layout of their own: FMI test years, EPW, TMY3, NOAA ISD and WUFI WAC."""

import csv
import io
import re

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Times
from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.headers import Heading, make_channel, read_headings
from slabwatch.models.air.vapour import saturation_pressure
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.numbers import blank_markers

_HOUR = np.timedelta64(3600, "s")
_EPW_COLUMNS = {
    6: (Heading("Dry bulb temperature", "Dry bulb temperature", "temperature", "°C"), 99.9),
    7: (Heading("Dew point", "Dew point", "dew_point", "°C"), 99.9),
    8: (Heading("Relative humidity", "Relative humidity", "rh", "%"), 999),
}
_TMY3_COLUMNS = {
    "Dry-bulb": ("temperature", "°C"),
    "Dew-point": ("dew_point", "°C"),
    "RHum": ("rh", "%"),
    "GHI": ("solar_radiation", "W/m²"),
}
_WAC_COLUMNS = {"TA": ("temperature", "°C"), "HREL": ("rh", "1")}


def _rows(lines: list[str], separator: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO("\n".join(lines)), sep=separator, header=None, dtype=str)


def _numbers(cells: pd.Series) -> Floats:
    return blank_markers(pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, copy=True))


def _add(logger_file: LoggerFile, heading: Heading, times: Times, values: Floats) -> None:
    if (np.diff(times) <= np.timedelta64(0, "s")).any():
        raise UnreadableError("its hours are out of order. Fetch the file again.")
    logger_file.channels.append(make_channel(heading, times, values, logger_file))


def read_test_year(text: str) -> LoggerFile:
    """Read an FMI test year.

    The date turns at UTC midnight but the hours are UTC+2, so only the step counter is trusted.
    """
    lines = [line for line in text.splitlines() if line.strip()]
    first = next(at for at, line in enumerate(lines) if re.match(r"\s*\d+\s+\d{4}\s", line))
    rows = _rows(lines[first:], r"\s+")
    times = np.datetime64(rows[1].mode()[0], "s") + (rows[0].astype(int).to_numpy() - 3) * _HOUR
    logger_file = LoggerFile(
        "FMI test year", [], recognised={"clock": "UTC+02:00", "time": "the step counter"}
    )
    for at, heading in enumerate(read_headings([[name] for name in lines[first - 1].split()[5:]]), 5):
        _add(logger_file, heading, times, _numbers(rows[at]))
    return logger_file


def read_epw(text: str) -> LoggerFile:
    """Read an EPW file.

    Hour 1 ends at 01:00, standard time. A typical year's months come from several years.
    """
    lines = text.splitlines()
    offset_h = float(lines[0].rstrip(", ").split(",")[-2])
    rows = _rows([line for line in lines if re.match(r"\d{4},", line)], ",")
    year, month, day, hour, minute = (rows[at].astype(int) for at in range(5))
    logger_file = LoggerFile("EPW", [], recognised={"clock": f"UTC{offset_h:+g}"})
    days = _typical_days(year, month, day, logger_file)
    minutes = minute.where(minute > 0, 60) if minute.nunique() > 1 else 60
    times = days + np.asarray(((hour - 1 - offset_h) * 60 + minutes) * 60).astype(np.int64)
    for at, (heading, missing) in _EPW_COLUMNS.items():
        values = _numbers(rows[at])
        _add(logger_file, heading, times, np.where(values >= missing, np.nan, values))
    return logger_file


def _typical_days(year: pd.Series, month: pd.Series, day: pd.Series, logger_file: LoggerFile) -> Times:
    """Return the rows' days. A typical year's months come from several years, and are placed in one."""
    if not year.diff().fillna(0).eq((month.diff() == -11).astype(int)).all():
        leap_day = (month == 2) & (day == 29)
        year[:] = year[leap_day].iloc[0] if leap_day.any() else year[0]
        logger_file.warnings.append(f"Its months come from several years. All were placed in {year[0]}.")
    return np.asarray(pd.to_datetime({"year": year, "month": month, "day": day}).to_numpy("datetime64[s]"))


def read_tmy3(text: str) -> LoggerFile:
    """Read a TMY3 file. Its hours are 1 to 24 in standard time, and its first line has the offset."""
    station, names, *lines = text.splitlines()
    offset_h, rows = float(next(csv.reader([station]))[3]), _rows(lines, ",")
    logger_file = LoggerFile("TMY3", [], recognised={"clock": f"UTC{offset_h:+g}"})
    month, day, year = (part for _, part in rows[0].str.split("/", expand=True).astype(int).items())
    hours = rows[1].str.split(":").str[0].astype(int).to_numpy() - offset_h
    times = _typical_days(year, month, day, logger_file) + (3600 * hours).astype(np.int64)
    for at, header in enumerate(names.split(",")):
        if kind := _TMY3_COLUMNS.get(name := header.partition(" (")[0]):
            values = _numbers(rows[at])
            _add(logger_file, Heading(name, header, *kind), times, np.where(values == -9900, np.nan, values))
    return logger_file


def read_isd(text: str) -> LoggerFile:
    """Read NOAA's fixed-width records."""
    lines = pd.Series([line for line in text.splitlines() if len(line) >= 99])
    return _isd(lines.str[4:15], lines.str[15:27], lines.str[87:93], lines.str[93:99])


def read_isd_csv(text: str) -> LoggerFile:
    """Read the same records as CSV, where a comma parts each value from its code of quality."""
    table = pd.read_csv(io.StringIO(text), dtype=str, usecols=["STATION", "DATE", "TMP", "DEW"]).dropna()
    digits = table.apply(lambda cells: cells.str.replace(r"[,T:]|(?<=\d)-", "", regex=True))
    return _isd(table.STATION, digits.DATE.str[:12], digits.TMP, digits.DEW)


def _isd(stations: pd.Series, stamps: pd.Series, celsius: pd.Series, dew: pd.Series) -> LoggerFile:
    """Each value is in tenths, and ends in a code of quality. The RH is worked out from the dew point."""
    if stations.nunique() > 1:
        raise UnreadableError("it holds several stations. Fetch each to a file of its own.")
    table = pd.DataFrame(index=pd.to_datetime(stamps, format="%Y%m%d%H%M"))
    for name, cells in (("Temperature", celsius), ("Dew point", dew)):
        is_sound = (cells.str[:5] != "+9999") & ~cells.str[5].isin(["3", "7"])
        table[name] = np.where(is_sound, _numbers(cells.str[:5]) / 10, np.nan)
    table = table.dropna(subset="Temperature").groupby(level=0).first()
    saturated, vapour = (saturation_pressure(table[name].to_numpy()) for name in table)
    table["RH"] = np.minimum(100 * vapour / saturated, 100).round(1)
    logger_file = LoggerFile("NOAA ISD", [], recognised={"clock": "UTC", "RH": "from the dew point"})
    times = table.index.to_numpy("datetime64[s]")
    for name, kind in zip(table, (("temperature", "°C"), ("dew_point", "°C"), ("rh", "%")), strict=True):
        _add(logger_file, Heading(name, name, *kind), times, table[name].to_numpy())
    return logger_file


def read_wac(text: str) -> LoggerFile:
    """Read a WAC file.

    The header gives the zone and the step. It has no dates; the first row ends one step into the year.
    """
    lines = text.splitlines()
    names_at = next(at for at, line in enumerate(lines) if {"TA", "HREL"} <= set(line.split()))
    offset_h, step_h = (float(lines[names_at - back].split()[0]) for back in (4, 3))
    named_year = re.search(r"(?<![\d.])(19|20)\d\d(?![\d.])", " ".join(lines[2 : names_at - 7]))
    year = named_year[0] if named_year else "2001"
    logger_file = LoggerFile(
        "WUFI WAC", [], recognised={"clock": f"UTC{offset_h:+g}"}, assumed={"year": year}
    )
    logger_file.warnings.append(f"The format has no dates. Its rows were placed in {year}.")
    rows = _rows(lines[names_at + 1 :], r"\s+")
    times = np.datetime64(year, "s") + np.round(
        (np.arange(1, len(rows) + 1) * step_h - offset_h) * 3600
    ).astype(np.int64)
    for at, name in enumerate(lines[names_at].split()):
        _add(
            logger_file,
            Heading(name, name, *_WAC_COLUMNS.get(name, ("other", ""))),
            times,
            _numbers(rows[at]),
        )
    return logger_file
