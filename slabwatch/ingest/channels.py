"""Find the stored channels that a point's `temperature` and `rh` mean."""

from itertools import combinations

import numpy as np
import pandas as pd

from slabwatch.config.instruments import QUANTITIES, Point
from slabwatch.errors import UsageError, near_match, suggestion
from slabwatch.ingest.tables.devices import alternates
from slabwatch.store.logger_file import shortest_title
from slabwatch.store.raw import StoredChannel
from slabwatch.tables import Part
from slabwatch.text.encoding import folded


def _listed(channels: list[StoredChannel]) -> str:
    return ", ".join(f'"{shortest_title(channel, channels)}"' for channel in channels[:60])


def of_device(point: Point, channels: list[StoredChannel]) -> list[StoredChannel]:
    """Return the channels of the point's `device`, or all of them if it names none."""
    found = [one for one in channels if point.device is None or folded(one.device) == folded(point.device)]
    if channels and not found:
        devices = dict.fromkeys(one.device for one in channels if one.device)
        raise UsageError(f'there is no device "{point.device}". {suggestion(point.device or "", devices)}')
    return found


def measured_quantities(point: Point, channels: list[StoredChannel]) -> list[str]:
    """Return the quantities that a point names. If it names neither, return those that its source has."""
    named = [quantity for quantity in QUANTITIES if getattr(point, quantity)]
    found = [quantity for quantity in QUANTITIES if any(channel.quantity == quantity for channel in channels)]
    if not named and not found:
        raise UsageError(f"name its columns with temperature and rh. The source has: {_listed(channels)}.")
    return list(named or found)


def find_channels(point: Point, quantity: str, channels: list[StoredChannel]) -> list[StoredChannel]:
    """Return a point's channels. It has several where a logger was replaced, or its header changed."""
    column = getattr(point, quantity)
    if column is None:
        found = [channel for channel in channels if channel.quantity == quantity]
        if len({folded(channel.name) for channel in found}) > 1:
            raise UsageError(f"the source has several such columns. Choose one of: {_listed(found)}.")
        return found
    found = [
        channel
        for channel in channels
        if folded(column)
        in {
            folded(f"{device} {text}")
            for device in ("", channel.device)
            for text in (channel.header, channel.name)
        }
    ]
    if not found:
        near = near_match(column, [shortest_title(channel, channels) for channel in channels])
        raise UsageError(
            f'there is no column "{column}". {near and near + " "}The files have: {_listed(channels)}.'
        )
    if (
        {channel.quantity for channel in found} == set(QUANTITIES) - {quantity}
        and found[0].unit
        and found[0].quantity != quantity
    ):
        raise UsageError(
            f'the column "{column}" holds {found[0].quantity}, not {quantity}. The files have: '
            f"{_listed(channels)}."
        )
    # A header names one spelling of a column; the same name in other exports continues it.
    alike = {(folded(channel.name), channel.device) for channel in found}
    return found + [
        c
        for c in channels
        if c not in found and (folded(c.name), c.device) in alike and "S/N" not in c.header + column
    ]


def raw_series(channels: list[StoredChannel], values: dict[int, Part]) -> Part:
    """Join the channels' time, raw and file.

    Those that ran side by side and differ are two sensors, and are refused.
    """
    if len(channels) == 1:
        only = values[channels[0].id]
        if np.count_nonzero(np.diff(only["file"])) > 4 and alternates(only["raw"], only["file"]):
            raise UsageError(
                "its files take turns and differ, so they come from two sensors. Give each logger a source."
            )
        return only
    parts = [pd.DataFrame(values[channel.id]) for channel in channels]
    for one, other in combinations([part for part in parts if len(part)], 2):
        overlap = min(one.time.iloc[-1], other.time.iloc[-1]) - max(one.time.iloc[0], other.time.iloc[0])
        shared = one.merge(other, on="time")
        agree = len(shared) and ((shared.raw_x - shared.raw_y).abs() < 0.06).mean() > 0.9
        if (overlap > pd.Timedelta(days=1) or len(shared) > 1) and not agree:
            raise UsageError(
                "it fits several sensors that ran at the same time. Give each a point of its own, "
                f"with one of: {_listed(channels)}."
            )
    joined = pd.concat(parts).sort_values(["time", "file"]).drop_duplicates("time", keep="last")
    return {name: column.to_numpy() for name, column in joined.items()}
