"""Find the stored channels that a point's `temperature` and `rh` mean."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from slabwatch.config.instruments import QUANTITIES, STATES, Point
from slabwatch.config.site import Site
from slabwatch.errors import UsageError, near_match
from slabwatch.ingest.tables.interleaving import alternates
from slabwatch.ingest.tables.quantities import names_both
from slabwatch.store.logger_file import shortest_title
from slabwatch.store.raw import StoredChannel
from slabwatch.tables import Part
from slabwatch.text.encoding import folded
from slabwatch.text.units import VOLTAGES


def _listed(channels: list[StoredChannel]) -> str:
    return ", ".join(f'"{shortest_title(channel, channels)}"' for channel in channels[:60])


def _words(*texts: str) -> list[str]:
    return sorted(folded(" ".join(texts)).split())


def _value_header(channel: StoredChannel) -> str:
    """Return the header without the field, which it starts with in a long table."""
    return channel.header.removeprefix(f"{channel.name} ")


def of_device(point: Point, channels: list[StoredChannel]) -> list[StoredChannel]:
    """Return the channels of the point's `device`, or all of them if it names none."""
    if point.device is None:
        return channels
    found = [one for one in channels if folded(one.device) == folded(point.device)]
    # One field of a long table can also be named as a device.
    return found or [one for one in channels if _words(point.device) == _words(one.device, one.name)]


def unnamed_devices(site: Site, stored: Mapping[str, list[StoredChannel]]) -> list[tuple[str, str]]:
    """Return the live devices that measure something of ours and have no point, each with its source."""
    found = []
    for source in site.live_sources:
        devices = dict.fromkeys(one.device for one in stored[source] if one.quantity in QUANTITIES)
        named = {
            point.device and folded(point.device) for point in site.points.values() if point.source == source
        }
        if None not in named or len(devices) > 1:
            found += [(source, device) for device in devices if device and folded(device) not in named]
    return found


def measured_quantities(point: Point, channels: list[StoredChannel]) -> list[str]:
    """Return the quantities that a point names, and any temperature and RH that it leaves to its source."""
    found = [q for q in STATES if point.finds_columns and any(channel.quantity == q for channel in channels)]
    # A column whose label left it open may be the RH, which must not drop out unseen.
    is_open = any(one.quantity == "other" and names_both(one.name) for one in channels)
    if (not point.named and not found) or (point.finds_columns and is_open and "rh" not in found):
        raise UsageError(f"name its columns with temperature and rh. The source has: {_listed(channels)}.")
    return [*found, *point.named]


def _named(column: str, channels: list[StoredChannel]) -> list[StoredChannel]:
    """Return the channels with a name or header. Failing that, try the other names of a long table's."""

    def names(one: StoredChannel) -> set[str]:
        return {folded(f"{device} {text}") for device in ("", one.device) for text in (one.header, one.name)}

    def other_names(one: StoredChannel) -> list[list[str]]:
        texts = (f"{one.device} {one.header}", f"{one.device} {one.name}", one.device, _value_header(one))
        return [_words(text) for text in (*texts, one.name.rpartition(".")[2])]

    found = [one for one in channels if folded(column) in names(one)]
    return found or [one for one in channels if _words(column) in other_names(one)]


def find_channels(point: Point, quantity: str, channels: list[StoredChannel]) -> list[StoredChannel]:
    """Return a point's channels. It has several where a logger was replaced, or its header changed."""
    column = getattr(point, quantity)
    if column is None:
        found = [channel for channel in channels if channel.quantity == quantity]
        if len({folded(channel.name) for channel in found}) > 1:
            raise UsageError(f"the source has several such columns. Choose one of: {_listed(found)}.")
        return found
    if not (named := _named(column, channels)):
        near = near_match(column, [shortest_title(channel, channels) for channel in channels])
        raise UsageError(
            f'there is no column "{column}". {near and near + " "}The files have: {_listed(channels)}.'
        )
    # One name may stand for several quantities, as "Value" does.
    channels = [one for one in channels if one.quantity == quantity or one.quantity not in STATES]
    if not (found := [one for one in named if one in channels]):
        raise UsageError(
            f'the column "{column}" holds {named[0].quantity}, not {quantity}. Name another column, or set '
            f'quantity."{named[0].name}" = "{quantity}" for its source.'
        )
    # A header names one spelling of a column; the same name in other exports continues it.
    alike = {(folded(channel.name), channel.device) for channel in found}
    return found + [
        c
        for c in channels
        if c not in found and (folded(c.name), c.device) in alike and "S/N" not in c.header + column
    ]


def common_unit(quantity: str, channels: list[StoredChannel]) -> str:
    """Return the unit that the files of a point's channels gave. A signal needs a calibration throughout."""
    units = list(dict.fromkeys(one.unit for one in channels if one.unit))
    unconverted = [unit for unit in units if unit in VOLTAGES or quantity not in STATES]
    if len(unconverted) > 1:
        raise UsageError(f"its files are in {' and '.join(unconverted)}. Give each kind a source of its own.")
    return [*unconverted, *units, ""][0]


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
