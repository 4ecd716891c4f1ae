"""Read a block's cells of one column: numbers with any units or marks, or texts that repeat."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabwatch.arrays import Ints
from slabwatch.text.encoding import folded, tidy
from slabwatch.text.numbers import parse_number
from slabwatch.text.units import row_unit

MAX_TEXTS = 20_000  # a column with more different texts holds notes or message numbers
_MARKED = re.compile(r"[*!]?(.*?\d(?: ?[°%][a-z]*)?) ?(?:[*!#↑↓▲▼]+|\([a-z*!]{1,3}\)|[a-z])?", re.IGNORECASE)


class Cell(NamedTuple):
    value: float | None  # NaN if it says that there is none, and None if it holds something else
    unit: str = ""
    is_marked: bool = False  # as in "21.4*" or "66s"


def read_cell(text: str, decimal: str, small: bool) -> Cell:
    value, is_marked = parse_number(text, decimal, small), False
    if value is None and (marked := _MARKED.fullmatch(text.strip())):
        text, value, is_marked = marked[1], parse_number(marked[1], decimal, small), True
    if value is None or np.isnan(value):
        return Cell(value)
    suffix = re.sub(r"^[^a-zà-ÿ°º*%℃℉\ufffd]*(e[-+]?\d+)?", "", text, flags=re.IGNORECASE)
    return Cell(value, row_unit(tidy(suffix)) if suffix else "", is_marked)


class Labels(NamedTuple):
    """This is a whole column of texts, as a number for each row."""

    header: str
    texts: list[str]
    codes: NDArray[np.integer]


@dataclass
class GrowingLabels:
    header: str
    _numbers: dict[str, int] = field(default_factory=lambda: {"": 0})
    _texts: list[str] = field(default_factory=lambda: [""])
    _codes: bytearray = field(default_factory=bytearray)

    def add(self, first_row: int, codes: Ints, texts: Iterable[str]) -> None:
        """Add a block's rows. A code of -1 is an empty cell, and so is each row that was passed over."""
        if len(self._numbers) <= MAX_TEXTS:
            numbers = [self._number(text) for text in texts]
            self._codes += bytes(4 * first_row - len(self._codes))
            self._codes += np.array([*numbers, 0], np.int32)[codes].tobytes()

    def _number(self, text: str) -> int:
        """Return a text's number. It is the same however the text was typed, and keeps its first spelling."""
        key = folded(unicodedata.normalize("NFKC", text)).rstrip(".?")
        if key not in self._numbers:
            self._numbers[key] = len(self._texts)
            self._texts.append(text.strip())
        return self._numbers[key]

    def whole(self, rows: int) -> Labels | None:
        """Return the column, unless it has too many different texts to tell sensors apart."""
        if len(self._numbers) > MAX_TEXTS:
            return None
        self._codes += bytes(4 * rows - len(self._codes))
        codes = np.frombuffer(self._codes, np.int32)
        used = np.zeros(len(self._numbers), bool)
        used[codes] = True  # `bincount` would copy every code to 64 bits
        texts = [text for text, is_used in zip(self._texts, used, strict=True) if is_used]
        return Labels(self.header, texts, (np.cumsum(used, dtype=np.int16) - 1)[codes])
