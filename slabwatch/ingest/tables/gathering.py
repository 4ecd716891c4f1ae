"""Turn a table's rows into channels: dated, in UTC, and one for each column and device."""

import re
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Ints
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.body import Body
from slabwatch.ingest.tables.devices import find_devices
from slabwatch.ingest.tables.headers import Heading, make_channel, read_headings
from slabwatch.ingest.tables.layout import Layout
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.dates import resolve_dates
from slabwatch.store.logger_file import LoggerFile


def gather(
    body: Body,
    layout: Layout,
    headings: dict[int, Heading],
    zone: tzinfo,
    options: ReadOptions,
    logger_file: LoggerFile,
) -> None:
    """Gather the blocks into channels, and add those to `logger_file`."""
    stamps = st.Stamps.joined(body.stamps)
    body.stamps.clear()
    columns = {at: np.frombuffer(body.values.pop(at)) for at in headings}
    valued = np.zeros(len(stamps.style), bool)
    for values in columns.values():
        valued |= ~np.isnan(values)
    if body.skipped["rows whose time cannot be read"] > max(valued.sum() / 10, 2):
        raise UnreadableError(
            f"many times cannot be read, first on {body.first_skipped['rows whose time cannot be read']}. "
            "Write them like 2024-12-31 23:00."
        )
    if not valued.any():
        raise UnreadableError("it holds no readings.")
    labels = [
        (layout.headers[0][at], pd.api.types.union_categoricals([block for block in blocks if len(block)]))
        for at, blocks in body.labels.items()
    ]
    devices, device_of_row = find_devices(stamps, labels, headings, columns)
    rows = np.flatnonzero(valued)
    rows = rows[np.argsort(device_of_row[rows], kind="stable")]
    starts = np.append(True, np.diff(device_of_row[rows]) != 0)
    local_s, real = resolve_dates(stamps[rows], starts, options.date_order, logger_file)
    if not real.all():
        logger_file.warnings.append(
            f"Left out {(~real).sum()} rows with an impossible date, "
            f"such as {'/'.join(map(str, stamps.date[rows[real.argmin()]]))}."
        )
    steps = np.diff(local_s[real])
    forward = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    rows, local_s = rows[real][forward], local_s[real][forward]
    starts = np.append(True, np.diff(device_of_row[rows]) != 0)
    utc_s = _utc(local_s, stamps.offset_s[rows], starts, zone, logger_file)
    for part in np.split(np.arange(len(rows)), np.flatnonzero(starts)[1:]):
        _add_channels(
            logger_file,
            headings,
            columns,
            rows[part],
            utc_s[part],
            devices[device_of_row[rows[part[0]]]],
            len(devices) > 1,
        )
    logger_file.warnings += [
        f"Left out {what}: {body.skipped[what]}, first on {first}."
        for what, first in body.first_skipped.items()
    ]


def _utc(local_s: Ints, offset_s: Any, starts: Bools, zone: tzinfo, logger_file: LoggerFile) -> Ints:
    given = offset_s != st.NO_OFFSET
    utc_s = local_s - offset_s
    if given.all():
        logger_file.assumed.pop("clock", None)
        logger_file.recognised["clock"] = "given with each time"
    else:
        utc_s[~given] = to_utc(local_s[~given], starts[~given], zone, logger_file.warnings)
    return utc_s


def _add_channels(
    logger_file: LoggerFile,
    headings: dict[int, Heading],
    columns: dict[int, Any],
    rows: Ints,
    utc_s: Ints,
    device: str,
    shared: bool,
) -> None:
    steps = np.diff(utc_s)
    if (steps < 0).any():
        at = utc_s[steps.argmin()].astype("datetime64[s]")
        logger_file.warnings.append(
            f"Time goes back after {at} UTC. The rows were sorted; if the clock was reset or changes for "
            "summer, check `clock`."
        )
        order = np.argsort(utc_s, kind="stable")
        rows, utc_s = rows[order], utc_s[order]
    distinct = np.append(np.diff(utc_s) != 0, True)
    times = utc_s[distinct].astype("datetime64[s]")
    as_written = bool((np.diff(rows) == 1).all())
    for at, heading in headings.items():
        values = columns[at] if shared else columns.pop(at)
        values = values if as_written and len(rows) == len(values) else values[rows]
        if not distinct.all():
            values = _merge_repeats(values, utc_s, heading, logger_file)
        if np.isnan(values).all() and (shared or heading.quantity == "other"):
            continue
        if (
            heading.quantity == "other"
            and device
            and re.fullmatch("value|reading|arvo|värde", heading.name, re.IGNORECASE)
        ):
            described = read_headings([[device]])[0]
            heading = replace(heading, quantity=described.quantity, unit=heading.unit or described.unit)
        channel = make_channel(heading, times, values, logger_file)
        logger_file.channels.append(
            replace(channel, device=device, name=f"{device} {channel.name}" if shared else channel.name)
        )


def _merge_repeats(values: Any, utc_s: Ints, heading: Heading, logger_file: LoggerFile) -> Any:
    """Keep one value for each time, which is the last that was written."""
    groups = pd.Series(values).groupby(utc_s)
    differing = groups.max() > groups.min()
    if differing.any() and heading.quantity != "other":
        first = np.datetime64(int(differing.idxmax()), "s")
        if differing.sum() > max(len(differing) / 5, 2):
            raise UnreadableError(
                f'its times repeat with different values of "{heading.name}", first at {first} UTC. '
                "Export it with "
                "seconds, with 24-hour times, or with a column that names each transmitter."
            )
        logger_file.warnings.append(
            f'"{heading.name}" has two values for {differing.sum()} times, first {first} UTC. '
            "The later row is used; check `clock`."
        )
    return groups.last().to_numpy(np.float64, copy=True)
