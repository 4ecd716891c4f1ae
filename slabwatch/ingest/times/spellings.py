"""The ways in which loggers and spreadsheets spell a date and a time of day.

The patterns match a text's *shape*: the text in small letters, with each digit turned into 0. So the shape of
"13.3.2025 6:00 PM" is "00.0.0000 0:00 pm". A file has few shapes, however many rows it has.

A date's numbers are the groups `first`, `middle` and `last`, since their order is not known yet. Where the
month has a name, that stands for `middle`, wherever it is written.
"""

import re
from functools import lru_cache

from slabwatch.text.zones import zone_offset_s

LONGEST_STAMP = 48  # characters; ours: room for a weekday, a month's name, decimals and a zone
TO_SHAPE = str.maketrans("123456789\xa0\u202f\t", "000000000   ")

# How each month's name starts, in English, Swedish, German and Finnish.
_MONTHS = [
    "jan|tammi",
    "feb|helmi",
    "mar|mär|mrz|maalis",
    "apr|huhti",
    "may|maj|mai|touko",
    "jun|kesä",
    "jul|heinä",
    "aug|elo",
    "sep|syys",
    "oct|okt|loka",
    "nov|marras",
    "dec|dez|joulu",
]
# An export with a 12-hour clock has the marks of its computer's language. Each morning's has its afternoon's.
_HALF_DAY_MARKS = {
    r"a\.? ?m\.?": r"p\.? ?m\.?",  # English
    r"ap\.?": r"ip\.?",  # Finnish
    r"f\.?m\.?": r"e\.?m\.?",  # Swedish
    r"f\.h\.": r"e\.h\.",  # Icelandic
    r"vorm\.?": r"nachm\.?",  # German
    r"v\.?m\.?": r"n\.?m\.?",  # Dutch and Afrikaans
    r"dop\.?": r"odp\.?|pop\.?",  # Czech and Slovene
    r"de\.": r"du\.",  # Hungarian
    r"π\.?μ\.?": r"μ\.?μ\.?",  # Greek
    "öö": "ös",  # Turkish
    "дп": "пп",  # Ukrainian
    "ص": "م",  # Arabic
    "sa": "ch",  # Vietnamese
    "pg": "ptg",  # Malay
    "上午": "下午",  # Chinese
    "午前": "午後",  # Japanese
    "오전": "오후",  # Korean
}
_AM = "|".join(_HALF_DAY_MARKS)
_PM = "|".join(_HALF_DAY_MARKS.values())
_MONTH_NAME = r"(?:{})[a-zäöå]*\.?".format("|".join(_MONTHS))
_WEEKDAY = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|ma|ti|ke|to|pe|la|su|mån|tis|ons|tors?|fre|lör|sön)\.?,? "
)
_DATES = [
    # 2025-03-13, 13.3.2025 or 3/13/25
    r"(?P<first>0000|00?)(?P<mark>[-/.]) ?(?P<middle>00?)(?P=mark) ?(?P<last>0000|00?)\.?",
    # 13 Mar 2025 or 2025-Mar-13
    rf"(?P<first>0000|00?)(?:st|nd|rd|th)?[-/. ]*(?P<month_name>{_MONTH_NAME})[-/, ]*(?P<last>0000|00)",
    # March 13th, 2025
    rf"(?P<month_name>{_MONTH_NAME})[-/ ]*(?P<first>00?)(?:st|nd|rd|th)?[-/, ]+(?P<last>0000|00)",
]
# 18:00:05.5, 18.00, 18h00 or 6 pm. After a colon a field need not be padded. After a point it must be, or it
# would be a plain number.
_TIME = (
    rf"(?:(?P<half_before>{_AM}|{_PM}) ?)?(?P<hour>00?)"
    r"(?:(?::|[.h](?=00))(?P<minute>00?)(?:(?::|\.(?=00))(?P<second>00?)(?:[.,:](?P<tenth>0)0*)?)?"
    rf"|(?= ?(?:{_AM}|{_PM})))(?: *(?P<half_after>{_AM}|{_PM}))?"
)
# +02:00, UTC+2, Z or (EET), or nothing
_ZONE = (
    r"(?: ?(?:utc|gmt)? ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    r"| ?\(?(?P<zone>z|[a-z]{3,4})\)?)?"
)
_BEFORE_TIME = r"(?:[t_/@,-]|,? +(?:klo |kl\.? |at |[-/@] )?)"
_DATE_THEN_TIME = [rf"(?:{_WEEKDAY})?{date}(?:{_BEFORE_TIME}{_TIME}{_ZONE})?" for date in _DATES]
_TIME_THEN_DATE = [rf"{_TIME},? +{date}" for date in _DATES]
_UNSEPARATED = (  # 20250313T180000 or 2025031318:00
    r"(?P<first>0000)(?P<middle>00)(?P<last>00)(?:[t _-]|(?=00:))"
    rf"(?P<hour>00):?(?P<minute>00)(?::?(?P<second>00))?{_ZONE}"
)
_ORDINAL = rf"(?P<first>0000)[-/ ](?P<last>(?P<day_of_year>000))[t ]{_TIME}{_ZONE}"  # 2025-072T18:00
_STAMPS = list(map(re.compile, [*_DATE_THEN_TIME, *_TIME_THEN_DATE, _UNSEPARATED, _ORDINAL]))
_TIME_ALONE = re.compile(_TIME + _ZONE)


@lru_cache(maxsize=4096)
def match_stamp(shape: str) -> re.Match[str] | None:
    """Match a shape that has a date. The groups' positions are those in the text that the shape is of."""
    start = len(shape) - len(shape.lstrip(" '"))  # a spreadsheet puts ' before a date that it keeps as text
    end = len(shape.rstrip())
    for pattern in _STAMPS:
        match = pattern.fullmatch(shape, start, end)
        if not match or not _has_room_for_one_year(match):
            continue
        zone = match.groupdict().get("zone")
        if zone and zone_offset_s(zone) is None:  # some other word
            return None
        return match
    return None


def _has_room_for_one_year(match: re.Match[str]) -> bool:
    """Tell whether an end of the date can be its year. 1.2.3 is a version, and 2025.1.2026 has two years."""
    first_digits = len(match["first"])
    last_digits = len(match["last"])
    return max(first_digits, last_digits) > 1 and first_digits + last_digits < 8


def is_time_of_day(shape: str) -> bool:
    return bool(_TIME_ALONE.fullmatch(shape.strip()))


def is_half_of_day(cell: str) -> bool:
    """Tell whether a cell holds only AM or PM, in any language."""
    return bool(re.fullmatch(f"{_AM}|{_PM}", cell.strip().lower()))


def is_afternoon(half_day_mark: str) -> bool:
    return bool(re.fullmatch(_PM, half_day_mark))


def month_number(name: str) -> int:
    """Return 1 to 12 for a month's name. The last that fits wins, so Finnish "marras" is not March."""
    return max(number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name))
