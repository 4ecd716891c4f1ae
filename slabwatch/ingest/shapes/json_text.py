"""Parse JSON and JSON Lines, within the limits."""

import json
import re
from typing import Any

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_JSON_DEPTH, MAX_JSON_VALUES

_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
COMMENT = re.compile(r"^[ \t]*(?:#|//|```).*", re.MULTILINE)
_BETWEEN = re.compile(r"[\s,]*")


def parse_json(text: str, warnings: list[str]) -> list[Any]:
    """Return each document in a text. Of JSON Lines, a damaged line is left out with a warning."""
    text = COMMENT.sub("", text)
    _refuse_if_huge(text)
    decoder, documents, damaged, at = json.JSONDecoder(), [], [], 0
    if not _is_lines(text):
        while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            try:
                document, at = decoder.raw_decode(text, at)
            except json.JSONDecodeError as error:
                raise UnreadableError(
                    f"its JSON is damaged or cut short on line {error.lineno} ({error.msg}). Export it again."
                ) from None
            documents.append(document)
        return documents
    for number, line in enumerate(text.split("\n"), 1):
        try:
            documents += [decoder.decode(line.rstrip(", \t"))] if line.strip() else []
        except ValueError:
            damaged.append(number)
            if len(damaged) > 2 + len(documents) / 10:
                raise UnreadableError(
                    f"many of its lines are no JSON, first line {damaged[0]}. Export it again."
                ) from None
    if damaged:
        warnings.append(f"Left out lines that are no JSON: {len(damaged)}, first line {damaged[0]}.")
    return documents


def _is_lines(text: str) -> bool:
    return bool(re.match(r"\s*\{[^\n]*\},?[ \t]*\n\s*\{", text)) and "}{" not in text


def _refuse_if_huge(text: str) -> None:
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise UnreadableError(
            f"its JSON holds over {MAX_JSON_VALUES // 10**6} million values. Export shorter periods, or CSV."
        )
    if text.count('"') > 4 * MAX_JSON_VALUES:
        raise UnreadableError("its JSON is damaged. Export it again.")
    if text.count("[") + text.count("{") <= MAX_JSON_DEPTH:
        return
    brackets = np.frombuffer(
        _STRING.sub(b"", text.encode(errors="replace")).translate(None, _NOT_BRACKETS)[: 2 * MAX_JSON_VALUES],
        np.uint8,
    )
    depths = np.cumsum(np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)), dtype=np.int32)
    if depths.max(initial=0) > MAX_JSON_DEPTH:
        raise UnreadableError(f"its JSON is nested over {MAX_JSON_DEPTH} deep. Export it as CSV.")
