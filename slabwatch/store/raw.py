"""Store each raw value once in the DuckDB file, with the file that it came from."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import Times
from slabwatch.messages import from_json, to_json
from slabwatch.store.access import Connection
from slabwatch.store.kept import KeptFile
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.tables import Part
from slabwatch.text.encoding import folded

BATCH_VALUES = 2_000_000
_OVERLAPS = "SELECT 1 FROM files WHERE source = ? AND first <= ? AND last >= ? LIMIT 1"
# A later run's file wins, whatever the clock said. Of one run's files, the one that ends last wins.
_RANKED = """(
SELECT *, (priority, min(kept) OVER (PARTITION BY source, arrived), last, kept) AS rank FROM files)"""
# The incoming values that are new, or that differ from the one in use. `later` tells that the new file wins.
_MERGE = f"""
CREATE OR REPLACE TEMP TABLE changed AS
SELECT incoming.*, held.value AS held_value, held.file AS held_file, old.rank < new.rank AS later
FROM incoming
LEFT JOIN (SELECT * FROM raw_values WHERE time BETWEEN $first AND $last AND channel BETWEEN $low AND $high)
     held USING (channel, time)
LEFT JOIN {_RANKED} old ON old.id = held.file
JOIN {_RANKED} new ON new.id = incoming.file
WHERE held.value IS NULL OR abs(held.value - incoming.value) > 1e-9
"""
# Stores those, and moves the loser of each disagreement to `overruled_values`.
_APPLY = """
INSERT INTO overruled_values
SELECT channel, time, if(later, held_value, value), if(later, held_file, file)
FROM changed WHERE held_value IS NOT NULL;
DELETE FROM raw_values USING changed
WHERE changed.later AND changed.held_value IS NOT NULL
      AND raw_values.channel = changed.channel AND raw_values.time = changed.time;
INSERT INTO raw_values
SELECT channel, time, value, file FROM changed WHERE held_value IS NULL OR later ORDER BY channel, time;
DROP TABLE changed
"""
# The files of source $1 that outrank a file, from number $2 on, which has overruled a value in their span.
_OUTRANKING = f"""
SELECT id, kept FROM {_RANKED} above WHERE source = $1 AND EXISTS (
    SELECT 1 FROM overruled_values JOIN raw_values used USING (channel, time)
    JOIN {_RANKED} winner ON winner.id = used.file
    WHERE winner.source = $1 AND winner.id >= $2 AND time BETWEEN above.first AND above.last
          AND winner.rank < above.rank)
ORDER BY rank
"""


@dataclass(frozen=True)
class StoredChannel:
    """One series of a source, which may run through many files."""

    id: int
    name: str
    header: str
    device: str
    quantity: str
    unit: str  # that the first file gave, though values in °F, K or fractions are stored in °C or %


def record_file(
    db: Connection,
    kept_file: KeptFile,
    source: str,
    options: str,
    logger_file: LoggerFile | None = None,
    refusal: str | None = None,
) -> None:
    """Note that a source has dealt with a kept file, and store the values that are new.

    Args:
        db: A connection that may write.
        kept_file: The file.
        source: The name of the source that has read it.
        options: Names how it was read. When that changes, the source's files are read again.
        logger_file: What was read, unless the file was refused or passed over.
        refusal: Why it was refused. A `Message` is stored with its key, as are the file's warnings.
    """
    file_id = next_file(db)
    row: dict[str, object] = {
        "id": file_id,
        "source": source,
        "kept": kept_file.number,
        "name": kept_file.name,
        "sha256": kept_file.sha256,
        "priority": kept_file.priority,
        "arrived": kept_file.arrived,
        "options": options,
        "warnings": [],
    }
    if refusal is not None:
        row["refusal"] = to_json(refusal)
    if logger_file is None:
        _insert_file(db, row)
        return
    row["format"] = logger_file.format
    row["warnings"] = [to_json(warning) for warning in logger_file.warnings]
    channel_times = [channel.times for channel in logger_file.channels if len(channel.times)]
    if not channel_times:
        _insert_file(db, row)
        return
    row["first"] = min(times[0] for times in channel_times).item()
    row["last"] = max(times[-1] for times in channel_times).item()
    # This is asked first, or the file would overlap itself.
    overlaps = bool(db.execute(_OVERLAPS, [source, row["last"], row["first"]]).fetchall())
    _insert_file(db, row)
    _store_values(db, file_id, source, logger_file.channels, overlaps)


def _insert_file(db: Connection, row: dict[str, object]) -> None:
    """Add a row to the table `files`. The columns that it lacks are NULL."""
    blanks = ", ".join("?" for _ in row)
    db.execute(f"INSERT INTO files ({', '.join(row)}) VALUES ({blanks})", list(row.values()))


def restore_precedence(
    db: Connection, source: str, first_new: int, read: Callable[[int], LoggerFile]
) -> None:
    """Let the later file win again.

    A value that several files agree on names only the first of them. So a file from `first_new` on may have
    overruled it against a later one, which is then read and joined again.
    """
    for file_id, kept_number in db.execute(_OUTRANKING, [source, first_new]).fetchall():
        _store_values(db, file_id, source, read(kept_number).channels, overlaps=True)


def _store_values(db: Connection, file_id: int, source: str, channels: list[Channel], overlaps: bool) -> None:
    """Store a file's values. Only if it overlaps another file must they be compared with those in store."""
    channel_ids = _channel_ids(db, source, channels)
    for batch in _batches(channel_ids, channels, file_id):
        db.register("incoming", batch)
        if overlaps:
            bounds = {
                "first": batch.time.min(),
                "last": batch.time.max(),
                "low": int(batch.channel.min()),
                "high": int(batch.channel.max()),
            }
            db.execute(_MERGE, bounds)
            db.execute(_APPLY)
        else:
            db.execute("INSERT INTO raw_values SELECT * FROM incoming")
        db.unregister("incoming")


