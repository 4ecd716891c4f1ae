"""Every reader hands a logger or weather file to the store in this shape."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slabwatch.arrays import Floats, Times


@dataclass
class Channel:
    """One series of a file. Its times ascend and do not repeat; a value is NaN where its row has none."""

    name: str
    header: str  # as the file has it
    quantity: str
    unit: str
    times: Times
    values: Floats
    device: str = ""  # the transmitter or sheet, where a file names them
    unit_in_file: str = ""  # what the values were converted from; empty if the unit was assumed

    @property
    def own_name(self) -> str:
        """Return the name without the device, which it starts with where a file holds several."""
        if not self.device:
            return self.name
        return self.name.removeprefix(f"{self.device} ")

    def summary(self) -> dict[str, Any]:
        """Return the channel's names, and the count, span and mean of its values, as `inspect` shows them."""
        times = self.times
        values = self.values
        is_present = ~np.isnan(values)
        if not is_present.all():  # a long channel is copied only if need be
            times = times[is_present]
            values = values[is_present]
        summary: dict[str, Any] = {
            "name": self.name,
            "header": self.header,
            "quantity": self.quantity,
            "unit": self.unit,
            "count": len(times),
        }
        if len(times) == 0:
            return summary | {"first": None, "last": None, "mean": None}
        return summary | {"first": f"{times[0]}Z", "last": f"{times[-1]}Z", "mean": float(values.mean())}


@dataclass
class LoggerFile:
    """What has been read from one file."""

    format: str
    channels: list[Channel]
    warnings: list[str] = field(default_factory=list)
    recognised: dict[str, str] = field(default_factory=dict)  # what the file itself showed
    assumed: dict[str, str] = field(default_factory=dict)  # what it left open

    @property
    def has_quantities(self) -> bool:
        """Tell whether any channel is known for what it measures, or is a sensor's signal."""
        return any(channel.quantity != "other" for channel in self.channels)


def shortest_title(channel: Any, among: Sequence[Any]) -> str:
    """Return what tells a channel, as read or as stored, from the others."""
    names = [other.name for other in among]
    if names.count(channel.name) == 1:
        return str(channel.name)
    if channel.device:
        return f"{channel.device} {channel.name}"
    return channel.header
