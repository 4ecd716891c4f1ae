"""Tell when two spellings name one place. The verdict, pins, exclusions and forms all ask here."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from slabwatch.text.encoding import folded

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))
_PART = re.compile(
    r"(?:(?<!\S)-)?\d+(?:[.,/:]\d+)*"  # a number, with its minus sign and the marks between its digits
    r"|[^\W\d_]+"  # a word
    r"|[^\s_.,/:#-]"  # any other sign that does not merely part the words
)


@lru_cache(maxsize=10_000)
def place_key(name: str) -> str:
    """Return a place's name as it is compared. Two names with one key are one place.

    The key has the name's words and numbers, in their order. Letter case, and what stands between them, do
    not matter: "MP 1", "mp-1" and "MP1" are one place. No two numbers are ever joined, so "MP 1.1" is not
    "MP 11", "1-2" is not "12", and "level -1" is not "level 1". The rule is ours.
    """
    parts = _PART.findall(folded(name).translate(_DASHES))
    return " ".join(parts) or folded(name)


def is_same_place(first: str, second: str) -> bool:
    return place_key(first) == place_key(second)


def may_be_same_place(first: str, second: str) -> bool:
    """Tell whether the names of two places are so alike that one may be a slip, as "MP 01" for "MP 1"."""
    return not is_same_place(first, second) and _outline(first) == _outline(second)


def _outline(name: str) -> list[str]:
    """Return a name's letters and numbers, without accents, signs, leading zeros and spaces between words."""
    decomposed = unicodedata.normalize("NFKD", folded(name))
    outline = []
    for run in re.findall(r"\d+|\D+", decomposed):
        if run.isdecimal():
            outline.append(run.lstrip("0") or "0")
        else:
            outline.append("".join(filter(str.isalpha, run)))
    return [part for part in outline if part]


def distinct_places(names: Iterable[str]) -> list[str]:
    """Return each named place once, in its first spelling."""
    first_spellings: dict[str, str] = {}
    for name in names:
        if name:
            first_spellings.setdefault(place_key(name), name)
    return list(first_spellings.values())


def spellings_meant(name: str, spellings: Iterable[str]) -> list[str]:
    """Return the spellings that a name picks out: its own if that is among them, or else its place's.

    This is for where taking in too much could hide a wet reading. Whoever named one of two spellings that are
    both in use may have taken them for two places.
    """
    of_place = [spelling for spelling in spellings if is_same_place(spelling, name)]
    spelled_alike = [spelling for spelling in of_place if folded(spelling) == folded(name)]
    return spelled_alike or of_place
