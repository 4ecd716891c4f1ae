"""Read numbers as loggers and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

import numpy as np

from slabwatch.arrays import Floats

NO_VALUE_WORDS = [
    *["", "-", "--", "---", "----", "–", "—", "?", "nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf"],
    *["+inf", "burnout", "+++++++", "-------", "over", "+over", "-over", "open", "err", "error", "off"],
    *["unavailable", "unknown"],
]
NO_VALUE_NUMBERS = [
    *[-99999, -9999, -9999.9, -7999, -6999, -999, -999.9, -99.9, -99.99],
    *[6999, 7999, 9999, 99999],
]
_NUMBER = re.compile(
    r"""['=]?"?([+-]?) ?(\d[\d., ']*|[.,]\d+)(e[+-]?\d+)?"?"""
    r"(?: ?(?:(?:â?[°º*]|\ufffd|deg ?)?[cf]|[℃℉]|(?<= )°?k|% ?(?:r\.?[hf]\.?)?|m?v|[cm]?m|w/m[2²]|hpa))?"
)
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"} | _FULL_WIDTH
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


def parse_number(cell: str, decimal: str = ".", small: bool = True) -> float | None:
    """Return the number in a cell, NaN if it says that there is none, or None if it holds something else.

    A `small` quantity never reaches thousands, so a lone comma or point in it is the decimal mark.
    """
    cell = cell.strip(" \t\0\x1a\xa0").lower()
    if cell in NO_VALUE_WORDS:
        return math.nan
    match = _NUMBER.fullmatch(cell.translate(_SIGNS))
    if not match:
        return None
    sign, digits, exponent = match[1], match[2].strip(), match[3] or ""
    if grouped := _GROUPED.fullmatch(digits):
        lone_mark = grouped[1] in ".," and len(re.findall("[.,]", digits)) == 1
        if not (lone_mark and (small or grouped[1] == decimal)):
            digits = digits.replace(grouped[1], "")
    try:
        return float(sign + digits.replace(",", ".") + exponent)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    value = parse_number(cell)
    return value is not None and not math.isnan(value)


def find_decimal_mark(cells: Iterable[str]) -> str:
    """Return the mark that most numbers use, trusting first those that cannot be grouped thousands."""
    votes = {".": 0.0, ",": 0.0}
    for cell in cells:
        if match := re.fullmatch(r"[^\w.,]*[\d., ]*([.,])(\d+)\D*", cell):
            votes[match[1]] += 1e-6 if len(match[2]) == 3 else 1
    return max(votes, key=votes.__getitem__)


def blank_markers(values: Floats) -> Floats:
    """Replace, in place, the numbers that loggers write for "no value"."""
    suspect = np.flatnonzero(~((values > -99) & (values < 6999)))
    odd = values[suspect]
    values[suspect[np.isin(odd, NO_VALUE_NUMBERS) | (np.abs(odd) > 1e30)]] = np.nan
    return values
