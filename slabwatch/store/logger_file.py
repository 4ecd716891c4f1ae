"""Every reader hands a logger or weather file to the store in this shape."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slabwatch.arrays import Floats, Times


@dataclass
class Channel:
    """A channel is one series. Times ascend and do not repeat; a value is NaN where its row has none."""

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
        return self.name.removeprefix(f"{self.device} ") if self.device else self.name

    def summary(self) -> dict[str, Any]:
        present = ~np.isnan(self.values)
        times, values = (one if present.all() else one[present] for one in (self.times, self.values))
        return {
            "name": self.name,
            "header": self.header,
            "quantity": self.quantity,
            "unit": self.unit,
            "count": len(times),
            "first": f"{times[0]}Z" if len(times) else None,
            "last": f"{times[-1]}Z" if len(times) else None,
            "mean": float(values.mean()) if len(times) else None,
        }


@dataclass
class LoggerFile:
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
    if sum(other.name == channel.name for other in among) == 1:
        return str(channel.name)
    return f"{channel.device} {channel.name}" if channel.device else channel.header
