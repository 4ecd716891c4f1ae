"""Read the cells that are no plain numbers: numbers with units or marks, and texts that repeat."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabwatch.arrays import Ints
from slabwatch.text.encoding import folded, tidy
from slabwatch.text.numbers import parse_number
from slabwatch.text.units import row_unit

_MAX_TEXTS = 20_000  # ours: a column with more different texts holds notes or message numbers
_BYTES_PER_CODE = np.dtype(np.int32).itemsize

# Loggers mark a reading that is in alarm, estimated or suspect, as in "21.4*", "21.4↑", "21.4 (e)" or "66s".
_MARKED = re.compile(
    r"[*!]?(?P<number>.*?\d(?: ?[°%][a-z]*)?) ?(?:[*!#↑↓▲▼]+|\([a-z*!]{1,3}\)|[a-z])?", re.IGNORECASE
)
_BEFORE_UNIT = re.compile(r"^[^a-zà-ÿ°º*%℃℉\ufffd]*(e[-+]?\d+)?", re.IGNORECASE)  # a number and its exponent


class NumberCell(NamedTuple):
    """What a cell in a column of numbers holds.

    Attributes:
        value: Its number. That is NaN if the cell says that there is none, and None if it holds other text.
        unit: The unit that stands after the number, if any.
        is_marked: Whether a mark had to be taken off the number.
    """

    value: float | None
    unit: str = ""
    is_marked: bool = False


def read_cell(text: str, decimal: str, is_small: bool) -> NumberCell:
    """Read one cell in a column of numbers.

    Args:
        text: The cell.
        decimal: The table's decimal mark.
        is_small: Whether the quantity never reaches thousands, so that "1,234" has a decimal comma.
    """
    value = parse_number(text, decimal, is_small)
    is_marked = False
    if value is None:
        marked = _MARKED.fullmatch(text.strip())
        if marked:
            text = marked["number"]
            value = parse_number(text, decimal, is_small)
            is_marked = True
    if value is None or np.isnan(value):
        return NumberCell(value)
    unit = ""
    after_number = _BEFORE_UNIT.sub("", text)
    if after_number:
        unit = row_unit(tidy(after_number))
    return NumberCell(value, unit, is_marked)


class Labels(NamedTuple):
    """A whole column of texts, held as its distinct texts and each row's place among them."""

    header: str
    texts: list[str]
    codes: NDArray[np.integer]


class GrowingLabels:
    """A column of texts that grows in place, a block of rows at a time. An empty cell has the code 0."""

    def __init__(self, header: str) -> None:
        self.header = header
        self._texts = [""]
        self._codes_by_folded_text = {"": 0}
        self._codes = bytearray()

    def add(self, first_row: int, block_codes: Ints, block_texts: Iterable[str]) -> None:
        """Add a block's rows. Any rows before `first_row` that were never added are empty.

        Args:
            first_row: The number, in the whole table, of the block's first row.
            block_codes: Each row's place in `block_texts`, or -1 for an empty cell.
            block_texts: The block's distinct texts.
        """
        if len(self._texts) > _MAX_TEXTS:
            return
        codes = [self._code_of(text) for text in block_texts]
        codes.append(0)  # which -1 picks
        self._pad_to(first_row)
        self._codes += np.array(codes, np.int32)[block_codes].tobytes()

    def whole(self, row_count: int) -> Labels | None:
        """Return the column, unless it has too many different texts to tell sensors apart."""
        if len(self._texts) > _MAX_TEXTS:
            return None
        self._pad_to(row_count)
        codes = np.frombuffer(self._codes, np.int32)
        is_used = np.zeros(len(self._texts), bool)
        is_used[codes] = True  # `bincount` would copy every code to 64 bits
        used_texts = [self._texts[code] for code in np.flatnonzero(is_used)]
        places_among_used = np.cumsum(is_used, dtype=np.int16) - 1
        return Labels(self.header, used_texts, places_among_used[codes])

    def _pad_to(self, row_count: int) -> None:
        self._codes += bytes(_BYTES_PER_CODE * row_count - len(self._codes))

    def _code_of(self, text: str) -> int:
        """Return a text's code. "Kellari ä" and "KELLARI Ä." are one text, which keeps its first spelling."""
        folded_text = folded(unicodedata.normalize("NFKC", text)).rstrip(".?")
        if folded_text not in self._codes_by_folded_text:
            self._codes_by_folded_text[folded_text] = len(self._texts)
            self._texts.append(text.strip())
        return self._codes_by_folded_text[folded_text]
