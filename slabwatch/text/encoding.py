"""Find how a text file is encoded, and undo what earlier programs did to its signs."""

import codecs
import re
import unicodedata
from functools import lru_cache

from slabwatch.errors import NoReadingsError
from slabwatch.messages import Message

# UTF-32's marks come first, since one of them starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE_CHARACTER = re.compile("[\ufeff\u200b-\u200f\x00-\x08\x1a\x1b]")
_CODE_PAGES = ["cp1252", "mac-roman", "cp850"]  # of Windows, old Macs and DOS. The first wins a tie
_LIKELY_LETTER = re.compile("[äöåÄÖÅ°üéæøß²³µ]")
# What a degree sign may have turned into, and then the C or F of its unit.
_DEGREES = re.compile(
    r"(?:Â°|ï¿½|\ufffd+|[º˚°*?]|\bdeg(?:rees?)?[ _.]?|(?<![A-Za-z])o) ?([CF])\b", re.IGNORECASE
)


def find_encoding(head: bytes) -> str:
    """Return the encoding of a file that starts with `head`. Raise NoReadingsError if it is no text."""
    encoding = _marked_encoding(head) or _guessed_encoding(head)
    text = head[:20_000].decode(encoding, errors="replace")
    # Ours: a logger may write a stray control character, but a picture has them throughout.
    tolerated_count = 2 + len(text) / 100
    if len(_CONTROL_CHARACTER.findall(text)) > tolerated_count:
        raise NoReadingsError(Message("encoding/not_text"))
    return encoding


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    return None


def _guessed_encoding(head: bytes) -> str:
    """Return the encoding of a file that has no byte order mark."""
    # In UTF-16, every second byte of Western text is zero.
    start = head[:2000]
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)  # the head may end within a letter
    except UnicodeDecodeError:
        return _likeliest_code_page(head)
    return "utf-8"


def _likeliest_code_page(head: bytes) -> str:
    """Return the code page that makes the most letters which are likely in names and units."""

    def likely_letter_count(code_page: str) -> int:
        return len(_LIKELY_LETTER.findall(head.decode(code_page, errors="replace")))

    return max(_CODE_PAGES, key=likely_letter_count)


def decode(content: bytes) -> str:
    """Return a whole small file as text, with one kind of line end and no marks at its start or end."""
    text = content.decode(find_encoding(content), errors="replace")
    text = re.sub(r"\r\n?", "\n", text)
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def tidy(cell: str) -> str:
    """Return a header or name as `tidy_words` does, with a proper degree sign."""
    return _DEGREES.sub(lambda match: "°" + match[1].upper(), tidy_words(cell))


def tidy_words(cell: str) -> str:
    """Return a person's own words with single spaces and composed letters.

    Unlike `tidy`, this does not mend degree signs, which would turn the word "of" into °F.
    """
    try:
        cell = cell.encode("cp1252").decode("utf-8")  # UTF-8 that was once opened as Windows text
    except UnicodeError:
        cell = unicodedata.normalize("NFC", cell)
    cell = _INVISIBLE_CHARACTER.sub("", cell)
    cell = cell.replace("℃", "°C").replace("℉", "°F")
    return " ".join(cell.split())


@lru_cache(maxsize=10_000)
def folded(name: str) -> str:
    """Return a name as it is compared: the same however the file was saved."""
    return tidy(name).casefold()
