"""Read time that is counted from a start in the file's header."""

import re
from datetime import tzinfo

import numpy as np

from slabwatch.arrays import DAY_S, HOUR_S, Floats
from slabwatch.config.instruments import DateOrder
from slabwatch.errors import UnreadableError
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.counts import Scale
from slabwatch.ingest.times.dates import resolve_dates
from slabwatch.store.logger_file import LoggerFile

ELAPSED_WORD = re.compile(r"elapsed|duration|relative.?time|run.?time|since|kulunut|förfluten", re.IGNORECASE)
_UNITS_S = {
    "ms|msec|millis(econds?)?": 1e-3,
    "s|sec(ond)?s?|x_value": 1.0,  # LabVIEW's X_Value is in seconds
    "min(ute)?s?": 60.0,
    "h|hrs?|hours?": HOUR_S,
    "d|days?": DAY_S,
}
_START_WORD = re.compile(r"start|begin|(?<![a-z])alk[ua]|aloitus|trigger time", re.IGNORECASE)


def unit_s(header: str) -> float | None:
    """Return the seconds in the unit of time that a header names."""
    found = (s for words, s in _UNITS_S.items() if re.search(f"(?i)(?<![a-z])({words})(?![a-z])", header))
    return next(found, None)


def elapsed_scale(
    header: str,
    size_s: float | None,
    preamble: list[str],
    zone: tzinfo,
    date_order: DateOrder | None,
    logger_file: LoggerFile,
) -> Scale:
    """Return the scale of a column that counts time in units of `size_s`.

    Only the start is wall-clock time, so summer time may begin during the record.
    """
    start = st.split_stamps([_start(preamble, header)])
    if size_s is None:
        raise UnreadableError(
            f'its column "{header}" counts time in no stated unit. Add the unit to its header, such as (s).'
        )
    (local_s,), _ = resolve_dates(start, np.ones(1, bool), date_order, logger_file)
    if start.offset_s[0] == st.NO_OFFSET:
        (start_s,) = to_utc(np.array([local_s]), np.ones(1, bool), zone, logger_file.warnings)
    else:
        start_s = local_s - start.offset_s[0]
    logger_file.recognised["start"] = f"{np.datetime64(int(start_s), 's')}Z"

    def seconds(numbers: Floats) -> Floats:
        return np.where(abs(numbers * size_s) < 1e9, start_s + numbers * size_s, np.nan)

    return Scale("elapsed", seconds, is_utc=True)


def _start(preamble: list[str], header: str) -> str:
    """Return the one moment that the lines above the table call its start."""
    if preamble[:1] and preamble[0].startswith("LabVIEW"):  # the last date and time are the readings' own
        texts = [line for line in preamble if re.match(r"(Date|Time)\W", line)][-2:]
    else:
        texts = [line[match.start() :] for line in preamble if (match := _START_WORD.search(line))]
    stamps, dates, times = (
        list(dict.fromkeys(filter(None, (_first(kind, text) for text in texts))))
        for kind in ("stamp", "date", "time")
    )
    if not stamps and len(dates) == len(times) == 1:
        stamps = [f"{dates[0]} {times[0]}"]
    if len(stamps) != 1:
        raise UnreadableError(
            f'its column "{header}" counts time from a start, and the lines above it give '
            f"{'several' if stamps else 'none'}. Export it with the date and time of each reading, or put "
            "one line like Start: 2025-03-13 18:00 above the table."
        )
    return stamps[0]


def _first(kind: str, text: str) -> str | None:
    words = re.split(r"[\s;,|\"=]+|(?<=[^\W\d]):", text)[:40]
    runs = (" ".join(words[at : at + count]) for at in range(len(words)) for count in range(6, 0, -1))
    return next((run.strip() for run in runs if st.kind_of_cell(run) == kind), None)
