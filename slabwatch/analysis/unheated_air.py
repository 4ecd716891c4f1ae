"""Estimate the air under a floor that has no room beneath: outdoors, or in a crawl space or a garage."""

from dataclasses import dataclass, replace

import numpy as np

from slabwatch.analysis.plan import UNHEATED
from slabwatch.analysis.usual_year import Outdoors
from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import vapour_content

# A crawl space's temperature is this mix of the outdoors', the room's above it, and the ground's. The shares
# are ours. In southern Finland they make it 8 K warmer than outdoors in winter, where Leivo & Rantala (2005)
# measured 7 K at their site C, and cooler than outdoors in summer. A garage is taken to be the same.
OUTDOOR_SHARE, ROOM_SHARE, GROUND_SHARE = 0.6, 0.25, 0.15
GROUND_VAPOUR_KG_M3 = 0.5e-3  # that its ground or its wet cars add to the outdoor air's; ours too


@dataclass(frozen=True)
class UnheatedAir:
    """Its temperature is share × outdoors + base, and its vapour is the outdoors' plus an excess."""

    outdoors: Outdoors | None  # without it, the air is that of an unheated shell all year
    share: float = 1.0
    base_celsius: float = 0.0
    excess: float = 0.0  # kg/m³

    @classmethod
    def sheltered(cls, outdoors: Outdoors | None, room_celsius: float) -> "UnheatedAir":
        """Return the air of a crawl space or a garage, under a room at some temperature."""
        if outdoors is None:
            return cls(None)
        base_celsius = ROOM_SHARE * room_celsius + GROUND_SHARE * outdoors.mean_celsius
        return cls(outdoors, OUTDOOR_SHARE, base_celsius, GROUND_VAPOUR_KG_M3)

    def at(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Return its temperature in °C and its RH in %."""
        if self.outdoors is None:
            return np.full(len(times_s), UNHEATED.temperature), np.full(len(times_s), UNHEATED.rh)
        outdoor_celsius, outdoor_vapour = self.outdoors.at(times_s)
        celsius = self.share * outdoor_celsius + self.base_celsius
        return celsius, np.clip(100 * (outdoor_vapour + self.excess) / vapour_content(celsius), 5, 99)

    def matching(self, times_s: Floats, celsius: float, rh: float) -> "UnheatedAir":
        """Return it moved, so that over some times it has the mean °C and RH that were measured."""
        own_celsius, own_rh = self.at(times_s)
        warmer_k = celsius - own_celsius.mean()
        damper = vapour_content(celsius, rh) - vapour_content(own_celsius, own_rh).mean()
        return replace(self, base_celsius=self.base_celsius + warmer_k, excess=self.excess + damper)
