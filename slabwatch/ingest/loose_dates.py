"""Find the dates that a visit's table has outside its rows: in a title, a heading or a footer."""

import re
from datetime import datetime
from typing import NamedTuple

from slabwatch.ingest.pasted_headers import named_columns
from slabwatch.ingest.pasted_tables import PastedTable, Sheet
from slabwatch.ingest.table_words import plain_words, word_set
from slabwatch.ingest.typed_dates import parse_local_time

_WHOLE_DATE = r"\d{1,4}[-./]\d\d?[-./]\d{2,4}"
_TIME = r"(?:,? (?:klo |kl\.? |at )?\d\d?:\d\d(?::\d\d)?)?"
_MONTH = "(?:" + "|".join(sorted(word_set("labels", "months"))) + r")\b\.?"
_FORMS = (
    _WHOLE_DATE + _TIME,
    r"\d\d?\. \d\d?\. \d{4}",
    r"\d\d?\.\d\d?\.(?!\d)",  # 12.12.
    r"\d\d?/\d\d? -?\d{4}|(?<=den )\d\d?/\d\d?",
    rf"\d\d?(?:\.|st|nd|rd|th)?[ -]{_MONTH}(?:[ -]\d{{4}})?",  # 12. joulukuuta 2026
    rf"{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}",  # Dec 12, 2026
)
_ANY_DATE = re.compile(rf"(?<![\w.])(?:{'|'.join(_FORMS)})(?!\d)", re.IGNORECASE)


class LooseDate(NamedTuple):
    line: int
    label: str  # "date" or "drilled" if the words before it say so, and otherwise empty
    time: datetime | None  # by the site's clock, or None if it cannot be read for sure


def loose_dates(table: PastedTable, sheet: Sheet, row_lines: set[int]) -> list[LooseDate]:
    """Return the dates on a sheet, in their order, apart from those on the lines of its rows."""
    dates = []
    for index in sheet.indices:
        if index + 1 in row_lines:
            continue
        dates += dates_on_line(table, index + 1)
    return dates


def dates_on_line(table: PastedTable, line: int) -> list[LooseDate]:
    text = "\t".join(table.lines[line - 1])
    dates = []
    start = 0
    for match in _ANY_DATE.finditer(text):
        dates.append(LooseDate(line, _label(text[start : match.start()]), _time(match[0])))
        start = match.end()
    return dates


def _label(text_before: str) -> str:
    """Return what the words just before a date make it. In "9.-12.12.2026" they make it nothing."""
    label = re.split(r"[\t,;(]", text_before.rstrip("\t :"))[-1]
    if re.search(r"\d", label):
        return ""
    if " ".join(plain_words(label)) in word_set("labels", "read"):
        return "date"
    (column,) = named_columns([label], [], "visit")
    if column.name in ("date", "drilled"):
        return column.name
    return ""


def _time(text: str) -> datetime | None:
    if not re.match(_WHOLE_DATE, text):
        return None
    try:
        return parse_local_time(re.sub(r",? (?:klo |kl\.? |at )?", " ", text))
    except ValueError:
        return None


def labelled_date_of(line: int, labelled: list[LooseDate], hole_lines: list[int]) -> LooseDate | None:
    """Return the one of a sheet's dates with some label that holds for a hole, if that is beyond doubt.

    It is the sheet's only one, unless that stands among the holes, or else that of the heading over the hole.
    """
    footers = [date for date in labelled if date.line > hole_lines[-1]]
    is_headed = any(date.line < hole_lines[0] for date in labelled)
    if footers:
        fitting = labelled if is_headed or footers == labelled else []
    elif is_headed:
        nearest_line = max(date.line for date in labelled if date.line < line)
        start_line = max((hole_line for hole_line in hole_lines if hole_line < nearest_line), default=0)
        fitting = [date for date in labelled if start_line < date.line <= nearest_line]
    else:
        fitting = []
    if len({date.time for date in fitting}) == 1 and fitting[0].time:
        return fitting[0]
    return None
