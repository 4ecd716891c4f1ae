"""Compare what people write in a table with the words of data/headers.toml."""

import re
import unicodedata
from functools import cache

from slabwatch.config.library import shipped

DATE = re.compile(r"\d+[-./]\d+[-./]\d+(?:[ T](?:klo |kl\.? )?\d\d?:\d\d(?::\d\d)?)?")  # with any time of day
WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|\d+")


def plain_words(text: str) -> list[str]:
    """Return a text's words and numbers, without case or accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return WORD_OR_NUMBER.findall(unaccented)


@cache
def word_set(*keys: str) -> frozenset[str]:
    """Return the words that data/headers.toml lists under some keys, such as "labels" and "summary"."""
    listed = shipped("headers")
    for key in keys[:-1]:
        listed = listed[key]
    return frozenset(listed[keys[-1]].split())


def our_word(cell: str) -> str:
    """Return our word for the method or the layer that a cell names, or else the cell."""
    phrase = " ".join(plain_words(cell))
    for word, synonyms in shipped("headers")["cells"].items():
        if phrase in synonyms:
            return word
    return cell
