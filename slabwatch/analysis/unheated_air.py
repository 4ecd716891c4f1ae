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
OUTDOOR_SHARE = 0.6
ROOM_SHARE = 0.25
GROUND_SHARE = 0.15
GROUND_VAPOUR_KG_M3 = 0.5e-3  # ours: what its ground or its wet cars add to the outdoor air's vapour
# Ours: these keep the estimate to what air can be.
LOWEST_RH = 5
HIGHEST_RH = 99


@dataclass(frozen=True)
class UnheatedAir:
    """Air that follows the outdoors. By default it is the outdoor air itself.

    Its temperature is outdoor_share × the outdoors' + base_celsius, and its vapour content is the
    outdoors' + excess_kg_m3.
    """

    outdoors: Outdoors | None  # without it, the air is that of an unheated shell all year
    outdoor_share: float = 1.0
    base_celsius: float = 0.0
    excess_kg_m3: float = 0.0

    @classmethod
    def sheltered(cls, outdoors: Outdoors | None, room_celsius: float) -> "UnheatedAir":
        """Return the air of a crawl space or a garage under a room. Its ground is at the year's mean."""
        if outdoors is None:
            return cls(None)
        base_celsius = ROOM_SHARE * room_celsius + GROUND_SHARE * outdoors.mean_celsius
        return cls(outdoors, OUTDOOR_SHARE, base_celsius, GROUND_VAPOUR_KG_M3)

    def at(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Return the air's temperature in °C and its RH in %."""
        if self.outdoors is None:
            return np.full(len(times_s), UNHEATED.temperature), np.full(len(times_s), UNHEATED.rh)
        outdoor_celsius, outdoor_vapour = self.outdoors.at(times_s)
        celsius = self.outdoor_share * outdoor_celsius + self.base_celsius
        rh = 100 * (outdoor_vapour + self.excess_kg_m3) / vapour_content(celsius)
        return celsius, np.clip(rh, LOWEST_RH, HIGHEST_RH)

    def matching(self, times_s: Floats, celsius: float, rh: float) -> "UnheatedAir":
        """Return the air shifted, so that over some times it has the mean °C and RH that were measured."""
        estimated_celsius, estimated_rh = self.at(times_s)
        warmer_k = celsius - estimated_celsius.mean()
        damper_kg_m3 = vapour_content(celsius, rh) - vapour_content(estimated_celsius, estimated_rh).mean()
        return replace(
            self, base_celsius=self.base_celsius + warmer_k, excess_kg_m3=self.excess_kg_m3 + damper_kg_m3
        )
