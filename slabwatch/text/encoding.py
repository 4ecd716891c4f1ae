"""Find how a text file is encoded, and undo what earlier programs did to its signs."""

import codecs
import re
import unicodedata
from functools import lru_cache

from slabwatch.errors import NoReadingsError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
# Code pages differ only in the letters of names, so the one that makes the most likely letters wins.
_CODE_PAGES = ["cp1252", "mac-roman", "cp850"]
_LIKELY = re.compile("[äöåÄÖÅ°üéæøß²³µ]")
_DEGREE = re.compile(
    r"(?:Â°|ï¿½|\ufffd+|[º˚°*?]|\bdeg(?:rees?)?[ _.]?|(?<![A-Za-z])o) ?([CF])\b", re.IGNORECASE
)


def find_encoding(head: bytes) -> str:
    """Return the encoding of a file that starts with `head`."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None) or _unmarked(head)
    text = head[:20_000].decode(encoding, errors="replace")
    if len(_CONTROL.findall(text)) > 2 + len(text) / 100:
        raise NoReadingsError(
            "it is neither text nor a workbook. Export it from the logger's program as CSV."
        )
    return encoding


def _unmarked(head: bytes) -> str:
    start = head[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return max(_CODE_PAGES, key=lambda page: len(_LIKELY.findall(head.decode(page, errors="replace"))))
    return "utf-8"


def decode(content: bytes) -> str:
    """Return a whole small file as text, with one kind of line end."""
    text = content.decode(find_encoding(content), errors="replace")
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def tidy(cell: str) -> str:
    """Return a header or name as `tidy_words` does, with a proper degree sign."""
    return _DEGREE.sub(lambda match: "°" + match[1].upper(), tidy_words(cell))


def tidy_words(cell: str) -> str:
    """Return a person's own words with single spaces and composed letters. An "of" in them is no °F."""
    try:
        cell = cell.encode("cp1252").decode("utf-8")  # UTF-8 that was once opened as Windows text
    except UnicodeError:
        cell = unicodedata.normalize("NFC", cell)
    cell = re.sub("[\ufeff\u200b-\u200f\x00-\x08\x1a\x1b]", "", cell).replace("℃", "°C").replace("℉", "°F")
    return " ".join(cell.split())


@lru_cache(maxsize=10_000)
def folded(name: str) -> str:
    """Return a name as it is compared: the same however the file was saved."""
    return tidy(name).casefold()
