"""Parse JSON and JSON Lines, within the limits."""

import json
import re
from typing import Any

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_JSON_DEPTH, MAX_JSON_VALUES
from slabwatch.messages import Message

COMMENT = re.compile(r"^[ \t]*(?:#|//|```).*", re.MULTILINE)  # a line that was added around the JSON
_OBJECT_ON_EACH_LINE = re.compile(r"\s*\{[^\n]*\},?[ \t]*\n\s*\{")
_DOCUMENT_START = re.compile(r"[^\s,]")
_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))

# Ours: a log may begin and end with a half-written line, and lose a few between. More is another format.
_FORGIVEN_BAD_LINES = 2
_GOOD_LINES_PER_BAD = 10
_MAX_QUOTES_PER_VALUE = 4  # two around its name, and two around its text


def parse_json(text: str, warnings: list[str]) -> list[Any]:
    """Return each document in a text. Of JSON Lines, a damaged line is left out, and added to `warnings`."""
    text = COMMENT.sub("", text)
    _refuse_if_huge(text)
    if _OBJECT_ON_EACH_LINE.match(text) and "}{" not in text:
        return _parse_lines(text, warnings)
    return _parse_documents(text)


def _parse_documents(text: str) -> list[Any]:
    """Parse one document, or several with only spaces or commas between them."""
    decoder = json.JSONDecoder()
    documents = []
    position = 0
    while start := _DOCUMENT_START.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            cause = Message("reader/json_damaged_on_line", line=error.lineno, error=error.msg)
            raise UnreadableError(cause) from None
        documents.append(document)
    return documents


def _parse_lines(text: str, warnings: list[str]) -> list[Any]:
    decoder = json.JSONDecoder()
    documents = []
    bad_lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            documents.append(decoder.decode(line.rstrip(", \t")))
        except ValueError:
            bad_lines.append(number)
            if len(bad_lines) > _FORGIVEN_BAD_LINES + len(documents) / _GOOD_LINES_PER_BAD:
                raise UnreadableError(Message("reader/json_many_bad_lines", line=bad_lines[0])) from None
    if bad_lines:
        warnings.append(Message("reader/json_lines_left_out", count=len(bad_lines), line=bad_lines[0]))
    return documents


def _refuse_if_huge(text: str) -> None:
    """Refuse a text that would fill the memory or the stack. Signs are counted, since parsing would do so."""
    containers = text.count("[") + text.count("{")
    if containers + text.count(",") > MAX_JSON_VALUES:
        raise UnreadableError(Message("reader/json_too_many_values", millions=MAX_JSON_VALUES // 10**6))
    if text.count('"') > _MAX_QUOTES_PER_VALUE * MAX_JSON_VALUES:
        raise UnreadableError(Message("reader/json_damaged"))
    if containers > MAX_JSON_DEPTH and _greatest_depth(text) > MAX_JSON_DEPTH:
        raise UnreadableError(Message("reader/json_too_deep", limit=MAX_JSON_DEPTH))


def _greatest_depth(text: str) -> int:
    """Return how many brackets are open at most. Those inside strings do not count."""
    without_strings = _STRING.sub(b"", text.encode(errors="replace"))
    only_brackets = without_strings.translate(None, delete=_NOT_BRACKETS)
    brackets = np.frombuffer(only_brackets[: 2 * MAX_JSON_VALUES], np.uint8)
    depth_changes = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(depth_changes, dtype=np.int32).max(initial=0))
