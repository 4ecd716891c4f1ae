"""Lay the records of JSON documents out as a table, for the table reader.

Nested fields are named by their path, such as `sensor.temperature`. Each item of a list is a row, which also
has the fields that stand around the list.
"""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import MAX_CELLS, MAX_COLUMNS
from slabwatch.ingest.shapes.gateways import Row as Row
from slabwatch.ingest.shapes.gateways import unwrapped
from slabwatch.ingest.tables.headers import VALUE_HEADER
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.stamps import kind_of_cell
from slabwatch.ingest.times.timing import TIME_WORD

MAX_TEXT = 200  # characters of a field's name or text that are kept


def as_table(documents: list[Any]) -> str:
    """Return the documents' records as tab-separated text."""
    rows: list[Row] = []
    first: Row = {}  # each column's first value
    for row in rows_of(documents):
        rows.append(row)
        if not row.keys() <= first.keys():
            first = first | {name: value for name, value in row.items() if name not in first}
        if len(first) > MAX_COLUMNS or len(first) * len(rows) > MAX_CELLS:
            raise UnreadableError(
                f"its JSON makes a table of over {MAX_COLUMNS} columns or {MAX_CELLS // 10**6} million "
                "cells. Export shorter periods, or CSV."
            )
    if not first:
        raise NoReadingsError("its JSON holds no records. Export a period that has readings.")
    text = io.StringIO()
    names = sorted(first, key=lambda name: not _is_time(name, first[name]))
    writer = csv.DictWriter(text, names, delimiter="\t", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def rows_of(document: Any) -> Iterator[Row]:
    return _rows(document, {})


def _rows(node: Any, around: Row) -> Iterator[Row]:
    if isinstance(node, list):
        if len(node) == 2 and _is_time("", node[0]) and not isinstance(node[1], list | dict):
            yield _within({"time": _text(node[0]), "value": _text(node[1])}, around)
        else:
            yield from chain.from_iterable(_rows(item, around) for item in node)
    elif isinstance(node, dict):
        yield from _record_rows(node, around)


def _record_rows(record: Row, around: Row) -> Iterator[Row]:
    inner = record.get("result") or record.get("data")
    if isinstance(inner, dict) and (len(record) == 1 or "gw_mac" in inner):
        record = inner
    known = unwrapped(record)
    for own in [record] if known is None else known:
        yield from _plain_rows(own, around)


def _plain_rows(record: Row, around: Row) -> Iterator[Row]:
    fields, lists = _flattened(_as_list(record))
    own = _within(fields, around) if fields else around
    has_readings, found = any(map(is_measured, fields)), False
    for path, items in _by_columns(lists).items():
        group, _, series = path.rpartition(".")
        for row in _rows(items, _within({"series": series} | ({"group": group} if group else {}), own)):
            # Beside a record's own readings, a list may hold only its gateways or the like.
            if not has_readings or any(is_measured(name) for name in row.keys() - own.keys()):
                found = True
                yield row
    if fields and not found:
        yield own


def _as_list(record: Row) -> Row:
    """Turn a table that is given as names and rows, or as records by their time, into a list of records."""
    names, table = record.get("columns"), record.get("values") or record.get("data")
    if isinstance(names, list) and isinstance(table, list) and all(isinstance(row, list) for row in table):
        rest = {key: value for key, value in record.items() if key not in ("columns", "values", "data")}
        index = rest.pop("index", None) or [None] * len(table)
        rows = zip(index, table, strict=True)
        return rest | {
            "rows": [{"time": at} | dict(zip(map(str, names), row, strict=True)) for at, row in rows]
        }
    if isinstance(titles := record.get("channel"), dict) and "feeds" in record:  # ThingSpeak
        named = {key: title for key, title in titles.items() if key.startswith("field")}
        return {"": [{named.get(key, key): value for key, value in feed.items()} for feed in record["feeds"]]}
    if record and all(_is_time("", key) for key in record):
        timed = record.items()
        return {"": [{"time": at} | (one if isinstance(one, dict) else {"value": one}) for at, one in timed]}
    return record


def _flattened(record: Row, prefix: str = "") -> tuple[Row, dict[str, list[Any]]]:
    """Return a record's fields and its lists, by path."""
    fields: Row = {}
    lists: dict[str, list[Any]] = {}
    for key, written in record.items():
        name = _text(f"{prefix}{key}".rstrip("."))
        value = _unquoted(written)
        if isinstance(value, dict):
            if value.keys() & {"unit", "units"} and isinstance(value.get("value"), int | float):
                unit = str(value.get("unit") or value.get("units"))
                fields[name], fields[f"{name} unit"] = value["value"], _text(unit)
            else:
                inner_fields, inner_lists = _flattened(_as_list(value), f"{name}.")
                fields |= inner_fields
                lists |= inner_lists
        elif isinstance(value, list):
            lists[name] = value
        elif value is not None and not isinstance(value, bool):
            fields[name] = _text(value)
        if len(fields) + len(lists) > MAX_COLUMNS:
            raise UnreadableError(f"a record has over {MAX_COLUMNS} fields. Export fewer channels to a file.")
    return fields, lists


def _unquoted(value: Any) -> Any:
    """Return the object in a text that is itself JSON, as a logged message's payload is."""
    if isinstance(value, str) and value.startswith('{"'):
        with suppress(ValueError):
            return json.loads(value)
    return value


def _by_columns(lists: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Turn lists of plain values, of which one holds times, into a list of records."""
    plain = {name: own for name, own in lists.items() if own and not isinstance(own[0], list | dict)}
    times = next((own for name, own in plain.items() if _is_time(name, own[0])), None)
    nested = {name: own for name, own in lists.items() if name not in plain}
    if times is None:
        return nested
    columns = {name: own for name, own in plain.items() if len(own) == len(times) or is_measured(name)}
    if any(len(own) != len(times) for own in columns.values()):
        raise UnreadableError("its lists of times and values differ in length. Export it again.")
    return nested | {
        "": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    }


def _within(fields: Row, around: Row) -> Row:
    """Add the fields around a record to its own. Its own time is the only one that counts."""
    if not around:
        return fields
    is_timed = any(_is_time(*field) for field in fields.items())
    kept = {name: value for name, value in around.items() if not (is_timed and _is_time(name, value))}
    return fields | {f"outer.{name}" if name in fields else name: value for name, value in kept.items()}


def _is_time(name: str, value: Any) -> bool:
    if isinstance(value, str):
        return kind_of_cell(value) in ("stamp", "date") or (
            not name and bool(re.fullmatch(r"\d{10,19}", value))
        )
    is_named = not name or name in ("ts", "t") or TIME_WORD.search(name)
    return isinstance(value, int | float) and value > 3e8 and bool(is_named)


@lru_cache(maxsize=4096)
def is_measured(name: str) -> bool:
    return quantity_of([name], "") != "other" or bool(VALUE_HEADER.fullmatch(name))


def _text(value: Any) -> Any:
    return " ".join(value[:MAX_TEXT].split()) if isinstance(value, str) else value