def next_file(db: Connection) -> int:
    """Return the id that the next row of the table `files` will get."""
    return _next_id(db, "files")


def _next_id(db: Connection, table: str) -> int:
    return int(db.execute(f"SELECT coalesce(max(id), 0) + 1 FROM {table}").fetchall()[0][0])


def _channel_ids(db: Connection, source: str, channels: list[Channel]) -> list[int]:
    """Return the ids of a file's channels, and add those that are new to the table `channels`."""
    ids_by_key = dict(db.execute("SELECT key, id FROM channels WHERE source = ?", [source]).fetchall())
    keys = _channel_keys(channels)
    first_free_id = _next_id(db, "channels")
    new_rows: list[dict[str, object]] = []
    for key, channel in zip(keys, channels, strict=True):
        if key in ids_by_key:
            continue
        ids_by_key[key] = first_free_id + len(new_rows)
        new_rows.append(
            {
                "id": ids_by_key[key],
                "source": source,
                "key": key,
                "name": channel.own_name,
                "header": channel.header,
                "device": channel.device,
                "quantity": channel.quantity,
                "unit": channel.unit_in_file,
            }
        )
    if new_rows:
        db.from_df(pd.DataFrame(new_rows, dtype=object)).insert_into("channels")
    return [ids_by_key[key] for key in keys]


def _channel_keys(channels: list[Channel]) -> list[str]:
    """Return what makes each channel the same in two files: its device, header, quantity and unit.

    Its name counts only where the header is a mere number, or where two channels would be alike.
    """
    keys = []
    for channel in channels:
        name = channel.name if channel.header.isdigit() else ""
        keys.append(folded(f"{channel.device} | {name} {channel.header} | {channel.quantity} {channel.unit}"))
    key_counts = Counter(keys)
    for index, channel in enumerate(channels):
        if key_counts[keys[index]] > 1:
            keys[index] += f" | {folded(channel.name)}"
    return keys


def _batches(channel_ids: list[int], channels: list[Channel], file_id: int) -> Iterator[pd.DataFrame]:
    """Yield a file's values in batches, as rows of `raw_values`. Missing values are left out.

    All batches share one set of arrays, since DuckDB holds on to each until the transaction ends.
    """
    value_count = sum(len(channel.values) for channel in channels)
    capacity = min(BATCH_VALUES, value_count)
    arrays = {
        "channel": np.empty(capacity, "int32"),
        "time": np.empty(capacity, "datetime64[s]"),
        "value": np.empty(capacity, "float64"),
        "file": np.full(capacity, file_id, "int32"),
    }

    def first_rows(count: int) -> pd.DataFrame:
        return pd.DataFrame({name: array[:count] for name, array in arrays.items()}, copy=False)

    filled = 0
    for channel_id, channel in zip(channel_ids, channels, strict=True):
        for start in range(0, len(channel.values), max(capacity, 1)):
            times = channel.times[start : start + capacity]
            values = channel.values[start : start + capacity]
            is_missing = np.isnan(values)
            if is_missing.any():
                times = times[~is_missing]
                values = values[~is_missing]
            if filled + len(values) > capacity:
                yield first_rows(filled)
                filled = 0
            rows = slice(filled, filled + len(values))
            arrays["channel"][rows] = channel_id
            arrays["time"][rows] = times
            arrays["value"][rows] = values
            filled += len(values)
    if filled:
        yield first_rows(filled)


def forget_source(db: Connection, source: str) -> None:
    """Clear what was read for a source, so that its kept files can be read afresh."""
    for table in ("raw_values", "overruled_values"):
        db.execute(
            f"DELETE FROM {table} WHERE channel IN (SELECT id FROM channels WHERE source = ?)", [source]
        )
    for table in ("channels", "files"):
        db.execute(f"DELETE FROM {table} WHERE source = ?", [source])


@contextmanager
def comparing(db: Connection, source: str) -> Iterator[list[str]]:
    """Yield a list that, after the block, names the files whose readings the block changed."""
    readings = """
        SELECT hash(time, round(value, 6), quantity) AS reading, files.name FROM raw_values
        JOIN channels ON channels.id = channel JOIN files ON files.id = file WHERE files.source = $1"""
    db.execute(f"CREATE OR REPLACE TEMP TABLE earlier AS {readings}", [source])
    names: list[str] = []
    yield names
    differing = f"""
        WITH later AS ({readings})
        SELECT name FROM earlier ANTI JOIN later USING (reading)
        UNION SELECT name FROM later ANTI JOIN earlier USING (reading) ORDER BY name"""
    names += [name for (name,) in db.execute(differing, [source]).fetchall()]
    db.execute("DROP TABLE earlier")


