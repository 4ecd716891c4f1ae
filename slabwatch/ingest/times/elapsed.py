"""Read time that is counted from a start, which stands above the table in a cell or in a sentence."""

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
from slabwatch.messages import Message
from slabwatch.store.logger_file import LoggerFile

ELAPSED_WORD = re.compile(r"elapsed|duration|relative.?time|run.?time|since|kulunut|förfluten", re.IGNORECASE)
_SECONDS_BY_UNIT = {
    "ms|msec|millis(econds?)?": 1e-3,
    "s|sec(ond)?s?|x_value": 1.0,  # LabVIEW's X_Value is in seconds
    "min(ute)?s?": 60.0,
    "h|hrs?|hours?": HOUR_S,
    "d|days?": DAY_S,
}
_START_WORD = re.compile(r"start|begin|(?<![a-z])alk[ua]|aloitus|trigger time", re.IGNORECASE)
_LABVIEW_DATE_OR_TIME = re.compile(r"(Date|Time)\W")
_BETWEEN_WORDS = re.compile(r"[\s;,|\"=]+|(?<=[^\W\d]):")  # a colon parts "Start:18:00" only after the word

_LONGEST_RECORD_S = 1e9  # ours: over 30 years, so a larger count is no time
_SEARCHED_WORDS = 40  # ours: a start stands soon after the word for it
_MAX_STAMP_WORDS = 6  # as in "Thu 13 Mar 2025 6:00 PM"


def stated_unit_s(header: str) -> float | None:
    """Return the seconds in the unit of time that a header names, or None if it names none."""
    for spellings, unit_s in _SECONDS_BY_UNIT.items():
        if re.search(f"(?i)(?<![a-z])({spellings})(?![a-z])", header):
            return unit_s
    return None


def elapsed_scale(
    header: str,
    unit_s: float | None,
    preamble: list[str],
    zone: tzinfo,
    date_order: DateOrder | None,
    logger_file: LoggerFile,
) -> Scale:
    """Return the scale that turns a column of elapsed time into UTC.

    Only the start is wall-clock time, so summer time may begin during the record.

    Args:
        header: The column's header, for a refusal.
        unit_s: The seconds in one of its units. If that is None, the file is refused.
        preamble: The lines above the table, which must give exactly one start.
        zone: The zone of that start, unless it names its own.
        date_order: The order that the user has given, if any.
        logger_file: Gets the start that was found, and any warning about it.
    """
    start = st.split_stamps([_start_text(preamble, header)])
    if unit_s is None:
        raise UnreadableError(Message("reader/elapsed_without_unit", column=header))
    is_first_row = np.array([True])
    local_s = resolve_dates(start, is_first_row, date_order, logger_file).seconds
    if start.offset_s[0] == st.NO_OFFSET:
        start_s = to_utc(local_s, is_first_row, zone, logger_file.warnings)[0]
    else:
        start_s = local_s[0] - start.offset_s[0]
    logger_file.recognised["start"] = f"{np.datetime64(int(start_s), 's')}Z"

    def seconds(counts: Floats) -> Floats:
        elapsed_s = counts * unit_s
        return np.where(abs(elapsed_s) < _LONGEST_RECORD_S, start_s + elapsed_s, np.nan)

    return Scale("elapsed", seconds, is_utc=True)


def _start_text(preamble: list[str], header: str) -> str:
    """Return the one moment that the lines above the table call its start."""
    texts = _texts_about_start(preamble)
    starts = _distinct_in(texts, "stamp")
    if len(starts) > 1:
        raise UnreadableError(Message("reader/elapsed_with_several_starts", column=header))
    if starts:
        return starts[0]
    # "Start Date" and "Start Time" may have a line each.
    dates = _distinct_in(texts, "date")
    times = _distinct_in(texts, "time")
    if len(dates) == len(times) == 1:
        return f"{dates[0]} {times[0]}"
    raise UnreadableError(Message("reader/elapsed_without_start", column=header))


def _texts_about_start(preamble: list[str]) -> list[str]:
    if preamble and preamble[0].startswith("LabVIEW"):
        # LabVIEW dates the file first, and then its readings: the last "Date" and "Time" are theirs.
        dating_lines = list(filter(_LABVIEW_DATE_OR_TIME.match, preamble))
        return dating_lines[-2:]
    texts = []
    for line in preamble:
        start_word = _START_WORD.search(line)
        if start_word:
            texts.append(line[start_word.start() :])
    return texts


def _distinct_in(texts: list[str], kind: st.CellKind) -> list[str]:
    """Return the first stamp, date or time in each text, without repeats."""
    distinct = []
    for text in texts:
        phrase = _first_in(text, kind)
        if phrase and phrase not in distinct:
            distinct.append(phrase)
    return distinct


def _first_in(text: str, kind: st.CellKind) -> str | None:
    """Return the first run of words that is a stamp, a date or a time. A longer run wins over its start."""
    words = _BETWEEN_WORDS.split(text)[:_SEARCHED_WORDS]
    for first in range(len(words)):
        for length in range(_MAX_STAMP_WORDS, 0, -1):
            phrase = " ".join(words[first : first + length])
            if st.kind_of_cell(phrase) == kind:
                return phrase.strip()
    return None
