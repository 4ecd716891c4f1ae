"""Lay the records of JSON documents out as a table, for the table reader.

Nested fields are named by their path, such as `sensor.temperature`. Each item of a list is a row, which also
has the fields that stand around the list. So

    {"id": "deep", "readings": [{"time": "2025-03-13T18:00", "rh": 86.2}]}

gives one row, with the columns time, rh, series ("readings") and id.
"""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import MAX_CELLS, MAX_COLUMNS
from slabwatch.ingest.shapes.gateways import Row as Row
from slabwatch.ingest.shapes.gateways import first_filled, gateway_records
from slabwatch.ingest.tables.headers import VALUE_HEADER
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.counts import EARLIEST_UNIX_S
from slabwatch.ingest.times.stamps import has_date
from slabwatch.ingest.times.timing import TIME_WORD
from slabwatch.messages import Message

_MAX_TEXT_CHARACTERS = 200  # ours: a longer name or text is a payload or a note, and is cut
_UNIX_DIGITS = re.compile(r"\d{10,19}")  # from seconds to nanoseconds


class _FlatRecord(NamedTuple):
    """A record's plain values and its lists, each by its path."""

    fields: Row
    lists: dict[str, list[Any]]


def as_table(documents: list[Any]) -> str:
    """Return the documents' records as tab-separated text, with the times in the first columns."""
    rows: list[Row] = []
    first_values: Row = {}  # by column
    for row in rows_of(documents):
        rows.append(row)
        if not row.keys() <= first_values.keys():
            for name, value in row.items():
                first_values.setdefault(name, value)
        if len(first_values) > MAX_COLUMNS or len(first_values) * len(rows) > MAX_CELLS:
            raise UnreadableError(
                Message("reader/json_table_too_large", columns=MAX_COLUMNS, millions=MAX_CELLS // 10**6)
            )
    if not first_values:
        raise NoReadingsError(Message("reader/json_no_records"))
    names = sorted(first_values, key=lambda name: not _is_time(name, first_values[name]))
    text = io.StringIO()
    writer = csv.DictWriter(text, names, delimiter="\t", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def rows_of(document: Any) -> Iterator[Row]:
    """Yield the flat rows that a parsed document holds."""
    return _rows(document, {})


def _rows(node: Any, outer_fields: Row) -> Iterator[Row]:
    """Yield the rows in any part of a document. `outer_fields` are those that stand around that part."""
    if isinstance(node, dict):
        for record in _unwrapped(node):
            yield from _rows_of_record(record, outer_fields)
    elif _is_time_and_value(node):
        time, value = node
        yield _with_outer_fields({"time": _on_one_line(time), "value": _on_one_line(value)}, outer_fields)
    elif isinstance(node, list):
        for child in node:
            yield from _rows(child, outer_fields)


def _is_time_and_value(node: Any) -> bool:
    """Tell whether a node is a pair such as ["2025-03-13T18:00", 86.2]."""
    if not isinstance(node, list) or len(node) != 2:
        return False
    return _is_time("", node[0]) and not isinstance(node[1], list | dict)


def _unwrapped(record: Row) -> list[Row]:
    """Return what a gateway has wrapped in a message, or else the record itself."""
    # The Things Stack exports each message under "result", and a Ruuvi Gateway sends its tags under "data".
    content = first_filled(record.get("result"), record.get("data"))
    if isinstance(content, dict) and (len(record) == 1 or "gw_mac" in content):
        record = content
    records = gateway_records(record)
    if records is None:
        return [record]
    return records


def _rows_of_record(record: Row, outer_fields: Row) -> Iterator[Row]:
    """Yield the rows of a record's lists. If those give none, the record itself is the row."""
    fields, lists = _flattened(_with_table_as_list(record))
    shared_fields = outer_fields
    if fields:
        shared_fields = _with_outer_fields(fields, outer_fields)
    has_readings = any(map(is_measured, fields))
    lists_gave_rows = False
    for path, children in _as_lists_of_records(lists).items():
        for row in _rows(children, _with_outer_fields(_fields_from_path(path), shared_fields)):
            # Beside a record's own readings, a list may hold only its gateways or the like.
            if has_readings and not any(map(is_measured, row.keys() - shared_fields.keys())):
                continue
            lists_gave_rows = True
            yield row
    if fields and not lists_gave_rows:
        yield shared_fields


def _fields_from_path(path: str) -> Row:
    """Turn a list's path into fields, since it may be all that names the sensor or the quantity."""
    group, _, series = path.rpartition(".")
    if group:
        return {"series": series, "group": group}
    return {"series": series}


def _with_table_as_list(record: Row) -> Row:
    """Rewrite three ways of holding a table in an object as a list of records. Others stay as they are."""
    names = record.get("columns")
    table = first_filled(record.get("values"), record.get("data"))
    if isinstance(names, list) and isinstance(table, list) and all(isinstance(row, list) for row in table):
        return _from_names_and_rows(record, names, table)
    if isinstance(record.get("channel"), dict) and "feeds" in record:
        return _from_thingspeak(record)
    if record and all(_is_time("", key) for key in record):
        return _from_records_by_time(record)
    return record


def _from_names_and_rows(record: Row, names: list[Any], table: list[list[Any]]) -> Row:
    """Rewrite {"columns": [...], "values": [[...], ...]}. An "index" beside them holds the rows' times."""
    other_fields = {key: value for key, value in record.items() if key not in ("columns", "values", "data")}
    times = other_fields.pop("index", None)
    if not times:
        times = [None] * len(table)
    rows = []
    for time, cells in zip(times, table, strict=True):
        rows.append({"time": time} | dict(zip(map(str, names), cells, strict=True)))
    return other_fields | {"rows": rows}


def _from_thingspeak(record: Row) -> Row:
    """Rewrite ThingSpeak's feeds, whose "field1" and so on have their titles under "channel"."""
    titles = {key: title for key, title in record["channel"].items() if key.startswith("field")}
    rows = []
    for feed in record["feeds"]:
        rows.append({titles.get(key, key): value for key, value in feed.items()})
    return {"": rows}


def _from_records_by_time(record: Row) -> Row:
    """Rewrite {"2025-03-13T18:00": {"rh": 86.2}, ...}, where a bare value may stand for each record."""
    rows = []
    for time, content in record.items():
        if isinstance(content, dict):
            rows.append({"time": time} | content)
        else:
            rows.append({"time": time, "value": content})
    return {"": rows}


def _flattened(record: Row, prefix: str = "") -> _FlatRecord:
    """Open up a record's nested objects. Nulls, true and false are no readings, and are left out."""
    fields: Row = {}
    lists: dict[str, list[Any]] = {}
    for key, written in record.items():
        path = _on_one_line(f"{prefix}{key}".rstrip("."))
        value = _parsed_if_json(written)
        if isinstance(value, dict):
            inner = _flattened_object(value, path)
            fields |= inner.fields
            lists |= inner.lists
        elif isinstance(value, list):
            lists[path] = value
        elif value is not None and not isinstance(value, bool):
            fields[path] = _on_one_line(value)
        if len(fields) + len(lists) > MAX_COLUMNS:
            raise UnreadableError(Message("reader/json_too_many_fields", limit=MAX_COLUMNS))
    return _FlatRecord(fields, lists)


def _flattened_object(nested: Row, path: str) -> _FlatRecord:
    """Open up one nested object. {"value": 20, "unit": "°C"} gives a column of numbers and one of units."""
    has_unit = "unit" in nested or "units" in nested
    if has_unit and isinstance(nested.get("value"), int | float):
        unit = str(first_filled(nested.get("unit"), nested.get("units")))
        return _FlatRecord(fields={path: nested["value"], f"{path} unit": _on_one_line(unit)}, lists={})
    return _flattened(_with_table_as_list(nested), f"{path}.")


def _parsed_if_json(value: Any) -> Any:
    """Return the object in a text that is itself JSON, as a logged message's payload is."""
    if isinstance(value, str) and value.startswith('{"'):
        with suppress(ValueError):
            return json.loads(value)
    return value


def _as_lists_of_records(lists: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Zip lists of plain values, as in {"time": [...], "rh": [...]}, into one nameless list of records.

    Plain lists with no list of times among them are left out. The other lists stay as they are.
    """
    plain_lists = {}
    record_lists = {}
    for path, children in lists.items():
        if children and not isinstance(children[0], list | dict):
            plain_lists[path] = children
        else:
            record_lists[path] = children
    for path, values in plain_lists.items():
        if _is_time(path, values[0]):
            record_lists[""] = _zipped(plain_lists, row_count=len(values))
            break
    return record_lists


def _zipped(plain_lists: dict[str, list[Any]], row_count: int) -> list[Row]:
    """Return a record for each time. Readings of another length are refused, since none has a sure time."""
    columns = {}
    for path, values in plain_lists.items():
        if len(values) == row_count:
            columns[path] = values
        elif is_measured(path):
            raise UnreadableError(Message("reader/json_uneven_lists"))
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _with_outer_fields(fields: Row, outer_fields: Row) -> Row:
    """Add the fields around a record to its own. If it has a time, outer times are those of the export."""
    if not outer_fields:
        return fields
    has_time = any(_is_time(name, value) for name, value in fields.items())
    row = dict(fields)
    for name, value in outer_fields.items():
        if has_time and _is_time(name, value):
            continue
        if name in fields:
            row[f"outer.{name}"] = value
        else:
            row[name] = value
    return row


def _is_time(name: str, value: Any) -> bool:
    """Tell whether a field holds a date, or Unix time. The name is empty for a key or a list's item."""
    if isinstance(value, str):
        if has_date(value):
            return True
        return not name and bool(_UNIX_DIGITS.fullmatch(value))
    if isinstance(value, int | float) and value > EARLIEST_UNIX_S:
        # A serial number can be as large, so a named number must also be called a time.
        return name in ("", "ts", "t") or bool(TIME_WORD.search(name))
    return False


@lru_cache(maxsize=4096)
def is_measured(name: str) -> bool:
    """Tell whether a field's name is that of a reading: a known quantity, or a word such as "value"."""
    return quantity_of([name], "") != "other" or bool(VALUE_HEADER.fullmatch(name))


def _on_one_line(value: Any) -> Any:
    """Return a text so that it fits a cell. A number stays as it is."""
    if isinstance(value, str):
        return " ".join(value[:_MAX_TEXT_CHARACTERS].split())
    return value