def times_of(db: Connection, source: str, quantity: str) -> Times:
    """Return the times at which a source has a value of a quantity, in order."""
    query = """SELECT DISTINCT time FROM raw_values JOIN channels ON id = channel
               WHERE source = ? AND quantity = ? ORDER BY time"""
    return np.asarray(db.execute(query, [source, quantity]).fetchnumpy()["time"], "datetime64[s]")


def files(db: Connection) -> pd.DataFrame:
    """Return a row for each kept file and each source that has read it.

    Its `warnings` are a list of messages, and its `refusal` is a message or None. Both keep their keys.
    """
    table = db.execute("SELECT * FROM files ORDER BY source, kept").df()
    warnings = [list(map(from_json, stored)) for stored in table["warnings"]]
    refusals = [_refusal_of(stored) for stored in table["refusal"]]
    # As objects, since pandas would otherwise turn each message into plain text.
    table["warnings"] = pd.Series(warnings, dtype=object)
    table["refusal"] = pd.Series(refusals, dtype=object)
    return table


def _refusal_of(stored: object) -> str | None:
    if isinstance(stored, str):
        return from_json(stored)
    return None


def channels(db: Connection, source: str) -> list[StoredChannel]:
    query = "SELECT id, name, header, device, quantity, unit FROM channels WHERE source = ? ORDER BY id"
    return [StoredChannel(*row) for row in db.execute(query, [source]).fetchall()]


def values(db: Connection, channels: Collection[int]) -> dict[int, Part]:
    """Return each channel's time, raw and file, in order of time."""
    query = "SELECT channel, time, value AS raw, file FROM raw_values WHERE channel IN (SELECT unnest(?))"
    columns = db.execute(query, [list(channels)]).fetchnumpy()
    channel_of_row = columns.pop("channel")
    # Stable sorts are quick on what is nearly in order.
    by_channel = np.argsort(channel_of_row, kind="stable")
    sorted_channels = channel_of_row[by_channel]

    parts = {}
    for channel in channels:
        # In the array's own type, or NumPy would convert the whole array for each search.
        bounds = np.array([channel, channel + 1], sorted_channels.dtype)
        start, end = sorted_channels.searchsorted(bounds)
        rows = by_channel[start:end]
        by_time = np.argsort(columns["time"][rows].view(np.int64), kind="stable")
        rows = rows[by_time]
        parts[channel] = {name: column[rows] for name, column in columns.items()}
    return parts


def vanished(db: Connection, as_of: datetime) -> dict[int, datetime]:
    """Return the last time of each channel that later files lack, although they go on with its neighbours.

    A neighbour is a channel of the same device in the channel's last file. It must go on, in another file,
    for over three of the channel's steps and over an hour. Ours: a shorter lead may be a ragged last row.
    """
    query = """
        WITH spans AS (
            SELECT channel, device, file, max(time) AS last, epoch(max(time) - min(time)) / count(*) AS step_s
            FROM raw_values JOIN channels ON id = channel WHERE time <= ? GROUP BY ALL),
        ends AS (
            SELECT channel, device, max(last) AS last, arg_max(file, last) AS file, max(step_s) AS step_s
            FROM spans GROUP BY ALL)
        SELECT DISTINCT gone.channel, gone.last FROM ends gone
        JOIN spans beside USING (file, device) JOIN ends going ON going.channel = beside.channel
        WHERE going.file != gone.file AND epoch(going.last - gone.last) > greatest(3 * gone.step_s, 3600)
    """
    return dict(db.execute(query, [as_of]).fetchall())


def wetter_overruled(db: Connection) -> dict[int, str]:
    """Return, by channel, a file whose RH readings a later file replaced with clearly drier ones.

    Ours: at least 3 readings must each be over 1 % RH drier, so that rounding or one bad row does not count.
    """
    query = """
        SELECT channel, min(name) FROM overruled_values lost JOIN raw_values used USING (channel, time)
        JOIN files ON files.id = lost.file WHERE lost.value > used.value + 1 GROUP BY ALL HAVING count(*) >= 3
    """
    return dict(db.execute(query).fetchall())


def disagreements(db: Connection) -> pd.DataFrame:
    """Return each value that a later file overruled, beside the one in use.

    A file joined twice can lose twice.
    """
    return db.execute("""
        SELECT DISTINCT time, channels.source, channels.name AS channel, used.value, winner.name AS file,
               lost.value AS overruled_value, loser.name AS overruled_file
        FROM overruled_values lost JOIN raw_values used USING (channel, time)
        JOIN channels ON channels.id = channel
        JOIN files winner ON winner.id = used.file JOIN files loser ON loser.id = lost.file
        WHERE abs(used.value - lost.value) > 1e-9
        ORDER BY ALL
    """).df()
